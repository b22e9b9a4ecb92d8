import type { Column } from '../engine/columns.js';
import type { Job } from '../engine/job.js';
import { scaleVolume } from '../engine/sources.js';
import { kernelPeak } from '../kernels/kernel.js';
import { requirePoints } from '../pattern/state.js';
import { ladder } from './search/ladder.js';
import { screen } from './search/screening.js';
import { smallestRoot } from './search/smallest-root.js';
import { type Selection, type SelectionProblem, sourcesOf } from './selector.js';

/** The more points share in T, the lower its ripples. With this many, the search's resolution is 1 in log h. */
const pointsPerResolution = { smooth: 4e4, rough: 2e5 };

/** Below this bandwidth each point's own term alone keeps T under the window's size. */
function lowerBound(problem: SelectionProblem<Column>): number {
  const { state, kernel } = problem;
  const volume = scaleVolume(sourcesOf(problem), state.dimension);
  return ((state.window.size * kernelPeak(kernel, state.dimension)) / volume) ** (1 / state.dimension);
}

/**
 * Cronie and Van Lieshout (2018): the smallest h at which T(h) = Σᵢ 1 / λ̂(xᵢ; h) equals the window's size.
 * With an adaptation it is step 3 of Van Lieshout's (2022) Algorithm 1. Weights count as multiplicities.
 */
export async function cronieVanLieshout(job: Job, problem: SelectionProblem<Column>): Promise<Selection> {
  const { state, kernel, curve } = problem;
  requirePoints(state, 1, 'The Cronie–Van Lieshout bandwidth');
  const { points, window, dimension } = state;
  const sources = sourcesOf(problem);
  const totalsAt = (bandwidths: readonly number[]): Promise<number[]> =>
    job.criteria({ sources, kernel, bandwidths, term: 'reciprocal' });

  const lowest = 0.99 * lowerBound(problem);
  const { start, surrogate } = await screen(job, { sources, kernel, lowest, size: window.size });
  // Ripples from a kernel's rim fade as the points grow many, but the box kernel's steps stay steep.
  const smooth = kernel.kind === 'gaussian' || (kernel.gamma >= 1 && surrogate !== undefined);
  const known = new Map<number, number>();
  const bandwidth = await smallestRoot({
    start,
    surrogate,
    dimension,
    smooth,
    resolution: points.count / pointsPerResolution[smooth ? 'smooth' : 'rough'],
    batchSize: job.batchSize,
    async ratiosAt(bandwidths) {
      const totals = await totalsAt(bandwidths);
      totals.forEach((total, i) => known.set(bandwidths[i], total));
      return totals.map((total) => total / window.size);
    },
  });

  if (!curve) return { bandwidth, bandwidths: [...known.keys()], criterion: [...known.values()] };
  // From four octaves below the root to two above.
  const bandwidths = curve === 'default' ? ladder(bandwidth, 2, -8, 4) : curve;
  return { bandwidth, bandwidths, criterion: await totalsAt(bandwidths) };
}
