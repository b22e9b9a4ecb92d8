import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Tetrahedra } from '../../src/estimators/tessellation/space/tetrahedra.js';
import { pointPattern, tessellationIntensity, tessellationIntensityAt } from '../../src/index.js';
import { sum } from '../../src/support/arrays.js';
import { seededRandom } from '../../src/support/random.js';
import { expectClose, integral } from '../support/compare.js';

const peer = JSON.parse(readFileSync(new URL('../fixtures/tetrahedra.json', import.meta.url), 'utf8'));
const cube = [0, 0, 0, 1, 1, 1];
const columnsOf = (points) =>
  Object.fromEntries(
    ['x', 'y', 'z'].map((name, a) => [name, Float64Array.from(points, (point) => point[a])]),
  );
const inCube = (points, weight, window = cube) => pointPattern({ ...columnsOf(points), weight }, { window });
const valuesOf = async (pattern, options) => (await tessellationIntensityAt(pattern, options)).values;
const interpolations = ['mean', 'linear'];

/** Each tetrahedron is counted at its four corners, so this is the volume that they cover together. */
const coveredVolume = async (points) => sum((await valuesOf(inCube(points))).map((value) => 1 / value));

function scattered(count, seed = 1) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => [random.uniform(), random.uniform(), random.uniform()]);
}

const lattice = (side, step = 1 / (side - 1)) =>
  Array.from({ length: side ** 3 }, (_, k) =>
    [1, side, side * side].map((by) => (Math.floor(k / by) % side) * step),
  );

function determinant([first, ...rest]) {
  if (rest.length === 0) return first[0];
  const minor = (j) => determinant(rest.map((row) => row.filter((_, k) => k !== j)));
  return first.reduce((total, entry, j) => (j % 2 ? total - entry * minor(j) : total + entry * minor(j)), 0n);
}

// The oracle's predicates are determinants of whole numbers, and so exact.
const offsets = (points, from) =>
  points.map((point) => point.map((each, a) => BigInt(each) - BigInt(from[a])));
const sixVolumes = ([a, b, c, d]) => determinant(offsets([a, b, c], d));
const inSphere = (corners, point) =>
  determinant(offsets(corners, point).map(([x, y, z]) => [x, y, z, x * x + y * y + z * z])) *
    sixVolumes(corners) >
  0n;

function subsets(items, size) {
  if (size === 0) return [[]];
  return items.flatMap((item, i) => subsets(items.slice(i + 1), size - 1).map((rest) => [item, ...rest]));
}

describe('the values', () => {
  test("are those of scipy's tetrahedra", async () => {
    const [pattern, { at }] = [inCube(peer.points, peer.weight), peer];
    expectClose(await valuesOf(pattern), peer.own, 1e-10);
    for (const interpolation of interpolations)
      expectClose(await valuesOf(pattern, { at, interpolation }), peer[interpolation], 1e-10);
  });

  test('follow from every empty sphere, also in a cluster a billion times smaller than the window', async () => {
    const side = 2 ** 50;
    const points = scattered(16).map((point, i) =>
      point.map((each) => Math.round(i < 8 ? each * side : side / 3 + each * 2 ** 20)),
    );
    const stars = new Map(points.map((point) => [point, 0]));
    for (const corners of subsets(points, 4)) {
      if (points.some((point) => inSphere(corners, point))) continue;
      for (const corner of corners)
        stars.set(corner, stars.get(corner) + Math.abs(Number(sixVolumes(corners))) / 6);
    }
    const window = cube.map((each) => each * side);
    expectClose(
      await valuesOf(inCube(points, undefined, window)),
      [...stars.values()].map((star) => 4 / star),
      1e-6,
    );
  });

  test('in one tetrahedron are the mean or the interpolation of the corners, and zero outside', async () => {
    const pattern = inCube(
      [
        [0, 0, 0],
        [1, 0, 0],
        [0, 1, 0],
        [0, 0, 1],
      ],
      [1, 2, 3, 6],
    );
    const at = [
      [0.125, 0.25, 0.5],
      [0.5, 0.5, 0],
      [0, 1, 0],
      [0.5, 0.5, 0.5],
      [9, 9, 9],
    ];
    expectClose(await valuesOf(pattern, { at }), [72, 72, 72, 0, 0], 1e-14);
    expectClose(await valuesOf(pattern, { at, interpolation: 'linear' }), [99, 60, 72, 0, 0], 1e-14);
  });

  test('on a shared face or edge are the mean of the tetrahedra that meet there', async () => {
    const ring = [
      [0.5, 0, 0.5],
      [1, 0.75, 0.5],
      [0, 0.75, 0.5],
    ];
    const pattern = inCube([[0.5, 0.5, 0.375], [0.5, 0.5, 0.625], ...ring], [1, 1, 1, 2, 7]);
    const within = await valuesOf(pattern, {
      at: [
        [0.6, 0.4, 0.5],
        [0.4, 0.4, 0.5],
        [0.5, 0.6, 0.5],
      ],
    });
    expect(new Set(within).size).toBe(3);
    const shared = await valuesOf(pattern, {
      at: [
        [0.5, 0.4, 0.5],
        [0.5, 0.5, 0.5],
      ],
    });
    expectClose(shared, [(within[0] + within[1]) / 2, sum(within) / 3], 1e-14);
  });

  test.each(interpolations)(
    'add the mass of duplicates, and pass over a weight of zero: %s',
    async (interpolation) => {
      const [points, options] = [scattered(90), { at: scattered(50, 2), interpolation }];
      const weight = points.map((_, i) => (i === 7 ? 50 : i % 3));
      const repeated = points.flatMap((point, i) => Array(weight[i]).fill(point));
      expectClose(
        await valuesOf(inCube(points, weight), options),
        await valuesOf(inCube(repeated), options),
        1e-12,
      );
    },
  );

  test.each([
    [1e-25, 0],
    [1e9, 0],
    [1, 5e6],
  ])('do not depend on a unit of %d at an offset of %d', async (unit, offset) => {
    const move = (point) => point.map((each) => offset + unit * each);
    const want = peer.own.map((value) => value / unit ** 3);
    expectClose(
      await valuesOf(inCube(peer.points.map(move), peer.weight, move(cube))),
      want,
      offset ? 1e-5 : 1e-10,
    );
  });
});

