import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { covariateIntensity, covariateIntensityAt, pointPattern } from '../src/index.js';
import { backends } from './support/backends.js';
import { expectClose, integral, warningCodes } from './support/compare.js';
import { centres, fields, formula, inSquare, positionsOf, rasterOf, total } from './support/covariates.js';
import { profiles } from './support/formulas.js';
import { clusteredPoints, drawPoints, polygon, uniformPoints } from './support/patterns.js';

const strip = (values, extent = [0, 0, 1, 1]) => ({ values, width: values.length, height: 1, extent });
const cover = rasterOf(6, 4, (x, y) => [41, 42, 11][Math.floor(6 * x + 8 * y) % 3]);
const soil = rasterOf(3, 6, (x, y) => (y < 0.5 ? -1 : x < 0.25 ? 0 : 7), [-0.25, -0.25, 1.25, 1.25]);
const sample = { ...clusteredPoints(60), weight: uniformPoints(60, 9).x.map((draw) => Math.floor(4 * draw)) };
const at = positionsOf(uniformPoints(25, 4));
const few = inSquare({ x: [0.1, 0.2, 0.6, 0.9], y: [0.5, 0.3, 0.1, 0.9] });

describe.each(backends)('classes on $backend', (on) => {
  const tolerance = on.backend === 'reference' ? 1e-8 : 1e-4;
  const estimateAt = (pattern, options) => covariateIntensityAt(pattern, { ...on, ...options });

  it('gives each class its count over its area, however close the codes', async () => {
    const counts = [10, 200, 20, 100];
    const x = counts.flatMap((count, c) => Array.from({ length: count }, (_, i) => c + (i + 0.5) / count));
    const pattern = pointPattern({ x, y: x.map(() => 0.5) }, { window: [0, 0, 4, 1] });
    const classes = strip([41, 42, 11, 82], [0, 0, 4, 1]);
    const map = await covariateIntensity(pattern, { ...on, classes, grid: { width: 4, height: 1 } });
    expect([...map.values]).toEqual(counts);
    expect(map).toMatchObject({ bandwidth: NaN, covariateBandwidths: [], warnings: [] });
    expect(map.classes).toEqual(
      [2, 0, 1, 3].map((c) => ({
        codes: [classes.values[c]],
        count: counts[c],
        area: 1,
        intensity: counts[c],
      })),
    );
    expect(structuredClone(map)).toStrictEqual(map);
  });

  describe.each([0, 1, 2, 4])('beside %i covariates, on differing grids', (count) => {
    it.each(Object.keys(profiles))('follows the formula with weights and the %s kernel', async (kernel) => {
      const [covariates, classes] = [fields.slice(0, count), [cover, soil]];
      const bandwidth = [0.37, 0.23, 0.51, 0.43].slice(0, count);
      const want = formula(sample, covariates, bandwidth, kernel, classes);
      const options = { covariates, classes, ...(count > 0 && { bandwidth, kernel }) };
      const result = await estimateAt(inSquare(sample), { ...options, at });
      expectClose(
        result.values,
        at.map((position) => want(position)),
        tolerance,
      );
      expect(result.backend).toBe(on.backend === 'webgpu' && (count === 0 || count > 3) ? 'cpu' : on.backend);
      expectClose(total(result.classes.map((each) => each.count)), total(sample.weight), 1e-12);
      expectClose(total(result.classes.map((each) => each.area)), 1, 1e-12);
      const { values } = await estimateAt(inSquare(sample), { ...options, leaveOneOut: true });
      expectClose(values, positionsOf(sample).map(want), tolerance);
    });
  });

  it('keeps hundreds of classes apart', async () => {
    const classes = [rasterOf(12, 12, (x, y) => Math.floor(12 * x) + 100 * Math.floor(12 * y))];
    const [points, covariates] = [uniformPoints(300), [fields[3]]];
    const want = formula(points, covariates, [0.05], 'gaussian', classes);
    const { values } = await estimateAt(inSquare(points), { classes, covariates, bandwidth: 0.05 });
    expectClose(
      values,
      positionsOf(points).map((position) => want(position)),
      tolerance,
    );
  });

  it("takes Silverman's bandwidth from all the points, and gives each class its own curve", async () => {
    const covariates = rasterOf(24, 1, (x) => x);
    const classes = strip([5, 2]);
    const result = await estimateAt(inSquare(sample), { covariates, classes });
    const { bandwidth } = await estimateAt(inSquare(sample), { covariates });
    expect([result.bandwidth, result.rho]).toEqual([bandwidth, undefined]);
    const ends = (name) => result.classes.flatMap(({ rho }) => [rho[name][0], rho[name].at(-1)]);
    const places = [12.5, 23.5, 0.5, 11.5].map((column) => column / 24);
    const want = formula(sample, [covariates], [bandwidth], 'gaussian', [classes]);
    expectClose(ends('covariate'), places, 1e-15);
    expectClose(
      ends('intensity'),
      places.map((x) => want([x, 0.5])),
      tolerance,
    );
  });

  it('maximises the likelihood over the classes that have two points or more', async () => {
    const columns = drawPoints(81, 5, (random, i) =>
      i === 0
        ? [0.5, 0.9]
        : [(i % 2 ? 0.35 : 0.65) + 0.1 * random.normal(), (i % 2) / 4 + random.uniform() / 4],
    );
    const [covariates, classes] = [
      [rasterOf(24, 1, (x) => 10 * x)],
      [rasterOf(1, 4, (_, y) => Math.floor(4 * y))],
    ];
    const likelihood = (h) => {
      const estimate = formula(columns, covariates, [h], 'gaussian', classes);
      const mass = total(centres(24, 4).map((place) => (place[1] < 0.75 ? estimate(place) : 0))) / 96;
      return total(positionsOf(columns).map((place, i) => (i ? Math.log(estimate(place, i)) : 0))) - mass;
    };
    const options = { covariates, classes, bandwidth: 'likelihood', bandwidths: [0.5, 2] };
    const result = await estimateAt(inSquare(columns), options);
    expect(warningCodes(result)).toEqual(['lone-class']);
    expectClose(result.criterion, [0.5, 2].map(likelihood), tolerance);
    const others = [0.3, 0.98, 1.02, 3].map((factor) => likelihood(factor * result.bandwidth));
    expect(Math.max(...others)).toBeLessThan(likelihood(result.bandwidth));
    expect(result.values[0]).toBeGreaterThan(0);
  });

  it.each([{}, { covariates: strip([0.5], [0, 0, 2, 1]), bandwidth: 1 }])(
    'gives 0 in a class with no points, and NaN in one that is missing or not in the window: %#',
    async (numeric) => {
      const classes = strip([1, 2, null, 3, 1, 9, 2, NaN], [0, 0, 2, 1]);
      const places = centres(8, 1, classes.extent);
      const result = await estimateAt(few, { ...numeric, classes, at: places });
      expectClose(result.values, [8, 0, NaN, 4, 8, NaN, 0, NaN], tolerance);
      expect(result.classes.map(({ codes, count }) => [...codes, count])).toEqual([
        [1, 2],
        [2, 0],
        [3, 1],
      ]);
      expect(result.warnings.map(({ message }) => message)).toEqual([
        expect.stringMatching(/classes\[0\] has 1 missing cell, over 25%/),
        expect.stringMatching(/Left out 1 point/),
        expect.stringMatching(/4 locations outside/),
        expect.stringMatching(/3 locations got NaN.*class is not in the window/),
      ]);
      const none = await estimateAt(inSquare([]), {
        ...numeric,
        classes,
        at: [
          [0.1, 0.1],
          [5, 5],
        ],
      });
      expect([...none.values]).toEqual([0, NaN]);
    },
  );

  it('takes exact areas in a polygon, and keeps the mass in cell means', async () => {
    const window = polygon([
      [0, 0],
      [1, 0],
      [0, 1],
    ]);
    const pattern = pointPattern({ x: [0.2, 0.3, 0.7], y: [0.5, 0.3, 0.1] }, { window });
    const { classes } = await estimateAt(pattern, { classes: strip([1, 2]) });
    expectClose(
      classes.map(({ area }) => area),
      [0.375, 0.125],
      1e-12,
    );
    const grid = { width: 7, height: 5, cells: 'mean' };
    const map = await covariateIntensity(inSquare(sample), { ...on, classes: [cover, soil], grid });
    expectClose(integral(map), total(sample.weight), 1e-12);
  });

  it('measures classes on the ground, across the antimeridian', async () => {
    const lonlat = (points, window) => pointPattern(points, { window, coordinates: 'lonlat' });
    const pattern = lonlat({ x: [179.5, -179.5, -179.5], y: [55, 61, 69] }, [179, 50, -179, 70]);
    const classes = rasterOf(36, 18, (_, y) => (y < 60 ? 1 : 2), [-180, -90, 180, 90]);
    const [south, north] = [50, 60].map((low) => lonlat([], [0, low, 2, low + 10]).windowSize);
    const result = await estimateAt(pattern, { classes });
    expectClose(result.values, [1 / south, 2 / north, 2 / north], 1e-4);
    expectClose(
      result.classes.map(({ area }) => area),
      [south, north],
      1e-4,
    );
  });
});

