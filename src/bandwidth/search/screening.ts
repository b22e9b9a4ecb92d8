import type { Job } from '../../engine/job.js';
import type { Sources } from '../../engine/sources.js';
import { type Kernel, kernelDeviation } from '../../kernels/kernel.js';
import { mergeNeighbours, mergingPays } from '../merge-neighbours.js';
import { rungSpacing } from './ladder.js';
import type { Sample } from './samples.js';
import type { Surrogate } from './smallest-root.js';
import { estimateTotal, stratify } from './strata.js';

/** A bandwidth is passed over only if its estimate is short by this many standard errors. */
const standardErrors = 4;
/** The sample starts small, and grows by this factor whenever it cannot tell on which side T is. */
const [fewestStrata, strataGrowth, mostStrata] = [512, 6, 110_000];
/** With fewer points to a stratum, a sample saves too little over the full sums. */
const leastStratumSize = 16;
/** The sums' errors cancel in T, apart from terms that are cut off, which can only overstate it. */
const tolerance = 1e-2;
/** Covers what is left of those errors. */
const leastMargin = 3e-4;
/** Merging narrows the kernels by up to 2%, which moves T by this share of its change over a rung. */
const mergingShare = 0.06;
/** Sources are merged within this share of their kernels' standard deviation. */
const mergeSpan = 0.3;

/** log(T / size), give or take `margin`. */
interface Estimate extends Sample {
  readonly margin: number;
}

/** Whether T might reach the size at rung i, or in a peak about the next one that the rungs step over. */
function mayReach(estimates: readonly Estimate[], i: number): boolean {
  const [here, next, after] = estimates.slice(i, i + 3);
  if (!(here.value < -here.margin)) return true;
  if (!after || next.value < Math.max(here.value, after.value)) return false;
  return next.value + next.margin + (2 * next.value - here.value - after.value) / 8 >= 0;
}

/** The estimates about the root, where they pass from clearly short to clearly over within two rungs. */
function surrogateFrom(estimates: readonly Estimate[], candidate: number): Surrogate | undefined {
  const over = estimates.findIndex(({ value }) => value >= 0);
  const clearlyOver = estimates.findIndex(({ value, margin }) => value > margin);
  if (over < 1 || clearlyOver < 0 || clearlyOver > candidate + 1) return undefined;
  const samples = estimates.slice(Math.max(0, over - 2), over + 2);
  return { samples, low: estimates[candidate].at - rungSpacing, high: estimates[clearlyOver].at };
}

/**
 * Passes over the bandwidths from `lowest` up at which T = Σᵢ 1 / λ̂(xᵢ) clearly falls short of `size`. T can stay
 * just short for many octaves, and a stratified sample of its terms shows that at a fraction of the cost.
 */
export async function screen(
  job: Job,
  sources: Sources,
  kernel: Kernel,
  lowest: number,
  size: number,
): Promise<{ start: number; surrogate?: Surrogate }> {
  const { count } = sources.points;
  if (count < leastStratumSize * fewestStrata) return { start: lowest };
  const manyStrata = Math.min(mostStrata, count / leastStratumSize);
  let strataCount = fewestStrata;
  let strata = await stratify(job, sources, strataCount);
  const deviation = kernelDeviation(kernel, sources.points.axes.length);
  const rough = job.withTolerance(tolerance);
  const estimates: Estimate[] = [];
  for (let merged = sources; ;) {
    const bandwidth = lowest * Math.exp((estimates.length + 1) * rungSpacing);
    const span = mergeSpan * deviation * bandwidth;
    if (mergingPays(merged, span)) merged = await mergeNeighbours(job, merged, span);
    const targets = { kind: 'points', points: strata.points } as const;
    const [sums] = await rough.sums({ sources: merged, kernel, bandwidths: [bandwidth], targets });
    const { total, error } = estimateTotal(strata, sums, sources.weights);
    const value = Math.log(total / size);
    const change = Math.abs(value - (estimates.at(-1)?.value ?? 0));
    const margin = leastMargin + mergingShare * change + (standardErrors * error) / total;
    estimates.push({ at: Math.log(bandwidth), value, margin });
    const candidate = estimates.findIndex((_, i) => mayReach(estimates, i));
    if (candidate === estimates.length - 1 && value < margin && strataCount < manyStrata) {
      strataCount = Math.min(manyStrata, strataGrowth * strataCount);
      strata = await stratify(job, sources, strataCount);
      estimates.pop();
    } else if (candidate >= 0 && candidate < estimates.length - 1) {
      return { start: Math.exp(estimates[candidate].at), surrogate: surrogateFrom(estimates, candidate) };
    }
  }
}