describe.each(interpolations)('slices with the %s interpolation', (interpolation) => {
  const slice = (pattern, grid) => tessellationIntensity(pattern, { interpolation, grid });

  test('have the values at their cell centres, and cell means that are the limit of those', async () => {
    const pattern = inCube(scattered(60));
    const at = [0.25, 0.75].flatMap((y) => [0.25, 0.75].map((x) => [x, y, 0.3]));
    expectClose(
      (await slice(pattern, { width: 2, z: 0.3 })).values,
      await valuesOf(pattern, { at, interpolation }),
      0,
    );
    const means = await slice(pattern, { width: 2, z: 0.3, cells: 'mean' });
    expectClose(
      means.values[1] / 4,
      integral(await slice(pattern, { width: 200, z: 0.3, extent: [0.5, 0, 1, 0.5] })),
      1e-3,
    );
  });

  test('integrate to the mass of the points', async () => {
    const points = scattered(20);
    const pattern = inCube(
      points,
      points.map((_, i) => 1 + (i % 2)),
    );
    // Between two points' heights a slice's mass is a cubic, for which two Gauss nodes are exact.
    const heights = points.map(([, , z]) => z).sort((a, b) => a - b);
    let mass = 0;
    for (let i = 1; i < heights.length; i++) {
      const half = (heights[i] - heights[i - 1]) / 2;
      for (const node of [-1, 1]) {
        const z = heights[i] - half + (node * half) / Math.sqrt(3);
        mass += half * integral(await slice(pattern, { width: 3, z, cells: 'mean' }));
      }
    }
    expectClose(mass, 30, 1e-11);
  });

  test.each([0.5, 0.43])('are level inside a lattice, at the height %d', async (z) => {
    for (const cells of ['centre', 'mean']) {
      const { values } = await slice(inCube(lattice(7)), {
        width: 12,
        z,
        cells,
        extent: [0.2, 0.2, 0.8, 0.8],
      });
      expectClose(
        values,
        values.map(() => 6 ** 3),
        1e-10,
      );
    }
  });

  test('count a face of the hull in full', async () => {
    const pattern = inCube([
      [0, 0, 0],
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ]);
    expectClose((await slice(pattern, { width: 1, z: 0, cells: 'mean' })).values, [12], 1e-14);
  });
});

