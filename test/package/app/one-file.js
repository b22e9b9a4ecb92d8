import { readPoints, readWindow } from './node_modules/lambdahat/dist/browser/io.js';
import { mainJob } from './main-job.js';

/** Reads files, draws a picture and a Leaflet layer, then runs the main job, all with no bundler. */
export async function useOneFile(lambdahat) {
  const { points } = await readPoints(await fetch('public/earthquakes.csv'));
  const { window } = await readWindow(await fetch('public/california.geojson'));
  const pattern = lambdahat.pointPattern(points, { window, coordinates: 'lonlat' });
  document.body.append(lambdahat.toCanvas(await lambdahat.intensity(pattern, { bandwidth: 50 })));

  const IntensityLayer = lambdahat.defineLeafletLayer(globalThis.L);
  const map = globalThis.L.map('map').setView([37, -120], 5);
  const layer = new IntensityLayer(points, { window }).addTo(map);
  await layer.overlay.settled();
  if (!(layer.valueAt([37, -120]) > 0)) throw new Error('The layer shows no value.');
  globalThis.results = await mainJob(lambdahat, points, window, ['cpu']);
}
