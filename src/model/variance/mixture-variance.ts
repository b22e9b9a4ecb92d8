import type { Job } from '../../engine/job.js';
import { pickSources } from '../../engine/sources.js';
import { targetCount, type Targets } from '../../geometry/targets.js';
import { gaussian } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import { positiveIndices, sum } from '../../support/arrays.js';
import type { Mixture } from '../mixture.js';
import { blendOf } from './blend.js';
import { products } from './products.js';

/** Sharing sums among products errs by up to 100 times the tolerance, so the sums can be this much rougher. */
const roughening = 10;
/** The shared products' error goes as the square of how close they are: this keeps it within that bound. */
const closenessFor = (tolerance: number): number => Math.min(0.25, 10 * Math.sqrt(tolerance));
/** Of the mean variance. A root magnifies errors near zero, so the floor is well below the mean. */
const floorShare = 0.1;

/** Σⱼ vⱼ aⱼ(u)², where aⱼ is point j's mixture of corrected Gaussians, and the state's weights are the vⱼ. */
export async function mixtureVariance(
  job: Job,
  state: PatternState,
  mixture: Mixture,
  at: Targets,
): Promise<Float64Array> {
  const { points, weights, totalWeight, window } = state;
  const rough = job.withTolerance(Math.min(1e-2, roughening * job.tolerance));
  const blend = await blendOf(rough, state, mixture);
  const leaveOneOut = at.kind === 'sources' && at.leaveOneOut === true;
  const targets: Targets = at.kind === 'sources' && !leaveOneOut ? { kind: 'points', points } : at;
  const variances = new Float64Array(targetCount(at, points)).map(
    (_, i) => blend.flat ** 2 * (totalWeight - (leaveOneOut ? (weights?.[i] ?? 1) : 0)),
  );
  for await (const set of products(job, state, blend, { close: closenessFor(job.tolerance) })) {
    const indices = positiveIndices(set.sources.weights!);
    const sources =
      leaveOneOut || indices.length === points.count ? set.sources : pickSources(set.sources, indices);
    const floor = (floorShare * sum(sources.weights!)) / window.size;
    const [sums] = await rough.sums({
      sources,
      kernel: gaussian,
      bandwidths: [set.bandwidth],
      targets,
      floor,
    });
    for (let i = 0; i < variances.length; i++) variances[i] += sums[i];
  }
  return variances;
}
