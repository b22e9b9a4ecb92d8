import { readFileSync } from 'node:fs';
import { fromArrayBuffer } from 'geotiff';
import { describe, expect, test } from 'vitest';
import { readRaster, writeCsv, writeEsriAscii, writeGeoTiff } from '../../src/io/index.js';
import { expectClose } from '../support/compare.js';
import { asText, expectFailure, gdal, sampleRaster, scratchFolder } from './support.js';

const path = scratchFolder();
const topFirst = [NaN, 21, 22, 1 / 3, 10, 11, 1e-9, 13, 0.5, 1, 2, 3];
const degrees = [10, 0, 14, 60];
// From `echo 10 60 | gdaltransform -s_srs EPSG:4326 -t_srs EPSG:3857`, and likewise for 14.
const metres = [1113194.90793274, 0, 1558472.87110583, 8399737.88981836];
const kinds = [
  { name: 'planar', raster: sampleRaster() },
  { name: 'planar with a code', raster: sampleRaster(), options: { epsg: 28992 }, epsg: 28992 },
  { name: 'nearly square', raster: sampleRaster({ extent: [0, 0, 4, 3.001] }) },
  { name: 'lonlat', raster: sampleRaster({ extent: degrees, projection: 'lonlat' }), epsg: 4326 },
  { name: 'past 180°', raster: sampleRaster({ extent: [178, 1, 182, 4], projection: 'lonlat' }), epsg: 4326 },
  {
    name: 'mercator',
    raster: sampleRaster({ extent: degrees, projection: 'mercator' }),
    epsg: 3857,
    box: metres,
  },
];

describe.each(kinds)('a $name raster', ({ raster, options, epsg, box = raster.extent }) => {
  test('is placed right in GeoTIFF, by geotiff.js', async () => {
    const image = await (await fromArrayBuffer(writeGeoTiff(raster, options).buffer)).getImage();
    const { ProjectedCSTypeGeoKey, GeographicTypeGeoKey } = image.getGeoKeys() ?? {};
    expectClose(image.getBoundingBox(), box, 1e-13, 1e6);
    expect(ProjectedCSTypeGeoKey ?? GeographicTypeGeoKey).toBe(epsg);
    expect([...(await image.readRasters())[0]]).toEqual(topFirst);
  });

  test('comes back from GeoTIFF and from ESRI ASCII', async () => {
    const tiff = await readRaster(writeGeoTiff(raster, options));
    const ascii = await readRaster(writeEsriAscii(raster));
    expect([tiff.values, ascii.values]).toEqual([raster.values, raster.values]);
    expect([tiff.projection, tiff.epsg]).toEqual([raster.projection, epsg]);
    expectClose(tiff.extent, raster.extent, 1e-13, 1);
    expectClose(ascii.extent, box, 1e-13, 1e6);
  });

  test.each(['tif', 'asc'])('is placed right in .%s, by GDAL', (extension) => {
    const isTiff = extension === 'tif';
    const file = path(`map.${extension}`, isTiff ? writeGeoTiff(raster, options) : writeEsriAscii(raster));
    const { geoTransform, size, bands, coordinateSystem } = JSON.parse(gdal('gdalinfo', '-json', file));
    const [xmin, ymin, xmax, ymax] = box;
    expect(size).toEqual([4, 3]);
    expectClose(geoTransform, [xmin, (xmax - xmin) / 4, 0, ymax, 0, (ymin - ymax) / 3], 1e-12);
    expect(Number(bands[0].noDataValue)).toBe(isTiff ? NaN : -9999);
    expect(coordinateSystem?.wkt.match(/(\d+)\]\]$/)[1]).toBe(isTiff ? epsg?.toString() : undefined);
    const cells = gdal('gdal_translate', '-q', '-of', 'XYZ', file, '/vsistdout/').trim().split('\n');
    const values = cells.map((line) => Number(line.split(' ')[2]));
    expectClose(values, topFirst.with(0, isTiff ? NaN : -9999), 1e-7);
  });
});

test('ESRI ASCII has one cell size where it can, and a no-data mark that is no value', () => {
  expect(
    asText(
      writeEsriAscii(
        sampleRaster({ values: Float64Array.of(NaN, -9999), width: 1, height: 2, extent: [0, 0, 1, 2] }),
      ),
    ),
  ).toBe('ncols 1\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value -99999\n-9999\n-99999\n');
});

