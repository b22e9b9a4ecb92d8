import { describe, expect, test, vi } from 'vitest';
import { CpuBackend } from '../../src/engine/cpu/cpu-backend.js';
import { intensity, intensityAt, kernelMeanAt, pointPattern, selectBandwidth } from '../../src/index.js';
import { seededRandom } from '../../src/support/random.js';
import { device, fastBackends } from '../support/backends.js';
import { expectClose } from '../support/compare.js';
import { clusteredPoints, drawPoints, uniformPoints, unitSquare } from '../support/patterns.js';

const seeds = [1, 2, 3];
const finest = { cpu: 1e-6, webgpu: 1e-5 };

/** All of a heavy point's errors have one sign, so its tail is the worst case for the light points in it. */
function heavyAmongLight(seed, weight, where) {
  const points = uniformPoints(400, seed);
  if (where) [points.x[0], points.y[0]] = where;
  return pointPattern(
    { ...points, weight: points.x.map((_, i) => (i ? 1 : weight)) },
    { window: unitSquare },
  );
}

describe.each(fastBackends)('$backend', (on) => {
  describe.each([1e-2, 1e-4, finest[on.backend]])('at a tolerance of %f', (tolerance) => {
    const lattice = { ...on, algorithm: 'lattice', tolerance };

    test.each([1e3, 1e7])(
      'light points keep their accuracy in the tail of one of weight %i',
      async (weight) => {
        for (const seed of seeds) {
          const pattern = heavyAmongLight(seed, weight);
          const bandwidth = 0.02 + 0.03 * seededRandom(seed).uniform();
          for (const options of [
            { bandwidth },
            { bandwidth, adaptive: { pilotBandwidth: 0.1, alpha: -0.1 } },
          ]) {
            const want = await intensityAt(pattern, { ...options, backend: 'reference' });
            expectClose(
              (await intensityAt(pattern, { ...options, ...lattice })).values,
              want.values,
              tolerance,
            );
          }
        }
      },
    );

    test.each([[[0, 0]], [[0.503, 0.998]], [[0.4, 0.6]]])(
      'a raster holds about a heavy point at %j',
      async (where) => {
        const pattern = heavyAmongLight(1, 1e6, where);
        // The order of a slider: each bandwidth after the first finds masses that an earlier one left.
        for (const bandwidth of [0.013, 0.05, 3, 0.009]) {
          const extent = where
            .map((each) => each - 7 * bandwidth)
            .concat(where.map((each) => each + 7 * bandwidth));
          const options = { bandwidth, grid: { width: 41, height: 41, extent } };
          const want = await intensity(pattern, { ...options, backend: 'reference' });
          expectClose(
            (await intensity(pattern, { ...options, ...lattice })).values,
            want.values,
            tolerance,
            1e6,
          );
        }
      },
    );
  });

  test.each([{ bandwidth: 0.031 }, { bandwidth: 0.05, adaptive: { pilotBandwidth: 0.1, alpha: -0.1 } }])(
    'a raster much finer than the kernels holds about a heavy corner: %j',
    async (chosen) => {
      const points = uniformPoints(40);
      const data = { x: [0, ...points.x], y: [0, ...points.y], weight: [1e6, ...points.x] };
      const pattern = pointPattern(data, { window: unitSquare });
      const options = { ...chosen, grid: { width: 90, height: 80, extent: [0, 0, 0.25, 0.25] } };
      const want = await intensity(pattern, { ...options, backend: 'reference' });
      const got = await intensity(pattern, { ...options, ...on, algorithm: 'lattice' });
      expectClose(got.values, want.values, 1e-4, 1e6);
    },
  );

  test.each(['gaussian', 'epanechnikov'])(
    'a pile of 100,000 duplicates loses nothing to rounding: %s',
    async (kernel) => {
      const points = drawPoints(100_200, 1, (random, i) =>
        i < 200 ? [random.uniform(), random.uniform()] : [0.3, 0.3],
      );
      const merged = {
        x: points.x.slice(0, 201),
        y: points.y.slice(0, 201),
        weight: Array(201).fill(1).with(200, 1e5),
      };
      const options = { bandwidth: 0.12, kernel };
      const want = await intensityAt(pointPattern(merged, { window: unitSquare }), {
        ...options,
        backend: 'reference',
      });
      const { values } = await intensityAt(pointPattern(points, { window: unitSquare }), {
        ...options,
        ...on,
      });
      expectClose(values.slice(0, 201), want.values, 1e-4);
    },
  );
});

test('the shaders settle ordinary sums themselves, and leave the host only what float32 cannot hold', async () => {
  const spies = ['sums', 'means'].map((name) => vi.spyOn(CpuBackend.prototype, name));
  const points = clusteredPoints(600);
  const pattern = pointPattern({ ...points, value: points.x }, { window: unitSquare });
  for (const algorithm of ['direct', 'tree', 'lattice']) {
    const on = { backend: 'webgpu', device, algorithm };
    await intensity(pattern, { ...on, adaptive: true, grid: { width: 20 } });
    await intensityAt(pattern, { ...on, bandwidth: 0.2, kernel: 'epanechnikov' });
    await kernelMeanAt(pattern, { ...on, bandwidth: 0.1, leaveOneOut: true });
  }
  // The check for oversmoothing sums a small sample on the host. What is redone there comes with the known sums.
  const redone = (spy) => spy.mock.calls.filter(([, , known]) => known);
  expect(spies.flatMap(redone)).toHaveLength(0);
  await intensityAt(pattern, { backend: 'webgpu', device, bandwidth: 0.002, leaveOneOut: true });
  expect(redone(spies[0])).toHaveLength(1);
  vi.restoreAllMocks();
});

describe('screening by a sample leaves the smallest root as it is', () => {
  const lattice = (random, i) => [
    ((i % 100) + 0.5 + 0.2 * random.normal()) / 100,
    (Math.floor(i / 100) + random.uniform()) / 100,
  ];
  const halfEmpty = uniformPoints(12_000, 3);

  test.each([
    ['clustered', clusteredPoints(12_000)],
    ['uniform', uniformPoints(12_000)],
    ['regular', drawPoints(10_000, 2, lattice)],
    ['half empty', { ...halfEmpty, x: halfEmpty.x.map((x) => x / 2) }],
    [
      'with a few heavy points',
      { ...uniformPoints(12_000), weight: halfEmpty.x.map((_, i) => (i < 30 ? 3000 : 1)) },
    ],
  ])('%s', async (_, points) => {
    const pattern = pointPattern(points, { window: unitSquare });
    for (const options of [{}, { adaptive: true }, { kernel: 'epanechnikov' }]) {
      const { bandwidth } = await selectBandwidth(pattern, { ...options, backend: 'cpu' });
      const below = Array.from({ length: 40 }, (_, i) => bandwidth * 0.999 * 0.9 ** i);
      const bandwidths = [bandwidth * 1.001, ...below];
      const { criterion } = await selectBandwidth(pattern, {
        ...options,
        bandwidths,
        backend: 'cpu',
        tolerance: 1e-6,
      });
      expect(criterion[0]).toBeGreaterThan(1);
      expect(Math.max(...criterion.slice(1))).toBeLessThan(1);
    }
  });
});
