// What a job keeps on the device, and how little crosses to and from it.
import { describe, expect, test, vi } from 'vitest';
import { runJob } from '../../src/engine/run-job.js';
import { fitIntensity, intensity, pointPattern, selectBandwidth } from '../../src/index.js';
import { resolveKernel } from '../../src/kernels/kernel.js';
import { stateOf } from '../../src/pattern/state.js';
import { seededRandom } from '../../src/support/random.js';
import { device, newDevice } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { clusteredPoints, polygon, unitSquare } from '../support/patterns.js';
import { asHardware, countBuffers, withChanges } from './devices.js';

// Here 'auto' takes any device that it is given.
vi.mock('../../src/engine/auto/quicker-device.js', () => ({
  quickerDevice: async (given) => given,
  noteUse() {},
}));

const count = 20_000;
const points = clusteredPoints(count);
const pattern = pointPattern(points, { window: unitSquare });
const grid = { width: 48, height: 40 };
const exact = { backend: 'cpu', tolerance: 1e-6 };
const onGpu = { backend: 'webgpu', device };
const random = seededRandom(2);
const column = (value) => Float64Array.from({ length: count }, (_, i) => value(i));

/** Options for a device that has passed its known-answer check, and that counts readbacks from then on. */
async function counting() {
  const counted = countBuffers(device);
  const on = { backend: 'webgpu', device: counted.device };
  await intensity(pointPattern(clusteredPoints(5), { window: unitSquare }), { ...on, bandwidth: 0.1, grid });
  counted.readbacks = 0;
  return { counted, on };
}

test('an adaptive job takes at most 8 readbacks, and agrees with the CPU', async () => {
  const { counted, on } = await counting();
  const got = await intensity(pattern, { ...on, adaptive: true, grid });
  expect(counted.readbacks).toBeLessThanOrEqual(8);
  const { bandwidth, pilotBandwidth } = got;
  const chosen = await intensity(pattern, { ...exact, adaptive: true, grid });
  expectClose([bandwidth, pilotBandwidth], [chosen.bandwidth, chosen.pilotBandwidth], 1e-3);
  const want = await intensity(pattern, { ...exact, bandwidth, adaptive: { pilotBandwidth }, grid });
  expectClose(got.values, want.values, 1e-4, count);
});

test.each([
  ['gaussian', { x: column(random.uniform), y: column(random.uniform) }],
  ['gaussian', { ...points, weight: column((i) => i % 4) }],
  ['epanechnikov', points],
])('screening with the %s kernel is within its margins: case %#', async (name, data) => {
  const state = stateOf(pointPattern(data, { window: unitSquare }));
  const request = { sources: { points: state.points, weights: state.weights }, kernel: resolveKernel(name) };
  const run = (options, work) =>
    runJob(state, options, { stages: [] }, async (job) => ({ out: await work(job) }));
  const { out: estimates } = await run(onGpu, (job) => job.screen({ ...request, lowest: 0.003, size: 1 }));
  expect(estimates.at(-1).value).toBeGreaterThan(0);
  const near = estimates.slice(0, estimates.findIndex(({ value }) => value > 0) + 1);
  const bandwidths = near.map(({ at }) => Math.exp(at));
  const { out: totals } = await run({ backend: 'cpu' }, (job) =>
    job.criteria({ ...request, bandwidths, term: 'reciprocal' }),
  );
  near.forEach(({ value, margin }, i) => expect(Math.abs(value - Math.log(totals[i]))).toBeLessThan(margin));
});

