import type { Job } from '../engine/job.js';
import type { Kernel } from '../kernels/kernel.js';
import { type PatternState } from '../pattern/state.js';
import { targetPoints, type Targets } from '../pattern/targets.js';
import { containment } from '../pattern/window/contains.js';
import { type BandwidthMatrix, whiten } from './whitening.js';

export type EdgeCorrection = 'local' | 'global' | 'none';

/** Bandwidths that vary with a pilot estimate. */
export interface Adaptation {
  /** Point j has the bandwidth h · scales[j]. */
  readonly scales: Float64Array;
  /** The same factor at other places, which global edge correction needs. */
  scalesAt(job: Job, targets: Targets): Promise<Float64Array>;
}

/** A kernel estimator with every choice made. */
export interface KernelModel {
  readonly kernel: Kernel;
  readonly edge: EdgeCorrection;
  /** With a matrix H, this is |H|^(1/4): the round kernel of the same area. */
  readonly bandwidth: number;
  readonly matrix?: BandwidthMatrix;
  readonly adaptation?: Adaptation;
}

/**
 * λ̂(u) = Σⱼ k(u − xⱼ), divided by w(u) (Diggle 1985) or term by term by w(xⱼ) (Van Lieshout 2012).
 * An adaptive estimate's w(u) takes the bandwidth at u, as in Marshall and Hazelton (2010).
 */
export async function kernelEstimate(
  job: Job,
  state: PatternState,
  model: KernelModel,
  at: Targets,
  { log = false } = {},
): Promise<Float64Array> {
  const { kernel, edge, bandwidth, matrix, adaptation } = model;
  const { points, window, targets } = matrix ? whiten(matrix, state, at) : { ...state, targets: at };
  const sources = { points, weights: state.weights, scales: adaptation?.scales };
  const floor = at.kind === 'sources' || log ? 0 : state.totalWeight / window.size;
  const request = { sources, kernel, bandwidths: [bandwidth], targets, floor, log };
  if (edge === 'none') return (await job.sums(request))[0];
  if (edge === 'local') return job.correctedSum(request, window);

  const scales = await adaptation?.scalesAt(job.part(0, 0.2), at);
  const edgeJob = job.part(0.2, 0.5).withTolerance(job.tolerance / 4);
  const places = targetPoints(targets, points);
  const edgeWeights = await edgeJob.edgeWeights({ window, kernel, bandwidth, points: places, scales });
  // Dividing by w magnifies the error that the floor allows, so the floor shrinks with the least w inside.
  const inside = containment(window);
  const [x, y = x, z = x] = places.axes;
  let least = 1;
  for (let i = 0; i < x.length; i++)
    if (edgeWeights[i] < least && inside(x[i], y[i], z[i])) least = edgeWeights[i];
  const [values] = await job
    .part(0.5, 1)
    .withTolerance(job.tolerance * 0.75)
    .sums({ ...request, floor: floor * least });
  for (let i = 0; i < values.length; i++) {
    values[i] = log ? values[i] - Math.log(edgeWeights[i]) : values[i] / edgeWeights[i];
  }
  return values;
}
