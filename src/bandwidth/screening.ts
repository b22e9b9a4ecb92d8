import type { Sources } from '../engine/backend.js';
import type { Job } from '../engine/job.js';
import { type Kernel, kernelDeviation } from '../kernels/kernel.js';
import { mergeNeighbours } from './merge-neighbours.js';
import { type Lead, rung } from './smallest-root.js';
import { type Strata, stratify } from './strata.js';

const standardErrors = 4;
const fewStrata = 512;
const mostStrata = 16384;
const tolerance = 1e-3;
/** Covers the sums' tolerance and the merging of sources. */
const leastMargin = 2e-3;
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
  const manyStrata = Math.min(mostStrata, count / 8);
  const batched = job.batchSize > 1;
  let strataCount = batched ? manyStrata : fewStrata;
  let strata = await stratify(job, sources, strataCount);
  const deviation = kernelDeviation(kernel, sources.points.axes.length);
  const estimates: Estimate[] = [];
  for (let merged = sources; ;) {
    const part = job.step(estimates.length, 16).withTolerance(tolerance);
    const bandwidthAt = (i: number): number => lowest * Math.exp((estimates.length + i + 1) * rung);
    const bandwidths = Array.from({ length: batched ? 16 : 1 }, (_, i) => bandwidthAt(i));
    // Merging pays once a kernel holds a few dozen points, and again for each octave after.
    if (estimates.length >= 4 && estimates.length % 2 === 0) {
      merged = await mergeNeighbours(part, merged, mergeSpan * deviation * bandwidths[0]);
    }
    const targets = { kind: 'points', points: strata.points } as const;
    (await part.sums({ sources: merged, kernel, bandwidths, targets })).forEach((sums, i) => {
      const [total, error] = estimate(strata, sums, sources.weights);
      const margin = leastMargin + (standardErrors * error) / total;
      estimates.push({ at: Math.log(bandwidths[i]), value: Math.log(total / size), margin });
    });
    const hopeful = estimates.findIndex(({ value, margin }) => !(value < -margin));
    if (hopeful >= 0 && strataCount < manyStrata) {
      strataCount = Math.min(manyStrata, 6 * strataCount);
      strata = await stratify(job, sources, strataCount);
      estimates.pop();
    } else if (hopeful >= 0 && hopeful < estimates.length - 1) {
      return { start: Math.exp(estimates[hopeful].at), lead: leadFrom(estimates, hopeful) };
    }
  }
}
