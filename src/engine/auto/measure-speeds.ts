import { probe } from '../../generated/shaders.js';
import { Gpu, workgroupSize } from '../webgpu/gpu.js';
import type { Speeds } from './workload.js';

/** Kernel values in one invocation of shaders/probe.wgsl, and the bytes that it reads from: a power of two. */
const steps = 256;
const probeBytes = 2 ** 20;
/** The probe grows through these numbers of workgroups until it takes `enoughMs` beyond a round trip. */
const probeGroups = [64, 512, 4096, 32_768];
const enoughMs = 4;
/** About a millisecond's worth. */
const hostValues = 2 ** 16;
/** Browsers round their clocks, to a millisecond at worst. A shorter time counts as this. */
const shortestMs = 0.25;

/** The quicker of two runs, as a run can be held up but not hurried. */
async function timeOf(work: () => unknown): Promise<number> {
  let least = Infinity;
  for (let run = 0; run < 2; run++) {
    const start = performance.now();
    await work();
    least = Math.min(least, performance.now() - start);
  }
  return Math.max(least, shortestMs);
}

function sumOnHost(): number {
  let total = 0;
  for (let i = 0; i < hostValues; i++) total += Math.exp(-(((i % steps) / 64) ** 2));
  return total;
}

/** Times kernel values on a device and on the calling thread, in some tens of milliseconds. */
export async function measureSpeeds(device: GPUDevice): Promise<Speeds> {
  const gpu = new Gpu(device);
  try {
    const bindings = [gpu.zeros('probe', probeBytes), gpu.zeros('probe result', 4)];
    const run = async (groups: number): Promise<void> => {
      const pass = { shader: probe, variant: {}, params: { steps }, bindings, work: steps };
      await gpu.run({ ...pass, invocations: groups * workgroupSize }, { pause: () => Promise.resolve() });
      await gpu.read(bindings[1]);
    };
    const roundTripMs = await timeOf(() => run(1));
    let deviceSpeed = 0;
    for (const groups of probeGroups) {
      const ms = (await timeOf(() => run(groups))) - roundTripMs;
      deviceSpeed = (groups * workgroupSize * steps) / Math.max(ms, shortestMs);
      if (ms > enoughMs) break;
    }
    return { device: deviceSpeed, host: hostValues / (await timeOf(sumOnHost)), roundTripMs };
  } finally {
    gpu.close();
  }
}
