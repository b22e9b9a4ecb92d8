import type { Job } from '../engine/job.js';
import { range, sum } from '../support/arrays.js';
import { goldenSection } from './search/peak-search.js';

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
export function deviation(values: Float64Array, weights: Float64Array, divisor: number): number {
  const [low, high] = range(values);
  if (low === high) return 0;
  const [span, total] = [high - low, sum(weights)];
  let [mean, squares] = [0, 0];
  for (let i = 0; i < values.length; i++) mean += (weights[i] / total) * ((values[i] - low) / span);
  for (let i = 0; i < values.length; i++) squares += weights[i] * ((values[i] - low) / span - mean) ** 2;
  return span * Math.sqrt(squares / divisor);
}

/** min(sd, IQR / 1.34), with quartiles interpolated as in R. The deviation alone where the quartiles are equal. */
export async function robustSpread(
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
