import { createRequire } from 'node:module';
import fc from 'fast-check';
import { feature as fromTopology } from 'topojson-client';
import { describe, expect, test } from 'vitest';
import { pointPattern } from '../../src/pattern/point-pattern.js';
import { limits } from '../../src/support/limits.js';
import { seededRandom } from '../../src/support/random.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { polygon } from '../support/patterns.js';
import {
  collection,
  emptyIn,
  expectError,
  feature,
  inPolygons,
  multiPolygon,
  rectangle,
  star,
} from './support.js';

const square = rectangle(0, 0, 4, 4);
const hole = rectangle(1, 1, 2, 2);
const backwards = (ring) => [...ring].reverse();
const ringCounts = (pattern) => pattern.outline().coordinates.map((rings) => rings.length);

describe('area and outline', () => {
  test.each([
    ['either winding', polygon(backwards(square), hole), 15, [2]],
    ['open rings', multiPolygon([square, backwards(hole)]), 15, [2]],
    [
      'repeated vertices and altitudes',
      polygon(
        square.flatMap((v) => [
          [...v, 1],
          [...v, 2],
        ]),
      ),
      16,
      [1],
    ],
    ['a Feature', feature(polygon(square)), 16, [1]],
    ['a GeometryCollection', { type: 'GeometryCollection', geometries: [polygon(square)] }, 16, [1]],
    [
      'an island with a pond in a lake',
      multiPolygon([hole, rectangle(1.25, 1.25, 1.75, 1.75)], [square, rectangle(0.5, 0.5, 3.5, 3.5)]),
      7.75,
      [2, 2],
    ],
    ['overlap', multiPolygon([square], [rectangle(2, 2, 6, 6)]), 28, [1]],
    ['a shared edge', collection(feature(polygon(square)), feature(polygon(rectangle(4, 1, 5, 2)))), 17, [1]],
    ['a shared corner', multiPolygon([square], [rectangle(4, 4, 5, 5)]), 17, [1, 1]],
    ['the same polygon twice', multiPolygon([square], [backwards(square)]), 16, [1]],
    ['one within another', multiPolygon([square], [hole]), 16, [1]],
    ['a filled hole', multiPolygon([square, hole], [hole]), 16, [1]],
    [
      'a hole that touches the shell',
      polygon(square, [
        [0, 2],
        [1, 1],
        [1, 3],
      ]),
      15,
      [2],
    ],
    ['a keyhole', polygon([...square, [0, 0], ...backwards([...hole, hole[0]])]), 15, [2]],
    [
      'a spike',
      polygon([
        [0, 0],
        [4, 0],
        [9, 0],
        [4, 0],
        [4, 4],
        [0, 4],
      ]),
      16,
      [1],
    ],
    [
      'a part with no area',
      multiPolygon(
        [square],
        [
          [
            [7, 7],
            [8, 8],
            [7, 7],
          ],
        ],
      ),
      16,
      [1],
    ],
    [
      'edges that differ by rounding',
      multiPolygon([rectangle(0, 0, 0.3, 1)], [rectangle(0.1 + 0.2, 0, 1, 2)]),
      1.7,
      [1],
    ],
  ])('%s', (_, window, area, rings) => {
    const pattern = emptyIn(window);
    expectClose(pattern.windowSize, area, 1e-14);
    expect(ringCounts(pattern)).toEqual(rings);
    expect(pattern.warnings).toEqual([]);
    expectClose(emptyIn(pattern.outline()).windowSize, area, 1e-14);
  });

  test('overlapping holes are subtracted once', () => {
    const pattern = emptyIn(polygon(square, hole, rectangle(1.5, 1, 3, 2)));
    expect([pattern.windowSize, ringCounts(pattern), warningCodes(pattern)]).toEqual([
      14,
      [2],
      ['repaired-window'],
    ]);
  });

  test('geometries without area are counted', () => {
    const label = feature({ type: 'Point', coordinates: [1, 1] });
    expect(warningCodes(emptyIn(collection(label, feature(polygon(square)))))).toEqual(['not-polygon']);
  });

  test.each([
    ['counties-10m', 'lonlat'],
    ['counties-albers-10m', 'planar'],
  ])('the states and the counties of %s make up the nation', (file, coordinates) => {
    const atlas = createRequire(import.meta.url)(`us-atlas/${file}.json`);
    const [nation, states, counties] = ['nation', 'states', 'counties'].map((name) =>
      emptyIn(fromTopology(atlas, atlas.objects[name]), { coordinates }),
    );
    expectClose([states.windowSize, counties.windowSize], [nation.windowSize, nation.windowSize], 1e-9);
    expect(warningCodes(counties)).toContain('twisted-ring');
  });
});

