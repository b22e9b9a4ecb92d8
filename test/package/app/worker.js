import { toImageData } from 'lambdahat/render';
import { intensity, pointPattern } from 'lambdahat/worker';
import { readPoints, readWindow } from 'lambdahat/worker/io';
import { mainJob } from './main-job.js';

onmessage = async ({ data: page }) => {
  const { points } = await readPoints(await fetch(new URL('earthquakes.csv', page)));
  const { window } = await readWindow(await fetch(new URL('california.geojson', page)));
  toImageData(await intensity(pointPattern(points), { bandwidth: 1, grid: { width: 8 } }));
  postMessage(await mainJob({ pointPattern, intensity }, points, window, ['cpu', 'webgpu']));
};
