import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fitIntensity, intensity, intensityAt, pointPattern } from '../../src/index.js';
import { sum } from '../../src/support/arrays.js';
import { seededRandom } from '../../src/support/random.js';
import { backends, fastBackends } from '../support/backends.js';
import { expectClose, integral, warningCodes } from '../support/compare.js';
import { clusteredPoints, drawPoints, polygon, uniformPoints, unitSquare } from '../support/patterns.js';
import { kernelsOf, kernelValue } from './oracle.js';

const cpu = { backend: 'cpu', multiscale: true };
const inSquare = (columns) => pointPattern(columns, { window: unitSquare });
const clustered = clusteredPoints(150);
const weighted = { ...clustered, weight: clustered.x.map((_, i) => i % 4) };
const valuesOf = async (pattern, options) => (await intensityAt(pattern, { ...cpu, ...options })).values;

describe.each(backends)('on $backend', (on) => {
  test.each([1, 2, 3])('values in %i dimensions are those of the fitted mixture', async (dimension) => {
    const { x, y } = clusteredPoints(80, dimension);
    const axes = [x, y, x.map((each, i) => (each + y[i]) / 2)].slice(0, dimension);
    const weight = x.map((_, i) => i % 3);
    const window = [...Array(dimension).fill(0), ...Array(dimension).fill(1)];
    const pattern = pointPattern({ x: axes[0], y: axes[1], z: axes[2], weight }, { window });
    const { kernels, flatShare } = await kernelsOf(pattern, on);
    expect(flatShare).toBeLessThan(0.6);
    const valueAt = (place, without) =>
      flatShare * (sum(weight) - (weight[without] ?? 0)) +
      sum(kernels.filter(({ index }) => index !== without).map((kernel) => kernelValue(kernel, place)));

    const model = await fitIntensity(pattern, { ...on, multiscale: true });
    const own = Array.from(x, (_, i) => axes.map((axis) => axis[i]));
    const elsewhere = own.map((place) => place.map((each) => (each + 0.37) % 1));
    expectClose(
      (await model.at()).values,
      own.map((place) => valueAt(place)),
      1e-4,
    );
    expectClose((await model.at(undefined, { leaveOneOut: true })).values, own.map(valueAt), 1e-4);
    expectClose(
      (await model.at(elsewhere)).values,
      elsewhere.map((place) => valueAt(place)),
      1e-4,
    );
  });

  test('a raster holds the cell means of that mixture', async () => {
    const pattern = inSquare(clustered);
    const { kernels, flatShare } = await kernelsOf(pattern, on);
    const map = await intensity(pattern, { ...on, multiscale: true, grid: { width: 24 } });
    const expected = map.values.map((_, cell) => {
      const centre = [((cell % 24) + 0.5) / 24, (Math.floor(cell / 24) + 0.5) / 24];
      return flatShare * pattern.count + sum(kernels.map((kernel) => kernelValue(kernel, centre, 1 / 24)));
    });
    expectClose(map.values, expected, 1e-4, pattern.count);
    expectClose(integral(map), pattern.count, 1e-4);
    expect(map).toMatchObject({ backend: on.backend, warnings: [] });
  });
});

test.each(fastBackends)('$backend fits the mixture that the reference does', async (on) => {
  const window = polygon([
    [0, 0],
    [1, 0],
    [1, 1],
    [0.5, 0.8],
    [0, 1],
  ]);
  const pattern = pointPattern(weighted, { window });
  const [ours, reference] = await Promise.all(
    [on, { backend: 'reference' }].map((each) => intensityAt(pattern, { ...each, multiscale: true })),
  );
  expectClose(ours.values, reference.values, 1e-2);
  expectClose(ours.score, reference.score, 1e-3);
  expectClose(ours.bandwidth, reference.bandwidth, 1e-2);
});

test.each(fastBackends)('lattices on $backend leave each point out of its own value', async (on) => {
  const model = await fitIntensity(inSquare(clustered), cpu);
  const leftOut = async (run) => (await model.at(undefined, { ...run, leaveOneOut: true })).values;
  expectClose(await leftOut({ ...on, algorithm: 'lattice' }), await leftOut({ backend: 'reference' }), 1e-4);
});

