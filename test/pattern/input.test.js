import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { pointPattern } from '../../src/pattern/point-pattern.js';
import { LambdahatError } from '../../src/support/errors.js';
import { limits } from '../../src/support/limits.js';
import { warningCodes } from '../support/compare.js';
import { unitSquare as window } from '../support/patterns.js';
import { collection, expectError, feature } from './support.js';

const [x, y, weight] = [
  [0.75, 0.25, 0.5],
  [0.5, 1, 0.125],
  [1, 2, 3],
];
const pairs = x.map((_, i) => [x[i], y[i]]);
const points = pairs.map((coordinates) => ({ type: 'Point', coordinates }));
const plain = (pattern) =>
  Object.fromEntries(Object.entries(pattern.columns()).map(([name, column]) => [name, [...column]]));

describe('forms of input', () => {
  test.each([
    ['columns', { x, y, id: [7, 8, 9] }],
    ['typed columns', { x: Float32Array.from(x), y: Float64Array.from(y) }],
    ['named columns', { east: x, north: y }, { x: 'east', y: 'north' }],
    ['pairs', pairs],
    ['typed pairs', pairs.map((pair) => Float64Array.from(pair))],
    ['rows', pairs.map(([x, y]) => ({ x, y }))],
    ['named rows', pairs.map(([e, n]) => ({ e, n, weight: 80 })), { x: 'e', y: 'n' }],
    ['accessors', pairs.map((at) => ({ at })), { x: (row) => row.at[0], y: (_, i) => y[i] }],
    ['a MultiPoint with altitudes', { type: 'MultiPoint', coordinates: pairs.map((pair) => [...pair, 9]) }],
    ['a FeatureCollection', collection(...points.map((point) => feature(point, { weight: 5 })))],
    ['an array of Features', points.map((point) => feature(point))],
    ['a GeometryCollection', feature({ type: 'GeometryCollection', geometries: points })],
  ])('%s', (_, data, options) => {
    expect(plain(pointPattern(data, { window, ...options }))).toEqual({ x, y });
  });

  test.each([
    [{ x, y, weight }],
    [pairs.map(([x, y], i) => ({ x, y, weight: weight[i] }))],
    [pairs.map((pair, i) => [...pair, weight[i]]), { weight: 2 }],
    [pairs, { weight }],
    [collection(...points.map((point, i) => feature(point, { n: weight[i] }))), { weight: 'n' }],
    [
      collection(...points.map((point, i) => feature(point, { n: weight[i] }))),
      { weight: (f) => f.properties.n },
    ],
  ])('weights, form %#', (data, options) => {
    expect(plain(pointPattern(data, { window, ...options }))).toEqual({ x, y, weight });
  });

  test('GeoJSON is in degrees unless said otherwise, and plain numbers are planar', () => {
    expect(pointPattern(points[0], { window })).toMatchObject({ coordinates: 'lonlat', unit: 'km' });
    expect(pointPattern(points[0], { window, coordinates: 'planar' }).windowSize).toBe(1);
    expect(pointPattern(pairs, { window }).coordinates).toBe('planar');
  });

  test('one and three dimensions', () => {
    for (const data of [x, Float64Array.from(x), { x }, x.map((x) => ({ x }))]) {
      expect(plain(pointPattern(data, { window: [0, 2] }))).toEqual({ x });
    }
    const cloud = pointPattern(
      pairs.map((pair, i) => [...pair, weight[i]]),
      { window: [0, 0, 0, 1, 2, 3] },
    );
    expect(cloud).toMatchObject({ dimension: 3, windowSize: 6 });
    expect(plain(cloud)).toEqual({ x, y, z: weight });
  });

  test('no points fit any window', () => {
    expect(pointPattern([], { window })).toMatchObject({ count: 0, dimension: 2 });
    expect(pointPattern({ x: [], y: [] }, { window: [0, 5] })).toMatchObject({ dimension: 1, windowSize: 5 });
  });
});

describe('the pattern', () => {
  test('leaves out what is outside, with its marks, and says which were kept', () => {
    const data = { x: [0.9, 7, 0.1], y, weight, value: [-1, -2, -3], type: ['b', 'c', 'a'] };
    const pattern = pointPattern(data, { window });
    expect(plain(pattern)).toEqual({
      x: [0.9, 0.1],
      y: [0.5, 0.125],
      weight: [1, 3],
      value: [-1, -3],
      type: ['b', 'a'],
    });
    expect([...pattern.indices()]).toEqual([0, 2]);
    expect(pattern.types).toEqual(['a', 'b']);
    expect(pattern.warnings).toEqual([
      { code: 'outside-window', message: expect.stringMatching(/out 1 point.*point 1\./) },
    ]);
  });

  test('takes the bounding box for want of a window, if that has area', () => {
    const pattern = pointPattern(pairs);
    expect(pattern).toMatchObject({ count: 3, extent: [0.25, 0.125, 0.75, 1] });
    expect(warningCodes(pattern)).toEqual(['no-window']);
    expectError(() => pointPattern({ x, y: [2, 2, 2] }), 'invalid-window', /every point has y = 2/);
    expectError(() => pointPattern([]), 'invalid-window', /no points/);
  });

  test('gives places along one parallel a strip, and says so', () => {
    const pattern = pointPattern({ x: [0, 1, 2], y: [50, 50, 50] }, { coordinates: 'lonlat' });
    expect(pattern).toMatchObject({ count: 3, extent: [0, 49.9, 2, 50.1] });
    expect(pattern.warnings).toMatchObject([
      { code: 'no-window', message: expect.stringContaining('in a line') },
    ]);
    expectError(
      () => pointPattern([[0, 50]], { coordinates: 'lonlat' }),
      'invalid-window',
      /every point has/,
    );
  });

  test('sorts labels, numbers by size', () => {
    const labels = (type) => pointPattern({ x, y, type }, { window }).types;
    expect(labels([10, 9, '10'])).toEqual(['9', '10']);
    expect(labels(['constructor', '__proto__', 'a'])).toEqual(['__proto__', 'a', 'constructor']);
    expect(labels([new Date(1), new Date(0), new Date(1)])).toEqual([0, 1].map((t) => new Date(t).toJSON()));
  });

  test.each(['planar', 'lonlat'])('shares nothing with the caller (%s)', (coordinates) => {
    const data = { x: Float64Array.from(x), y: Float64Array.from(y), weight: Float64Array.from(weight) };
    const box = [...window];
    const pattern = pointPattern(data, { window: box, coordinates });
    expect([...data.x]).toEqual(x);
    for (const array of [box, ...Object.values(data), ...Object.values(pattern.columns())]) array.fill(0);
    expect(plain(pattern)).toEqual({ x, y, weight });
    expect(pattern.extent).toEqual(window);
    expect(() => pattern.extent.fill(0)).toThrow(TypeError);
    expect(() => pattern.warnings.push(1)).toThrow(TypeError);
  });
});

