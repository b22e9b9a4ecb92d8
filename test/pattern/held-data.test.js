import * as arrow from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { intensityAt, pointPattern } from '../../src/index.js';
import { readPoints } from '../../src/io/index.js';
import { colourRamp } from '../../src/render/index.js';
import { thin } from '../../src/simulate/index.js';
import { warningCodes } from '../support/compare.js';
import { unitSquare as window } from '../support/patterns.js';
import { collection, expectError, feature } from './support.js';

const [x, y, weight] = [[0.75, 0.25, 0.5], [0.5, 1, 0.125], [1, 2, 3]]; // prettier-ignore
const pairs = x.map((_, i) => [x[i], y[i]]);
const flat = Float32Array.from(pairs.flat());
const withAltitude = Float32Array.from(pairs.flatMap((pair, i) => [...pair, weight[i]]));
const lngLat = pairs.map(([lng, lat]) => ({ lng, lat }));
const read = (data, options) =>
  Object.fromEntries(
    Object.entries(pointPattern(data, { window, ...options }).columns()).map(([name, column]) => [
      name,
      [...column],
    ]),
  );
const vector = arrow.vectorFromArray;
const pointType = new arrow.FixedSizeList(2, new arrow.Field('xy', new arrow.Float64()));
const table = new arrow.Table({ x: vector(x), y: vector(y) });

test.each([
  ['an Arrow table', table],
  ['one of several batches', table.slice(0, 1).concat(table.slice(1))],
  ['a record batch', table.batches[0]],
  ['a table with accessors', table, { x: (row) => row.x, y: (row) => row.y }],
  ['vectors', { x: vector(x), y: vector(y, new arrow.Float16()) }],
  ['vectors as options', vector(x), { y: vector(y) }],
  ['a vector of points', vector(pairs, pointType)],
  ['a vector of structs', vector(lngLat)],
  ['a column of points', new arrow.Table({ geometry: vector(pairs, pointType) }), { position: 'geometry' }],
  ['interleaved numbers', flat],
  ['an interleaved column', { position: flat }],
  ['an attribute as a column', { position: { value: withAltitude, size: 3 } }],
  ['binary attributes', { length: 3, attributes: { getPosition: { value: flat, size: 2 } } }],
  ['a bare attribute with altitudes', { length: 3, attributes: { getPosition: withAltitude } }],
  [
    'a buffer with room to spare',
    { length: 3, attributes: { getPosition: { value: Float32Array.of(...flat, 9, 9), size: 2 } } },
  ],
  ['rows with a position', pairs.map((pair) => ({ position: [...pair, 100] }))],
  ['an accessor of positions', lngLat.map((at) => ({ at })), { position: (row) => row.at }],
  ['{ lng, lat } rows', lngLat],
  ['columns of degrees', { Longitude: x, Latitude: y }],
])('reads %s', (_, data, options) => {
  expect(read(data, options)).toEqual({ x, y });
});

test('reads attributes that share a buffer', () => {
  const attributes = {
    getPosition: { value: withAltitude, size: 2, stride: 12 },
    getWeight: { value: withAltitude, size: 1, stride: 12, offset: 8 },
  };
  expect(read({ length: 3, attributes })).toEqual({ x, y, weight });
  expect(read(withAltitude, { window: [0, 0, 0, 1, 1, 3] })).toEqual({ x, y, z: weight });
});

test('reads what the types of Arrow mean, not how they are stored', () => {
  const time = [0, 1500, 86_400_000];
  const hundredths = Uint32Array.of(150, 0, 0, 0, -25, -1, -1, -1, 0, 0, 0, 0);
  const marks = new arrow.Table({
    weight: vector(weight.map(BigInt)),
    value: arrow.makeVector(arrow.makeData({ type: new arrow.Decimal(2, 9), length: 3, data: hundredths })),
    type: vector(['b', 'a', 'b']),
    time: vector(time, new arrow.TimestampMicrosecond()),
  });
  expect(read(table.assign(marks))).toEqual({
    x,
    y,
    weight,
    value: [1.5, -0.25, 0],
    type: ['b', 'a', 'b'],
    time,
  });
  const holed = { x: vector([0.5, null, 0.5]), y };
  expectError(() => read(holed), 'invalid-point', /Point 1 has x = null.*lenient: true/);
  expect(read(holed, { lenient: true }).y).toEqual([y[0], y[2]]);
  expect(
    warningCodes(
      pointPattern(table.assign(new arrow.Table({ id: vector(x), amount: vector(x) })), { window }),
    ),
  ).toEqual(['unused-amount']);
});

