import { execFileSync } from 'node:child_process';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { mostKept } from '../../src/engine/webgpu/device-state.js';
import {
  intensity,
  intensityAt,
  kernelMeanAt,
  pointPattern,
  release,
  selectBandwidth,
} from '../../src/index.js';
import { backends, device, fastBackends, newDevice } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { clusteredPoints, unitSquare } from '../support/patterns.js';
import { asHardware, countBuffers, withChanges, withLimits } from './devices.js';

// Here 'auto' takes any device that it is given. auto.test.js tests the choice.
vi.mock('../../src/engine/auto/quicker-device.js', () => ({
  quickerDevice: async (given) => given,
  noteUse() {},
}));

const patternOf = (count, extra = {}) =>
  pointPattern({ ...clusteredPoints(count), ...extra }, { window: unitSquare });
const small = patternOf(300);
const large = patternOf(20_000);
const map = { bandwidth: 0.05, grid: { width: 24, height: 24 } };
const wantLarge = await intensity(large, { ...map, backend: 'reference' });

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

/** A device that passes the known-answer check, and then misbehaves as `changes` say. */
async function turningDevice(changes) {
  const real = await newDevice();
  const state = { broken: false };
  const faulty = Object.entries(changes(real)).map(([name, broken]) => [
    name,
    (...parts) => (state.broken ? broken(...parts) : real[name](...parts)),
  ]);
  const fake = asHardware(withChanges(real, Object.fromEntries(faulty)));
  await intensity(small, { ...map, backend: 'webgpu', device: fake });
  state.broken = true;
  return { device: fake, state };
}

class GPUOutOfMemoryError {
  message = 'no room';
}

const faults = {
  'device-lost': (real) => ({
    createCommandEncoder(descriptor) {
      real.destroy();
      return real.createCommandEncoder(descriptor);
    },
  }),
  // A buffer that cannot be bound: the passes are dropped, and what is read back is zeros.
  'gpu-error': (real) => ({
    createBuffer: (descriptor) =>
      real.createBuffer(descriptor.label.endsWith('scalings') ? { ...descriptor, usage: 0x08 } : descriptor),
  }),
  'out-of-memory': (real) => ({
    popErrorScope: () => real.popErrorScope().then(() => new GPUOutOfMemoryError()),
  }),
};

describe.each(Object.keys(faults))('%s in mid-job', (code) => {
  test("'webgpu' gives the named error, and the next call works", async () => {
    const faulty = await turningDevice(faults[code]);
    await expect(
      intensity(large, { ...map, backend: 'webgpu', device: faulty.device }),
    ).rejects.toMatchObject({ code });
    faulty.state.broken = false;
    const next = code === 'device-lost' ? device : faulty.device;
    expectClose(
      (await intensity(large, { ...map, backend: 'webgpu', device: next })).values,
      wantLarge.values,
      1e-4,
      large.count,
    );
  });

  test("'auto' finishes on the CPU with a warning", async () => {
    const faulty = await turningDevice(faults[code]);
    const result = await intensity(large, { ...map, device: faulty.device });
    expect([result.backend, warningCodes(result)]).toEqual(['cpu', ['gpu-fallback']]);
    expectClose(result.values, wantLarge.values, 1e-4, large.count);
  });
});

/** Only with scales does a stencil depend on the variance. */
const isAdaptive = (code) => code.includes('params.unitVariance');

/** A device whose compiler adds 1% to each float that the shaders picked by `isHit` store in a buffer. */
function corrupting(isHit) {
  const createShaderModule = ({ label, code }) => {
    const written = [...code.matchAll(/read_write> (\w+): array<(?:f32|vec\df)>/g)].map(([, name]) => name);
    const stores = new RegExp(`\\b((?:${written.join('|') || 'none'})\\[[^;=]+\\] \\+?=)([^=][^;]*);`, 'g');
    // Masses go into integers instead, by way of a scale.
    const wrong = code.replace(stores, '$1 1.01 * ($2);').replaceAll('params.scale', '(1.01 * params.scale)');
    return device.createShaderModule({ label, code: isHit(label, code) ? wrong : code });
  };
  return withChanges(device, { createShaderModule });
}

