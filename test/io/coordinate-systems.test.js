import { expect, test } from 'vitest';
import { pointPattern } from '../../src/index.js';
import { matchWindow, readPoints, readWindow } from '../../src/io/index.js';
import { fixture } from './format-samples.js';
import { expectFailure } from './support.js';

const declaring = (code, geometry) =>
  JSON.stringify({
    ...geometry,
    crs: { type: 'name', properties: { name: `urn:ogc:def:crs:EPSG::${code}` } },
  });
const triangle = (x, y, side) => ({ type: 'Polygon', coordinates: [[[x, y], [x + side, y], [x, y + side], [x, y]]] }); // prettier-ignore
const point = (...coordinates) => ({ type: 'Point', coordinates });
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);

test.each([
  ...[4173, 4301, 4674, 4979, 5498, 7844, 9057].map((code) => [code, 'lonlat']),
  ...[2154, 4026, 4087, 4647, 4978, 7415].map((code) => [code, 'planar']),
])('EPSG:%i is %s', async (epsg, coordinates) => {
  expect(await readPoints(declaring(epsg, point(1, 2)))).toMatchObject({ epsg, coordinates });
});

test.each([
  ['urn:ogc:def:crs,crs:EPSG::4258,crs:EPSG::5773', 'lonlat', 'EPSG:4258'],
  ['EPSG:2154+5720', 'planar', 'EPSG:2154'],
  ['urn:ogc:def:crs:ESRI::54009', 'planar', 'ESRI:54009'],
])('%s is %s', async (name, coordinates, crs) => {
  const text = JSON.stringify({ ...point(1, 2), crs: { type: 'name', properties: { name } } });
  expect(await readPoints(text)).toMatchObject({ coordinates, crs });
});

test('a projected window round its origin is not taken to hold points in degrees as it stands', async () => {
  const window = await readWindow(declaring(3857, triangle(-1e6, -1e6, 4e6)));
  const { coordinates } = (await matchWindow(window, await readPoints('lon,lat\n4,5'))).window;
  expect(coordinates[0][0][0][0]).toBeCloseTo(-8.98315, 5);
});

test('grads are not taken for degrees', () =>
  expectFailure(readPoints(declaring(4807, point(1, 2))), 'invalid-file', /grads/));

test('Web Mercator is warned of away from the equator', async () => {
  const at60 = 8_399_738;
  const { warnings } = await readPoints(declaring(900913, point(0, -at60)));
  expect(warnings).toMatchObject([
    { code: 'distortion', message: expect.stringMatching(/60° .* 4.00 times/) },
  ]);
  expect(codesOf(await readWindow(declaring(3857, triangle(0, at60, 9))))).toEqual(['distortion']);
  expect(codesOf(await readPoints(`x,y\n0,${at60}`, { crs: 3857 }))).toEqual(['distortion']);
  expect(codesOf(await readPoints(declaring(3857, point(0, 1000))))).toEqual([]);
});

const britishPrj =
  'PROJCS["British_National_Grid",GEOGCS["GCS_OSGB_1936",DATUM["D_OSGB_1936",SPHEROID["Airy_1830",6377563.396,299.3249646]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",400000.0],PARAMETER["False_Northing",-100000.0],PARAMETER["Central_Meridian",-2.0],PARAMETER["Scale_Factor",0.9996012717],PARAMETER["Latitude_Of_Origin",49.0],UNIT["Meter",1.0]]';

