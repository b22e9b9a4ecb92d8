import type { Job } from '../engine/job.js';
import type { Sources } from '../engine/sources.js';
import { kernelPeak } from '../kernels/kernel.js';
import { requirePoints } from '../pattern/state.js';
import { screen } from './search/screening.js';
import { smallestRoot } from './search/smallest-root.js';
import type { Selection, SelectionProblem } from './selector.js';

/** Below this bandwidth each point's own term alone keeps T under the window's size. */
function lowerBound({ state, kernel }: SelectionProblem, { points, weights, scales }: Sources): number {
  let volume = 0;
  for (let j = 0; j < points.count; j++) {
    const scale = scales ? scales[j] : 1;
    if (weights?.[j] !== 0) volume += state.dimension === 2 ? scale * scale : scale ** state.dimension;
  }
  return ((state.window.size * kernelPeak(kernel, state.dimension)) / volume) ** (1 / state.dimension);
}

/**
 * Cronie and Van Lieshout (2018): the smallest h at which T(h) = Σᵢ 1 / λ̂(xᵢ; h) equals the window's size.
 * With an adaptation it is step 3 of Van Lieshout's (2022) Algorithm 1. Weights count as multiplicities.
 */
export async function cronieVanLieshout(job: Job, problem: SelectionProblem): Promise<Selection> {
  const { state, kernel, adaptation, curve } = problem;
  requirePoints(state, 1, 'The Cronie–Van Lieshout bandwidth');
  const { points, weights, window, dimension } = state;
  const sources = { points, weights, scales: adaptation?.scales };
  const criterionAt = (part: Job, bandwidths: readonly number[]): Promise<number[]> =>
    part.criteria({ sources, kernel, bandwidths, term: 'reciprocal' });

  const lowest = 0.99 * lowerBound(problem, sources);
  const { start, lead } = await screen(job.onHost(), sources, kernel, lowest, window.size);
  const searchJob = job;
  const known = new Map<number, number>();
  // Ripples from a kernel's rim fade as the points grow many, but the box kernel's steps stay steep.
  const smooth = kernel.kind === 'gaussian' || (kernel.gamma >= 1 && lead !== undefined);
  const bandwidth = await smallestRoot({
    start,
    lead,
    dimension,
    smooth,
    // The more points share in T, the lower the ripples that single points cause.
    resolution: points.count / (smooth ? 4e4 : 2e5),
    batchSize: job.batchSize,
    async ratiosAt(bandwidths, round) {
      const values = await criterionAt(searchJob, bandwidths);
      values.forEach((value, i) => known.set(bandwidths[i], value));
      return values.map((value) => value / window.size);
    },
  });

  if (!curve) return { bandwidth, bandwidths: [...known.keys()], criterion: [...known.values()] };
  const bandwidths =
    curve === 'default' ? Array.from({ length: 13 }, (_, i) => bandwidth * 2 ** (i / 2 - 4)) : curve;
  return { bandwidth, bandwidths, criterion: await criterionAt(job, bandwidths) };
}
