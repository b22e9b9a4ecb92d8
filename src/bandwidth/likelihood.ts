import { reduceCriterion } from '../engine/criterion.js';
import type { Job } from '../engine/job.js';
import { type Kernel, kernelDeviation } from '../kernels/kernel.js';
import { kernelEstimate, type KernelModel } from '../model/kernel-estimate.js';
import { nearestDistances } from '../pairs/neighbours.js';
import { type PatternState, requirePoints } from '../pattern/state.js';
import { range } from '../support/arrays.js';
import { chunkSizes, eachPaced } from '../support/pace.js';
import { integrate } from '../support/quadrature.js';
import { normalDensity, normalMass } from '../support/special.js';
import { borderCubature, type Fineness, nodesPerSide } from './border-cubature.js';
import { type BandwidthRange, defaultRange, optimiseBandwidth } from './search/optimise.js';
import { type Selection, type SelectionProblem, sourcesOf } from './selector.js';

/** By dimension, in bandwidths: closer nodes than these would be too many to afford. */
const leastSpacing = [1e-5, 1 / 100, 1 / 12];
/** In standard deviations: where a side stops mattering, and where the integral may stop. Then that one's nodes. */
const [farSide, tailEnd, axisNodes] = [8, 6, 28];

/** How finely the estimate must be sampled, in bandwidths, for its integral to meet the tolerance. */
function finenessFor(tolerance: number, { dimension, points }: PatternState, kernel: Kernel): Fineness {
  const smoothSide = 2 * kernelDeviation(kernel, dimension) * (tolerance / 1e-4) ** (1 / 6);
  if (kernel.kind === 'gaussian') {
    return { reach: 0.5 + Math.sqrt(-2 * Math.log(tolerance)), side: smoothSide };
  }
  // A compact kernel's rim sets the error, which falls as a power of the spacing and averages out over the points.
  const spacing = (3 * tolerance * Math.sqrt(points.count)) ** (1 / (kernel.gamma + (dimension + 1) / 2));
  const side = Math.min(smoothSide, nodesPerSide * Math.max(spacing, leastSpacing[dimension - 1]));
  return { reach: 1, side };
}

/** In a box a Gaussian's integral is a product over the axes, which spares a solid its millions of nodes. */
async function separableMass(job: Job, state: PatternState, h: number): Promise<number> {
  const { points, weights, window } = state;
  function massAlong(a: number, position: number): number {
    const [low, high] = [(window.min[a] - position) / h, (window.max[a] - position) / h];
    if (low < -farSide && high > farSide) return 1;
    const corrected = (u: number): number => normalDensity(u) / normalMass(low - u, high - u);
    return integrate(corrected, Math.max(low, -tailEnd), Math.min(high, tailEnd), axisNodes);
  }
  let total = 0;
  await eachPaced(points.count, chunkSizes.heavy, job.pass(), (j) => {
    total += points.axes.reduce((mass, axis, a) => mass * massAlong(a, axis[j]), weights ? weights[j] : 1);
  });
  return total;
}

/**
 * ∫_W λ̂. Local correction preserves the points' mass, and without correction each keeps the share w(xⱼ).
 * Global correction adds ∫_W S(u) (1 / w(u) − 1) du to that, an integrand that vanishes away from the border.
 */
export async function estimateMass(job: Job, state: PatternState, model: KernelModel): Promise<number> {
  const { points, weights, window, totalWeight, dimension } = state;
  const { kernel, edge, bandwidth, adaptation } = model;
  if (edge === 'local') return totalWeight;
  if (edge === 'global' && dimension === 3 && kernel.kind === 'gaussian' && !adaptation) {
    return separableMass(job, state, bandwidth);
  }
  const sources = { points, weights, scales: adaptation?.scales };
  const kept = await job.edgeWeights({ ...sources, window, kernel, bandwidth });
  let mass = 0;
  for (let j = 0; j < kept.length; j++) mass += (weights ? weights[j] : 1) * kept[j];
  if (edge === 'none') return mass;

  const floor = (totalWeight / window.size) * range(kept)[0];
  const fineness = finenessFor(job.tolerance, state, kernel);
  for await (const nodes of borderCubature(job, state, sources, bandwidth, fineness)) {
    const targets = { kind: 'points', points: nodes.points } as const;
    const scales = await adaptation?.scalesAt(job, targets);
    const inside = await job.edgeWeights({ window, kernel, bandwidth, points: targets.points, scales });
    const [sums] = await job.sums({ sources, kernel, bandwidths: [bandwidth], targets, floor });
    for (let i = 0; i < sums.length; i++) mass += nodes.weights[i] * sums[i] * (1 / inside[i] - 1);
  }
  return mass;
}

/**
 * The narrowest bandwidths are the dearest, and most need no look. A compact kernel must reach every point from
 * another; a Gaussian's likelihood is still rising while d·h² is below the mean squared distance to the nearest.
 */
async function searchRange(job: Job, problem: SelectionProblem): Promise<BandwidthRange> {
  const { state, kernel, adaptation } = problem;
  const { points, weights, totalWeight, dimension } = state;
  const nearest = await nearestDistances(points, job, weights, adaptation?.scales);
  let squares = 0;
  for (let i = 0; i < nearest.length; i++)
    squares += ((weights ? weights[i] : 1) / totalWeight) * nearest[i] ** 2;
  const bound = kernel.kind === 'gaussian' ? 0.9 * Math.sqrt(squares / dimension) : 0.99 * range(nearest)[1];
  const [low, high] = defaultRange(state, kernel);
  // Where every point has a twin there is no bound: the likelihood grows without end as h shrinks.
  return [bound > 0 ? Math.max(bound, high * 1e-12) : low, Math.max(high, 4 * bound)];
}

/**
 * Loader (1999): the h that maximises Σᵢ log λ̂₋ᵢ(xᵢ) − ∫_W λ̂, under the estimator's own edge correction.
 * Term i counts with the point's weight, all of which is left out of λ̂₋ᵢ.
 */
export async function likelihood(job: Job, problem: SelectionProblem): Promise<Selection> {
  const { state, kernel, edge, adaptation, curve } = problem;
  requirePoints(state, 2, 'Likelihood cross-validation');
  const sources = sourcesOf(problem);
  const leftOut = { kind: 'sources', leaveOneOut: true } as const;

  async function criterionAt(bandwidths: readonly number[]): Promise<number[]> {
    const request = { sources, kernel, bandwidths, term: 'log-leave-one-out' } as const;
    // Without correction, the sums of all the bandwidths share one pass.
    const values = edge === 'none' ? await job.criteria(request) : [];
    if (edge === 'local') values.push(...((await job.correctedCriteria(request, state.window)) ?? []));
    for (const i of job.rounds(bandwidths.length)) {
      const model = { kernel, edge, bandwidth: bandwidths[i], adaptation };
      values[i] ??= reduceCriterion(request, await kernelEstimate(job, state, model, leftOut, { log: true }));
      if (values[i] > -Infinity) values[i] -= await estimateMass(job, state, model);
    }
    return values;
  }

  return optimiseBandwidth(job, {
    name: 'cross-validated likelihood',
    range: await searchRange(job, problem),
    smooth: kernel.kind === 'gaussian',
    pointCount: state.points.count,
    curve,
    criterionAt,
  });
}
