import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { cpuEdgeWeights } from '../../src/engine/cpu/edge-weights.js';
import { referenceEdgeWeights } from '../../src/engine/reference/edge-weights.js';
import { webgpuEdgeWeights } from '../../src/engine/webgpu/edge-weights.js';
import { Gpu } from '../../src/engine/webgpu/gpu.js';
import { pickPoints, pointsOf } from '../../src/geometry/points.js';
import { targetPoints } from '../../src/geometry/targets.js';
import { boxWindow } from '../../src/geometry/window/window.js';
import { gather } from '../../src/support/arrays.js';
import { seededRandom } from '../../src/support/random.js';
import { device } from '../support/backends.js';
import { expectClose } from '../support/compare.js';
import {
  beta,
  coast,
  control,
  gaussian,
  loop,
  positionsIn,
  scalesBetween,
  shapes,
  spanOf,
  windowOf,
} from './shapes.js';

const tolerances = [1e-2, 2.5e-5, 2e-8];

/** Requests at bandwidths from far below the window's width to far above, and at a thousandfold mix. */
function requestsFor(window, kernel, points) {
  const span = spanOf(window);
  return [
    ...[1e-6, 0.004, 0.05, 0.7, 1e6].map((h) => ({ bandwidth: h * span })),
    { bandwidth: span, scales: scalesBetween(0.003, 3, points.count) },
  ].map((request) => ({ ...request, window, kernel, points }));
}

async function deviceEdgeWeights(request, options) {
  const gpu = new Gpu(device);
  return webgpuEdgeWeights(gpu, request, options).finally(() => gpu.close());
}

async function expectReference(request, algorithms) {
  const want = await referenceEdgeWeights(request, control(0));
  for (const algorithm of algorithms) {
    for (const tolerance of tolerances) {
      expectClose(await cpuEdgeWeights(request, control(tolerance, algorithm)), want, tolerance);
    }
    expectClose(await deviceEdgeWeights(request, control(1e-5, algorithm)), want, 1e-5);
  }
}

describe.each(Object.entries(shapes))('edge weights on the shape "%s"', (_, window) => {
  const points = positionsIn(window, 24);

  test('hold for the Gaussian by every algorithm', async () => {
    for (const request of requestsFor(window, gaussian, points))
      await expectReference(request, ['direct', 'tree', 'lattice']);
  });

  test.each([0, 1, 2, 0.3, 5, 40.5])('hold for γ = %f', async (gamma) => {
    for (const request of requestsFor(window, beta(gamma), points))
      await expectReference(request, ['direct', 'tree']);
  });

  test.each([0.15, 2])('hold where many points share the bandwidth %f', async (h) => {
    const request = { window, kernel: gaussian, bandwidth: h * spanOf(window), points };
    const copies = Array.from({ length: 12000 }, (_, i) => i % points.count);
    const want = gather(await referenceEdgeWeights(request, control(0)), copies);
    for (const tolerance of tolerances) {
      expectClose(
        await cpuEdgeWeights({ ...request, points: pickPoints(points, copies) }, control(tolerance)),
        want,
        tolerance,
      );
    }
  });
});

describe.each([[[1]], [[1, 0.7]], [[1, 1e-7]], [[1, 0.7, 0.4]], [[1, 1e-4, 0.4]]])(
  'edge weights in the box %j',
  (sides) => {
    const random = seededRandom(1);
    const place = (side) => side * Math.max(0, Math.min(1, 1.2 * random.uniform() - 0.1));
    const points = pointsOf(sides.map((side) => Float64Array.from({ length: 16 }, () => place(side))));
    const window = boxWindow(
      sides.map(() => 0),
      sides,
    );

    test.each([gaussian, ...[0, 1, 2, 0.3, 40.5].map(beta)])('hold for %j', async (kernel) => {
      for (const request of requestsFor(window, kernel, points)) await expectReference(request, ['auto']);
    });
  },
);

