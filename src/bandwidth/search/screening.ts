import type { Job } from '../../engine/job.js';
import type { Sources } from '../../engine/sources.js';
import { type Kernel, kernelDeviation } from '../../kernels/kernel.js';
import { mergeNeighbours } from './merge-neighbours.js';
import { type Lead, rung } from './smallest-root.js';
import { type Strata, stratify } from './strata.js';

const standardErrors = 4;
const fewStrata = 512;
const mostStrata = 110_000;
/** The sums' errors cancel in T, apart from terms that are cut off, which can only overstate it. */
const tolerance = 1e-2;
/** Covers what is left of those errors. */
const leastMargin = 3e-4;
/** Merging narrows the kernels by up to 2%, which moves T by this share of its change over a rung. */
const mergingShare = 0.06;
/** Sources are merged within this share of their kernels' standard deviation. */
const mergeSpan = 0.3;

/** log(T / size) at log h, give or take `margin`. */
interface Estimate {
  readonly at: number;
  readonly value: number;
  readonly margin: number;
}

function estimate(
  { indices, sizes }: Strata,
  sums: Float64Array,
  weights?: Float64Array,
): [total: number, error: number] {
  const term = (k: number): number => {
    const weight = weights ? weights[indices[k]] : 1;
    return weight > 0 ? weight / sums[k] : 0;
  };
  let [total, variance] = [0, 0];
  sizes.forEach((size, k) => {
    total += (size * (term(2 * k) + term(2 * k + 1))) / 2;
    variance += ((size * (term(2 * k) - term(2 * k + 1))) / 2) ** 2;
  });
  return [total, Math.sqrt(variance)];
}

/** Whether T might reach the size at rung i, or in a peak about the next one that the rungs step over. */
function mayReach(estimates: readonly Estimate[], i: number): boolean {
  const [here, next, after] = estimates.slice(i, i + 3);
  if (!(here.value < -here.margin)) return true;
  if (!after || next.value < Math.max(here.value, after.value)) return false;
  return next.value + next.margin + (2 * next.value - here.value - after.value) / 8 >= 0;
}

/** A lead on the root, where the estimates pass from clearly short to clearly over within two rungs. */
function leadFrom(estimates: readonly Estimate[], hopeful: number): Lead | undefined {
  const over = estimates.findIndex(({ value }) => value >= 0);
  const sure = estimates.findIndex(({ value, margin }) => value > margin);
  if (over < 1 || sure < 0 || sure > hopeful + 1) return undefined;
  return {
    nearby: estimates.slice(Math.max(0, over - 2), over + 2),
    low: estimates[hopeful].at - rung,
    high: estimates[sure].at,
  };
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
): Promise<{ start: number; lead?: Lead }> {
  const { count } = sources.points;
  if (count < 16 * fewStrata) return { start: lowest };
  const manyStrata = Math.min(mostStrata, count / 16);
  let strataCount = fewStrata;
  let strata = await stratify(job, sources, strataCount);
  const deviation = kernelDeviation(kernel, sources.points.axes.length);
  const estimates: Estimate[] = [];
  for (let merged = sources; ;) {
    const part = job.withTolerance(tolerance);
    const bandwidth = lowest * Math.exp((estimates.length + 1) * rung);
    merged = await mergeNeighbours(part, merged, mergeSpan * deviation * bandwidth);
    const targets = { kind: 'points', points: strata.points } as const;
    const [sums] = await part.sums({ sources: merged, kernel, bandwidths: [bandwidth], targets });
    const [total, error] = estimate(strata, sums, sources.weights);
    const value = Math.log(total / size);
    const change = Math.abs(value - (estimates.at(-1)?.value ?? 0));
    const margin = leastMargin + mergingShare * change + (standardErrors * error) / total;
    estimates.push({ at: Math.log(bandwidth), value, margin });
    const hopeful = estimates.findIndex((_, i) => mayReach(estimates, i));
    if (hopeful === estimates.length - 1 && value < margin && strataCount < manyStrata) {
      strataCount = Math.min(manyStrata, 6 * strataCount);
      strata = await stratify(job, sources, strataCount);
      estimates.pop();
    } else if (hopeful >= 0 && hopeful < estimates.length - 1) {
      return { start: Math.exp(estimates[hopeful].at), lead: leadFrom(estimates, hopeful) };
    }
  }
}
