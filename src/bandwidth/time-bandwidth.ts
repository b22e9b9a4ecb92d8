import type { Job } from '../engine/job.js';
import type { PatternState } from '../pattern/state.js';
import { gather, positiveIndices, range, sum } from '../support/arrays.js';
import { cachedAsync, cacheSlot } from '../support/cache.js';
import { degeneratePattern } from '../support/errors.js';
import { askFor, worded } from '../support/wording.js';
import { robustSpread } from './robust-spread.js';

/** In gaps between the times that occur. A narrower kernel would pulse by over 1.5% between times that are rounded. */
const narrowest = 0.5;

/** The mean gap between distinct times, or 0 once it is known to be under `least`. */
function meanGap(times: Float64Array, least: number): number {
  const [first, last] = range(times);
  const distinct = new Set<number>();
  for (const time of times) if (last - first < least * (distinct.add(time).size - 1)) return 0;
  return (last - first) / (distinct.size - 1);
}

async function ruleOfThumb(job: Job, state: PatternState, [first, last]: readonly number[]): Promise<number> {
  const all = state.times!.map((time, j) => (time >= first && time <= last ? (state.weights?.[j] ?? 1) : 0));
  const kept = positiveIndices(all);
  const [times, total] = [gather(state.times!, kept), sum(all)];
  const shares = gather(all, kept).map((weight) => weight / total);
  const effectiveCount = 1 / sum(shares.map((share) => share * share));
  const size = state.amount ? effectiveCount : Math.max(total, effectiveCount);
  const counts = shares.map((share) => share * size);
  const bandwidth =
    kept.length > 1 ? 0.9 * (await robustSpread(job, times, counts, size)) * size ** (-1 / 5) : 0;
  if (bandwidth > 0) return Math.max(bandwidth, narrowest * meanGap(times, bandwidth / narrowest));
  throw degeneratePattern(
    worded`Choosing a bandwidth in time needs points at two times or more within the range. Give ${askFor('time.bandwidth')}.`,
  );
}

/** A run of moments asks for it again and again. */
const known = cacheSlot<Float64Array, Map<string, number>>();

/** Silverman's (1986) rule, 0.9 · min(sd, IQR / 1.34) · n^(−1/5), on the times within the range. */
export function defaultTimeBandwidth(
  job: Job,
  state: PatternState,
  span: readonly number[],
): Promise<number> {
  const byRange = known.get(state.times!) ?? new Map<string, number>();
  known.set(state.times!, byRange);
  return cachedAsync(byRange, span.join(), () => ruleOfThumb(job, state, span));
}
