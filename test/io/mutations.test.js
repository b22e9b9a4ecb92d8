import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { LambdahatError } from '../../src/index.js';
import * as io from '../../src/io/index.js';
import { polygon } from '../support/patterns.js';
import { fixture } from './format-samples.js';
import { gdal, sampleRaster, scratchFolder } from './support.js';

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
const datedRows = 'x,y,d\n1,2,25/3/2022 2:30 PM\n3,4,1/2/22\n5,6,5 Nov 2021\n7,8,2021-05-01T10:00+02:00\n';
const dated = (options) => async (bytes) => {
  const { x, time, period } = (await io.readPoints(bytes, { time: 'd', period: 'd', ...options })).points;
  expect([time.length, period.length]).toEqual([x.length, x.length]);
  expect(time.every(Number.isFinite) && period.every(Boolean)).toBe(true);
};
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

const sites = (bytes, more) =>
  io.readPoints(bytes, { type: 'kind', weight: 'mass', ...more }).then(checkPoints);
const whole = (read) => (name) => [name, fixture(name), read];

/** Damages one member and packs it again, as the checksum would otherwise catch it all. */
function member(archive, name, read) {
  const members = unzipSync(fixture(archive));
  return [name, members[name], (bytes) => read(zipSync({ ...members, [name]: bytes }, { level: 0 }))];
}

test.each([
  ['CSV', 'Title\nx;y;t;w\r\n1,5;2;"a;b";1\r\n3;4,25;é;2\r\n', points],
  ['row names and quotes', '"x" "y" "t" "w"\n"1" 1.5 2 "8\\" a" 1\n"2" 3 4 NA 2\n"3" 5 6 "b\nc" 2\n', points],
  [
    'units and totals',
    't,lat,lon (°W),w\n,°N,°W,\na,5 30 0,2,1\nb,6,3,2\nc,999.9,3,2\nTotal,11.5,5,3\n',
    points,
  ],
  ['minutes', 'lat_deg,lat_min,lon_deg,lon_min,E/W,t,w\n5,1.5,6,30,W,a,1\n5,2,7,0,E,b,2\n', points],
  ['dates', datedRows, dated({})],
  ['dates cut by week', datedRows, dated({ periodBy: 'week' })],
  ['numbered rings', 'x,y,id\n0,0,1\n9,0,1\n9,9,1\nNA,NA,NA\n5,1,2\n6,1,2\n6,2,2\n', window],
  ['fields', 'Title\nu,v,t\n1.5,2,"a,b"\n3,4,c\n', (bytes) => io.readFields(bytes)],
  ['GeoJSON points', JSON.stringify({ type: 'FeatureCollection', features: [point, point] }), points],
  ['a GeoJSON window', JSON.stringify(polygon(ring)), window],
  ['TopoJSON', JSON.stringify(topology), window],
  ['vertices', 'x,y,ring\n0,0,a\n9,0,a\n9,9,a\n5,1,b\n6,1,b\n6,2,b\n', window],
  ['ESRI ASCII', io.writeEsriAscii(sampleRaster()), raster],
  ['GeoTIFF', io.writeGeoTiff(sampleRaster(), { epsg: 28992 }), raster],
  ...['.csv.gz', '-zip64.zip', '.kml', '.gpx', '.geojsons', '.jsonl', '-columns.json', '-wkt.csv'].map(
    (end) => whole(sites)(`sites${end}`),
  ),
  ...['snappy', 'zstd', 'gzip', 'geo'].map((kind) => whole(sites)(`sites-${kind}.parquet`)),
  ...['region.kml', 'region-wkt.csv', 'square.parquet'].map(whole(window)),
  ...['mask.tif', 'lerc.tif'].map(whole(raster)),
  ...['shp', 'dbf', 'prj'].map((end) => member('sites-lambert.shp.zip', `sites.${end}`, sites)),
  member('region.shp.zip', 'region.shp', window),
  ...['worksheets/sheet1', 'workbook', 'styles'].map((part) =>
    member('sites-gdal.xlsx', `xl/${part}.xml`, sites),
  ),
  ['GeoPackage', gunzipSync(fixture('both.gpkg.gz')), (bytes) => sites(bytes).then(() => window(bytes))],
  ...['LZW', 'DEFLATE', 'ZSTD'].map(compressed),
])('mutated %s gives a sound result or a named error', async (_, sample, read) => {
  await read(Buffer.from(sample));
  const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
    await read(edits.reduce(mutate, Buffer.from(sample))).catch((error) => {
      if (!(error instanceof LambdahatError)) throw error;
    });
  });
  await fc.assert(property, { seed: 6, numRuns: 300 });
});
