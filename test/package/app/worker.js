import { readPoints, readRaster, readWindow, writeGeoTiff } from 'lambdahat/io';
import { toImageData } from 'lambdahat/render';
import { intensity, pointPattern } from 'lambdahat/worker';
import { mainJob } from './main-job.js';

onmessage = async ({ data: page }) => {
  const { points } = await readPoints(await fetch(new URL('earthquakes.csv', page)));
  const { window } = await readWindow(await fetch(new URL('california.geojson', page)));
  const map = await intensity(pointPattern(points), { bandwidth: 1, grid: { width: 8 } });
  // These load geotiff.js, proj4 and the table of systems on demand.
  toImageData(await readRaster(writeGeoTiff(map)));
  await readPoints('lon,lat\n-1.5,52.5', { into: { coordinates: 'planar', crs: 27700 } });
  postMessage(await mainJob({ pointPattern, intensity }, points, window, ['cpu', 'webgpu']));
};
