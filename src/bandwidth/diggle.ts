import type { Job } from '../engine/job.js';
import { gaussian, kernelDeviation } from '../kernels/kernel.js';
import { defaultReach } from '../pairs/default-reach.js';
import { requirePlane, requirePoints } from '../pattern/state.js';
import { weightShares } from './moments.js';
import { ripleyK } from './ripley-k.js';
import { defaultRange, warnOfRangeEnd } from './search/optimise.js';
import type { Selection, SelectionProblem } from './selector.js';

/** Steps of 0.14%, so that every radius is within 0.1% of one that is tried. */
const stepsPerOctave = 512;
/** The integral is smooth in r, so it is interpolated between every so many steps. */
const stride = 16;
/** K is also taken this far below the least radius tried, for the integral's sake. */
const leadIn = 3 * stepsPerOctave;

/** ∫₀^{2r} (the overlap of two discs of radius r, t apart) dK(t) / (πr²)², where 2r is `radii[last]`. */
function overlapIntegral(radii: readonly number[], k: readonly number[], last: number): number {
  let total = (Math.PI / 2) * k[0];
  for (let ring = 1; ring <= last; ring++) {
    if (k[ring] === k[ring - 1]) continue;
    const x = (radii[ring - 1] + radii[ring]) / (2 * radii[last]);
    total += (Math.acos(x) - x * Math.sqrt(1 - x * x)) * (k[ring] - k[ring - 1]);
  }
  return (8 * total) / (Math.PI * radii[last]) ** 2;
}

/** Ascending radii in equal ratios, from `low` or just below it up to exactly `high`. */
function ladder(low: number, high: number): number[] {
  const steps = stride * Math.ceil((Math.log2(high / low) * stepsPerOctave) / stride);
  return Array.from({ length: steps + 1 }, (_, i) => high * 2 ** ((i - steps) / stepsPerOctave));
}

/**
 * Diggle (1985), Berman and Diggle (1989): the disc radius r that minimises the mean squared error of a Cox
 * process's intensity, M(r) = λ² ∫₀^{2r} overlap(t) dK(t) / (πr²)² + λ (1 − 2λ K(r)) / (πr²).
 * The kernel gets the disc's variance. A point's whole weight counts as one point, which has no pair with itself.
 */
export async function diggle(job: Job, { state, kernel, curve }: SelectionProblem): Promise<Selection> {
  requirePlane(state, "Diggle's bandwidth");
  requirePoints(state, 2, "Diggle's bandwidth");
  const { size } = state.window;
  const { shares, effectiveCount } = weightShares(state);
  const perRadius = 0.5 / kernelDeviation(kernel, 2);
  const squaredIntensity = (state.totalWeight / size) ** 2;
  // These leave out the factor λ².
  const variance = (r: number): number => size / effectiveCount / (Math.PI * r * r);
  const errorAt = (r: number, k: number, integral: number): number =>
    integral + variance(r) - (2 * k) / (Math.PI * r * r);

  const widest = defaultReach(state) / 2;
  const narrowest = Math.min(widest / 256, 2 * defaultRange(state, gaussian)[0]);
  const radii = ladder(narrowest / 2 ** (leadIn / stepsPerOctave), 2 * widest);
  const searchJob = job;
  const errors: number[] = [];
  let [best, next, previous] = [leadIn, leadIn, 0];
  for await (const k of ripleyK(searchJob, state, shares, radii)) {
    for (; next + stepsPerOctave < k.length; next += stride) {
      const integral = overlapIntegral(radii, k, next + stepsPerOctave);
      for (let i = Math.max(leadIn, next - stride + 1); i <= next; i++) {
        errors[i] = errorAt(radii[i], k[i], integral + ((previous - integral) * (next - i)) / stride);
        if (errors[i] < errors[best]) best = i;
      }
      previous = integral;
    }
    // Without clusters the error tends to −1. With them the bias only grows, and once it alone is too much, all is seen.
    const last = next - stride;
    if (errors[best] < -1.2 && errors[last] - variance(radii[last]) > errors[best]) break;
  }

  const bandwidth = perRadius * radii[best];
  warnOfRangeEnd(job, "error by Diggle's method", bandwidth, [perRadius * radii[leadIn], perRadius * widest]);
  if (typeof curve !== 'object') {
    const shown = [...errors.keys()].filter((i) => i >= leadIn && (i % stride === 0 || i === best));
    return {
      bandwidth,
      bandwidths: shown.map((i) => perRadius * radii[i]),
      criterion: shown.map((i) => squaredIntensity * errors[i]),
    };
  }

  const asked = curve.map((each) => each / perRadius);
  const steps = ladder(Math.min(radii[0], Math.min(...asked) / 8), 2 * Math.max(...asked));
  const merged = [...steps, ...asked, ...asked.map((r) => 2 * r)].sort((a, b) => a - b);
  let k: readonly number[] = [];
  for await (const sofar of ripleyK(job, state, shares, merged)) k = sofar;
  const criterion: number[] = [];
  for (const r of asked) {
    const integral = overlapIntegral(merged, k, merged.indexOf(2 * r));
    criterion.push(squaredIntensity * errorAt(r, k[merged.indexOf(r)], integral));
    await job.pause();
  }
  return { bandwidth, bandwidths: curve, criterion };
}
