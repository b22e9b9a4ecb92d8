import { reduceCriterion } from '../engine/criterion.js';
import type { Job } from '../engine/job.js';
import { kernelEstimate } from '../model/kernel-estimate.js';
import { nearestDistances } from '../pairs/neighbours.js';
import { requirePoints } from '../pattern/state.js';
import { range } from '../support/arrays.js';
import { estimateMass } from './estimate-mass.js';
import { type BandwidthRange, defaultRange, optimiseBandwidth } from './search/optimise.js';
import { type Selection, type SelectionProblem, sourcesOf } from './selector.js';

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