describe('what it shows', () => {
  test('two tight clusters stay apart, at their true height', async () => {
    const columns = drawPoints(800, 2, (random, i) =>
      [0, 1].map(() => (i % 2 ? 0.2 : 0.8) + 0.01 * random.normal()),
    );
    const [peak, gap] = await valuesOf(inSquare(columns), {
      at: [
        [0.2, 0.2],
        [0.5, 0.5],
      ],
    });
    expectClose(peak, 400 / (2 * Math.PI * 1e-4), 0.3);
    expect(gap).toBeLessThan(1e-4 * peak);
  });

  test('uniform points give a nearly flat map', async () => {
    for (const seed of [1, 2, 3, 4]) {
      const { values, score } = await intensity(inSquare(uniformPoints(1000, seed)), {
        ...cpu,
        grid: { width: 32 },
      });
      expect(Math.sqrt(sum(values.map((value) => (value / 1000 - 1) ** 2)) / values.length)).toBeLessThan(
        0.06,
      );
      expect(Math.abs(score)).toBeLessThan(0.01);
    }
  });

  test('the score foretells the gain at fresh points', async () => {
    const { x, y } = clusteredPoints(6000);
    const model = await fitIntensity(inSquare({ x: x.slice(0, 3000), y: y.slice(0, 3000) }), cpu);
    const { values } = await model.at({ x: x.slice(3000), y: y.slice(3000) });
    expectClose(model.score, sum(values.map((value) => Math.log(value / 3000))) / 3000, 0.06);
  });

  test('lone points beside a dense cluster get no dots', async () => {
    const columns = drawPoints(1040, 3, (random, i) =>
      [0, 1].map(() => (i < 40 ? random.uniform() : 0.5 + 0.002 * random.normal())),
    );
    const model = await fitIntensity(inSquare(columns), cpu);
    const [x, y] = [columns.x.slice(0, 40), columns.y.slice(0, 40)];
    const [on, beside] = [
      (await model.at({ x, y })).values,
      (await model.at({ x: x.map((each) => each + 0.005), y })).values,
    ];
    expect(on.map((value, i) => value / beside[i]).toSorted()[35]).toBeLessThan(1.2);
  });

  test('a few close pairs do not put a pinprick on every point', async () => {
    const { x, y } = uniformPoints(2400);
    const paired = (axis) => axis.map((each, i) => (i % 100 === 1 ? axis[i - 1] * 0.999 : each));
    const { mixture } = await fitIntensity(inSquare({ x: paired(x), y: paired(y) }), cpu);
    expect(mixture.filter(({ kind, bandwidth }) => kind === 'fixed' && bandwidth < 0.002)).toEqual([]);
  });

  test('duplicates do not vouch for each other', async () => {
    const { x, y } = uniformPoints(200);
    const thrice = (axis) => [...axis, ...axis, ...axis];
    expect((await fitIntensity(inSquare({ x: thrice(x), y: thrice(y) }), cpu)).bandwidth).toBeGreaterThan(
      0.2,
    );
  });

  test('holding out periods ignores bursts that do not recur', async () => {
    const centres = uniformPoints(60);
    const columns = drawPoints(1200, 4, (random, i) =>
      [centres.x, centres.y].map((axis) => axis[Math.floor(i / 20)] + 0.002 * random.normal()),
    );
    const pattern = inSquare({ ...columns, period: Array.from(columns.x, (_, i) => Math.floor(i / 20)) });
    expect((await fitIntensity(pattern, cpu)).bandwidth).toBeLessThan(0.004);
    expect(
      (await fitIntensity(pattern, { ...cpu, multiscale: { holdOut: 'period' } })).bandwidth,
    ).toBeGreaterThan(0.1);
  });

  test('positions that recur in every period are not mapped below their precision', async () => {
    const random = seededRandom(5);
    const [x, y] = [0, 1].map(() => Array.from({ length: 3000 }, () => (random.below(20) + 0.5) / 20));
    const pattern = inSquare({ x, y, period: x.map((_, i) => i % 10) });
    const { bandwidth } = await fitIntensity(pattern, { ...cpu, multiscale: { holdOut: 'period' } });
    // A site has a quarter of a neighbour at σ = 0.42 of the spacing, and rungs are an octave apart.
    expect(bandwidth).toBeGreaterThan((0.42 * 0.05) / Math.SQRT2);
  });

  test.each([0.003, 0.05, 5])('no kernel is narrower than finest = %f', async (finest) => {
    const { mixture } = await fitIntensity(inSquare(clusteredPoints(600)), {
      ...cpu,
      multiscale: { finest },
    });
    expect(Math.min(...mixture.map((part) => part.narrowest ?? part.bandwidth))).toBeGreaterThanOrEqual(
      finest,
    );
  });

  test('a large pattern is fitted as finely as it needs', async () => {
    const count = 110_000;
    const smooth = drawPoints(count, 6, (random) => [Math.sqrt(random.uniform()), random.uniform()]);
    const wide = await fitIntensity(inSquare(smooth), cpu);
    expect(wide.bandwidth).toBeGreaterThan(0.02);
    expectClose(
      (
        await wide.at([
          [0.25, 0.5],
          [0.75, 0.5],
        ])
      ).values,
      [count / 2, 1.5 * count],
      0.08,
    );

    // One point in three is a near copy of the one before, which no wide kernel could notice.
    const [x, y] = [smooth.x, smooth.y].map((axis) =>
      axis.map((each, i) => (i % 3 === 1 ? axis[i - 1] * (1 - 1e-5) : each)),
    );
    expect((await fitIntensity(inSquare({ x, y }), cpu)).score).toBeGreaterThan(wide.score + 2);
  });
});

