import { afterEach, describe, expect, test, vi } from 'vitest';
import { usualHostSpeed } from '../../src/engine/auto/workload.js';
import { chooseBackend } from '../../src/engine/choose-backend.js';
import { intensity, pointPattern, release, selectBandwidth } from '../../src/index.js';
import { device } from '../support/backends.js';
import { clusteredPoints, unitSquare } from '../support/patterns.js';
import { asHardware, withChanges } from './devices.js';

// Only the choice is at stake, so these devices skip the known answers and then leave their sums to the CPU.
vi.mock('../../src/engine/webgpu/known-answer.js', async () => {
  const { CpuBackend } = await import('../../src/engine/cpu/cpu-backend.js');
  return { checkedBackend: async () => Object.assign(new CpuBackend(), { name: 'webgpu' }) };
});

afterEach(async () => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
  await release();
});

/** Hardware that does `speed` kernel values a millisecond on a virtual clock, beside a host of `hostSpeed`. */
function clocked({ speed, roundTripMs = 2, hostSpeed = usualHostSpeed }) {
  let now = 0;
  const counts = { dispatches: 0 };
  const { exp } = Math;
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  vi.stubGlobal('Math', Object.create(Math, { exp: { value: (x) => exp(x, (now += 1 / hostSpeed)) } }));
  const dispatchWorkgroups = (groups) => {
    counts.dispatches++;
    now += (groups * 64 * 256) / speed;
  };
  const createCommandEncoder = () => {
    const encoder = device.createCommandEncoder();
    return withChanges(encoder, {
      beginComputePass: () => withChanges(encoder.beginComputePass(), { dispatchWorkgroups }),
      copyBufferToBuffer: () => (now += roundTripMs),
    });
  };
  return asHardware(withChanges(device, { createCommandEncoder, counts }));
}

const [fast, slow] = [{ speed: 1e8 }, { speed: 2e5 }];
const cells = 512 * 512;
const adaptive = { tasks: { search: 2, sum: 2 }, targets: cells };
const fixed = { tasks: { raster: 1 }, targets: cells };
const million = { count: 1e6 };

async function chosen(device, workload, points = million, own = {}) {
  const needs = { asked: 'auto', device, tolerance: 1e-4, kernelSums: true, workload, points, warnings: [] };
  const { backend } = await chooseBackend({ ...needs, ...own });
  backend.close();
  expect(needs.warnings).toEqual([]);
  return backend.name;
}

test.each([
  ['a fast device', fast, 'webgpu'],
  ['a slow device', slow, 'cpu'],
  ['a fast device with slow round trips', { ...fast, roundTripMs: 200 }, 'cpu'],
  ['a middling device beside a slow host', { speed: 2e6, hostSpeed: usualHostSpeed / 10 }, 'webgpu'],
  ['a middling device beside a fast host', { speed: 2e6, hostSpeed: usualHostSpeed * 3 }, 'cpu'],
])('a large adaptive job on %s', async (_, speeds, backend) => {
  expect(await chosen(clocked(speeds), adaptive)).toBe(backend);
});

describe('on a fast device', () => {
  test('one raster is not worth sending the points, but is once they are there', async () => {
    const [on, points] = [clocked(fast), { count: 1e7 }];
    expect(await chosen(on, fixed, points)).toBe('cpu');
    await chosen(on, fixed, points, { asked: 'webgpu' });
    expect(await chosen(on, fixed, points)).toBe('webgpu');
    expect(await chosen(on, fixed, { ...points })).toBe('cpu');
  });

  test('a middling job is not worth compiling for, but is once that is done', async () => {
    const [on, points] = [clocked(fast), { count: 2e5 }];
    expect(await chosen(on, adaptive, points)).toBe('cpu');
    expect(await chosen(on, adaptive)).toBe('webgpu');
    expect(await chosen(on, adaptive, points)).toBe('webgpu');
    expect(await chosen(on, adaptive, { count: 1000 }, { workload: { ...adaptive, targets: 100 } })).toBe(
      'cpu',
    );
  });

  test('the speed is measured once', async () => {
    const on = clocked(fast);
    await chosen(on, adaptive);
    const { dispatches } = on.counts;
    await chosen(on, adaptive);
    expect([dispatches > 0, on.counts.dispatches]).toEqual([true, dispatches]);
  });

  test('a software adapter, a fine tolerance and unknown work stay on the CPU, unmeasured', async () => {
    const on = clocked(fast);
    const software = withChanges(on, { adapterInfo: { vendor: 'google', architecture: 'swiftshader' } });
    expect(await chosen(software, adaptive)).toBe('cpu');
    expect(await chosen(on, adaptive, million, { tolerance: 1e-6 })).toBe('cpu');
    expect(await chosen(on, undefined)).toBe('cpu');
    expect(on.counts.dispatches).toBe(0);
  });

  test('a public call is judged by its options', async () => {
    const on = { device: clocked(fast) };
    const pattern = pointPattern(clusteredPoints(20_000), { window: unitSquare });
    // What was chosen shows in whether the device was timed, so the long sweep itself can be called off.
    const controller = new AbortController();
    const stopped = { ...on, signal: controller.signal, onProgress: () => controller.abort() };
    expect((await intensity(pattern, { ...on, bandwidth: 0.05 })).backend).toBe('cpu');
    expect((await selectBandwidth(pattern, { ...on, bandwidths: [0.05] })).backend).toBe('cpu');
    expect(on.device.counts.dispatches).toBe(0);
    const bandwidths = Array.from({ length: 500 }, (_, i) => 0.01 + i / 1e4);
    await expect(selectBandwidth(pattern, { ...stopped, bandwidths })).rejects.toMatchObject({
      code: 'aborted',
    });
    expect(on.device.counts.dispatches).toBeGreaterThan(0);
  });
});

test.each([
  [{ info: { vendor: 'any' } }, 'webgpu'],
  [{ info: { vendor: 'any' }, isFallbackAdapter: true }, 'cpu'],
  [{ info: { description: 'llvmpipe' } }, 'cpu'],
])("a large job asks for the host's adapter, and a small one does not: %j", async (adapter, backend) => {
  const own = withChanges(clocked(fast), { destroy() {} });
  const requestAdapter = vi.fn(async () => ({ ...adapter, limits: {}, requestDevice: async () => own }));
  vi.stubGlobal('navigator', { gpu: { requestAdapter } });
  expect(await chosen(undefined, adaptive, { count: 20_000 })).toBe('cpu');
  expect(requestAdapter).not.toHaveBeenCalled();
  expect(await chosen(undefined, adaptive)).toBe(backend);
});
