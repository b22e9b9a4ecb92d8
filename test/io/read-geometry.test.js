import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { pointPattern } from '../../src/index.js';
import { readPoints, readWindow } from '../../src/io/index.js';
import { polygon } from '../support/patterns.js';
import { expectFailure } from './support.js';

const feature = (geometry, properties = {}) => ({ type: 'Feature', properties, geometry });
const point = (...coordinates) => ({ type: 'Point', coordinates });
const collection = (features, more) => JSON.stringify({ type: 'FeatureCollection', features, ...more });
const crs = { type: 'name', properties: { name: 'urn:ogc:def:crs:EPSG::28992' } };
const square = (low, high) => [[low, low], [high, low], [high, high], [low, high]]; // prettier-ignore
const areaOf = ({ window }) => pointPattern({ x: [], y: [] }, { window, coordinates: 'planar' }).windowSize;

describe('GeoJSON points', () => {
  test('come with their properties, and other features are counted', async () => {
    const text = collection([
      feature(point(6.5, 53, 9), { Mag: 2, kind: 'a' }),
      feature(null),
      feature({ type: 'MultiPoint', coordinates: [[1, 2], ['3', '4']] }, { Mag: '1.5', kind: 7 }), // prettier-ignore
      feature(polygon(square(0, 1))),
    ]);
    const file = await readPoints(text, { value: 'mag', type: 'kind' });
    expect(file.points).toEqual({
      x: Float64Array.of(6.5, 1, 3),
      y: Float64Array.of(53, 2, 4),
      value: Float64Array.of(2, 1.5, 1.5),
      type: ['a', '7', '7'],
    });
    expect(file).toMatchObject({
      coordinates: 'lonlat',
      skipped: [{ missing: 'coordinates', lines: [2, 4] }],
    });
  });

  test('are planar where the file or the numbers say so', async () => {
    expect(await readPoints(collection([feature(point(1, 2))], { crs }))).toMatchObject({
      coordinates: 'planar',
      epsg: 28992,
    });
    expect(await readPoints(JSON.stringify(point(240_000, 560_000)))).toMatchObject({
      coordinates: 'planar',
    });
  });

  test('stream, whatever their strings hold', async () => {
    const note = '"features": [ \\" ]}, {\\';
    const features = Array.from({ length: 5000 }, (_, i) => feature(point(i, 1), { note, features: [i] }));
    const document = { note, bbox: [0, 1, 2, 3], features, type: 'FeatureCollection' };
    for (const indent of [0, 2]) {
      const { points } = await readPoints(JSON.stringify(document, null, indent));
      expect(points.x).toEqual(Float64Array.from(features.keys()));
    }
  });

  test.each([
    [collection([]), /no points/],
    [collection([feature(point(1, 2))]).slice(0, -9), /breaks off in feature 1/],
    [collection([feature(point(1, 2))]).replace('2]', '2,]'), /not valid JSON/],
    [`\`\`\`json\n${collection([])}\n\`\`\``, /not valid JSON/],
    [collection([{ type: 'feature' }]), /Feature 1 has the "type" "feature"/],
    ['[{"u":1,"v":2}]', /no columns such as x and y/],
  ])('%s is refused', (text, message) => expectFailure(readPoints(text), 'invalid-file', message));
});

describe('windows', () => {
  const fields = [
    feature(polygon(square(0, 4), square(1, 2)), { name: 'North' }),
    { ...feature(polygon(square(10, 11))), id: 7 },
    feature(point(0, 0)),
  ];

  test('from GeoJSON, whole or by feature', async () => {
    const file = await readWindow(collection(fields, { crs }));
    expect(file).toMatchObject({ format: 'geojson', epsg: 28992, warnings: [{ code: 'skipped-rows' }] });
    expect(areaOf(file)).toBe(16);
    expect(areaOf(await readWindow(collection(fields), { feature: 'north' }))).toBe(15);
    expect(areaOf(await readWindow(collection(fields), { feature: '7' }))).toBe(1);
    await expectFailure(readWindow(collection(fields), { feature: 'South' }), 'invalid-file', /"South"/);
    await expectFailure(readWindow(collection(fields.slice(2))), 'invalid-file', /only 1 point or line/);
    const torn = JSON.stringify(polygon([[0, 0], [1, null], [1, 1]])); // prettier-ignore
    await expectFailure(readWindow(torn), 'invalid-file', /two numbers, but is \[1, null\]/);
  });

  test('from TopoJSON', async () => {
    const atlas = readFileSync('node_modules/us-atlas/states-10m.json');
    await expectFailure(readWindow(atlas), 'invalid-file', /"states", "nation".*with the option object/);
    const file = await readWindow(atlas, { object: 'states', feature: 'California' });
    expect(areaOf(file)).toBeCloseTo(areaOf(await readWindow(readFileSync('data/california.geojson'))), 2);
  });

  test('numbers that a topology holds as text are refused', async () => {
    const transform = { scale: [1, 1], translate: ['10', 0] };
    const text = JSON.stringify({ type: 'Topology', transform, arcs: [square(0, 1)], objects: {} });
    await expectFailure(readWindow(text), 'invalid-file', /"translate"/);
  });

  test('a small topology that stands for a huge one is too large', async () => {
    const objects = { land: { type: 'Polygon', arcs: [Array(3000).fill(0)] } };
    const text = JSON.stringify({ type: 'Topology', arcs: [Array(1000).fill([0, 0])], objects });
    await expectFailure(readWindow(text), 'too-large', /vertices/);
  });

  const rows = (ring, label = []) => ring.map((vertex) => [...vertex, label].flat().join()).join('\n');
  const closed = (ring) => rows([...ring, ring[0]]);
  test.each([
    ['an open ring', `x,y\n${rows(square(0, 4))}`, 16],
    ['a closed ring with repeats and no header', `0,0\n${closed(square(0, 4))}\n0,0`, 16],
    [
      'closed rings in a row',
      `x,y\n${[square(2, 5), square(0, 9), square(3, 4)].map(closed).join('\n')}`,
      73,
    ],
    ['labelled rings', `X,Y,Ring\n${rows(square(0, 4), 'a')}\n${rows(square(1, 2), 'b')}`, 15],
  ])('from CSV: %s', async (_, text, area) => expect(areaOf(await readWindow(text))).toBe(area));

  test('from CSV in degrees', async () => {
    const file = await readWindow('lat;lon\n50;5\n50;6,5\n51;5');
    expect(file.coordinates).toBe('lonlat');
    expect(file.window.coordinates[0][0][1]).toEqual([6.5, 50]);
  });
});
