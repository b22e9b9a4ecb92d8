import { afterEach, expect, test, vi } from 'vitest';
import { Gpu } from '../../src/engine/webgpu/gpu.js';
import { intensity, pointPattern } from '../../src/index.js';
import { device, newDevice } from '../support/backends.js';
import { clusteredPoints, unitSquare } from '../support/patterns.js';
import { asHardware, withChanges, withQueue } from './devices.js';

afterEach(() => vi.restoreAllMocks());

const pace = { pause: async () => {} };
const count = {
  label: 'count',
  uniform: { first: { offset: 0 }, end: { offset: 1 } },
  code: ({ step }) => `
    @group(0) @binding(0) var<uniform> range: vec2u;
    @group(0) @binding(1) var<storage, read_write> counts: array<u32>;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
      if (range.x + id.x < range.y) { counts[range.x + id.x] += ${step}u; }
    }`,
};

/** Runs a counting pass for each of the steps, and checks that every invocation ran once in each. */
async function countOn(on, steps, invocations = 100, work = 1) {
  const gpu = new Gpu(on);
  try {
    const bindings = [gpu.zeros('counts', 4 * invocations)];
    for (const step of steps)
      await gpu.run({ shader: count, variant: { step }, params: {}, bindings, invocations, work }, pace);
    const counts = new Set(new Uint32Array(await gpu.read(...bindings)));
    expect([...counts]).toEqual([steps.reduce((a, b) => a + b)]);
  } finally {
    gpu.close();
  }
}

/** A device on whose clock every workgroup takes `groupMs`. `sizes` has the workgroups of each submission. */
function clocked(groupMs) {
  const sizes = [];
  let [now, groups] = [0, 0];
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  const createCommandEncoder = () => {
    const encoder = device.createCommandEncoder();
    const beginComputePass = () => {
      const pass = encoder.beginComputePass();
      return withChanges(pass, {
        dispatchWorkgroups: (x) => pass.dispatchWorkgroups(x, 1, 1, (groups += x)),
      });
    };
    return withChanges(encoder, { beginComputePass });
  };
  let last = Promise.resolve();
  const onSubmittedWorkDone = () => {
    const ms = groups * groupMs;
    sizes.push(groups);
    groups = 0;
    return (last = last.then(() => new Promise(setImmediate)).then(() => (now += ms)));
  };
  const timed = withChanges(withQueue(device, { onSubmittedWorkDone }), { createCommandEncoder });
  return { device: asHardware(timed), sizes };
}

test.each([
  ['a fast device gets 20 ms at a time', 0.02, 500, 1000],
  ['a slower one too', 0.05, 300, 400],
  ['a slow one still gets hundreds of workgroups', 0.25, 200, 256],
  ['a very slow one gets no more than 100 ms', 2, 40, 50],
])('%s', async (_, groupMs, least, most) => {
  const { device, sizes } = clocked(groupMs);
  await countOn(device, [1, 1], 64 * 4000 - 5, 5000);
  expect(sizes.at(-2)).toBeGreaterThanOrEqual(least);
  expect(sizes.at(-2)).toBeLessThanOrEqual(most + 1);
});

test('results do not depend on where the work is cut', async () => {
  const results = [];
  for (const groupMs of [0, 30]) {
    const { device, sizes } = clocked(groupMs);
    const pattern = pointPattern(clusteredPoints(600), { window: unitSquare });
    const options = { adaptive: { pilotBandwidth: 0.05 }, bandwidth: 0.04, grid: { width: 32, height: 32 } };
    const { values } = await intensity(pattern, {
      ...options,
      algorithm: 'lattice',
      backend: 'webgpu',
      device,
    });
    results.push({ values, submissions: sizes.length });
  }
  expect(results[1].submissions).toBeGreaterThan(2 * results[0].submissions);
  expect(results[1].values).toEqual(results[0].values);
});

test("a plan's pipelines compile together", async () => {
  const asked = [];
  // None is ready until all three have been asked for.
  const createComputePipelineAsync = (descriptor) =>
    new Promise((resolve) => {
      if (asked.push(resolve) === 3) asked.forEach((release) => release());
    }).then(() => device.createComputePipelineAsync(descriptor));
  await countOn(withChanges(device, { createComputePipelineAsync }), [1, 2, 4]);
});

test('a device that ends a wait only when something is submitted gets empty lists', async () => {
  const waits = [];
  const onSubmittedWorkDone = () => new Promise((resolve) => waits.push(resolve));
  const submit = (commands) => {
    if (commands.length === 0) for (const resolve of waits.splice(0)) resolve();
    device.queue.submit(commands);
  };
  await countOn(withQueue(device, { onSubmittedWorkDone, submit }), [1]);
});

test('a device that reports faults first and its loss later is lost', async () => {
  const real = await newDevice();
  let lose;
  const lost = new Promise((resolve) => (lose = resolve));
  const popErrorScope = async () => {
    await real.popErrorScope();
    setTimeout(lose, 100, { reason: 'unknown', message: '' });
    return { message: 'Buffer is invalid' };
  };
  const call = countOn(withChanges(real, { lost, popErrorScope }), [1]);
  await expect(call).rejects.toMatchObject({ code: 'device-lost' });
});
