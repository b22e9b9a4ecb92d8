import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { intensity, LambdahatError, pointPattern } from '../../src/index.js';
import {
  gaussianField,
  integratedSquaredError,
  logGaussianCox,
  maternCluster,
  maternHardCore,
  poissonProcess,
  thin,
} from '../../src/simulate/index.js';
import { sum } from '../../src/support/arrays.js';
import { integrate } from '../../src/support/quadrature.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { polygon, uniformPoints, unitSquare } from '../support/patterns.js';

const repeat = (runs, draw) => Array.from({ length: runs }, (_, seed) => draw(seed));

/** The sample's mean is within four standard errors of `want`, and those are small enough to mean something. */
function expectMean(sample, want, precision = 0.05 * Math.abs(want)) {
  const mean = sum(sample) / sample.length;
  const error = Math.sqrt(
    sum(sample.map((value) => (value - mean) ** 2)) / sample.length / (sample.length - 1),
  );
  expect(Math.abs(mean - want)).toBeLessThan(4 * error);
  expect(error).toBeLessThan(precision);
}

function expectMoments(sample, mean, variance) {
  expectMean(sample, mean);
  expectMean(
    sample.map((value) => (value - mean) ** 2),
    variance,
    0.1 * variance,
  );
}

function closestPair(pattern) {
  const { x, y = x.map(() => 0), z = x.map(() => 0) } = pattern.columns();
  let least = Infinity;
  for (let i = 0; i < x.length; i++) {
    for (let j = 0; j < i; j++) least = Math.min(least, Math.hypot(x[i] - x[j], y[i] - y[j], z[i] - z[j]));
  }
  return least;
}

/** ∫∫ f(|u − v|) over pairs of places in the unit square, for an f that is negligible beyond `reach` ≤ 1. */
const overPairs = (f, reach) => integrate((r) => f(r) * 2 * r * (Math.PI - 4 * r + r * r), 0, reach, 64);

const holed = polygon(
  [
    [0, 0],
    [2, 0],
    [2, 1],
    [0, 2],
  ],
  [
    [0.5, 0.5],
    [1, 0.5],
    [1, 1],
    [0.5, 1],
  ],
);
const sliver = polygon([
  [0, 0],
  [1e-3, 0],
  [100, 100],
  [100 - 1e-3, 100],
]);
const regions = [
  { name: 'an interval', region: [2, 5], ball: (r) => 2 * r },
  { name: 'a polygon with a hole', region: holed, ball: (r) => Math.PI * r * r },
  { name: 'a box', region: [0, 0, 0, 1, 2, 1], ball: (r) => (4 / 3) * Math.PI * r ** 3 },
  {
    name: 'degrees',
    region: [179.99, 60, -179.99, 60.02],
    coordinates: 'lonlat',
    ball: (r) => Math.PI * r * r,
  },
];

describe.each(regions)('in $name', ({ region, coordinates, ball }) => {
  const area = poissonProcess(region, { intensity: 0, coordinates });
  const size = area.windowSize;
  const counts = (runs, process, options) =>
    repeat(runs, (seed) => process(area, { ...options, seed }).count);

  test('a Poisson count has equal mean and variance', () => {
    expectMoments(counts(600, poissonProcess, { intensity: 10 }), 10 * size, 10 * size);
  });

  test('a cluster process has the intensity κν up to the edge', () => {
    expectMean(counts(400, maternCluster, { parentIntensity: 3, clusterSize: 4, radius: 0.6 }), 12 * size);
  });

  test('a hard core process has the intensity (1 − exp(−κb)) / b up to the edge', () => {
    const want = (size * (1 - Math.exp(-15 * ball(0.3)))) / ball(0.3);
    expectMean(counts(200, maternHardCore, { groundIntensity: 15, radius: 0.3 }), want, 0.015 * want);
  });

  test('a log-Gaussian Cox process has the intensity η exp(σ²/2)', () => {
    const options = { trend: 10, variance: 0.8, scale: 0.2, grid: { width: 8 } };
    expectMean(counts(200, logGaussianCox, options), 10 * Math.exp(0.4) * size);
  });

  test('the points lie in the window, and a seed repeats them', () => {
    const pattern = poissonProcess(region, { intensity: 100, coordinates, seed: 5 });
    expect(pointPattern(pattern.columns(), { window: region, coordinates }).count).toBe(pattern.count);
    expect(poissonProcess(area, { intensity: 100, seed: 5 }).columns()).toEqual(pattern.columns());
    const fresh = poissonProcess(area, { intensity: 100 });
    expect(fresh.columns()).not.toEqual(pattern.columns());
    expect(poissonProcess(area, { intensity: 100, seed: fresh.seed }).columns()).toEqual(fresh.columns());
  });
});