describe('what leaves it unchanged', () => {
  const base = valuesOf(inSquare(weighted));

  test('the same seed, while another changes it', async () => {
    expect(await valuesOf(inSquare(weighted), { multiscale: { seed: 0 } })).toEqual(await base);
    expect(await valuesOf(inSquare(weighted), { multiscale: { seed: 1 } })).not.toEqual(await base);
  });

  test('the grid and the tolerance', async () => {
    const summaries = [];
    for (const options of [
      { grid: { width: 8 } },
      { grid: { width: 50, cells: 'centre' }, tolerance: 1e-2 },
    ]) {
      const { mixture, score, bandwidth } = await intensity(inSquare(weighted), { ...cpu, ...options });
      summaries.push({ mixture, score, bandwidth });
    }
    expect(summaries[0]).toEqual(summaries[1]);
  });

  test('the order of the rows', async () => {
    const reversed = Object.fromEntries(
      Object.entries(weighted).map(([name, column]) => [name, column.toReversed()]),
    );
    expectClose((await valuesOf(inSquare(reversed))).toReversed(), await base, 1e-4);
  });

  test.each([1e-9, 1e9])('units %f times as large', async (unit) => {
    const [x, y] = [weighted.x, weighted.y].map((axis) => axis.map((each) => (each + 3) * unit));
    const moved = pointPattern({ ...weighted, x, y }, { window: [3 * unit, 3 * unit, 4 * unit, 4 * unit] });
    expectClose(
      (await valuesOf(moved)).map((value) => value * unit * unit),
      await base,
      1e-3,
    );
  });

  test('the scale of the weights', async () => {
    const scaled = await valuesOf(
      inSquare({ ...weighted, weight: weighted.weight.map((each) => each * 1e12) }),
    );
    expectClose(
      scaled.map((value) => value / 1e12),
      await base,
      1e-4,
    );
  });

  test('giving a weight as so many copies', async () => {
    const [x, y] = [weighted.x, weighted.y].map((axis) =>
      Array.from(axis).flatMap((each, i) => Array(weighted.weight[i]).fill(each)),
    );
    expectClose(await valuesOf(inSquare({ x, y }), { at: clustered }), await base, 1e-3);
  });
});

describe('odd input', () => {
  test('no points give a map of zeros', async () => {
    const map = await intensity(inSquare({ x: [], y: [] }), { ...cpu, grid: { width: 4 } });
    expect(Array.from(map.values)).toEqual(Array(16).fill(0));
  });

  test('one position gives a flat map, and says why', async () => {
    const map = await intensity(inSquare({ x: [0.3, 0.3], y: [0.6, 0.6] }), { ...cpu, grid: { width: 4 } });
    expectClose(map.values, Array(16).fill(2), 1e-12);
    expect(warningCodes(map)).toEqual(['few-points']);
    expect(map.score).toBe(0);
  });

  test('any small pattern keeps its mass, in shares that sum to 1', async () => {
    const coordinate = fc.oneof(
      fc.double({ min: 0, max: 1, noNaN: true }),
      fc.constantFrom(0, 0.5, 0.5 + 1e-13, 1),
    );
    const rows = fc.array(
      fc.record({ x: coordinate, y: coordinate, weight: fc.constantFrom(0, 1e-6, 1, 1e6) }),
      { minLength: 1, maxLength: 40, size: 'max' },
    );
    const property = fc.asyncProperty(rows, async (points) => {
      const map = await intensity(inSquare(points), { ...cpu, grid: { width: 8 } });
      expectClose(integral(map), sum(points.map(({ weight }) => weight)), 1e-4);
      expectClose(sum(map.mixture.map(({ share }) => share)), 1, 1e-12);
      expect(map.values.every((value) => value >= 0) && Number.isFinite(map.score) && map.bandwidth > 0).toBe(
        true,
      );
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test('longitude and latitude across the date line give a peak per km²', async () => {
    const random = seededRandom(7);
    const rows = Array.from({ length: 600 }, () => [
      ((0.1 * random.normal() + 360) % 360) - 180,
      0.1 * random.normal(),
    ]);
    const pattern = pointPattern(rows, { window: [178, -2, -178, 2], coordinates: 'lonlat' });
    expectClose((await valuesOf(pattern, { at: [[180, 0]] }))[0], 600 / (2 * Math.PI * 11.1 ** 2), 0.25);
  });

  test.each([
    [{ bandwidth: 0.1 }, /bandwidth cannot go with multiscale/],
    [{ adaptive: true }, /adaptive cannot go with multiscale/],
    [{ kernel: 'box' }, /kernel cannot go with multiscale/],
    [{ edge: 'none' }, /edge cannot go with multiscale/],
    [{ multiscale: 'yes' }, /multiscale must be true, false or an object/],
    [{ multiscale: { finest: 0 } }, /multiscale\.finest must be a positive number/],
    [{ multiscale: { seed: 0.5 } }, /multiscale\.seed must be a whole number/],
    [{ multiscale: { holdout: 'period' } }, /Did you mean "holdOut"/],
    [{ multiscale: { holdOut: 'period' } }, /needs a period for each point/],
  ])('%j is refused', async (options, message) => {
    await expect(intensity(inSquare(clustered), { ...cpu, ...options })).rejects.toThrow(message);
  });
});
