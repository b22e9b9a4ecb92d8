import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { covariateIntensity, covariateIntensityAt, LambdahatError, pointPattern } from '../src/index.js';
import { backends } from './support/backends.js';
import { expectClose, integral, warningCodes } from './support/compare.js';
import { centres, fields, formula, inSquare, positionsOf, rasterOf, total } from './support/covariates.js';
import { profiles } from './support/formulas.js';
import { clusteredPoints, drawPoints, polygon, uniformPoints, unitSquare } from './support/patterns.js';

const peer = JSON.parse(readFileSync(new URL('fixtures/spatstat-intensity.json', import.meta.url))).covariate;
const halves = rasterOf(2, 1, (x) => (x < 0.5 ? 0 : 1));
const sample = { ...clusteredPoints(60), weight: uniformPoints(60, 9).x.map((draw) => Math.floor(4 * draw)) };
const at = positionsOf(uniformPoints(15, 4));

describe.each(backends)('the covariate estimator on $backend', (on) => {
  const tolerance = on.backend === 'reference' ? 1e-8 : 1e-4;
  const estimateAt = (pattern, options) => covariateIntensityAt(pattern, { ...on, ...options });

  describe.each([1, 2, 3, 5])('with %i covariates on differing grids', (count) => {
    const covariates = fields.slice(0, count);

    it.each(Object.keys(profiles))('follows the formula with the %s kernel', async (kernel) => {
      const bandwidth = [0.37, 0.23, 0.51, 0.43, 0.61].slice(0, count);
      const want = formula(sample, covariates, bandwidth, kernel);
      const options = { covariates, bandwidth, kernel };
      const result = await estimateAt(inSquare(sample), { ...options, at });
      expectClose(
        result.values,
        at.map((position) => want(position)),
        tolerance,
      );
      expect(result.backend).toBe(count > 3 && on.backend === 'webgpu' ? 'cpu' : on.backend);
      const { values } = await estimateAt(inSquare(sample), { ...options, leaveOneOut: true });
      expectClose(values, positionsOf(sample).map(want), tolerance);
    });
  });

  it("matches spatstat's rhohat and R's bw.nrd0", async () => {
    const pattern = pointPattern({ x: peer.x, y: peer.y }, { window: [0, 0, 2, 1] });
    const covariates = { values: peer.values, width: 20, height: 10, extent: [0, 0, 2, 1] };
    // R bins both densities.
    expectClose(
      (await estimateAt(pattern, { covariates, bandwidth: peer.bandwidth })).values,
      peer.own,
      1e-3,
    );
    expectClose((await estimateAt(pattern, { covariates })).bandwidth, peer.silverman, 1e-9);
    const quartic = await estimateAt(pattern, { covariates, kernel: 'quartic' });
    expectClose(quartic.bandwidth, peer.silverman * Math.sqrt(7), 1e-9);
  });

  it('merges the equal cells of a large raster, wherever they lie', async () => {
    const covariates = rasterOf(600, 600, (x, y) => (x < 0.5 ? 0 : 1 + (Math.floor(600 * y) % 3)));
    const pattern = inSquare([
      [0.1, 0.2],
      [0.7, 0.5 / 600],
      [0.9, 301.5 / 600],
      [0.6, 598.5 / 600],
    ]);
    expectClose(
      (await estimateAt(pattern, { covariates, bandwidth: 0.1 })).values,
      [2, 6, 12, 12],
      tolerance,
    );
  });

  it('takes exact areas where the window cuts through cells', async () => {
    const window = polygon(
      [
        [0, 0],
        [1, 0],
        [0, 1],
      ],
      [
        [0.1, 0.1],
        [0.6, 0.1],
        [0.6, 0.2],
        [0.1, 0.2],
      ],
    );
    const pattern = pointPattern({ x: [0.2, 0.3, 0.7], y: [0.5, 0.3, 0.1] }, { window });
    const options = { ...on, covariates: halves, bandwidth: 0.01 };
    const [left, right] = [2 / (0.375 - 0.04), 1 / (0.125 - 0.01)];
    expectClose((await estimateAt(pattern, options)).values, [left, left, right], tolerance);
    const map = await covariateIntensity(pattern, {
      ...options,
      grid: { width: 4, height: 1, extent: [0, 0.2, 1, 0.4] },
    });
    expectClose(map.values, [left, left, right, NaN], tolerance);
  });

  it('gives cell means that keep the mass', async () => {
    const pattern = inSquare({ x: [0.2, 0.3, 0.7], y: [0.5, 0.3, 0.1] });
    const grid = { width: 3, height: 1, cells: 'mean' };
    const map = await covariateIntensity(pattern, { ...on, covariates: halves, bandwidth: 0.01, grid });
    expectClose(map.values, [4, 3, 2], tolerance);
    expectClose(integral(map), 3, tolerance);
  });

  it('has half-open cells, but keeps a point on the boundary in a cell of the window', async () => {
    const covariates = rasterOf(20, 1, (x) => x, [0, 0, 2, 1]);
    const { values } = await estimateAt(inSquare({ x: [0.3, 0.7, 1], y: [0.5, 0, 1] }), {
      covariates,
      bandwidth: 0.01,
      kernel: 'box',
      at: [0.25, 0.35, 0.65, 0.75, 0.95, 1].map((x) => [x, 0.5]),
    });
    expectClose(values, [0, 10, 0, 10, 10, 10], tolerance);
  });

  it('leaves out missing cells and the points in them, and counts both', async () => {
    const covariates = { values: [5, null, NaN, 5], width: 2, height: 2, extent: [0, 0, 0.8, 1] };
    const pattern = inSquare({ x: [0.1, 0.5, 0.5, 0.9], y: [0.1, 0.1, 0.9, 0.5] });
    const result = await estimateAt(pattern, {
      covariates,
      bandwidth: 1,
      at: [
        [0.2, 0.2],
        [0.2, 0.8],
        [2, 2],
      ],
    });
    expectClose(result.values, [2 / 0.4, NaN, NaN], tolerance);
    expect(result.warnings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/2 missing cells, over 40%/),
      expect.stringMatching(/does not reach 20%/),
      expect.stringMatching(/Left out 2 points/),
      expect.stringMatching(/1 location outside the window/),
      expect.stringMatching(/2 locations got NaN/),
    ]);
    expectClose((await estimateAt(pattern, { covariates })).values, [5, NaN, 5, NaN], tolerance);
  });

  it('predicts beyond the window from the covariates there', async () => {
    const covariates = { values: [0, 1, 0, 0.5, 9, NaN], width: 6, height: 1, extent: [0, 0, 3, 1] };
    const pattern = inSquare({ x: [0.2, 0.3, 0.7], y: [0.5, 0.3, 0.1] });
    const options = { covariates, bandwidth: 0.1, at: [0.7, 1.2, 1.7, 2.2, 2.7, 3.2].map((x) => [x, 0.5]) };
    expectClose((await estimateAt(pattern, options)).values, [2, 4, 3, 2, NaN, NaN], tolerance);
    const compact = await estimateAt(pattern, { ...options, kernel: 'box' });
    expectClose(compact.values, [2, 4, NaN, NaN, NaN, NaN], tolerance);
    expect(compact.warnings.at(-1).message).toMatch(/^4 locations got NaN/);
  });

  it('returns the curve rho, right where both sums underflow', async () => {
    const pattern = inSquare({ x: [0.2, 0.3, 0.7], y: [0.5, 0.3, 0.1] });
    const { rho, warnings } = await estimateAt(pattern, { covariates: halves, bandwidth: 0.012 });
    expect([rho.covariate[0], rho.covariate.at(-1), warningCodes({ warnings })]).toEqual([
      0,
      1,
      ['covariate-classes'],
    ]);
    const want = rho.covariate.map((z) => 2 + 2 / (1 + Math.exp((z - 0.5) / 0.012 ** 2)));
    expectClose(rho.intensity, want, tolerance);
    const compact = await estimateAt(pattern, { covariates: halves, bandwidth: 0.1, kernel: 'epanechnikov' });
    expect([compact.rho.intensity[128], warningCodes(compact)]).toEqual([
      NaN,
      ['covariate-classes', 'covariate-gap'],
    ]);
  });

  it('does not depend on the unit or origin of any covariate', async () => {
    const [first, second] = fields;
    const converted = { ...second, values: second.values.map((value) => 7e6 - 1e4 * value) };
    for (const bandwidth of ['silverman', 'likelihood']) {
      const plain = await estimateAt(inSquare(sample), { covariates: [first, second], bandwidth });
      const other = await estimateAt(inSquare(sample), { covariates: [first, converted], bandwidth });
      const slack = bandwidth === 'silverman' ? 2 * tolerance : 1e-2;
      expectClose(other.values, plain.values, slack);
      expectClose(
        other.covariateBandwidths,
        [plain.covariateBandwidths[0], 1e4 * plain.covariateBandwidths[1]],
        slack,
      );
    }
    const shared = await estimateAt(inSquare(sample), { covariates: [first, converted], bandwidth: 0.3 });
    expect(warningCodes(shared)).toEqual(['covariate-units']);
  });

  it("counts weights as multiplicities in Silverman's rule, and takes small weights by their ratios", async () => {
    const covariates = rasterOf(24, 24, (x, y) => Math.tan(3 * x - 1.5) + y);
    const widthOf = async (data) => (await estimateAt(inSquare(data), { covariates })).bandwidth;
    const repeated = positionsOf(sample).flatMap((position, i) => Array(sample.weight[i]).fill(position));
    expectClose(await widthOf(sample), await widthOf(repeated), 1e-12);
    const { x, y } = sample;
    expectClose(await widthOf({ x, y, weight: x.map(() => 1 / 60) }), await widthOf({ x, y }), 1e-12);
  });

  it.each(['gaussian', 'epanechnikov'])(
    'maximises the cross-validated likelihood for the %s kernel',
    async (kernel) => {
      const columns = drawPoints(80, 5, (random) => [0.5 + 0.15 * random.normal(), random.uniform()]);
      const covariates = [rasterOf(24, 2, (x, y) => 10 * x + y / 3)];
      const likelihood = (h) => {
        const estimate = formula(columns, covariates, [h], kernel);
        const mass = total(centres(24, 2).map((position) => estimate(position))) / 48;
        return total(positionsOf(columns).map((position, i) => Math.log(estimate(position, i)))) - mass;
      };
      const options = { covariates, kernel, bandwidth: 'likelihood' };
      const { bandwidth, bandwidths, criterion, warnings } = await estimateAt(inSquare(columns), options);
      expect(warnings).toEqual([]);
      const best = likelihood(bandwidth);
      expect(
        Math.max(...[0.3, 0.7, 0.99, 1.01, 1.5, 4].map((factor) => likelihood(factor * bandwidth))),
      ).toBeLessThan(best);
      expect(Math.max(...criterion)).toBeLessThan(best + 80 * tolerance);
      expect(bandwidths).toHaveLength(criterion.length);
      const given = await estimateAt(inSquare(columns), { ...options, bandwidths: [2, 5] });
      expectClose(given.criterion, [2, 5].map(likelihood), tolerance);
    },
  );

  it('warns where cross-validation finds no effect of the covariate', async () => {
    const result = await estimateAt(inSquare(centres(12, 12)), {
      covariates: fields[0],
      bandwidth: 'likelihood',
    });
    expect(warningCodes(result)).toEqual(['range-end']);
    expectClose(result.values, Array(144).fill(144), tolerance);
  });

  it('uses ground areas in longitude and latitude, across the antimeridian', async () => {
    const window = [179, 50, -179, 70];
    const pattern = pointPattern(
      { x: [179.5, -179.5, -179.5], y: [55, 60, 69] },
      { window, coordinates: 'lonlat' },
    );
    const covariates = rasterOf(
      360,
      18,
      (x, y) => (y < 60 ? 0.5 : 1.5) + (x < 0 ? 2 : 0),
      [-180, -90, 180, 90],
    );
    const quarter = (south, north) =>
      pointPattern([], { window: [0, south, 1, north], coordinates: 'lonlat' }).windowSize;
    const map = await covariateIntensity(pattern, {
      ...on,
      covariates,
      bandwidth: 0.01,
      grid: { width: 2, height: 2 },
    });
    expectClose(map.values, [1 / quarter(50, 60), 0, 0, 2 / quarter(60, 70)], 1e-4, 3 / pattern.windowSize);
    expect(map).toMatchObject({ projection: 'lonlat', unit: 'km', warnings: [] });
    const { values } = await estimateAt(pattern, {
      covariates,
      bandwidth: 0.01,
      at: [
        [179, 50],
        [-179, 70],
        [170, 40],
      ],
    });
    expectClose(
      values,
      [0, 3, 0].map((cell) => map.values[cell]),
      2 * tolerance,
    );
  });

  it('returns plain data, reports progress and stops on a signal', async () => {
    const controller = new AbortController();
    const options = {
      ...on,
      covariates: fields[0],
      bandwidth: 'likelihood',
      grid: { width: 4 },
      signal: controller.signal,
    };
    const map = await covariateIntensity(inSquare(sample), options);
    expect(structuredClone(map)).toStrictEqual(map);
    const onProgress = (fraction) => fraction > 0.3 && controller.abort();
    await expect(covariateIntensity(inSquare(sample), { ...options, onProgress })).rejects.toMatchObject({
      code: 'aborted',
    });
  });

  it('answers odd rasters with numbers, with NaN and a warning, or with one of its own errors', async () => {
    const value = fc.oneof(
      { weight: 1, arbitrary: fc.constantFrom(-3.4e38, 1e308, -1e308) },
      { weight: 15, arbitrary: fc.constantFrom(0, 0, 1, NaN, 1e-300) },
      { weight: 15, arbitrary: fc.double({ min: -5, max: 5, noNaN: true }) },
    );
    const raster = fc.record({
      values: fc.oneof(
        fc.array(value, { minLength: 6, maxLength: 6 }),
        fc.constantFrom([1, 2, 3, 4, 5, 6], Array(6).fill(7)),
      ),
      width: fc.constant(3),
      height: fc.constant(2),
      extent: fc.constantFrom(
        unitSquare,
        [-1e9, -1e9, 1e9, 1e9],
        [0.5, 0, 2, 1],
        [0, 0, 1e-9, 1e-9],
        [0, 0, 1 + 1e-15, 1],
      ),
    });
    const coordinate = fc.oneof(
      fc.constantFrom(0, 1 / 3, 0.5, 1),
      fc.double({ min: 0, max: 1, noNaN: true }),
    );
    const refusals =
      /NaN for no data|replace it by NaN|No part of the window|misses the window|at least 2 points|not finite at any/;
    let withNumbers = 0;
    const property = fc.asyncProperty(
      fc.array(fc.tuple(coordinate, coordinate, fc.constantFrom(1, 1, 0, 1e-12, 1e9)), { maxLength: 8 }),
      fc.constantFrom(
        unitSquare,
        polygon([
          [0, 0],
          [1, 0],
          [0, 1],
        ]),
      ),
      fc.record({
        covariates: fc.array(raster, { minLength: 1, maxLength: 4 }),
        bandwidth: fc.constantFrom('silverman', 'likelihood', 1e-6, 0.7, 1e300),
        kernel: fc.constantFrom('gaussian', 'box', { beta: 0.5 }),
        leaveOneOut: fc.boolean(),
      }),
      async (points, window, options) => {
        const [x, y, weight] = [0, 1, 2].map((column) => points.map((point) => point[column]));
        const result = await estimateAt(pointPattern({ x, y, weight }, { window }), options).catch(
          (error) => error,
        );
        if (result instanceof Error) {
          expect(result).toBeInstanceOf(LambdahatError);
          return void expect(result.message).toMatch(refusals);
        }
        if (result.values.some((each) => each > 0)) withNumbers++;
        const warned = result.warnings.some(({ message }) => /where a covariate is missing/.test(message));
        expect(result.values.some(Number.isNaN)).toBe(warned);
        expect([...result.values].filter((each) => each < 0 || each === Infinity)).toEqual([]);
        expect(result.bandwidth).toSatisfy((each) => each > 0 && each < Infinity);
      },
    );
    await fc.assert(property, { seed: 4, numRuns: 100 });
    expect(withNumbers).toBeGreaterThan(20);
  });
});

