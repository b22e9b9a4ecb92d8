import { pointPattern } from 'lambdahat';
import { readPoints, readWindow } from 'lambdahat/io';
import { california, earthquakes } from './files.js';

const download = async (url) => (await fetch(url)).blob();

export async function loadEarthquakes() {
  const { points } = await readPoints(await download(earthquakes));
  const { window } = await readWindow(await download(california));
  return pointPattern(points, { window, coordinates: 'lonlat' });
}