describe('unions of shapes on a small lattice, which share many edges and vertices', () => {
  const corner = fc.tuple(fc.nat(6), fc.nat(6));
  const triangle = fc.tuple(corner, corner, corner);
  const shape = fc.oneof(
    triangle.map((ring) => [ring]),
    fc.tuple(corner, corner).map(([a, b]) => [rectangle(...a, ...b)]),
    triangle.map((ring) => [rectangle(0, 0, 6, 6), ring]),
  );
  const random = seededRandom(1);
  const probes = Array.from({ length: 150 }, () => [6 * random.uniform(), 6 * random.uniform()]);

  test.each([
    { scale: 1, offset: 0, angle: 0 },
    { scale: 0.1, offset: 0, angle: 0.3 },
    { scale: 1e-9, offset: 0, angle: 1 },
    { scale: 1e9, offset: -3e9, angle: 1e-15 },
    { scale: 0.7, offset: 5e6, angle: 2 },
  ])('at scale $scale, offset $offset and angle $angle', ({ scale, offset, angle }) => {
    const [cosine, sine] = [scale * Math.cos(angle), scale * Math.sin(angle)];
    const move = ([x, y]) => [offset + x * cosine - y * sine, offset + x * sine + y * cosine];
    const property = fc.property(fc.array(shape, { maxLength: 7 }), (shapes) => {
      const polygons = [[rectangle(2, 2, 3, 3)], ...shapes];
      const window = multiPolygon(...polygons.map((rings) => rings.map((ring) => ring.map(move))));
      const pattern = pointPattern(probes.map(move), { window });
      const inside = [...probes.keys()].filter((i) => inPolygons(polygons, probes[i]));
      expect([...pattern.indices()]).toEqual(inside);
      const { coordinates } = pattern.outline();
      expect([...probes.keys()].filter((i) => inPolygons(coordinates, move(probes[i])))).toEqual(inside);
      expectClose(pattern.windowSize / scale ** 2, emptyIn(multiPolygon(...polygons)).windowSize, 1e-7);
    });
    fc.assert(property, { seed: 2, numRuns: 150 });
  });
});

describe('containment', () => {
  const random = seededRandom(3);
  const ring = star(700, () => 0.5 + 0.5 * random.uniform());

  test('agrees with the even-odd rule in a jagged ring among islands', () => {
    const islands = Array.from({ length: 30 }, (_, i) => [rectangle(i / 15 - 1, 1.05, i / 15 - 0.97, 1.2)]);
    const polygons = [[ring, star(50, () => 0.3)], ...islands];
    const probes = Array.from({ length: 3000 }, () => [
      2.4 * random.uniform() - 1.2,
      2.4 * random.uniform() - 1.2,
    ]);
    const pattern = pointPattern(probes, { window: multiPolygon(...polygons) });
    expect([...pattern.indices()]).toEqual([...probes.keys()].filter((i) => inPolygons(polygons, probes[i])));
  });

  test.each([0, 5e6])('the boundary is inside, at offset %d', (offset) => {
    const moved = ring.map(([x, y]) => [x + offset, y + offset]);
    const along = moved.slice(1).map((end, i) => end.map((to, a) => moved[i][a] + 0.3 * (to - moved[i][a])));
    expect(pointPattern([...moved, ...along], { window: polygon(moved) }).warnings).toEqual([]);
  });

  test('rounding is forgiven, and no more', () => {
    const pairs = [
      [0.1 + 0.2, 0],
      [0.3 + 1e-12, 0],
    ];
    for (const window of [
      [0, 0, 0.3, 1],
      polygon([
        [0, 0],
        [0.3, 0],
        [0, 1],
      ]),
    ]) {
      expect([...pointPattern(pairs, { window }).columns().x]).toEqual([0.3]);
    }
  });
});

describe('bad windows', () => {
  const random = seededRandom(4);
  test.each([
    [
      'a bow tie',
      polygon([
        [0, 0],
        [2, 2],
        [2, 0],
        [0, 2],
      ]),
      /ring 0 of polygon 0 crosses itself at \(1, 1\)/,
    ],
    [
      'a crossing at a vertex',
      polygon([
        [0, 0],
        [1, 1],
        [3, 3],
        [3, 0],
        [1, 1],
        [0, 2],
      ]),
      /crosses itself at \(1, 1\)/,
    ],
    ['a ring run twice', polygon([...square, ...square]), /crosses itself/],
    [
      'vertices in no order',
      polygon(star(5000, () => 1).sort(() => random.uniform() - 0.5)),
      /crosses itself/,
    ],
    [
      'a twisted hole',
      polygon(square, [
        [1, 1],
        [2, 2],
        [2, 1],
        [1, 2],
      ]),
      /ring 1 of polygon 0 crosses/,
    ],
    [
      'a line',
      polygon([
        [0.1, 0.2],
        [0.2, 0.4],
        [0.3, 0.6],
      ]),
      /at \(0.1, 0.2\) has no area/,
    ],
    ['all hole', polygon(square, square), /no area/],
    ['no rings', polygon(), /no area/],
    ['the hole first', polygon(hole, square), /ring 1 of polygon 0.*hole outside/],
    [
      'a bad vertex',
      polygon([
        [0, 0],
        [1, null],
        [1, 1],
      ]),
      /vertex 1 of ring 0 of polygon 0/,
    ],
    ['a missing level', { type: 'Polygon', coordinates: square }, /vertex 0/],
    ['a line string', { type: 'LineString', coordinates: square }, /LineString/],
    ['an empty collection', collection(), /no polygon/],
    ['a flat box', [0, 1, 5, 1], /no area: y runs from 1 to 1/],
    ['ranges by axis', [10, 20, 0, 5], /minima first/],
    ['three numbers', [0, 0, 1], /2, 4 or 6/],
    ['an endless box', [0, 0, Infinity, 1], /finite/],
    ['a vanishing box', [0, 0, 1e-200, 1e-200], /another unit/],
  ])('%s', (_, window, message) => expectError(() => emptyIn(window), 'invalid-window', message));

  test('too many vertices', () => {
    expectError(() => emptyIn(multiPolygon([new Array(limits.vertices + 1)])), 'too-large', /vertices/);
  });
});