describe('with GDAL', () => {
  test('CSV rows lie at the cell centres, Web Mercator too', () => {
    const raster = sampleRaster({ extent: degrees, projection: 'mercator' });
    const file = path('mercator.tif', writeGeoTiff(raster));
    const rows = asText(writeCsv(raster)).trim().split('\n').slice(1);
    for (const [x, y, value] of [0, 4, 10].map((at) => rows[at].split(','))) {
      expectClose(Number(gdal('gdallocationinfo', '-valonly', '-wgs84', file, x, y)), Number(value), 1e-12);
    }
    const { geoTransform } = JSON.parse(gdal('gdalinfo', '-json', path('map.csv', writeCsv(sampleRaster()))));
    expect(geoTransform).toEqual([240_000, 100, 0, 560_300, 0, -100]);
  });

  test('bands keep their names and values', () => {
    const doubled = sampleRaster({ values: sampleRaster().values.map((value) => 2 * value) });
    const file = path('bands.tif', writeGeoTiff({ 'Eik & <é>': sampleRaster(), values: doubled }));
    const { bands } = JSON.parse(gdal('gdalinfo', '-json', file));
    expect(bands.map(({ description }) => description)).toEqual(['Eik & <é>', 'values']);
    expect(gdal('gdallocationinfo', '-valonly', '-geoloc', file, 240_150, 560_250)).toBe('21\n42\n');
  });

  const whole = sampleRaster({ values: Float64Array.of(0, 1, 2, 3, 10, 11, 12, 13, NaN, 21, 22, 23) });
  test.each([
    '-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2',
    '-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3 -co TILED=YES',
    '-ot Float64 -co BIGTIFF=YES -co ENDIANNESS=BIG -co COMPRESS=PACKBITS',
    '-ot Int32 -of COG -co COMPRESS=ZSTD',
    '-mo AREA_OR_POINT=Point -a_srs EPSG:28992',
    '-of AAIGrid',
  ])('a covariate written with %s is read', async (flags) => {
    gdal('gdal_translate', ...flags.split(' '), path('from.asc', writeEsriAscii(whole)), path('to.tif'));
    expect(await readRaster(readFileSync(path('to.tif')))).toMatchObject(whole);
  });

  test('long LZW runs, and blocks that a sparse file leaves out', async () => {
    const values = Float64Array.from({ length: 256 * 128 }, (_, i) => (i % 256 < 128 ? NaN : (i * i) % 1009));
    const source = path('from.tif', writeGeoTiff({ values, width: 256, height: 128, extent: [0, 0, 2, 1] }));
    const options = ['COMPRESS=LZW', 'SPARSE_OK=YES', 'TILED=YES', 'BLOCKXSIZE=128'];
    gdal('gdal_translate', ...options.flatMap((option) => ['-co', option]), source, path('to.tif'));
    expectClose((await readRaster(readFileSync(path('to.tif')))).values, values, 0);
  });

  test('a layout that geotiff.js would misread is refused', async () => {
    const flags = '-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2 -co ENDIANNESS=BIG'.split(' ');
    gdal('gdal_translate', ...flags, path('from.asc', writeEsriAscii(whole)), path('to.tif'));
    await expectFailure(readRaster(readFileSync(path('to.tif'))), 'invalid-file', /big-endian/);
  });

  test('scale, offset, a single-precision no-data value and south-up rows are honoured', async () => {
    const flags = '-ot Float32 -a_scale 2 -a_offset 1 -a_nodata 0.1 -a_ullr 0 0 1 2'.split(' ');
    const source = path('from.asc', 'ncols 1 nrows 2 xllcorner 0 yllcorner 0 cellsize 1\n0.1\n5\n');
    gdal('gdal_translate', ...flags, source, path('to.tif'));
    expect(await readRaster(readFileSync(path('to.tif')))).toMatchObject({
      values: Float64Array.of(NaN, 11),
      extent: [0, 0, 1, 2],
    });
  });
});

describe('reading', () => {
  const header = 'NCOLS 2\r\nNROWS 2\r\nXLLCENTER 0,5\r\nYLLCENTER 1\r\nCELLSIZE 1\r\n';

  test('ESRI ASCII with centres, decimal commas and free line breaks', async () => {
    expect(await readRaster(`\ufeff${header} 1,5 2 -9999\r\n4`, { coordinates: 'lonlat' })).toEqual({
      values: Float64Array.of(NaN, 4, 1.5, 2),
      width: 2,
      height: 2,
      extent: [0, 0.5, 2, 2.5],
      projection: 'lonlat',
    });
  });

  const twoBands = writeGeoTiff({ a: sampleRaster(), b: sampleRaster({ values: new Float64Array(12) }) });
  test('a chosen band', async () => {
    expect((await readRaster(twoBands, { band: 2 })).values).toEqual(new Float64Array(12));
  });

  test.each([
    [`${header}1 2 3`, {}, 'invalid-file', /2 × 2 values, but 3 follow/],
    [`${header}1 2 3 x`, {}, 'invalid-file', /Row 2, column 2.*"x"/],
    [header.replace('CELLSIZE 1', ''), {}, 'invalid-file', /"cellsize"/],
    ['ncols 100000 nrows 100000 ', {}, 'too-large', /cells/],
    ['x,y\n1,2', {}, 'invalid-file', /neither/],
    [twoBands, {}, 'invalid-file', /2 bands/],
    [twoBands.slice(0, 100), {}, 'invalid-file', /damaged/],
    [
      writeGeoTiff(sampleRaster(), { epsg: 28992 }),
      { coordinates: 'lonlat' },
      'coordinate-mismatch',
      /28992/,
    ],
  ])('refuses case %#', (input, options, code, message) =>
    expectFailure(readRaster(input, options), code, message),
  );
});
