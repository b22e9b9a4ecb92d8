import { LambdahatError } from '../../support/errors.js';

/** Find the smallest h with R(h) = 1, where R runs from 0 to ∞ and R(h) / h^dimension never rises. */
export interface RootProblem {
  /** There is no root more than one rung below this. */
  readonly start: number;
  readonly lead?: Lead;
  readonly dimension: number;
  /** Whether R is analytic, so that interpolation can be trusted over a few percent. */
  readonly smooth: boolean;
  /** In log h: unless R's bend suggests it, no narrower gap is searched for a brief rise above 1. */
  readonly resolution: number;
  readonly batchSize: number;
  ratiosAt(bandwidths: number[], round: number): Promise<number[]>;
}

/** log R at log h. */
interface Sample {
  readonly at: number;
  readonly value: number;
}

/** Rough values about a first root that is known to lie between `low` and `high`, in log h. */
export interface Lead {
  readonly nearby: readonly Sample[];
  readonly low: number;
  readonly high: number;
}

/** The scan's step in log h. On this ratio, √2, squaring one Gaussian value gives the next. */
export const rung = Math.LN2 / 2;
/** In log h; half the 0.1% that is promised. */
const precision = 5e-4;
const mostLedRounds = 5;
const mostRounds = 500;

function interpolate(samples: readonly Sample[], at: number): number {
  const basis = (own: Sample): number =>
    samples.reduce(
      (product, other) => (other === own ? product : (product * (at - other.at)) / (own.at - other.at)),
      1,
    );
  return samples.reduce((total, sample) => total + sample.value * basis(sample), 0);
}

function bisect(rising: (at: number) => number, low: number, high: number): number {
  for (let i = 0; i < 40; i++) {
    const middle = (low + high) / 2;
    if (rising(middle) < 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/** Where the polynomial through the two ends, and through `others`, crosses zero between the ends. */
function crossing(below: Sample, above: Sample, others: readonly Sample[]): number {
  return bisect((at) => interpolate([below, above, ...others], at), below.at, above.at);
}

/** The size of the second derivative about sample i, or 0 at the ends. */
function bend(samples: readonly Sample[], i: number): number {
  const [left, middle, right] = [samples[i - 1], samples[i], samples[i + 1]];
  if (!left || !right) return 0;
  const slope = (a: Sample, b: Sample): number => (b.value - a.value) / (b.at - a.at);
  return (2 * Math.abs(slope(middle, right) - slope(left, middle))) / (right.at - left.at);
}

/** New places in those gaps, up to sample `last`, in which R might rise to 1 unseen. */
function doubtfulPlaces(samples: readonly Sample[], last: number, problem: RootProblem): number[] {
  const places: number[] = [];
  for (let i = 0; i < last; i++) {
    const [left, right] = [samples[i], samples[i + 1]];
    // R grows no faster than h^dimension, which proves that there is no root before this.
    const proven = left.at - left.value / problem.dimension;
    const open = right.at - proven;
    if (open <= precision) continue;
    const hump = (Math.max(bend(samples, i), bend(samples, i + 1)) * (right.at - left.at) ** 2) / 4;
    const mayPeak = right.value < 0 && Math.max(left.value, right.value) + hump >= 0;
    if (!mayPeak && open <= problem.resolution) continue;
    const pieces = Math.max(2, Math.min(problem.batchSize, Math.floor(open / problem.resolution)));
    for (let piece = 1; piece < pieces; piece++) places.push(proven + (open * piece) / pieces);
  }
  return places;
}

/** The root within the bracket that ends at sample `first`, or the places to look next. */
function narrowBracket(samples: readonly Sample[], first: number, problem: RootProblem): number | number[] {
  const [below, above] = [samples[first - 1], samples[first]];
  const width = above.at - below.at;
  const linear = crossing(below, above, []);
  if (width <= precision) return linear;

  const others = samples
    .filter((sample) => sample !== below && sample !== above)
    .sort((a, b) => Math.abs(a.at - linear) - Math.abs(b.at - linear));
  const guess = crossing(below, above, others.slice(0, 2));
  const rougher = crossing(below, above, others.slice(0, Math.min(1, others.length - 1)));
  const doubt = others.length > 0 ? Math.abs(guess - rougher) : width / 8;
  const nearest = Math.min(guess - below.at, above.at - guess);
  if (doubt < precision / 5 && nearest < (problem.smooth ? 0.03 : precision)) return guess;

  const margin = Math.min(width / 2, Math.max(precision / 2, problem.smooth ? 0 : width / 50));
  const within = (at: number): number => Math.max(below.at + margin, Math.min(above.at - margin, at));
  const spread = Math.max(doubt, 0.45 * precision);
  return problem.batchSize > 1
    ? [...new Set([within(guess - spread), within(guess + spread)])]
    : [within(guess)];
}

/** The rough curve, corrected by the last two exact samples, points to the root. Nothing if it leads astray. */
function followLead(
  { nearby, low, high }: Lead,
  exact: readonly Sample[],
  smooth: boolean,
): number | number[] | undefined {
  const latest = exact.slice(-2);
  const misses = latest.map(({ at, value }) => ({ at, value: value - interpolate(nearby, at) }));
  const corrected = (at: number): number => interpolate(nearby, at) + interpolate(misses, at);
  if (!(corrected(low) < 0 && corrected(high) > 0)) return undefined;
  const guess = bisect(corrected, low, high);
  // The slope is good to a tenth after one exact sample, and far better after two.
  const trustedStep = precision * (!smooth ? 1 : latest.length === 1 ? 2 : 10);
  return latest.some(({ at }) => Math.abs(guess - at) < trustedStep) ? guess : [guess];
}

function nextMove(samples: readonly Sample[], problem: RootProblem): number | number[] {
  const ladder = (from: number): number[] =>
    Array.from({ length: problem.batchSize }, (_, i) => from + i * rung);
  if (samples.length === 0) return ladder(Math.log(problem.start));
  const first = samples.findIndex(({ value }) => value >= 0);
  if (first === 0) return [samples[0].at - rung];
  if (first < 0) {
    const last = samples[samples.length - 1];
    return ladder(last.at + Math.max(rung, -last.value / problem.dimension));
  }
  const doubtful = doubtfulPlaces(samples, first, problem);
  return doubtful.length > 0 ? doubtful : narrowBracket(samples, first, problem);
}

/** Scans upwards to the first crossing, rules out earlier ones, then closes in by interpolation. */
export async function smallestRoot(problem: RootProblem): Promise<number> {
  const samples: Sample[] = [];
  let { lead } = problem;
  for (let round = 0; round < mostRounds; round++) {
    const led = lead && round < mostLedRounds ? followLead(lead, samples, problem.smooth) : undefined;
    if (led === undefined) lead = undefined;
    const move =
      led ??
      nextMove(
        samples.toSorted((a, b) => a.at - b.at),
        problem,
      );
    if (typeof move === 'number') return Math.exp(move);
    const ratios = await problem.ratiosAt(move.map(Math.exp), round);
    if (!ratios.every((ratio) => ratio > 0 && ratio < Infinity)) break;
    samples.push(...move.map((at, i) => ({ at, value: Math.log(ratios[i]) })));
  }
  throw new LambdahatError(
    'degenerate-pattern',
    'The bandwidth criterion has no usable root. Rescale extreme weights or coordinates, or give a bandwidth.',
  );
}