// From `echo -1.5 52.5 | gdaltransform -s_srs EPSG:4326 -t_srs EPSG:27700`, and so on. GDAL picks a datum's shift by
// the place, and we have one for each datum, so they agree to some metres.
test.each([
  ['EPSG:27700', [-1.5, 52.5], [434039.46, 289239.28], 0.1],
  [britishPrj, [-1.5, 52.5], [434039.46, 289239.28], 0.1],
  ['+proj=utm +zone=31 +datum=WGS84', [3, 0], [500000, 0], 0.1],
  [2263, [-74, 40.7], [984250, 194305.34], 0.1],
  [28992, [5, 52], [128410.09, 445806.51], 1],
  [31467, [9, 50], [3500074.92, 5540407.24], 3],
  [2056, [8, 47], [2642695.42, 1205590.52], 0.1],
  [5514, [15, 50], [-703011.88, -1058147.27], 15],
  [4267, [-100, 40], [-99.9995844, 40.0000031], 1e-4],
])('a window in WGS 84 is converted as GDAL does it, case %#', async (crs, corner, image, tolerance) => {
  const points = await readPoints(`x,y\n${image}`, { crs });
  const file = await matchWindow(await readWindow(declaring(4326, triangle(...corner, 0.1))), points);
  const [x, y] = file.window.coordinates[0][0][0];
  expect(Math.hypot(x - image[0], y - image[1])).toBeLessThan(tolerance);
  expect([file.crs, codesOf(file)]).toEqual([points.crs, ['reprojected']]);
});

test("a .prj file's name gives its code, unless its parameters have been changed", async () => {
  expect(await readPoints('x,y\n1,2', { crs: britishPrj })).toMatchObject({ epsg: 27700 });
  expect((await readPoints('x,y\n1,2', { crs: britishPrj.replace('-2.0', '-3.0') })).epsg).toBeUndefined();
});

test('points and a window fit together whichever of them is projected', async () => {
  const patternOf = async (sites, region) => {
    const points = await readPoints(fixture(sites));
    const { window, warnings } = await matchWindow(await readWindow(fixture(region)), points);
    const { count, windowSize } = pointPattern(points.points, { window, coordinates: points.coordinates });
    return { count, windowSize, codes: codesOf({ warnings }) };
  };
  const plain = await patternOf('sites.kml', 'region.kml');
  expect(plain).toMatchObject({ count: 3, codes: [] });
  // Lambert-93 has a scale of 0.9993 here. Edges that were straight in it lie a little differently.
  for (const [sites, region, perKm2] of [
    ['sites-lambert.shp.zip', 'region.kml', 0.9993 ** 2 * 1e6],
    ['sites-lambert.shp.zip', 'region.geojsons', 0.9993 ** 2 * 1e6],
    ['sites.csv.gz', 'region-lambert.shp.zip', 1],
  ]) {
    const pattern = await patternOf(sites, region);
    expect(pattern).toMatchObject({ count: 3, codes: ['reprojected'] });
    expect(pattern.windowSize / perKm2 / plain.windowSize).toBeCloseTo(1, 3);
  }
});

test('long edges keep their course', async () => {
  const points = await readPoints('x,y\n0,0', { crs: 3413 });
  const { window } = await matchWindow(await readWindow(declaring(4326, triangle(-60, 60, 25))), points);
  // In a polar projection the parallel of 60° is an arc round the origin.
  const radii = window.coordinates[0][0].map(([x, y]) => Math.hypot(x, y));
  expect(radii.filter((radius) => Math.abs(radius - radii[0]) < 1e-3).length).toBeGreaterThan(100);
});

test('a window is left alone where it names no system and lies with the points, or differs only in name', async () => {
  const bare = await readWindow(JSON.stringify(triangle(2, 2, 9)));
  expect(await matchWindow(bare, await readPoints('x,y\n3,3', { crs: 27700 }))).toBe(bare);
  const european = await readWindow(declaring(4258, triangle(2, 45, 1)));
  expect(await matchWindow(european, await readPoints(fixture('sites.kml')))).toMatchObject({
    window: european.window,
    warnings: [],
  });
});

test('an unknown system is named', async () => {
  await expectFailure(readPoints('x,y\n1,2', { crs: 'EPSG:99999' }), 'invalid-option', /crs/);
  const window = await readWindow(declaring(1111, triangle(0, 0, 1)));
  await expectFailure(
    matchWindow(window, await readPoints(fixture('sites.kml'))),
    'coordinate-mismatch',
    /EPSG:1111 is not among/,
  );
});