it('any codes on any two grids give the count over the area of their combination', async () => {
  const side = fc.constantFrom(1, 2, 3, 4, 6);
  const code = fc.constantFrom(0, -0, 1, -7, 255, 2 ** 53 - 1);
  const raster = fc
    .tuple(side, side, fc.array(code, { minLength: 36, maxLength: 36 }))
    .map(([width, height, codes]) => ({ ...strip(codes.slice(0, width * height)), width, height }));
  const holds = async (classes) => {
    const want = formula(sample, [], [], 'gaussian', classes);
    const { values } = await covariateIntensityAt(inSquare(sample), { classes, at });
    expectClose(
      values,
      at.map((position) => want(position)),
      1e-12,
    );
  };
  await fc.assert(fc.asyncProperty(fc.array(raster, { minLength: 1, maxLength: 3 }), holds), {
    seed: 2,
    numRuns: 30,
  });
});

it.each([
  [[41, 42, 11, 82], ['covariate-classes']],
  [[0, 1], ['covariate-classes']],
  [[3, 3], []],
  [[1, 2, 2.5], []],
  [Array.from({ length: 21 }, (_, i) => 100 + i), []],
])('hints at classes only for a covariate with few whole values: %j', async (values, codes) => {
  expect(warningCodes(await covariateIntensityAt(few, { covariates: strip(values) }))).toEqual(codes);
});