describe('bad input', () => {
  test.each([NaN, Infinity, null, undefined, '', '0.5', true, [0.5]])('%o is not a number', (bad) => {
    for (const name of ['x', 'y', 'weight', 'value']) {
      const call = () => pointPattern({ x, y, [name]: [0.5, 0.5, bad] }, { window });
      expectError(call, 'invalid-point', new RegExp(`Point 2 has ${name} =`));
    }
  });

  test.each([
    [{ x, y, weight: [1, -1, 1] }, {}, 'invalid-point', /Point 1 has weight = -1/],
    [{ x, y, weight: [1e308, 1e308, 1] }, {}, 'invalid-point', /add up/],
    [{ x, y, type: ['a', null, 'b'] }, {}, 'invalid-point', /Point 1 has type = null/],
    [{ x, y: [1] }, {}, 'invalid-point', /3 positions but 1 entry in y/],
    [{ x, y, weights: weight }, {}, 'invalid-option', /Did you mean "weight"/],
    [[[0, 0], [0]], {}, 'invalid-point', /Point 1 must have 2 coordinates/],
    [[{ x: 0, y: 0 }, null], {}, 'invalid-point', /Point 1/],
    [
      [
        { x: 0, y: 0 },
        { x: 0, y: 0, weight: 2 },
      ],
      {},
      'invalid-point',
      /Point 0 has weight/,
    ],
    [[{ east: 0, lat: 0 }], {}, 'invalid-point', /no x among "east", "lat"/],
    [[{ east: 0, y: 0 }], { x: 'est' }, 'invalid-option', /Did you mean "east"/],
    [collection(feature(points[0]), feature(null)), {}, 'invalid-point', /Point 1 has no geometry/],
    [{ type: 'LineString', coordinates: pairs }, {}, 'invalid-point', /LineString/],
    [null, {}, 'invalid-point', /columns such as/],
    [{ x, y, z: x }, {}, 'invalid-window', /3 coordinates but the window has 2/],
    [pairs, { windw: window }, 'invalid-option', /Did you mean "window"/],
    [pairs, { coordinates: 'latlon' }, 'invalid-option', /Did you mean "lonlat"/],
    [pairs, { unit: 'm' }, 'invalid-option', /unit/],
    [{ x: new Array(limits.points + 1), y: [] }, {}, 'too-large', /points/],
  ])('case %#', (data, options, code, message) => {
    expectError(() => pointPattern(data, { window, ...options }), code, message);
  });

  test('anything gives a sound pattern or one of our errors', () => {
    const number = fc.oneof({ weight: 8, arbitrary: fc.integer({ min: -3, max: 3 }) }, fc.double());
    const rarely = (usual) =>
      fc.oneof({ weight: 5, arbitrary: usual }, fc.anything({ withTypedArray: true }));
    const positions = fc.array(fc.tuple(number, number), { maxLength: 7 });
    const geometry = (type, coordinates) =>
      fc.record({ type: fc.constant(type), coordinates: rarely(coordinates) });
    const data = fc.oneof(
      positions,
      fc.record({ x: fc.array(number), y: fc.array(number) }),
      geometry('MultiPoint', positions),
    );
    const options = fc.record(
      {
        window: rarely(
          fc.oneof(
            fc.array(number, { maxLength: 6 }),
            fc.tuple(number, number, fc.nat(400), fc.nat(95)),
            geometry('Polygon', fc.array(rarely(positions), { maxLength: 2 })),
          ),
        ),
        coordinates: fc.constantFrom('planar', 'lonlat'),
        type: rarely(fc.constant(undefined)),
      },
      { requiredKeys: [] },
    );
    let made = 0;
    const property = fc.property(rarely(data), options, (data, options) => {
      let pattern;
      try {
        pattern = pointPattern(data, options);
      } catch (error) {
        if (error instanceof LambdahatError) return;
        throw error;
      }
      made++;
      expect(pattern.windowSize).toBeGreaterThan(0);
      const numbers = [
        pattern.windowSize,
        ...pattern.extent,
        ...pattern.columns().x,
        ...pattern.outline().coordinates.flat(3),
      ];
      expect(numbers.every(Number.isFinite)).toBe(true);
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
    expect(made).toBeGreaterThan(200);
  });
});
