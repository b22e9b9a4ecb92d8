import { inflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import * as io from '../../src/io/index.js';
import { renderFigure } from '../../src/render/index.js';
import { asText, gdal, sampleRaster, scratchFolder } from './support.js';

const path = scratchFolder();

test('CSV has a row for each cell with a value, from the top left', () => {
  const raster = { values: Float64Array.of(1, NaN, NaN, 4), width: 2, height: 2, extent: [0, 0, 2, 20] };
  expect(asText(io.writeCsv(raster))).toBe('x,y,value\n1.5,15,4\n0.5,5,1\n');
  const other = { ...raster, values: Float64Array.of(5, 6, NaN, 8) };
  expect(asText(io.writeCsv({ a: raster, '=b': other }))).toBe(
    "x,y,a,'=b\n1.5,15,4,8\n0.5,5,1,5\n1.5,5,,6\n",
  );
});

test('text in CSV cannot run as a formula or break its row', () => {
  const label = ['=1+1', ' @SUM(A1)', '-2+3', '-2', 'a;=1', 'say "hi",\nthen'];
  expect(asText(io.writeTable({ label, n: [-1, NaN, 3, 4, 5, 6] }))).toBe(
    `label,n\n'=1+1,-1\n' @SUM(A1),\n'-2+3,3\n-2,4\n"a;=1",5\n"say ""hi"",\nthen",6\n`,
  );
});

test('a PNG holds the figure', () => {
  const options = { width: 200, title: 'Oaks' };
  const png = Buffer.from(io.writePng(sampleRaster(), options));
  const { data, width, height } = renderFigure(sampleRaster(), options);
  expect([png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([width, height]);
  const filtered = inflateSync(png.subarray(41, 41 + png.readUInt32BE(33)));
  const pixels = Uint8Array.from(filtered).filter((_, at) => at % (4 * width + 1) > 0);
  expect(Buffer.compare(pixels, Uint8Array.from(data))).toBe(0);
  // The checksum of the closing chunk is the same in every PNG.
  expect(png.subarray(-8).toString('hex')).toBe('49454e44ae426082');
});

test('GDAL reads the pixels of a PNG', () => {
  const data = Uint8ClampedArray.of(200, 2, 3, 255, 4, 250, 6, 128);
  const file = path('pixels.png', io.encodePng({ data, width: 1, height: 2 }));
  expect(gdal('gdallocationinfo', '-valonly', file, 0, 1)).toBe('4\n250\n6\n128\n');
});

test('contours are GeoJSON, with a coordinate system where one is given', () => {
  const plain = JSON.parse(asText(io.writeContours(sampleRaster(), { mass: [0.5, 0.95] })));
  expect(plain.features.map(({ properties }) => properties.mass)).toEqual([0.5, 0.95]);
  expect(plain.crs).toBeUndefined();
  const bytes = io.writeContours(sampleRaster(), { levels: [20], epsg: 28992 });
  expect(JSON.parse(asText(bytes)).crs.properties.name).toMatch(/EPSG::28992$/);
});

test('GDAL finds a contour round its cells', () => {
  const file = path('contours.geojson', io.writeContours(sampleRaster(), { levels: [20], epsg: 28992 }));
  const at = (x, y) => gdal('ogrinfo', '-al', '-so', '-spat', x, y, x + 1, y + 1, file);
  expect(at(240_250, 560_250)).toMatch(/Feature Count: 1[^]*Amersfoort/);
  expect(at(240_250, 560_050)).toMatch('Feature Count: 0');
});

test.each([
  () => io.writeGeoTiff(),
  () => io.writeGeoTiff({}),
  () => io.writeGeoTiff(sampleRaster({ width: 5 })),
  () => io.writeGeoTiff(sampleRaster(), { epsg: '28992' }),
  () => io.writeGeoTiff(sampleRaster({ extent: [0, 0, 4, 3], projection: 'lonlat' }), { epsg: 28992 }),
  () => io.writeCsv({ a: sampleRaster(), b: sampleRaster({ extent: [0, 0, 4, 3] }) }),
  () => io.writeEsriAscii(sampleRaster({ extent: [0, 0, NaN, 1] })),
  () => io.writeTable({ a: [1], b: [1, 2] }),
  () => io.writeContours(sampleRaster(), { level: [1] }),
  () => io.encodePng({ data: new Uint8ClampedArray(3), width: 1, height: 1 }),
])('bad call %# is an invalid option', (call) => {
  expect(call).toThrow(expect.objectContaining({ code: 'invalid-option' }));
});
