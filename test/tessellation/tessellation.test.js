import { readFileSync } from 'node:fs';
import { Delaunay } from 'd3-delaunay';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  LambdahatError,
  pointPattern,
  quadratCounts,
  tessellationIntensity,
  tessellationIntensityAt,
} from '../../src/index.js';
import { sum } from '../../src/support/arrays.js';
import { backends } from '../support/backends.js';
import { expectClose, integral, warningCodes } from '../support/compare.js';
import { clusteredPoints, drawPoints, polygon, uniformPoints, unitSquare } from '../support/patterns.js';

const peer = JSON.parse(readFileSync(new URL('../fixtures/tessellation.json', import.meta.url), 'utf8'));
const inSquare = (points) => pointPattern(points, { window: unitSquare });
const valuesOf = async (pattern, options) => (await tessellationIntensityAt(pattern, options)).values;
const reciprocalSum = (values) => sum(values.map((value) => 1 / value));
const methods = [
  { method: 'delaunay' },
  { method: 'delaunay', interpolation: 'linear' },
  { method: 'voronoi' },
];
const degenerate = { code: 'degenerate-pattern' };

function lattice(side, place = (i, j) => [(i + 0.5) / side, (j + 0.5) / side]) {
  const pairs = Array.from({ length: side * side }, (_, k) => place(k % side, Math.floor(k / side)));
  return { x: pairs.map(([x]) => x), y: pairs.map(([, y]) => y) };
}

describe.each(backends)('$backend', (on) => {
  const holed = pointPattern({ x: peer.x, y: peer.y }, { window: polygon(peer.outer, peer.hole) });

  test('Voronoi cells in a polygon with a hole have the areas that spatstat finds', async () => {
    const values = await valuesOf(holed, { ...on, method: 'voronoi' });
    expectClose(
      values.map((value) => 1 / value),
      peer.voronoiAreas,
      1e-6,
    );
  });

  test("the DTFE follows from deldir's triangles", async () => {
    expectClose(await valuesOf(holed, on), peer.dtfe, 1e-9);
  });

  test("quadrats have spatstat's counts and areas", async () => {
    const { counts, areas, values } = await quadratCounts(holed, { ...on, grid: { width: 4, height: 3 } });
    expect([...counts]).toEqual(peer.quadratCounts);
    expectClose(areas, peer.quadratAreas, 1e-6, 1e-3);
    expectClose(
      values,
      counts.map((count, cell) => count / areas[cell]),
      0,
    );
  });
});

describe('the Delaunay estimator', () => {
  const triangle = inSquare({ x: [0, 1, 0], y: [0, 0, 1], weight: [1, 2, 6] });

  test('is the mean or the plane of the corners, and zero outside the hull', async () => {
    const at = [
      [0.25, 0.5],
      [0.9, 0.9],
      [1, 0],
      [2, 2],
    ];
    expectClose(await valuesOf(triangle, { at }), [18, 0, 12, 0], 1e-14);
    expectClose(await valuesOf(triangle, { at, interpolation: 'linear' }), [22.5, 0, 12, 0], 1e-14);
  });

  test('a pattern that is inserted in rounds gets the triangles of one made at once', async () => {
    const { x, y } = clusteredPoints(40_000);
    const { triangles } = Delaunay.from(
      x,
      (value) => value,
      (_, i) => y[i],
    );
    const areas = new Float64Array(x.length);
    for (let t = 0; t < triangles.length; t += 3) {
      const [a, b, c] = triangles.subarray(t, t + 3);
      const area = Math.abs((x[b] - x[a]) * (y[c] - y[a]) - (x[c] - x[a]) * (y[b] - y[a])) / 2;
      for (const site of [a, b, c]) areas[site] += area;
    }
    expectClose(
      await valuesOf(inSquare({ x, y })),
      areas.map((area) => 3 / area),
      1e-9,
    );
  });

  test.each([10, 140])('is level inside a lattice of side %i', async (side) => {
    const { values } = await tessellationIntensity(inSquare(lattice(side)), {
      grid: { width: 37, height: 37, extent: [0.2, 0.2, 0.8, 0.8] },
    });
    expectClose(
      values,
      values.map(() => side * side),
      1e-10,
    );
  });

  test('covers the hull of a turned lattice and of a circle exactly once', async () => {
    const turned = lattice(135, (i, j) => [0.4 + (0.8 * i - 0.6 * j) / 400, 0.1 + (0.6 * i + 0.8 * j) / 400]);
    expectClose(reciprocalSum(await valuesOf(inSquare(turned))), (134 / 400) ** 2, 1e-10);
    const count = 17_000;
    const angle = (2 * Math.PI) / count;
    const circle = drawPoints(count, 1, (_, i) => [
      0.5 + 0.4 * Math.cos(i * angle),
      0.5 + 0.4 * Math.sin(i * angle),
    ]);
    expectClose(reciprocalSum(await valuesOf(inSquare(circle))), 0.08 * count * Math.sin(angle), 1e-10);
  });

  test('needs three places', async () => {
    await expect(valuesOf(inSquare({ x: [0.1, 0.1, 0.5], y: [0.2, 0.2, 0.7] }))).rejects.toThrow(
      /3 or more.* 2 places/,
    );
    await expect(valuesOf(inSquare({ x: [], y: [] }))).rejects.toThrow(/3 or more.* 0 places/);
  });
});

