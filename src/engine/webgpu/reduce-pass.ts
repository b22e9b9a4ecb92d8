import { reduce } from '../../generated/shaders.js';
import type { Pace } from '../../support/pace.js';
import type { DeviceSources } from './device-sources.js';
import { type Gpu, workgroupSize } from './gpu.js';
import type { Sweep } from './sweep.js';
import { leastTrusted } from './tree-pass.js';

/** Enough workgroups to fill a device, and few enough parts for the host, or a later pass, to add up. */
const mostParts = 256;

/** For each bandwidth of a sweep at the sources, the parts of Σ weight / S or of Σ weight · log S. */
export async function runReduce(
  gpu: Gpu,
  { points, scalings }: DeviceSources,
  { sums, count, factors }: Sweep,
  reciprocal: boolean,
  pace: Pace,
): Promise<GPUBuffer> {
  const each = Math.ceil(count / (workgroupSize * mostParts));
  const groups = Math.ceil(count / (workgroupSize * each));
  const parts = gpu.zeros('criterion', 8 * groups * factors.length);
  const pass = {
    shader: reduce,
    variant: { reciprocal },
    params: { count, groups, each, dimension: points.axes.length, trusted: leastTrusted },
    bindings: [scalings.buffer, sums, parts],
  };
  await gpu.run(
    { ...pass, invocations: workgroupSize * groups * factors.length, work: 50 + 10 * each },
    pace,
  );
  return parts;
}

/** The total of one bandwidth's parts, in the amplitudes' unit. Nothing if float32 left any sum unsettled. */
export function totalOf(parts: Float32Array): number | undefined {
  let total = 0;
  for (let k = 0; k < parts.length; k += 2) {
    if (parts[k + 1] > 0) return undefined;
    total += parts[k];
  }
  return total;
}