test.each([
  ['the plain spread', (label, code) => label === 'spread' && !isAdaptive(code), /wrong sums/],
  ['the adaptive spread', (label, code) => label === 'spread' && isAdaptive(code), /wrong adaptive sums/],
  ['the reduction', (label) => label === 'reduce', /wrong criteria/],
  ['the edge shader', (label) => label === 'edge weights', /wrong edge weights/],
])('a driver that corrupts %s is caught by the known answers', async (_, isHit, message) => {
  const faulty = corrupting(isHit);
  await expect(intensity(small, { ...map, backend: 'webgpu', device: faulty })).rejects.toThrow(message);
  const result = await intensity(small, { ...map, device: faulty });
  expect([result.backend, warningCodes(result)]).toEqual(['cpu', ['gpu-fallback']]);
});

test('a shader that does not compile is reported with its line and column', async () => {
  const real = await newDevice();
  const createShaderModule = ({ code, ...rest }) =>
    real.createShaderModule({ ...rest, code: `\n  nonsense ${code}` });
  const call = intensity(small, {
    ...map,
    backend: 'webgpu',
    device: withChanges(real, { createShaderModule }),
  });
  await expect(call).rejects.toMatchObject({
    code: 'gpu-error',
    message: expect.stringContaining('line 2:3'),
  });
});

describe('the choice of back end', () => {
  test("'webgpu' without an adapter is an error", async () => {
    vi.stubGlobal('navigator', {});
    await expect(intensity(small, { ...map, backend: 'webgpu' })).rejects.toMatchObject({
      code: 'no-webgpu',
    });
  });

  test('a tolerance beyond float32 is said to be so', async () => {
    const result = await intensity(small, { ...map, backend: 'webgpu', device, tolerance: 1e-6 });
    expect(warningCodes(result)).toEqual(['tolerance-limited']);
  });

  test("the library's own device is shared, replaced once lost, and destroyed on release", async () => {
    const made = [];
    const limits = {
      maxBufferSize: 2 ** 31,
      maxStorageBufferBindingSize: 2 ** 30,
      maxTextureDimension2D: 2 ** 14,
    };
    const requestDevice = async ({ requiredLimits }) => {
      expect(requiredLimits).toEqual(limits);
      return made[made.push(await newDevice()) - 1];
    };
    vi.stubGlobal('navigator', { gpu: { requestAdapter: async () => ({ limits, requestDevice }) } });
    const call = () => intensityAt(small, { bandwidth: 0.05, backend: 'webgpu' });
    const [first] = await Promise.all([call(), call()]);
    expect(made).toHaveLength(1);
    made[0].destroy();
    await made[0].lost;
    expect((await call()).values).toEqual(first.values);
    await release();
    expect(made).toHaveLength(2);
    expect((await made[1].lost).reason).toBe('destroyed');
  });
});

describe('beyond the limits of a device', () => {
  const value = Float64Array.from({ length: 1500 }, (_, i) => i % 7);
  const pattern = patternOf(1500, { value });
  const cramped = { backend: 'webgpu', device: withLimits(device, 16384) };

  test.each([
    [intensityAt, { bandwidth: 0.03, adaptive: { pilotBandwidth: 0.05 } }, 'values', 0],
    [intensityAt, { bandwidth: 0.004, leaveOneOut: true }, 'values', 0],
    [intensity, { bandwidth: 0.1, kernel: 'quartic', grid: { width: 40, height: 30 } }, 'values', 1500],
    [intensity, { bandwidth: 0.1, grid: { width: 700, height: 2 } }, 'values', 1500],
    [kernelMeanAt, { bandwidth: 0.03 }, 'values', 6],
    [selectBandwidth, { bandwidths: [0.01, 0.1] }, 'criterion', 0],
  ])('points and cells are cut into pieces: case %#', async (method, options, field, floor) => {
    const [got, want] = [
      await method(pattern, { ...options, ...cramped }),
      await method(pattern, { ...options, backend: 'cpu', tolerance: 1e-6 }),
    ];
    expectClose(got[field], want[field], 1e-4, floor);
  });

  test.each([
    ['the default limits', device, 2048],
    ['1 MiB a binding', withLimits(device, 2 ** 20), 400],
  ])('a large raster under %s', async (_, limited, side) => {
    const options = { bandwidth: 0.02, grid: { width: side, height: side }, algorithm: 'lattice' };
    const got = await intensity(small, { ...options, backend: 'webgpu', device: limited });
    expectClose(
      got.values,
      (await intensity(small, { ...options, backend: 'cpu', tolerance: 1e-6 })).values,
      1e-4,
      300,
    );
  });

  test('2048 × 2048 targets need more workgroups than one dispatch has', async () => {
    const few = patternOf(3);
    const options = {
      bandwidth: 0.2,
      kernel: 'epanechnikov',
      grid: { width: 2048, height: 2048 },
      algorithm: 'direct',
    };
    const got = await intensity(few, { ...options, backend: 'webgpu', device: asHardware(device) });
    expectClose(got.values, (await intensity(few, { ...options, backend: 'cpu' })).values, 1e-4, 3);
  });
});