describe('degenerate patterns', () => {
  test('a turned lattice, and circles on a sphere, have their hulls covered exactly once', async () => {
    const turn = ([x, y, z]) => [0.35 + 0.8 * x - 0.6 * y, 0.6 * x + 0.8 * y, z];
    const tilted = lattice(8, 0.05)
      .map(turn)
      .map(([x, y, z]) => turn([z, x - 0.1, y]).map((each) => each + 0.1));
    expectClose(await coveredVolume(tilted), 0.35 ** 3, 1e-12);
    const angle = (2 * Math.PI) / 100;
    const prism = [0.2, 0.8].flatMap((z) =>
      Array.from({ length: 100 }, (_, i) => [
        0.5 + 0.4 * Math.cos(i * angle),
        0.5 + 0.4 * Math.sin(i * angle),
        z,
      ]),
    );
    expectClose(await coveredVolume(prism), 0.6 * 0.08 * 100 * Math.sin(angle), 1e-12);
  });

  test('points in one plane, to within rounding, are a named error', async () => {
    const flat = scattered(30).map(([x, y]) => [x, y, 0.1 + 0.3 * x + 0.4 * y]);
    const line = flat.map(([x]) => [x, 0.1 + 0.7 * x, 0.9 - 0.3 * x]);
    const level = flat.map(([x, y]) => [x, y, 0.3]);
    for (const points of [flat, line, level, Array(5).fill(flat[0]), flat.slice(0, 3), []]) {
      await expect(valuesOf(inCube(points))).rejects.toMatchObject({
        code: 'degenerate-pattern',
        message: expect.stringMatching(/4 or more places that are not coplanar/),
      });
    }
    expect(await coveredVolume([...level, [0.5, 0.5, 0.3 + 1e-12]])).toBeGreaterThan(1e-13);
  });

  test('sites of a small lattice, in any order, fill their hull with the same tetrahedra, whose spheres are empty', () => {
    const corners = [
      [0, 0, 0],
      [3, 0, 0],
      [0, 0, 3],
      [0, 3, 0],
    ];
    const rest = lattice(2, 3).filter((point) => sum(point) > 3);
    const tetrahedraOf = (others) => {
      const points = [...corners, ...others];
      const mesh = new Tetrahedra(columnsOf(points), [0, 1, 2, 3], 1e4);
      points.forEach((_, site) => mesh.insert(site));
      const solid = [...Array(mesh.slotCount).keys()].filter((t) => mesh.isSolid(t));
      return solid.map((t) => Array.from(mesh.corners.subarray(4 * t, 4 * t + 4), (site) => points[site]));
    };
    const names = (tetrahedra) => tetrahedra.map((each) => each.map(String).sort().join(' ')).sort();
    const holds = (drawn) => {
      const points = [...drawn, ...rest];
      const tetrahedra = tetrahedraOf(points);
      const volumes = tetrahedra.map((each) => Number(sixVolumes(each)) / 6);
      expect(Math.min(...volumes)).toBeGreaterThan(0);
      expectClose(sum(volumes), 27, 1e-12);
      expect(tetrahedra.filter((each) => points.some((point) => inSphere(each, point)))).toEqual([]);
      expect(new Set(tetrahedra.flat().map(String))).toEqual(new Set([...corners, ...points].map(String)));
      expect(names(tetrahedraOf(points.reverse()))).toEqual(names(tetrahedra));
    };
    const place = fc.array(fc.integer({ min: 0, max: 3 }), { minLength: 3, maxLength: 3 });
    fc.assert(fc.property(fc.array(place, { maxLength: 24, size: 'max' }), holds), { seed: 3, numRuns: 30 });
  });

  test('odd coordinates cover their hull once, and give slices of finite values', async () => {
    const coordinate = fc.oneof(
      fc.constantFrom(0, 1, 0.5, 0.3, 0.1 + 0.2, 1e-300, 1e-20, 1 - 2 ** -53),
      fc.integer({ min: 0, max: 10 }).map((n) => n / 10),
      fc.double({ min: 0, max: 1, noNaN: true }),
    );
    const drawn = fc.array(fc.tuple(coordinate, coordinate, coordinate), { maxLength: 40, size: 'max' });
    const holds = async (inner, z, interpolation, cells) => {
      const points = [...inner, ...lattice(2)];
      expectClose(await coveredVolume(points), 1, 1e-12);
      const { values } = await tessellationIntensity(inCube(points), {
        interpolation,
        grid: { width: 5, z, cells },
      });
      expect([...values].filter((value) => !(value > 0 && value < Infinity))).toEqual([]);
    };
    const options = [fc.constantFrom(...interpolations), fc.constantFrom('centre', 'mean')];
    await fc.assert(fc.asyncProperty(drawn, coordinate, ...options, holds), { seed: 5, numRuns: 100 });
  });

  test('two skew lines make a tetrahedron of every two gaps, up to the limit', async () => {
    const lines = (count) =>
      Array.from({ length: count }, (_, i) => [
        [i / (count - 1), 0.5, 0],
        [0.5, i / (count - 1), 1],
      ]).flat();
    const values = await valuesOf(inCube(lines(61)));
    expectClose(values.subarray(2, -2), Array(118).fill(12 * 60), 1e-12);
    const mesh = new Tetrahedra(columnsOf(lines(61)), [0, 1, 2, 3], 2000);
    expect(() => values.forEach((_, site) => mesh.insert(site))).toThrow(/limit of 2,000 tetrahedra/);
  });
});

test('too many points are refused before any tetrahedron is made', async () => {
  const x = new Float64Array(2_000_001).map((_, i) => i / 2 ** 21);
  await expect(valuesOf(pointPattern({ x, y: x, z: x }, { window: cube }))).rejects.toMatchObject({
    code: 'too-large',
    message: expect.stringMatching(/at most 2,000,000 points.*2,000,001/),
  });
});

test('an abort stops the work part of the way through', async () => {
  const controller = new AbortController();
  let reached = 0;
  const onProgress = (fraction) => (reached = fraction) > 0.1 && controller.abort();
  const work = valuesOf(inCube(scattered(5000)), { signal: controller.signal, onProgress });
  await expect(work).rejects.toMatchObject({ code: 'aborted' });
  expect(reached).toBeLessThan(0.2);
});