test('reads BigInts', () => {
  expect(read({ x, y, weight: BigInt64Array.of(1n, 2n, 3n), value: [1n, 2, 3n] })).toEqual({
    x,
    y,
    weight,
    value: weight,
  });
});

test.each([
  [Float32Array.of(0, 0, 0), {}, /3 numbers.*too few for 2 rows of 2/],
  [{ length: 4, attributes: { getPosition: { value: flat, size: 2 } } }, {}, /too few for 4 rows/],
  [{ position: { value: flat, size: 1 } }, {}, /size must be a whole number of at least 2/],
  [{ position: { value: flat, stride: 10 } }, {}, /stride/],
  [pairs, { position: flat, x: 0 }, /not both/],
  [new Response('x,y'), {}, /readPoints/],
  [table, { x: 'xx' }, /no field "xx"/],
])('bad positions %#', (data, options, message) => {
  expect(() => read(data, options)).toThrow(message);
});

describe('longitudes and latitudes', () => {
  test('are taken as such where they are found by name, as points and as places', async () => {
    const pattern = pointPattern(lngLat, { window });
    expect(pattern).toMatchObject({ coordinates: 'lonlat', warnings: [] });
    expect(pointPattern(lngLat, { window, coordinates: 'planar' }).coordinates).toBe('planar');
    expect(read(lngLat.map((row) => ({ ...row, x: 0, y: 1 })))).toEqual({ x: [0, 0, 0], y: [1, 1, 1] });
    const at = async (places) => (await intensityAt(pattern, { bandwidth: 20, at: places })).values;
    expect(await at(lngLat)).toEqual(await at(pairs));
  });

  test.each([
    [{ x: 'lng', y: 'lat' }, ['maybe-lonlat']],
    [{ x: (row) => row.lng, y: (row) => row.lat }, ['maybe-lonlat']],
    [{ x: (row) => row.lng / 2, y: (row) => row.lat / 2 }, []],
    [{ x: 'lng', y: 'lat', coordinates: 'planar' }, []],
    [{ x: 'lng', y: 'lat', coordinates: 'lonlat' }, []],
  ])('stay planar where the options pick them, with a warning: %#', (options, codes) => {
    const pattern = pointPattern(lngLat, { window, ...options });
    expect(warningCodes(pattern)).toEqual(codes);
    expect(pattern.coordinates).toBe(options.coordinates ?? 'planar');
  });

  test('get no warning where they cannot be degrees', () => {
    const options = { x: 'lng', y: 'lat', window: [0, 0, 1e3, 1e3] };
    expect(pointPattern([{ lng: 500, lat: 500 }], options).warnings).toEqual([]);
  });
});

describe('lenient', () => {
  const rows = [
    null,
    { x: '0.75', y: ' 5e-1', weight: '1', type: '01' },
    { x: '', y: '0.3', weight: 'none', type: null },
    { x: 7, y: 7, weight: 1, type: 'a' },
    { x: 0.5, y: NaN },
    { x: 0.25, y: 1, weight: 2, type: 'a' },
  ];

  test('reads text and leaves out rows without a position, counting both', () => {
    const pattern = pointPattern(rows, { window, lenient: true });
    expect(read(rows, { lenient: true })).toEqual({
      x: [0.75, 0.25],
      y: [0.5, 1],
      weight: [1, 2],
      type: ['01', 'a'],
    });
    expect([...pattern.indices()]).toEqual([1, 5]);
    expect(pattern.warnings.map(({ code, message }) => `${code}: ${message}`)).toEqual([
      expect.stringMatching(/^missing-position: Left out 3 rows.*row 0/),
      expect.stringMatching(/^numeric-text: Read 3 numbers/),
      expect.stringMatching(/^outside-window: Left out 1 point.*point 3\./),
    ]);
  });

  test.each([
    [[pairs[0], null, [null, null]]],
    [Float32Array.of(...pairs[0], NaN, NaN)],
    [collection(feature({ type: 'Point', coordinates: pairs[0] }), feature(null))],
    [[{ position: pairs[0] }, { position: null }]],
  ])('in form %#', (data) => {
    expect(read(data, { lenient: true })).toEqual({ x: [x[0]], y: [y[0]] });
  });

  test.each(['0x10', '1,5', 'east'])('still rejects %s, by its row in the data', (text) => {
    expectError(() => read([null, [0, 0], [text, 0]], { lenient: true }), 'invalid-point', /Point 2 has x/);
  });
});

