// Makes the files in data/ from the npm packages vega-datasets and us-atlas.
import { readFileSync, writeFileSync } from 'node:fs';
import { feature } from 'topojson-client';

const root = new URL('..', import.meta.url);
const readJson = (path) => JSON.parse(readFileSync(new URL(`node_modules/${path}`, root), 'utf8'));
const round = (value, decimals) => Number(value.toFixed(decimals));

const atlas = readJson('us-atlas/states-10m.json');
const state = atlas.objects.states.geometries.find(({ properties }) => properties.name === 'California');
// TopoJSON winds exterior rings clockwise, and RFC 7946 anticlockwise.
const polygons = feature(atlas, state).geometry.coordinates.map((rings) =>
  rings.map((ring) => ring.map((position) => position.map((degrees) => round(degrees, 4))).reverse()),
);

function inState([x, y]) {
  const crossings = polygons.flat().flatMap((ring) =>
    ring.slice(1).filter(([x1, y1], i) => {
      const [x0, y0] = ring[i];
      return y0 > y !== y1 > y && x < x0 + ((x1 - x0) * (y - y0)) / (y1 - y0);
    }),
  );
  return crossings.length % 2 === 1;
}

const networks = { ci: 'Southern California', nc: 'Northern California', nn: 'Nevada' };
const rows = readJson('vega-datasets/data/earthquakes.json')
  .features.filter(
    ({ geometry, properties }) => properties.type === 'earthquake' && inState(geometry.coordinates),
  )
  .sort((a, b) => a.properties.time - b.properties.time)
  .map(({ geometry, properties: { time, mag, net, status } }) => {
    const [longitude, latitude, depth] = geometry.coordinates;
    const day = new Date(time).toISOString().slice(0, 10);
    return [round(longitude, 5), round(latitude, 5), day, mag, depth, networks[net], status];
  });

const header = ['longitude', 'latitude', 'day', 'magnitude', 'depth', 'network', 'status'];
const outline = {
  type: 'Feature',
  properties: { name: 'California' },
  geometry: { type: 'MultiPolygon', coordinates: polygons },
};
writeFileSync(new URL('data/earthquakes.csv', root), [header, ...rows, []].join('\n'));
writeFileSync(new URL('data/california.geojson', root), `${JSON.stringify(outline)}\n`);