describe('bad covariate input', () => {
  it.each([
    [{}, 'invalid-option', /needs a raster.*covariates.*classes/],
    [{ covariates: [halves, 3] }, 'invalid-option', /covariates\[1\] must be a raster/],
    [{ covariates: { ...halves, width: 3 } }, 'invalid-option', /2 values.*3 × 1/],
    [{ covariates: { ...halves, extent: [0, 1, 1, 0] } }, 'invalid-option', /covariates\[0\]\.extent/],
    [{ covariates: { ...halves, values: [0, -Infinity] } }, 'invalid-option', /values\[1\].*-Infinity/],
    [{ covariates: { ...halves, values: [-1e308, 1e308] } }, 'invalid-option', /NaN for no data/],
    [{ covariates: { ...halves, values: [NaN, NaN] } }, 'invalid-option', /No part of the window/],
    [{ covariates: { ...halves, values: [-3.4e38, 1] }, bandwidth: 1 }, 'invalid-option', /no data/],
    [{ covariates: { ...halves, extent: [5, 5, 6, 6] } }, 'coordinate-mismatch', /misses the window/],
    [{ covariates: { ...halves, projection: 'lonlat' } }, 'coordinate-mismatch', /pattern is planar/],
    [{ covariates: halves, bandwidth: [1, 2] }, 'invalid-option', /one for each covariate/],
    [{ covariates: halves, bandwidth: 'silvermann' }, 'invalid-option', /Did you mean "silverman"/],
    [{ covariates: halves, bandwidths: [1] }, 'invalid-option', /goes with bandwidth: 'likelihood'/],
    [{ covariates: halves, edge: 'none' }, 'invalid-option', /no option "edge"/],
    [{ covariates: halves }, 'degenerate-pattern', /at least 2 points/],
  ])('names the fault: %#', async (options, code, message) => {
    const call = covariateIntensity(inSquare({ x: [0.5], y: [0.5] }), options);
    await expect(call).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });
});
