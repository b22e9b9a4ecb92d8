import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readPoints, readRaster, writeEsriAscii, writeGeoTiff } from '../../src/io/index.js';
import { fixture, sites } from './format-samples.js';
import { expectFailure, gdal, scratchFolder } from './support.js';

const path = scratchFolder();
const codesOf = ({ warnings = [] }) => warnings.map(({ code }) => code);
const britain = { coordinates: 'planar', crs: 27700 };

describe('places for a pattern', () => {
  // From `echo -1.5 52.5 | gdaltransform -s_srs EPSG:4326 -t_srs EPSG:27700`.
  test.each([
    'lon,lat\n-1.5,52.5',
    '{"type":"Point","coordinates":[-1.5,52.5]}',
    'SRID=4326;POINT (-1.5 52.5)',
    'x,y\n434039.46,289239.28',
    'lon,lat,x,y\n0,0,434039.46,289239.28',
  ])('come into its grid from %j', async (text) => {
    const file = await readPoints(text, { into: britain });
    expect(Math.hypot(file.points.x[0] - 434039.46, file.points.y[0] - 289239.28)).toBeLessThan(0.1);
    expect(file).toMatchObject({ coordinates: 'planar', epsg: 27700 });
    expect(codesOf(file)).toEqual(text.includes('x,y') ? [] : ['reprojected']);
  });

  test('come into degrees from a projected file', async () => {
    const file = await readPoints(fixture('sites-lambert.shp.zip'), { into: { coordinates: 'lonlat' } });
    expect(file).toMatchObject({ coordinates: 'lonlat', epsg: 4326 });
    sites.positions.forEach(([x, y], i) =>
      expect(Math.hypot(file.points.x[i] - x, file.points.y[i] - y)).toBeLessThan(1e-7),
    );
  });

  test('are refused where they are not in degrees and name no system', () =>
    expectFailure(
      readPoints('POINT (434039 289239)', { into: { coordinates: 'lonlat' } }),
      'coordinate-mismatch',
      /names no system/,
    ));

  test('stay as they are where the systems differ only in name, or one is not known', async () => {
    const same = await readPoints('SRID=4258;POINT (4.1 45.1)', {
      into: { coordinates: 'lonlat', crs: 4326 },
    });
    expect([same.points.x[0], same.points.y[0], codesOf(same)]).toEqual([4.1, 45.1, []]);
    const unknown = await readPoints('SRID=4326;POINT (4 45)', { into: { coordinates: 'planar' } });
    expect([unknown.points.x[0], codesOf(unknown)]).toEqual([4, ['unknown-crs']]);
  });
});

describe('a raster for a pattern', () => {
  const numbered = (extent, width = 20, height = 15) => ({
    values: Float64Array.from({ length: width * height }, (_, cell) => cell),
    ...{ width, height, extent },
  });
  const inUtm = numbered([500_000, 5_800_000, 520_000, 5_815_000]);
  const inDegrees = { coordinates: 'lonlat', extent: [2.95, 52.36, 3.2, 52.45] };

  test.each([
    ['UTM into degrees', inUtm, 32631, inDegrees, 4326],
    ['one UTM zone into the next', inUtm, 32631, { crs: 32632, extent: [9e4, 582e4, 11e4, 583e4] }, 32632],
    [
      'degrees into a grid',
      numbered([-2, 52, -1, 53]),
      4326,
      { ...britain, extent: [42e4, 28e4, 45e4, 3e5] },
      27700,
    ],
  ])('goes from %s as gdalwarp takes it', async (_, source, epsg, into, target) => {
    const bytes = writeGeoTiff({ ...source, ...(epsg === 4326 && { projection: 'lonlat' }) }, { epsg });
    const file = await readRaster(bytes, { into: { coordinates: 'planar', ...into } });
    expect([file.epsg, file.extent, codesOf(file)]).toEqual([target, into.extent, ['reprojected']]);
    const flags = `-overwrite -et 0 -dstnodata nan -t_srs EPSG:${target} -ts ${file.width} ${file.height} -te`;
    gdal('gdalwarp', ...flags.split(' '), ...into.extent, path('from.tif', bytes), path('to.tif'));
    const { values } = await readRaster(readFileSync(path('to.tif')));
    expect(new Set(values).size).toBeGreaterThan(20);
    // A centre within centimetres of an edge may fall on either side.
    expect(values.filter((value, cell) => !Object.is(value, file.values[cell])).length).toBeLessThan(10);
  });

  test('is found on a globe that runs from 0° to 360°', async () => {
    const globe = writeGeoTiff({ ...numbered([0, -90, 360, 90], 36, 18), projection: 'lonlat' });
    const { values } = await readRaster(globe, { into: { ...britain, extent: [42e4, 28e4, 45e4, 3e5] } });
    expect([...new Set(values)]).toEqual([14 * 36 + 35]);
  });

  test('takes its system from a .prj file', async () => {
    const sidecars = { prj: gdal('gdalsrsinfo', '-o', 'wkt_esri', '--single-line', 'EPSG:32631') };
    const { values } = await readRaster(writeGeoTiff(inUtm, { epsg: 32631 }), { into: inDegrees });
    expect((await readRaster(writeEsriAscii(inUtm), { into: inDegrees, sidecars })).values).toEqual(values);
  });

  test('keeps its cells where the systems differ only in name', async () => {
    const into = { coordinates: 'planar', crs: 25831, extent: [505_000, 5_801_000, 506_000, 5_802_000] };
    expect(await readRaster(writeGeoTiff(inUtm, { epsg: 32631 }), { into })).toEqual({
      ...inUtm,
      epsg: 25831,
    });
  });

  test('is refused where it lies elsewhere, or no extent is given', async () => {
    const read = (into) => readRaster(writeGeoTiff(inUtm, { epsg: 32631 }), { into });
    await expectFailure(read({ ...britain, extent: [0, 0, 9, 9] }), 'coordinate-mismatch', /wholly outside/);
    await expectFailure(read(britain), 'coordinate-mismatch', /into\.extent/);
    await expectFailure(read({ ...britain, extent: [0, 0, 0] }), 'invalid-option', /into\.extent/);
  });
});