describe('the Voronoi estimator', () => {
  const voronoi = { method: 'voronoi' };

  test('works for no, one and two points, with half-open cells', async () => {
    const at = [
      [0.1, 0.5],
      [0.25, 0.5],
      [0.9, 0.5],
    ];
    expectClose(await valuesOf(inSquare({ x: [], y: [] }), { ...voronoi, at }), [0, 0, 0], 0);
    expectClose(await valuesOf(inSquare({ x: [0.3], y: [1] }), { ...voronoi, at }), [1, 1, 1], 1e-12);
    const pair = inSquare({ x: [0, 0.5], y: [0.5, 0.5] });
    expectClose(await valuesOf(pair, { ...voronoi, at }), [4, 4 / 3, 4 / 3], 1e-12);
  });

  test('takes the value of the nearest point, however far outside the window', async () => {
    const [points, near] = [clusteredPoints(300), uniformPoints(500, 9)];
    const spread = (value, i) => (i < 300 ? value : (value - 0.5) * 10 ** (1 + (i % 5)));
    const at = { x: near.x.map(spread), y: near.y.map(spread) };
    const own = await valuesOf(inSquare(points), voronoi);
    const nearest = (x, y) => {
      const distances = points.x.map((_, i) => Math.hypot(points.x[i] - x, points.y[i] - y));
      return distances.indexOf(Math.min(...distances));
    };
    const want = at.x.map((x, i) => own[nearest(x, at.y[i])]);
    expectClose(await valuesOf(inSquare(points), { ...voronoi, at }), want, 0);
  });

  test('resolves points that are one rounding step apart', async () => {
    const step = 2 ** -53;
    const tight = lattice(3, (i, j) => [0.75 + i * step, 0.75 + j * step]);
    const values = await valuesOf(
      inSquare({ x: [...tight.x, 0.1, 0.9], y: [...tight.y, 0.2, 0.1] }),
      voronoi,
    );
    expectClose(values[4], step ** -2, 1e-9);
    expectClose(reciprocalSum(values), 1, 1e-12);
  });
});