describe('times', () => {
  const timeOf = (time) => read([[0, 0]], { time: [time] }).time[0];

  test.each([
    [-2.5, -2.5],
    [5n, 5],
    [new Date(7), 7],
    ['2024-02', Date.UTC(2024, 1)],
    ['2024-02-29', Date.UTC(2024, 1, 29)],
    ['2024-02-29 14:30', Date.UTC(2024, 1, 29, 14, 30)],
    ['2024-02-29T14:30:05.250000Z', Date.UTC(2024, 1, 29, 14, 30, 5, 250)],
    ['2024-02-29T14:30:00-0530', Date.UTC(2024, 1, 29, 20)],
  ])('%o is read', (time, expected) => expect(timeOf(time)).toBe(expected));

  test.each(['2023-02-29', '2024-13-01', '5/6/2024', '2024', null, NaN, new Date(NaN)])(
    '%o is no time',
    (time) => {
      expectError(() => timeOf(time), 'invalid-point', /Point 0 has time/);
    },
  );

  test('are those of the points that are kept', () => {
    const pattern = pointPattern({ x: [0.5, 7, 0.25], y, time: [5, 9, 3] }, { window });
    expect(pattern.timeRange).toEqual([3, 5]);
    expect([...pattern.columns().time]).toEqual([5, 3]);
    const thinned = thin(pattern, { probability: (x) => Number(x < 0.3) });
    expect([thinned.timeRange, [...thinned.columns().time]]).toEqual([[3, 3], [3]]);
  });

  test.each([
    [{ x, y, time: ['noon', 'dusk', 'dawn'] }],
    [{ x, y, time: [1] }],
    [{ x, y, time: 5 }],
    [{ x, y, times: weight }],
    [pairs.map(([x, y], i) => ({ x, y, time: i ? i : null }))],
  ])('a field that only has the name is passed over: %#', (data) => {
    expect(read(data)).toEqual({ x, y });
    expect(pointPattern(data, { window }).warnings).toEqual([]);
  });
});

test('the readers take a Response, and say when it failed', async () => {
  const response = new Response('x,y\n1,2\n3,4\n');
  expect([...(await readPoints(response)).points.y]).toEqual([2, 4]);
  await expect(readPoints(response)).rejects.toThrow(/read already/);
  await expect(readPoints(new Response(null))).rejects.toThrow(/empty/);
  const missing = new Response('x,y\n1,2', { status: 404, statusText: 'Not Found' });
  await expect(readPoints(missing)).rejects.toMatchObject({
    code: 'invalid-file',
    message: expect.stringMatching(/404 Not Found/),
  });
});

describe('colours', () => {
  const firstOf = (colour) => [...colourRamp({ scheme: [colour, 'blue'] }).subarray(0, 4)];

  test.each([
    ['Orange', [255, 165, 0, 255]],
    ['#f80', [255, 136, 0, 255]],
    ['#f800', [255, 136, 0, 0]],
    ['rgba(255, 136, 0, 0)', [255, 136, 0, 0]],
    ['rgb(100% 136 0 / 20%)', [255, 136, 0, 51]],
    ['hsl(120deg 100% 50% / 0.2)', [0, 255, 0, 51]],
    ['transparent', [0, 0, 255, 0]],
    [
      [1, 2, 3],
      [1, 2, 3, 255],
    ],
    [Uint8Array.of(1, 2, 3, 4), [1, 2, 3, 4]],
  ])('%o is read', (colour, expected) => expect(firstOf(colour)).toEqual(expected));

  test.each([
    ['#ff88f'],
    ['rgb(1, 2)'],
    ['rgb(1, 2, 3, x)'],
    ['constructor'],
    [[1, 2]],
    [[1, 2, 300]],
    [null],
  ])('%o is not', (colour) => {
    expectError(() => firstOf(colour), 'invalid-option', /scheme\[0\] must be a colour/);
  });
});
