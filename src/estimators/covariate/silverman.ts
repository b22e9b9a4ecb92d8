import { sampleSizeOf } from '../../bandwidth/sample-size.js';
import { goldenSection } from '../../bandwidth/search/peak-search.js';
import type { Job } from '../../engine/job.js';
import { ofPositiveWeight, type PatternState } from '../../pattern/state.js';
import { gather, positiveIndices, range, sum } from '../../support/arrays.js';
import { degeneratePattern } from '../../support/errors.js';
import type { Overlay } from './overlay.js';

/** The interquartile range of the standard normal, as Silverman rounds it. */
const normalQuartileRange = 1.34;

/** The value at a rank, from 0, where each value is repeated by its count. Hoare's selection. */
function valueAtRank(values: Float64Array, counts: Float64Array, rank: number): number {
  const pool = new Uint32Array(values.length).map((_, i) => i);
  for (let size = pool.length; ;) {
    // Not the middle, which in a symmetric raster is often the extreme.
    const pivot = values[pool[Math.floor(goldenSection * size)]];
    let [below, equal, anyAbove] = [0, 0, false];
    for (let i = 0; i < size; i++) {
      if (values[pool[i]] < pivot) below += counts[pool[i]];
      else if (values[pool[i]] === pivot) equal += counts[pool[i]];
      else anyAbove = true;
    }
    const side = rank < below ? -1 : rank >= below + equal && anyAbove ? 1 : 0;
    if (side === 0) return pivot;
    if (side > 0) rank -= below + equal;
    let kept = 0;
    for (let i = 0; i < size; i++) if (Math.sign(values[pool[i]] - pivot) === side) pool[kept++] = pool[i];
    size = kept;
  }
}

/** The root of the weighted sum of squares about the mean, over `divisor`. Exactly 0 where nothing varies. */
function deviation(values: Float64Array, weights: Float64Array, divisor: number): number {
  const [low, high] = range(values);
  if (low === high) return 0;
  const [span, total] = [high - low, sum(weights)];
  let [mean, squares] = [0, 0];
  for (let i = 0; i < values.length; i++) mean += (weights[i] / total) * ((values[i] - low) / span);
  for (let i = 0; i < values.length; i++) squares += weights[i] * ((values[i] - low) / span - mean) ** 2;
  return span * Math.sqrt(squares / divisor);
}

/** min(sd, IQR / 1.34), with quartiles interpolated as in R. The deviation alone where the quartiles are equal. */
async function robustSpread(
  job: Job,
  values: Float64Array,
  counts: Float64Array,
  n: number,
): Promise<number> {
  let quartileRange = 0;
  for (const sign of [-1, 1]) {
    const rank = (n - 1) * (0.5 + sign / 4);
    for (const [step, share] of [1 - (rank % 1), rank % 1].entries()) {
      await job.pause();
      quartileRange +=
        sign * share * (valueAtRank(values, counts, Math.floor(rank) + step + 0.5) - values[0]);
    }
  }
  await job.pause();
  const spread = n > 1 ? deviation(values, counts, n - 1) : 0;
  return quartileRange > 1e-12 * spread ? Math.min(spread, quartileRange / normalQuartileRange) : spread;
}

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