it.each([{ bandwidth: 'likelihood' }, { bandwidth: 50 }, { kernel: 'box' }])(
  'warns that %j has no effect on classes alone',
  async (options) => {
    const result = await covariateIntensityAt(few, { classes: strip([1, 2, 2, 2]), ...options });
    expect(warningCodes(result)).toEqual(['classes-alone']);
    expectClose(result.values, [8, 8, 8 / 3, 8 / 3], 1e-12);
  },
);

const numbered = (count) => strip(Array.from({ length: count }, (_, i) => i));

it.each([
  [{ classes: [] }, 'invalid-option', /needs a raster/],
  [{ classes: [cover, 'soil'] }, 'invalid-option', /classes\[1\] must be a raster/],
  [{ classes: strip([1, 2.5]) }, 'invalid-option', /classes\[0\]\.values\[1\].*whole number.*2\.5/],
  [{ classes: strip([1, 'forest']) }, 'invalid-option', /whole number.*"forest"/],
  [{ classes: strip([1], [5, 5, 6, 6]) }, 'coordinate-mismatch', /classes\[0\].*misses the window/],
  [{ classes: numbered(2001), covariates: fields[0] }, 'too-large', /2,000 classes/],
  [{ classes: numbered(100_001) }, 'too-large', /100,000 classes/],
  [
    { classes: numbered(20), covariates: fields[0], bandwidth: 'likelihood' },
    'degenerate-pattern',
    /a class with at least 2/,
  ],
])('names the fault in classes: %#', async (options, code, message) => {
  await expect(covariateIntensityAt(few, options)).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});