describe.each(methods)('$method $interpolation', (method) => {
  const points = clusteredPoints(200);

  test('duplicates and weights add their mass, and a weight of zero is no point', async () => {
    const at = uniformPoints(100, 5);
    const weight = points.x.map((_, i) => (i === 7 ? 50 : i % 3));
    const repeat = (column) => [...column].flatMap((value, i) => Array(weight[i]).fill(value));
    expectClose(
      await valuesOf(inSquare({ ...points, weight }), { ...method, at }),
      await valuesOf(inSquare({ x: repeat(points.x), y: repeat(points.y) }), { ...method, at }),
      1e-9,
    );
  });

  test.each([
    [1e-25, 0],
    [1e-9, 0],
    [1e9, 0],
    [1, 5e6],
  ])('a unit of %d at an offset of %d changes nothing', async (unit, offset) => {
    const move = (value) => offset + unit * value;
    const moved = pointPattern(
      { x: points.x.map(move), y: points.y.map(move) },
      { window: unitSquare.map(move) },
    );
    const want = (await valuesOf(inSquare(points), method)).map((value) => value / unit ** 2);
    expectClose(await valuesOf(moved, method), want, offset ? 1e-5 : 1e-9);
  });

  test('cell means keep the mass, and are the limit of finer centres', async () => {
    const pattern = inSquare(uniformPoints(30));
    const means = await tessellationIntensity(pattern, {
      ...method,
      grid: { width: 3, height: 2, cells: 'mean' },
    });
    expectClose(integral(means), 30, 1e-12);
    const grid = { width: 300, height: 300, extent: [1 / 3, 0.5, 2 / 3, 1] };
    expectClose(
      means.values[4] / 6,
      integral(await tessellationIntensity(pattern, { ...method, grid })),
      1e-3,
    );
    const coarse = { ...method, grid: { width: 7, cells: 'mean' } };
    expectClose(integral(await tessellationIntensity(inSquare(points), coarse)), 200, 1e-11);
  });

  test('collinear points are a named error', async () => {
    const x = [0.1, 0.2, 0.3, 0.35, 0.4];
    for (const y of [x, x.map((value) => 0.1 + 1.7 * value), x.map(() => 0.3)]) {
      await expect(valuesOf(inSquare({ x, y }), method)).rejects.toMatchObject(degenerate);
    }
  });

  test('longitude and latitude give points per km², across the antimeridian', async () => {
    const degrees = {
      x: points.x.map((x) => (x < 0.5 ? 179 + 2 * x : 2 * x - 181)),
      y: points.y.map((y) => 60 + y),
    };
    const pattern = pointPattern(degrees, { coordinates: 'lonlat', window: [179, 60, -179, 61] });
    const grid = { width: 6, height: 5, projection: 'mercator' };
    const { areas, counts } = await quadratCounts(pattern, { grid });
    expectClose(sum(areas), pattern.windowSize, 1e-5);
    expect(sum(counts)).toBe(200);
    const { values, unit } = await tessellationIntensity(pattern, {
      ...method,
      grid: { ...grid, cells: 'mean' },
    });
    expect(unit).toBe('km');
    expectClose(sum(values.map((value, cell) => value * areas[cell])), 200, 1e-4);
  });

  test('an abort stops the work part of the way through', async () => {
    const controller = new AbortController();
    let reached = 0;
    const onProgress = (fraction) => (reached = fraction) > 0.1 && controller.abort();
    const work = valuesOf(inSquare(uniformPoints(20_000)), {
      ...method,
      signal: controller.signal,
      onProgress,
    });
    await expect(work).rejects.toMatchObject({ code: 'aborted' });
    expect(reached).toBeLessThan(0.2);
  });
});

describe('on the line', () => {
  const pattern = pointPattern({ x: [7, 1, 3, 3] }, { window: [0, 10] });
  const at = { x: [0.5, 1.5, 2, 3, 6, 10] };

  test('the DTFE is twice the mass over the intervals beside a point', async () => {
    expectClose(await valuesOf(pattern), [1 / 2, 1, 2 / 3, 2 / 3], 1e-14);
    expectClose(await valuesOf(pattern, { at }), [0, 5 / 6, 5 / 6, 2 / 3, 7 / 12, 0], 1e-14);
    expectClose(
      await valuesOf(pattern, { at, interpolation: 'linear' }),
      [0, 11 / 12, 5 / 6, 2 / 3, 13 / 24, 0],
      1e-14,
    );
  });

  test('Voronoi cells end at the window', async () => {
    expectClose(
      await valuesOf(pattern, { at, method: 'voronoi' }),
      [1 / 2, 1 / 2, 2 / 3, 2 / 3, 1 / 5, 1 / 5],
      1e-14,
    );
  });

  test.each(methods)('cell means of $method $interpolation keep the mass', async (method) => {
    expectClose(
      integral(await tessellationIntensity(pattern, { ...method, grid: { width: 7, cells: 'mean' } })),
      4,
      1e-12,
    );
  });

  test('quadrats are intervals', async () => {
    expectClose((await quadratCounts(pattern)).values, [0.5, 1, 0, 0.5, 0], 1e-14);
  });
});

