import { deviation, robustSpread } from '../../bandwidth/robust-spread.js';
import { sampleSizeOf } from '../../bandwidth/sample-size.js';
import type { Job } from '../../engine/job.js';
import { ofPositiveWeight, type PatternState } from '../../pattern/state.js';
import { gather, positiveIndices, sum } from '../../support/arrays.js';
import { degeneratePattern } from '../../support/errors.js';
import type { Overlay } from './overlay.js';

/** The number of events that the points with covariate values stand for. */
function sampleSize(job: Job, state: PatternState, { pointPieces, masses }: Overlay): number {
  const { weights } = state;
  const total = sum(masses);
  let [count, squares] = [0, 0];
  for (let j = 0; j < pointPieces.length; j++) {
    const weight = weights ? weights[j] : 1;
    if (weight === 0 || masses[pointPieces[j]] === 0) continue;
    count++;
    squares += (weight / total) ** 2;
  }
  if (count >= 2) return sampleSizeOf(job, state, total, 1 / squares);
  throw degeneratePattern(
    `Choosing a covariate bandwidth needs at least 2 points${ofPositiveWeight(state)} where the ` +
      `covariates have values, but there ${count === 1 ? 'is 1' : 'are none'}. Add points, or give a bandwidth.`,
  );
}

/**
 * Silverman's rule of thumb, 0.9 · min(sd, IQR / 1.34) · n^(−1/5), on each covariate at the points: a Gaussian's
 * standard deviation in that covariate's own unit. With d covariates the power is −1/(d + 4).
 */
export async function silverman(job: Job, state: PatternState, overlay: Overlay): Promise<number[]> {
  const { columns, complete, masses, refinement } = overlay;
  const size = sampleSize(job, state, overlay);
  const occupied = positiveIndices(masses);
  await job.pause();
  const total = sum(masses);
  const counts = gather(masses, occupied).map((mass) => (mass / total) * size);
  const widths: number[] = [];
  for (const column of columns) {
    // Where the points share one value, the window's spread stands in. A constant makes any bandwidth as good.
    const spread =
      (await robustSpread(job, gather(column, occupied), counts, size)) ||
      deviation(gather(column, complete), gather(refinement.areas, complete), state.window.size) ||
      1;
    widths.push(0.9 * spread * size ** (-1 / (columns.length + 4)));
  }
  return widths;
}
