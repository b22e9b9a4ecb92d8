import type { Job } from '../engine/job.js';
import { gaussian, kernelDeviation } from '../kernels/kernel.js';
import { defaultReach } from '../pairs/default-reach.js';
import { type PatternState, requirePlane, requirePoints } from '../pattern/state.js';
import { eachPaced } from '../support/pace.js';
import { type WeightShares, weightShares } from './moments.js';
import { ripleyK } from './ripley-k.js';
import { ladder } from './search/ladder.js';
import { defaultRange, warnOfRangeEnd } from './search/optimise.js';
import type { Selection, SelectionProblem } from './selector.js';

/** Rungs of 0.14%, so that every radius is within 0.1% of one that is tried. */
const perOctave = 512;
/** The integral is smooth in r, so it is interpolated between every so many rungs. */
const stride = 16;
/** The rung of the least radius tried. K is also taken on those below, for the integral's sake. */
const firstTried = 3 * perOctave;

/** Without clusters M / λ² tends to −1, so a value below this shows that there are some. */
const clusteredError = -1.2;

type WeightedPattern = PatternState & WeightShares;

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

function variance({ window, effectiveCount }: WeightedPattern, r: number): number {
  return window.size / effectiveCount / (Math.PI * r * r);
}

/** M(r) / λ², from K(r) and the overlap integral. */
function errorAt(pattern: WeightedPattern, r: number, k: number, integral: number): number {
  return integral + variance(pattern, r) - (2 * k) / (Math.PI * r * r);
}

/** A whole number of strides, from `low` or just below it up to exactly `high`. */
function radiiBetween(low: number, high: number): number[] {
  const strides = Math.ceil((Math.log2(high / low) * perOctave) / stride);
  return ladder(high, perOctave, -strides * stride, 0);
}

/** M / λ² by rung, from `firstTried` up to where it can fall no further, and the rung at which it is least. */
async function scanErrors(
  job: Job,
  pattern: WeightedPattern,
  radii: readonly number[],
): Promise<{ errors: number[]; best: number }> {
  const errors: number[] = [];
  let [best, next, previous] = [firstTried, firstTried, 0];
  for await (const k of ripleyK(job, pattern, pattern.shares, radii)) {
    for (; next + perOctave < k.length; next += stride) {
      const integral = overlapIntegral(radii, k, next + perOctave);
      for (let i = Math.max(firstTried, next - stride + 1); i <= next; i++) {
        errors[i] = errorAt(
          pattern,
          radii[i],
          k[i],
          integral + ((previous - integral) * (next - i)) / stride,
        );
        if (errors[i] < errors[best]) best = i;
      }
      previous = integral;
    }
    // With clusters the bias only grows, so once it alone is too much, all is seen.
    const last = next - stride;
    if (errors[best] < clusteredError && errors[last] - variance(pattern, radii[last]) > errors[best]) break;
  }
  return { errors, best };
}

/** M / λ² at exactly the `asked` radii, with K taken from `lowest` or below. */
async function errorsAt(
  job: Job,
  pattern: WeightedPattern,
  asked: readonly number[],
  lowest: number,
): Promise<number[]> {
  const rungs = radiiBetween(Math.min(lowest, Math.min(...asked) / 8), 2 * Math.max(...asked));
  const radii = [...rungs, ...asked, ...asked.map((r) => 2 * r)].sort((a, b) => a - b);
  let k: readonly number[] = [];
  for await (const soFar of ripleyK(job, pattern, pattern.shares, radii)) k = soFar;
  const errors: number[] = [];
  await eachPaced(asked.length, 1, job, (i) => {
    const r = asked[i];
    errors[i] = errorAt(pattern, r, k[radii.indexOf(r)], overlapIntegral(radii, k, radii.indexOf(2 * r)));
  });
  return errors;
}

/**
 * Diggle (1985), Berman and Diggle (1989): the disc radius r that minimises the mean squared error of a Cox
 * process's intensity, M(r) = λ² ∫₀^{2r} overlap(t) dK(t) / (πr²)² + λ (1 − 2λ K(r)) / (πr²).
 * The kernel gets the disc's variance. A point's whole weight counts as one point, which has no pair with itself.
 */
export async function diggle(job: Job, { state, kernel, curve }: SelectionProblem): Promise<Selection> {
  requirePlane(state, "Diggle's bandwidth");
  requirePoints(state, 2, "Diggle's bandwidth");
  const pattern = { ...state, ...weightShares(state) };
  const perRadius = 0.5 / kernelDeviation(kernel, 2);
  const widest = defaultReach(state) / 2;
  const narrowest = Math.min(widest / 256, 2 * defaultRange(state, gaussian)[0]);
  const radii = radiiBetween(narrowest / 2 ** (firstTried / perOctave), 2 * widest);
  const { errors, best } = await scanErrors(job, pattern, radii);
  const bandwidth = perRadius * radii[best];
  warnOfRangeEnd(job, "error by Diggle's method", bandwidth, [
    perRadius * radii[firstTried],
    perRadius * widest,
  ]);

  const inFull = (error: number): number => (state.totalWeight / state.window.size) ** 2 * error;
  if (typeof curve === 'object') {
    const asked = curve.map((each) => each / perRadius);
    const criterion = (await errorsAt(job, pattern, asked, radii[0])).map(inFull);
    return { bandwidth, bandwidths: curve, criterion };
  }
  const shown = [...errors.keys()].filter((i) => i >= firstTried && (i % stride === 0 || i === best));
  const bandwidths = shown.map((i) => perRadius * radii[i]);
  return { bandwidth, bandwidths, criterion: shown.map((i) => inFull(errors[i])) };
}
