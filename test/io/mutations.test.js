import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LambdahatError } from '../../src/index.js';
import * as io from '../../src/io/index.js';
import { polygon } from '../support/patterns.js';
import { gdal, sampleRaster, scratchFolder, withGdal } from './support.js';

const ring = [[0, 0], [4, 0], [4, 4.5]]; // prettier-ignore
const point = {
  type: 'Feature',
  properties: { t: 'é', w: 2 },
  geometry: { type: 'Point', coordinates: [1, 2] },
};
const topology = {
  type: 'Topology',
  transform: { scale: [1, 1], translate: [0, 0] },
  arcs: [[...ring, [-8, -4.5]]],
  objects: { land: { type: 'GeometryCollection', geometries: [{ type: 'Polygon', arcs: [[-1]] }] } },
};

function checkPoints({ points: { x, y, weight, type } }) {
  expect(x.length).toBeGreaterThan(0);
  expect([y.length, weight.length, type.length]).toEqual([x.length, x.length, x.length]);
  expect([...x, ...y, ...weight].every(Number.isFinite) && type.every(Boolean)).toBe(true);
}
const checkWindow = ({ window }) => expect(window.coordinates.flat(3).every(Number.isFinite)).toBe(true);
function checkRaster({ values, width, height, extent }) {
  expect(values.length).toBe(width * height);
  expect(extent.every(Number.isFinite) && !values.includes(Infinity)).toBe(true);
}
const points = (bytes) => io.readPoints(bytes, { type: 't', weight: 'w' }).then(checkPoints);
const window = (bytes) => io.readWindow(bytes).then(checkWindow);
const raster = (bytes) => io.readRaster(bytes).then(checkRaster);

const tokens = ['', '', ...'"\n\r,;.-[]{}\0\xff9', 'null', '1e999', '999999999', '\xff\xff\xff\x7f'];
const edit = fc.tuple(
  fc.nat(),
  fc.nat(4),
  fc.oneof(
    fc.constantFrom(...tokens).map((token) => Buffer.from(token, 'latin1')),
    fc.uint8Array({ maxLength: 4 }),
  ),
  fc.boolean(),
);

function mutate(bytes, [position, removed, inserted, overwrites]) {
  const at = position % (bytes.length + 1);
  const rest = bytes.subarray(at + (overwrites ? inserted.length : removed));
  return Buffer.concat([bytes.subarray(0, at), inserted, rest]);
}

const path = scratchFolder();
function compressed(method) {
  const source = path('plain.tif', io.writeGeoTiff(sampleRaster()));
  gdal('gdal_translate', '-co', `COMPRESS=${method}`, source, path('packed.tif'));
  return [`GeoTIFF in ${method}`, readFileSync(path('packed.tif')), raster];
}

test.each([
  ['CSV', 'Title\nx;y;t;w\r\n1,5;2;"a;b";1\r\n3;4,25;é;2\r\n', points],
  ['fields', 'Title\nu,v,t\n1.5,2,"a,b"\n3,4,c\n', (bytes) => io.readFields(bytes)],
  ['GeoJSON points', JSON.stringify({ type: 'FeatureCollection', features: [point, point] }), points],
  ['a GeoJSON window', JSON.stringify(polygon(ring)), window],
  ['TopoJSON', JSON.stringify(topology), window],
  ['vertices', 'x,y,ring\n0,0,a\n9,0,a\n9,9,a\n5,1,b\n6,1,b\n6,2,b\n', window],
  ['ESRI ASCII', io.writeEsriAscii(sampleRaster()), raster],
  ['GeoTIFF', io.writeGeoTiff(sampleRaster(), { epsg: 28992 }), raster],
  ...(withGdal ? ['LZW', 'DEFLATE', 'ZSTD'].map(compressed) : []),
])('mutated %s gives a sound result or a named error', async (_, sample, read) => {
  await read(Buffer.from(sample));
  const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
    await read(edits.reduce(mutate, Buffer.from(sample))).catch((error) => {
      if (!(error instanceof LambdahatError)) throw error;
    });
  });
  await fc.assert(property, { seed: 6, numRuns: 300 });
});