test.each([gaussian, beta(1)])('weights of %j are finite at masked positions', async (kernel) => {
  const ticks = { first: -2, step: 0.11, count: 45 };
  const points = targetPoints({ kind: 'grid', x: ticks, y: ticks });
  for (const window of [shapes.holes, shapes.sliver, boxWindow([0, 0], [1, 1])]) {
    for (const request of requestsFor(window, kernel, points)) {
      for (const edgeWeights of [cpuEdgeWeights, deviceEdgeWeights]) {
        const weights = await edgeWeights({ ...request, masked: true }, control(1e-4));
        expect(weights.every((weight) => weight >= 0 && weight < 1.001)).toBe(true);
      }
    }
  }
});

test.each([gaussian, beta(1)])('weights of %j are right outside the window too', async (kernel) => {
  const ticks = { first: -0.63, step: 0.11, count: 21 };
  const points = targetPoints({ kind: 'grid', x: ticks, y: ticks });
  const inSpace = pointsOf([...points.axes, points.axes[0].map((_, i) => (i % 5) * 0.3 - 0.1)]);
  for (const window of [
    shapes.holes,
    shapes.sliver,
    boxWindow([0, 0], [1, 1]),
    boxWindow([0, 0, 0], [1, 1, 1]),
  ]) {
    const request = { window, kernel, bandwidth: 0.15, points: window.min.length === 3 ? inSpace : points };
    const want = await referenceEdgeWeights(request, control(0));
    expectClose(await cpuEdgeWeights(request, control(1e-4)), want, 1e-4, 1e-10);
    expectClose(await deviceEdgeWeights(request, control(1e-4)), want, 1e-4, 1e-10);
  }
});

test('the shader settles nearly every point of a coast, in one readback for each binding', async () => {
  const window = shapes.coast;
  const points = positionsIn(window, 3000);
  for (const [kernel, largest, readbacks] of [
    [gaussian, 2 ** 20, 1],
    [beta(2), 32000, 2],
  ]) {
    const request = { window, kernel, bandwidth: 0.2, points, scales: scalesBetween(0.3, 3, 3000) };
    const gpu = Object.assign(new Gpu(device), { largest });
    const read = vi.spyOn(gpu, 'read');
    const weights = await webgpuEdgeWeights(gpu, request, control(2.5e-5, 'tree'));
    gpu.close();
    expectClose(weights, await cpuEdgeWeights(request, control(1e-7)), 2.5e-5);
    expect(read).toHaveBeenCalledTimes(readbacks);
    // What the host works out again is a float64.
    expect(weights.filter((weight) => weight !== Math.fround(weight)).length).toBeLessThan(150);
  }
});

test('a pause that throws ends the work, and leaves nothing half made in the caches', async () => {
  const window = windowOf(coast(20000));
  const request = { window, kernel: beta(1), bandwidth: 0.2, points: positionsIn(window, 8) };
  let pauses = 0;
  const pause = async () => expect(++pauses, 'stopped').toBeLessThan(2);
  await expect(cpuEdgeWeights(request, { ...control(1e-4), pause })).rejects.toThrow('stopped');
  await expectReference(request, ['auto']);
});

test('any star-shaped window, kernel and bandwidth agree with the reference', async () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const cases = fc.record({
    radii: fc.array(between(0.01, 1), { minLength: 3, maxLength: 40 }),
    kernel: fc.oneof(fc.constant(gaussian), between(0, 8).map(beta)),
    power: between(-3, 3),
  });
  const agrees = ({ radii, kernel, power }) => {
    const window = windowOf(
      loop(radii.length, 0, 0, (angle) => radii[Math.round((angle * radii.length) / (2 * Math.PI))]),
    );
    return expectReference({ window, kernel, bandwidth: 10 ** power, points: positionsIn(window, 8) }, [
      'auto',
      'lattice',
    ]);
  };
  await fc.assert(fc.asyncProperty(cases, agrees), { seed: 1, numRuns: 100 });
});
