import type { Column } from '../../engine/columns.js';
import { edgeShare } from '../../engine/control.js';
import type { Job } from '../../engine/job.js';
import { dividedBy, type Sources } from '../../engine/sources.js';
import type { Targets } from '../../geometry/targets.js';
import { type Kernel, kernelPeak } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import { type KernelModel, prepareEstimate } from '../kernel-estimate.js';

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
  const sources = await squaredSources(job, given, state.dimension, local);

  // A root halves relative errors, but magnifies those near zero, so the floor is lowered to match.
  const floor = (request.floor! * job.tolerance) / 2;
  const [sums] = await job.withTolerance(Math.min(1e-2, 2 * (1 - edgeShare) * job.tolerance)).sums({
    sources,
    kernel,
    bandwidths: [bandwidth],
    targets: request.targets,
    floor,
  });
  for (let i = 0; i < sums.length; i++) sums[i] *= edgeWeights ? roughness / edgeWeights[i] ** 2 : roughness;
  return sums;
}