describe('scales that the device holds', () => {
  const options = { bandwidth: 0.04, adaptive: { pilotBandwidth: 0.05, trim: 1.5 }, grid };

  test('are worked out again when it is lost', async () => {
    const real = await newDevice();
    const createBuffer = (descriptor) => {
      if (state.armed && descriptor.label.endsWith('leaves by band')) real.destroy();
      return real.createBuffer(descriptor);
    };
    const [state, faulty] = [{ armed: false }, asHardware(withChanges(real, { createBuffer }))];
    await intensity(pattern, { backend: 'webgpu', device: faulty, bandwidth: 0.1, grid });
    state.armed = true;
    const got = await intensity(pattern, { ...options, device: faulty });
    expect([got.backend, warningCodes(got)]).toEqual(['cpu', ['gpu-fallback']]);
    expectClose(got.values, (await intensity(pattern, { ...options, ...exact })).values, 1e-4, count);
  });

  test('outlive the call in a fitted model', async () => {
    const { grid, ...choices } = options;
    const model = await fitIntensity(pattern, { ...choices, ...onGpu });
    const want = await intensity(pattern, { ...options, ...exact });
    expectClose((await model.raster({ grid, backend: 'cpu' })).values, want.values, 1e-4, count);
  });
});

test.each([0.02, 0.05, 0.3, 1e4])(
  'kept masses hold beside a tight cluster, at a bandwidth of %f',
  async (bandwidth) => {
    const near = (centre) => (i) => (i % 100 ? centre + 1e-4 * random.uniform() : random.uniform());
    const tight = pointPattern(
      { x: column(near(0)), y: column(near(0.3)), weight: column((i) => 1 + (i % 3)) },
      { window: unitSquare },
    );
    const options = { bandwidth, grid, algorithm: 'lattice' };
    const first = await intensity(tight, { ...options, ...onGpu });
    expectClose(first.values, (await intensity(tight, { ...options, ...exact })).values, 1e-4, 2 * count);
    await intensity(tight, { ...options, ...onGpu, bandwidth: bandwidth / 3 });
    expect((await intensity(tight, { ...options, ...onGpu })).values).toEqual(first.values);
  },
);

test.each([
  [{}, { bandwidth: 0.06 }],
  [{}, { bandwidth: 0.08, adaptive: { pilotBandwidth: 0.1 } }],
  [{ coordinates: 'lonlat' }, { bandwidth: 7 }],
])('edge weights in a polygon with a spike are read off on the device: case %#', async (place, options) => {
  const window = polygon([
    [0, 0],
    [0.6, 0],
    [0.6, 0.495],
    [1, 0.5],
    [0.6, 0.505],
    [0.5, 1],
    [0, 0.9],
  ]);
  const spiked = pointPattern(
    { x: [...points.x, 0.9, 0.8], y: [...points.y, 0.5, 0.5] },
    { window, ...place },
  );
  const labels = new Set();
  const createBuffer = (descriptor) => (labels.add(descriptor.label), device.createBuffer(descriptor));
  const on = { backend: 'webgpu', device: withChanges(device, { createBuffer }) };
  const got = await intensity(spiked, { ...options, ...on, grid: { width: 47, height: 41 } });
  const want = await intensity(spiked, { ...options, ...exact, grid: { width: 47, height: 41 } });
  expectClose(got.values, want.values, 1e-4, spiked.count / spiked.windowSize);
  expect([...labels]).toEqual(expect.arrayContaining(['lambdahat smoothed window', 'lambdahat indices']));
});

test('the likelihood of isolated points is settled on the device', async () => {
  const { counted, on } = await counting();
  const few = pointPattern(clusteredPoints(1500), { window: unitSquare });
  const options = { method: 'likelihood', algorithm: 'tree', bandwidths: [1e-4, 1e-3, 0.01] };
  const got = await selectBandwidth(few, { ...options, ...on });
  const want = await selectBandwidth(few, { ...options, ...exact });
  expectClose(got.criterion, want.criterion, 1e-4, few.count);
  expect(counted.readbacks).toBeLessThanOrEqual(10);
});

test.each([
  [{ width: 64, height: 48 }, undefined],
  [{ width: 40, height: 40, extent: [0.25, 0.25, 0.75, 0.75] }, column((i) => i % 3)],
])("a mixture's cell means take one readback: case %#", async (grid, weight) => {
  const { counted, on } = await counting();
  const weighted = pointPattern({ ...points, weight }, { window: unitSquare });
  const model = await fitIntensity(weighted, { multiscale: true, backend: 'cpu' });
  const got = await model.raster({ ...on, grid });
  expect(counted.readbacks).toBe(1);
  expectClose(got.values, (await model.raster({ ...exact, grid })).values, 1e-4, count);
});
