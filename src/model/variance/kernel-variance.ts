import type { Column } from '../../engine/columns.js';
import { edgeShare } from '../../engine/control.js';
import type { Job } from '../../engine/job.js';
import { dividedBy, type Sources } from '../../engine/sources.js';
import { pickPoints } from '../../geometry/points.js';
import { unsortedPoints } from '../../geometry/sorted-points.js';
import type { Targets } from '../../geometry/targets.js';
import { type Kernel, kernelPeak } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import { type KernelModel, prepareEstimate } from '../kernel-estimate.js';

/** With fewer points, a second sum costs more than new weights do. */
const fewestToSplit = 100_000;

/** k_h² is `roughness` = ∫ k_h² times another kernel: the Gaussian at h / √2, or the Beta kernel with 2γ at h. */
export function squaredKernel(
  { kernel, bandwidth }: Pick<KernelModel, 'kernel' | 'bandwidth'>,
  dimension: number,
): { kernel: Kernel; bandwidth: number; roughness: number } {
  const square =
    kernel.kind === 'gaussian'
      ? { kernel, bandwidth: bandwidth * Math.SQRT1_2 }
      : { kernel: { ...kernel, gamma: 2 * kernel.gamma }, bandwidth };
  const [peak, squarePeak] = [{ kernel, bandwidth }, square].map(
    (each) => kernelPeak(each.kernel, dimension) / each.bandwidth ** dimension,
  );
  return { ...square, roughness: peak * (peak / squarePeak) };
}

/** The sources whose sum of the squared kernel, times its roughness, is Σⱼ vⱼ (kⱼ / wⱼ)². It takes `edgeWeights` over. */
async function squaredSources(
  job: Job,
  sources: Sources,
  dimension: number,
  edgeWeights?: Float64Array,
): Promise<Sources> {
  const { points, scales } = sources;
  if (!edgeWeights && !scales) return sources;
  const divisors = edgeWeights ?? new Float64Array(points.count).fill(1);
  for (let j = 0; j < divisors.length; j++) divisors[j] *= divisors[j];
  for (let a = 0; scales && a < dimension; a++) {
    for (let j = 0; j < divisors.length; j++) divisors[j] *= scales[j];
  }
  return dividedBy(sources, divisors, job);
}

/**
 * The same as the sources as they are, and the excess vⱼ (1 / wⱼ² − 1) of those near the edge, if they are few. The
 * back end has the first at hand from the estimate. Absent where that would not pay.
 */
function withExcess(sources: Sources, edgeWeights: Float64Array, tolerance: number): Sources[] | undefined {
  const { points, weights } = sources;
  const near = new Uint32Array(points.count);
  let count = 0;
  for (let j = 0; j < near.length; j++) {
    near[count] = j;
    count += +(edgeWeights[j] < 1 - tolerance);
  }
  if (points.count < fewestToSplit || count > points.count / 3) return undefined;
  const excess = new Float64Array(count);
  for (let k = 0; k < count; k++)
    excess[k] = (weights ? weights[near[k]] : 1) * (1 / edgeWeights[near[k]] ** 2 - 1);
  const picked = pickPoints(points, near.subarray(0, count));
  return [sources, { points: points.sorted ? unsortedPoints(picked) : picked, weights: excess }];
}

/** Σⱼ vⱼ aⱼ(u)², where aⱼ is point j's edge-corrected kernel, and the state's weights are the vⱼ. */
export async function kernelVariance(
  job: Job,
  state: PatternState,
  model: KernelModel<Column>,
  at: Targets,
): Promise<Float64Array> {
  const { request, window, edgeWeights } = await prepareEstimate(job, state, model, at);
  const given = await job.withNumbers(request.sources);
  const { kernel, bandwidth, roughness } = squaredKernel(model, state.dimension);
  const edgeRequest = { ...given, window, kernel: model.kernel, bandwidth: model.bandwidth };
  const edgeJob = job.withTolerance(edgeShare * job.tolerance);
  const local = model.edge === 'local' ? await edgeJob.edgeWeights(edgeRequest) : undefined;
  const isPlain = local && !given.scales && !state.globe && at.kind !== 'sources';
  const sets = (isPlain && withExcess(given, local, edgeJob.tolerance / 2)) || [
    await squaredSources(job, given, state.dimension, local),
  ];

  // A root halves relative errors, but magnifies those near zero, so the floor is lowered to match.
  const sumJob = job.withTolerance(Math.min(1e-2, 2 * (1 - edgeShare) * job.tolerance));
  const floor = (request.floor! * job.tolerance) / (2 * sets.length);
  const shared = { kernel, bandwidths: [bandwidth], targets: request.targets, floor };
  const [sums] = await sumJob.sums({ ...shared, sources: sets[0] });
  const [excess] = sets[1] ? await sumJob.sums({ ...shared, sources: sets[1] }) : [];
  for (let i = 0; i < sums.length; i++) {
    if (excess) sums[i] += excess[i];
    sums[i] *= edgeWeights ? roughness / edgeWeights[i] ** 2 : roughness;
  }
  return sums;
}
