import { readFileSync } from 'node:fs';
import { pointPattern } from '../../src/index.js';
import { readPoints } from '../../src/io/index.js';

const { points } = await readPoints(readFileSync('data/earthquakes.csv'));

/** The pattern that the pages open on. */
export const earthquakes = pointPattern(points, {
  window: JSON.parse(readFileSync('data/california.geojson', 'utf8')),
  coordinates: 'lonlat',
});
