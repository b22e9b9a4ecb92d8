import { pointPattern } from 'lambdahat';
import { readPoints, readWindow } from 'lambdahat/io';

const download = async (url) => (await fetch(url)).blob();

/** A week of earthquakes in California: see data/README.md. */
export async function loadEarthquakes() {
  const { points } = await readPoints(await download(new URL('../data/earthquakes.csv', import.meta.url)));
  const { window } = await readWindow(await download(new URL('../data/california.geojson', import.meta.url)));
  return pointPattern(points, { window, coordinates: 'lonlat' });
}