describe('quadrats', () => {
  test('are half-open, but count every point on the boundary', async () => {
    const ell = polygon([
      [0, 0],
      [1, 0],
      [1, 0.5],
      [0.5, 0.5],
      [0.5, 1],
      [0, 1],
    ]);
    const pattern = pointPattern(
      { x: [0.5, 1, 0.5, 0], y: [0.25, 0, 0.75, 1], weight: [1, 2, 4, 8] },
      { window: ell },
    );
    const { counts, values } = await quadratCounts(pattern, { grid: { width: 2, height: 2 } });
    expect([...counts]).toEqual([0, 3, 12, 0]);
    expect([...values]).toEqual([0, 12, 48, NaN]);
  });

  test('put rounded coordinates on their own side of an edge', async () => {
    const x = Array.from({ length: 100 }, (_, i) => i / 100);
    const grid = { width: 100, height: 1 };
    for (const coordinates of ['planar', 'lonlat']) {
      const { counts } = await quadratCounts(pointPattern({ x, y: x }, { window: unitSquare, coordinates }), {
        grid,
      });
      expect([...counts]).toEqual(x.map(() => 1));
    }
  });

  test.each(['planar', 'lonlat'])('that only touch a %s window have no area', async (coordinates) => {
    const pattern = pointPattern(
      { x: [0.3, 0.7], y: [50.1, 50.2] },
      { window: [0.3, 50.1, 0.7, 50.2], coordinates },
    );
    const { counts, values } = await quadratCounts(pattern, {
      grid: { width: 8, height: 3, extent: [0.1, 50, 0.9, 50.3] },
    });
    expect([counts[10], counts[13]]).toEqual([1, 1]);
    expect(values.filter((value) => value >= 0)).toHaveLength(4);
  });

  test('warn of the points that a viewport leaves out', async () => {
    const result = await quadratCounts(inSquare(lattice(10)), {
      grid: { width: 1, extent: [0, 0, 0.5, 0.5] },
    });
    expect([...result.counts, ...warningCodes(result)]).toEqual([25, 'outside-grid']);
  });
});

test('bad options are errors', async () => {
  const pattern = inSquare(uniformPoints(10));
  const space = pointPattern({ x: [0.5], y: [0.5], z: [0.5] }, { window: [0, 0, 0, 1, 1, 1] });
  for (const work of [
    () => valuesOf(pattern, { method: 'dirichlet' }),
    () => valuesOf(pattern, { method: 'voronoi', interpolation: 'linear' }),
    () => valuesOf(space, { method: 'voronoi' }),
    () => quadratCounts(space),
    () => tessellationIntensity(pattern, { bandwidth: 1 }),
    () => quadratCounts(pattern, { grid: { cells: 'mean' } }),
  ]) {
    await expect(work()).rejects.toMatchObject({ code: 'invalid-option' });
  }
});

test('odd patterns give an estimate that keeps its mass, or a named error', async () => {
  const coordinate = fc.oneof(
    fc.constantFrom(0, 1, 0.5, 0.3, 0.1 + 0.2, 1e-300, 1 - 2 ** -53),
    fc.integer({ min: 0, max: 10 }).map((n) => n / 10),
    fc.double({ min: 0, max: 1, noNaN: true }),
  );
  const rows = fc.array(fc.tuple(coordinate, coordinate, fc.constantFrom(0, 1, 1, 2.5)), {
    maxLength: 30,
    size: 'max',
  });
  const regions = fc.constantFrom(
    unitSquare,
    [-1e6, 0, 1e6, 1],
    polygon([
      [0, 0],
      [1, 0],
      [0, 1],
    ]),
    [0, 1],
  );
  let answered = 0;
  const holds = async (points, region, method) => {
    const [x, y, weight] = [0, 1, 2].map((column) => points.map((row) => row[column]));
    const pattern = pointPattern(region.length === 2 ? { x, weight } : { x, y, weight }, { window: region });
    const mass = sum(pattern.columns().weight ?? []);
    const grid = { width: 1, height: 1 };
    const { counts, areas } = await quadratCounts(pattern);
    expectClose([sum(counts), sum(areas)], [mass, pattern.windowSize], 1e-12);
    try {
      const values = await valuesOf(pattern, method);
      expect(values.every((value) => value >= 0 && value < Infinity)).toBe(true);
      const means = await tessellationIntensity(pattern, { ...method, grid: { ...grid, cells: 'mean' } });
      expectClose(means.values[0] * pattern.windowSize, mass, 1e-6);
      answered++;
    } catch (error) {
      if (!(error instanceof LambdahatError && error.code === 'degenerate-pattern')) throw error;
    }
  };
  await fc.assert(fc.asyncProperty(rows, regions, fc.constantFrom(...methods), holds), {
    seed: 1,
    numRuns: 400,
  });
  expect(answered).toBeGreaterThan(300);
});
