import type { SumRequest } from '../engine/backend.js';
import type { Column } from '../engine/columns.js';
import { edgeShare } from '../engine/control.js';
import type { Job } from '../engine/job.js';
import { targetPoints, type Targets } from '../geometry/targets.js';
import { containment } from '../geometry/window/contains.js';
import type { Window } from '../geometry/window/window.js';
import type { Kernel } from '../kernels/kernel.js';
import type { PatternState } from '../pattern/state.js';
import { counted } from '../support/errors.js';
import { chunkSizes, inChunks } from '../support/pace.js';
import { type BandwidthMatrix, whiten } from './whitening.js';

export type EdgeCorrection = 'local' | 'global' | 'none';

/** Bandwidths that vary with a pilot estimate. */
export interface Adaptation<Numbers extends Column = Float64Array> {
  /** Point j has the bandwidth h · scales[j]. */
  readonly scales: Numbers;
  /** The same factor at other places, which global edge correction needs. */
  scalesAt(job: Job, targets: Targets): Promise<Float64Array>;
}

/** A kernel estimator with every choice made. */
export interface KernelModel<Numbers extends Column = Float64Array> {
  readonly kernel: Kernel;
  readonly edge: EdgeCorrection;
  /** With a matrix H, this is |H|^(1/4): the round kernel of the same area. */
  readonly bandwidth: number;
  readonly matrix?: BandwidthMatrix;
  readonly adaptation?: Adaptation<Numbers>;
}

/** A model or a problem with numbers for its scales, for work on the host. */
export async function withScalesRead<Owner extends { adaptation?: Adaptation<Column> }>(
  job: Job,
  owner: Owner,
): Promise<Omit<Owner, 'adaptation'> & { adaptation?: Adaptation }> {
  const { adaptation } = owner;
  return { ...owner, adaptation: adaptation && { ...adaptation, scales: await job.read(adaptation.scales) } };
}

/** An estimate's kernel sum before any local correction, and for global correction its divisors. */
export interface PreparedEstimate<Numbers extends Column> {
  readonly request: SumRequest<Numbers>;
  /** In the same plane as the request. */
  readonly window: Window;
  readonly edgeWeights?: Float64Array;
}

export async function prepareEstimate<Numbers extends Column>(
  job: Job,
  state: PatternState,
  model: KernelModel<Numbers>,
  at: Targets,
  log = false,
): Promise<PreparedEstimate<Numbers>> {
  const { kernel, edge, bandwidth, matrix, adaptation } = model;
  const { points, window, targets } = matrix ? whiten(matrix, state, at) : { ...state, targets: at };
  const sources = { points, weights: state.weights, scales: adaptation?.scales };
  const floor = at.kind === 'sources' || log ? 0 : state.totalWeight / window.size;
  const request = { sources, kernel, bandwidths: [bandwidth], targets, floor, log };
  if (edge !== 'global') return { request, window };

  const scales = await adaptation?.scalesAt(job, at);
  const places = targetPoints(targets, points);
  const masked = at.kind === 'grid';
  const edgeJob = job.withTolerance(edgeShare * job.tolerance);
  const edgeWeights = await edgeJob.edgeWeights({
    window,
    kernel,
    bandwidth,
    points: places,
    scales,
    masked,
  });
  // Dividing by w magnifies the error that the floor allows, so the floor shrinks with the least w in use.
  const inside = containment(window);
  const [x, y = x, z = x] = places.axes;
  let least = 1;
  await inChunks(x.length, chunkSizes.light, job, (from, to) => {
    for (let i = from; i < to; i++) {
      if (edgeWeights[i] < least && (!masked || inside(x[i], y[i], z[i]))) least = edgeWeights[i];
    }
  });
  return { request: { ...request, floor: floor * least }, window, edgeWeights };
}

/**
 * λ̂(u) = Σⱼ k(u − xⱼ), divided by w(u) (Diggle 1985) or term by term by w(xⱼ) (Van Lieshout 2012).
 * An adaptive estimate's w(u) takes the bandwidth at u, as in Marshall and Hazelton (2010).
 */
export async function kernelEstimate(
  job: Job,
  state: PatternState,
  model: KernelModel<Column>,
  at: Targets,
  { log = false } = {},
): Promise<Float64Array> {
  const { request, window, edgeWeights } = await prepareEstimate(job, state, model, at, log);
  if (model.edge === 'local') return job.correctedSum(request, window);
  if (!edgeWeights) return (await job.sums(request))[0];

  const [values] = await job.withTolerance((1 - edgeShare) * job.tolerance).sums(request);
  let unreached = 0;
  for (let i = 0; i < values.length; i++) {
    if (edgeWeights[i] > 0)
      values[i] = log ? values[i] - Math.log(edgeWeights[i]) : values[i] / edgeWeights[i];
    else [values[i], unreached] = [NaN, unreached + 1];
  }
  if (unreached > 0 && at.kind !== 'grid') {
    const message = `${counted(unreached, 'location')} got NaN: the kernel does not reach the window from there, so global edge correction divides by zero.`;
    job.warn({ code: 'outside-window', message });
  }
  return values;
}
