import type { Job } from '../../engine/job.js';
import { gaussian } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import { kernelSet, type Mixture, rungsOf } from '../mixture.js';

/** Gaussians of one width, or of that times `scales`. Point j has `masses[j]` in its own, edge correction included. */
export interface Component {
  readonly bandwidth: number;
  readonly scales?: Float64Array;
  readonly masses: Float32Array;
}

/** Each point's whole kernel: aⱼ(u) = flat + Σ masses[j] · k(u − xⱼ) over the components, the narrowest first. */
export interface Blend {
  readonly components: readonly Component[];
  readonly flat: number;
}

export async function blendOf(job: Job, { points, window }: PatternState, mixture: Mixture): Promise<Blend> {
  const components: Component[] = [];
  for (const rung of rungsOf(mixture).reverse()) {
    const set = await kernelSet(job, { points }, mixture, rung);
    if (!set) continue;
    const { bandwidth, indices } = set;
    const corrected = (await job.corrected(set.sources, { window, kernel: gaussian, bandwidth })).weights!;
    const masses = new Float32Array(points.count);
    for (let k = 0; k < corrected.length; k++) masses[indices ? indices[k] : k] = corrected[k];
    components.push({ bandwidth, masses });
  }
  return { components, flat: mixture.flatShare / window.size };
}
