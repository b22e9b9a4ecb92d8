// Real patterns from the npm packages vega-datasets and us-atlas, in longitude and latitude.
import { readFileSync } from 'node:fs';
import { pointPattern } from 'lambdahat';
import { readPoints, readWindow } from 'lambdahat/io';
import { merge } from 'topojson-client';

const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url));
const vega = (file) => `node_modules/vega-datasets/data/${file}`;

const atlas = JSON.parse(read('node_modules/us-atlas/states-10m.json'));
const statesWhere = (chosen) => merge(atlas, atlas.objects.states.geometries.filter(chosen));
const state = (name) => statesWhere(({ properties }) => properties.name === name);
/** By their FIPS codes: the states are below 60, and Alaska and Hawaii are 2 and 15. */
const contiguous = () => statesWhere(({ id }) => id < 60 && id !== '02' && id !== '15');

async function load(path, window) {
  return pointPattern((await readPoints(read(path))).points, { window, coordinates: 'lonlat' });
}

export const realPatterns = {
  'Earthquakes, California': async () =>
    load('data/earthquakes.csv', (await readWindow(read('data/california.geojson'))).window),
  'Earthquakes, Alaska': () => load(vega('earthquakes.json'), [-170, 52, -135, 70]),
  'Deaths in the 1992 Los Angeles riots': () => load(vega('la-riots.csv'), [-118.7, 33.7, -117.6, 34.4]),
  'Airports, contiguous United States': () => load(vega('airports.csv'), contiguous()),
  'Postcodes, contiguous United States': () => load(vega('zipcodes.csv'), contiguous()),
  'Postcodes, Iowa': () => load(vega('zipcodes.csv'), state('Iowa')),
  'Postcodes, New York': () => load(vega('zipcodes.csv'), state('New York')),
  'Postcodes, Texas': () => load(vega('zipcodes.csv'), state('Texas')),
};