describe('an inhomogeneous Poisson process', () => {
  // By Campbell's theorem Σ f(xᵢ) has the mean ∫ fλ and the variance ∫ f²λ.
  const sumOfX = (options) => (seed) => sum(poissonProcess(unitSquare, { ...options, seed }).columns().x);

  test('follows a function', () => {
    const options = { intensity: (x, y) => 120 * x * x * y, maximum: 120 };
    expectMoments(repeat(600, sumOfX(options)), 15, 12);
    expectMean(repeat(40, sumOfX({ intensity: options.intensity })), 15);
  });

  test('adds a layer where the function rises above its first bound', () => {
    // The spike is too narrow for most of the trial samples, but not for the proposals.
    const spike = (x) => (x < 2e-5 ? 8e6 : 4e5);
    const inSpike = (seed) =>
      poissonProcess([0, 1], { intensity: spike, seed })
        .columns()
        .x.filter((x) => x < 2e-5);
    expectClose(inSpike(1).length, 160, 0.25);
  });

  test('follows a raster', () => {
    const raster = { values: [0, 40, 8, 0], width: 2, height: 2, extent: unitSquare };
    expectMoments(repeat(600, sumOfX({ intensity: raster })), 10 * 0.75 + 2 * 0.25, (10 * 7 + 2) / 12);
  });

  test('follows an estimate in degrees up to a slanting edge', async () => {
    const region = polygon([
      [5, 50],
      [9, 50],
      [6, 54],
    ]);
    const pattern = poissonProcess(region, { intensity: 0.002, coordinates: 'lonlat', seed: 1 });
    const map = await intensity(pattern, { bandwidth: 1e4, grid: { width: 12, projection: 'mercator' } });
    const runs = repeat(60, (seed) => poissonProcess(pattern, { intensity: map, seed }));
    expectMean(
      runs.map(({ count }) => count),
      pattern.count,
      2,
    );
  });

  test('warns where a raster leaves part of the window bare', () => {
    const half = { values: [50], width: 1, height: 1, extent: [0, 0, 0.5, 1] };
    expect(warningCodes(poissonProcess(unitSquare, { intensity: half }))).toEqual(['missing-values']);
  });

  test('names the place of a bad value', () => {
    expect(() => poissonProcess(unitSquare, { intensity: (x) => x - 0.5 })).toThrow(
      /intensity at \[0\.\d+, .*at least 0/,
    );
    expect(() => poissonProcess(unitSquare, { intensity: () => 200, maximum: 100 })).toThrow(
      /above the maximum of 100/,
    );
  });
});

test('a window that fills a hundred-thousandth of its bounding box is no obstacle', () => {
  const area = poissonProcess(sliver, { intensity: 0 });
  for (const { count } of [
    poissonProcess(area, { intensity: 2e4, seed: 1 }),
    maternCluster(area, { parentIntensity: 1e4, clusterSize: 2, radius: 0.01, seed: 1 }),
  ]) {
    expectClose(count, 2000, 0.1);
  }
});

test("a cluster process's count has the variance that its pair correlation implies", () => {
  const [parentIntensity, clusterSize, radius] = [6, 5, 0.2];
  const overlap = (r, t = r / (2 * radius)) =>
    (2 * (Math.acos(t) - t * Math.sqrt(1 - t * t))) / (Math.PI * radius) ** 2;
  const variance = 30 + parentIntensity * clusterSize ** 2 * overPairs(overlap, 2 * radius);
  const draw = (seed) => maternCluster(unitSquare, { parentIntensity, clusterSize, radius, seed }).count;
  expectMoments(repeat(2000, draw), 30, variance);
});

test.each([[[0, 30]], [[0, 0, 2, 2]], [[0, 0, 0, 1, 1, 1]]])(
  'hard core points in %j keep their distance, and no more',
  (box) => {
    const closest = closestPair(maternHardCore(box, { groundIntensity: 300, radius: 0.1, seed: 1 }));
    expect(closest).toBeGreaterThan(0.1);
    expect(closest).toBeLessThan(0.105);
  },
);

describe('a Gaussian field', () => {
  const covariances = { exponential: (r) => Math.exp(-r), gaussian: (r) => Math.exp(-r * r) };

  test.each([
    ['exponential', 0.3],
    ['gaussian', 0.3],
    ['gaussian', 1],
  ])('has the %s covariance at scale %d', (covariance, scale) => {
    const options = { mean: 3, variance: 2, scale, covariance, grid: { width: 5, height: 4 } };
    const fields = repeat(1000, (seed) => gaussianField([0, 0, 1, 0.4], { ...options, seed }));
    expectMean(
      fields.map(({ values }) => values[7]),
      3,
    );
    for (const [column, row] of [
      [0, 0],
      [1, 0],
      [0, 1],
      [2, 2],
      [4, 3],
    ]) {
      const want = 2 * covariances[covariance](Math.hypot(0.2 * column, 0.1 * row) / scale);
      expectMean(
        fields.map(({ values }) => (values[0] - 3) * (values[5 * row + column] - 3)),
        want,
        0.11,
      );
    }
    expect(fields.flatMap(warningCodes)).toEqual([]);
  });

  test('is NaN outside the window, and warns of cells wider than its scale', () => {
    const field = gaussianField(holed, { scale: 0.01, grid: { width: 4 } });
    expect([0, 5, 15].map((cell) => Number.isNaN(field.values[cell]))).toEqual([false, true, true]);
    expect(warningCodes(field)).toEqual(['coarse-grid']);
  });
});

describe('a log-Gaussian Cox process', () => {
  const options = { variance: 0.7, scale: 0.15, grid: { width: 16 } };

  test('has the variance that the pair correlation exp C(r) implies', () => {
    const mean = 30 * Math.exp(0.35);
    const variance = mean + mean * mean * overPairs((r) => Math.exp(0.7 * Math.exp(-r / 0.15)) - 1, 1);
    expectMoments(
      repeat(1200, (seed) => logGaussianCox(unitSquare, { ...options, trend: 30, seed }).count),
      mean,
      variance,
    );
  });

  test('is Poisson given its field and its trend', () => {
    const pattern = logGaussianCox(unitSquare, { ...options, trend: (x) => (x < 0.5 ? 0 : 1e5), seed: 2 });
    const want = sum(pattern.field.values.map((z, cell) => (cell % 16 < 8 ? 0 : (1e5 * Math.exp(z)) / 256)));
    expect(Math.abs(pattern.count - want)).toBeLessThan(4 * Math.sqrt(want));
  });
});

describe('thinning', () => {
  const { x, y } = uniformPoints(200);
  const columns = { x, y, weight: x.map((_, i) => i), type: Array.from(x, (at) => (at < 0.5 ? 'a' : 'b')) };
  const pattern = pointPattern(columns, { window: [0, 0, 1, 0.9], coordinates: 'lonlat' });

  test('keeps each point by its own chance', () => {
    const chances = pattern.columns().x;
    const counts = repeat(500, (seed) => thin(pattern, { probability: (at) => at, seed }).count);
    expectMoments(counts, sum(chances), sum(chances.map((p) => p * (1 - p))));
  });

  test("keeps the survivors' marks, order and indices", () => {
    const right = thin(pattern, { probability: (at) => (at < 0.5 ? 0 : 0.7), seed: 1 });
    const rows = [...right.indices()];
    expect(rows).toEqual(rows.toSorted((a, b) => a - b));
    expect([...right.columns().weight]).toEqual(rows);
    expect([...right.columns().x]).toEqual(rows.map((row) => x[row]));
    expect(right.types).toEqual(['b']);
  });

  test('is independent of a process or a thinning with the same seed', () => {
    const half = (from, seed) => thin(from, { probability: 0.5, seed });
    const draw = (seed) => half(half(poissonProcess(unitSquare, { intensity: 40, seed }), seed), seed).count;
    expectMoments(repeat(600, draw), 10, 10);
  });
});

describe('the integrated squared error', () => {
  const level = { values: new Float64Array(4000).fill(2), width: 1000, height: 4, extent: [0, 0, 1, 3] };

  test('is the integral, absolute or relative', () => {
    expectClose(
      integratedSquaredError(level, (x) => 1 + x),
      1,
      1e-6,
    );
    expectClose(
      integratedSquaredError(level, (x) => 1 + x, { relative: true }),
      3 * (3 - 4 * Math.LN2),
      1e-5,
    );
    expect(integratedSquaredError(level, level)).toBe(0);
    expect(integratedSquaredError({ values: [NaN, 5], width: 2, height: 1, extent: unitSquare }, 1)).toBe(8);
    expect(() => integratedSquaredError(level, 0, { relative: true })).toThrow(/relative error is undefined/);
  });

  test('is over the ground for a raster in degrees', async () => {
    const empty = poissonProcess([10, 50, 14, 56], { intensity: 0, coordinates: 'lonlat' });
    const zero = await intensity(empty, { bandwidth: 100, grid: { width: 8, projection: 'mercator' } });
    expectClose(integratedSquaredError(zero, 3), 9 * empty.windowSize, 1e-5);
  });
});

test('odd options give points within the window, or a named error', () => {
  const number = fc.constantFrom(
    0,
    1e-300,
    1e-9,
    0.05,
    0.05,
    1,
    1,
    5,
    5,
    1e18,
    1e300,
    -1,
    NaN,
    Infinity,
    '1',
    undefined,
  );
  const surface = fc.oneof(
    number,
    number.map((value) => () => value),
    number.map((value) => ({ values: [value], width: 1, height: 1, extent: unitSquare })),
  );
  const field = { variance: number, scale: number, grid: fc.constant({ width: 1 }) };
  const call = (process, options) =>
    fc.tuple(fc.constant(process), fc.record({ ...options, seed: fc.nat() }));
  const calls = fc.oneof(
    call(poissonProcess, { intensity: surface }),
    call(maternCluster, { parentIntensity: number, clusterSize: number, radius: number }),
    call(maternHardCore, { groundIntensity: number, radius: number }),
    call(logGaussianCox, { ...field, trend: surface }),
    call(gaussianField, { ...field, mean: number }),
    call((region, options) => thin(poissonProcess(region, { intensity: 9, seed: 1 }), options), {
      probability: surface,
    }),
  );
  const windows = fc.constantFrom(
    unitSquare,
    holed,
    [0, 1],
    [0, 0, 0, 1, 1, 1],
    [5e6, 5e6, 5e6 + 1e-3, 5e6 + 1e-3],
    [1, 1],
    null,
  );
  let answered = 0;
  const holds = (region, [process, options]) => {
    let result;
    try {
      result = process(region, options);
    } catch (error) {
      return error instanceof LambdahatError;
    }
    answered++;
    if (result.values) return result.values.every(Number.isFinite);
    return pointPattern(result.columns(), { window: region }).count === result.count;
  };
  fc.assert(fc.property(windows, calls, holds), { seed: 1, numRuns: 400, endOnFailure: true });
  expect(answered).toBeGreaterThan(80);
});