describe.each(backends)('$backend', (on) => {
  test('concurrent calls on one pattern give what they give alone, to the bit', async () => {
    const pattern = on.backend === 'reference' ? small : patternOf(6000);
    const calls = [
      () => intensity(pattern, { ...map, ...on }),
      () =>
        intensity(pattern, {
          ...map,
          ...on,
          bandwidth: 0.11,
          adaptive: { pilotBandwidth: 0.1 },
          algorithm: 'lattice',
        }),
      () => intensityAt(pattern, { ...on, bandwidth: 0.02, kernel: 'quartic', leaveOneOut: true }),
    ];
    const together = await Promise.all([...calls, ...calls].map((call) => call()));
    for (const [i, call] of calls.entries()) {
      const { values } = await call();
      expect([together[i].values, together[i + calls.length].values]).toEqual([values, values]);
    }
  });

  test('a long call lets the event loop run, and stops when aborted from it', async () => {
    // On this clock every pause is due to yield, however quick the machine is.
    let now = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => (now += 30));
    const controller = new AbortController();
    const fractions = [];
    function onProgress(fraction) {
      if (fractions.push(fraction) === 2) setImmediate(() => controller.abort('enough'));
    }
    // A device learns its speed from the clock, so the others must not share this one's.
    const own = on.device && { device: withChanges(device, {}) };
    const options = {
      ...on,
      ...own,
      bandwidth: 0.05,
      algorithm: 'direct',
      // So that the long pass is the first.
      edge: 'none',
      signal: controller.signal,
      onProgress,
    };
    const call = intensityAt(large, options);
    await expect(call).rejects.toMatchObject({ code: 'aborted', name: 'AbortError', cause: 'enough' });
    expect(fractions.at(-1)).toBeLessThan(0.3);
  });
});

test('a shortcut that does not apply takes no share of the progress', async () => {
  const fractions = [];
  const onProgress = (fraction) => fractions.push(fraction);
  await intensityAt(patternOf(6000), { backend: 'cpu', bandwidth: 0.05, algorithm: 'direct', onProgress });
  // The edge weights end at a half, and the sums at three quarters.
  expect(Math.max(...fractions.slice(0, -1))).toBeCloseTo(0.75, 1);
});

/** A call on a fresh pattern or an old one; every third is aborted on the way. */
async function someCall(on, index) {
  const controller = new AbortController();
  const onProgress = (fraction) => index % 3 === 0 && fraction > 0 && controller.abort();
  const options = { ...on, bandwidth: 0.05 + index * 1e-5, signal: controller.signal, onProgress };
  const outcome = await intensityAt(index % 2 ? small : patternOf(50), options).then(
    () => 'done',
    ({ code }) => code,
  );
  expect(outcome).toBe(index % 3 === 0 ? 'aborted' : 'done');
}

test('live buffers stay flat over 1,000 calls, and release frees them', async () => {
  const counted = countBuffers(device);
  const on = { backend: 'webgpu', device: counted.device };
  const sizes = [];
  for (let i = 0; i < 1000; i++) {
    await someCall(on, i);
    sizes.push(counted.live.size);
  }
  // What is kept for a pattern goes once that has been collected, so only an old pattern is sure to leave something.
  await someCall(on, 1);
  expect(counted.live.size).toBeGreaterThan(0);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(mostKept);
  await release();
  expect(counted.live.size).toBe(0);
  await someCall(on, 1);
});

test.each(fastBackends.map(({ backend }) => backend))(
  'on %s the heap stays flat, and Node exits by itself',
  (backend) => {
    const output = execFileSync(process.execPath, ['--expose-gc', 'test/engine/many-calls.js', backend], {
      timeout: 280_000,
    });
    expect(Number(output)).toBeLessThan(1_000_000);
  },
);
