import { rungSpacing } from '../../engine/screening.js';
import { range, sum } from '../../support/arrays.js';
import { degeneratePattern } from '../../support/errors.js';
import { logLadder } from './ladder.js';
import {
  ascending,
  bisect,
  highestInGap,
  interpolate,
  nearestFirst,
  precision,
  type Sample,
  type SearchSettings,
  type Step,
} from './samples.js';

/** Find the smallest h with R(h) = 1, where R runs from 0 to ∞ and R(h) / h^dimension never rises. */
export interface RootProblem extends SearchSettings {
  /** There is no root more than one rung below this. */
  readonly start: number;
  readonly surrogate?: Surrogate;
  readonly dimension: number;
  ratiosAt(bandwidths: number[]): Promise<number[]>;
}

/** A cheap estimate of log R about its first root, which is known to lie between `low` and `high` in log h. */
export interface Surrogate {
  readonly samples: readonly Sample[];
  readonly low: number;
  readonly high: number;
  /** In log h: about two standard errors of its root. */
  readonly doubt: number;
}

/** In log h: how far from a sample the interpolation of an analytic R is trusted. */
const trustedReach = 0.03;
/** In log h: between exact samples this far apart, a line corrects a surrogate to well within the precision. */
const straddleSpacing = 0.03;
/** A surrogate that has not found the root in this many steps is given up. */
const mostSurrogateSteps = 5;
/** A guard against a search without end. */
const mostSteps = 500;

/** Trials in those gaps, up to sample `last`, in which R might rise to 1 unseen. */
function rivalTrials(samples: readonly Sample[], last: number, problem: RootProblem): number[] {
  return samples.slice(0, last).flatMap((left, i) => {
    // R grows no faster than h^dimension, which proves that there is no root before this.
    const proven = left.at - left.value / problem.dimension;
    const open = samples[i + 1].at - proven;
    const mayPeak = samples[i + 1].value < 0 && highestInGap(samples, i, Math.abs) >= 0;
    if (open <= precision || (!mayPeak && open <= problem.resolution)) return [];
    const pieces = Math.max(2, Math.min(problem.batchSize, Math.floor(open / problem.resolution)));
    return Array.from({ length: pieces - 1 }, (_, k) => proven + (open * (k + 1)) / pieces);
  });
}

/** Closes in on the root just below sample `first`, by a cubic whose error is judged by a quadratic. */
function narrowBracket(samples: readonly Sample[], first: number, problem: RootProblem): Step {
  const [below, above] = [samples[first - 1], samples[first]];
  const rootWith = (nodes: readonly Sample[]): number =>
    bisect((at) => interpolate([below, above, ...nodes], at).value < 0, below.at, above.at);
  const width = above.at - below.at;
  if (width <= precision) return rootWith([]);

  const others = nearestFirst(samples.toSpliced(first - 1, 2), rootWith([])).slice(0, 2);
  const root = rootWith(others);
  const error = others.length > 0 ? Math.abs(root - rootWith(others.slice(0, -1))) : width / 8;
  const reach = Math.min(root - below.at, above.at - root);
  if (error < precision / 5 && reach < (problem.smooth ? trustedReach : precision)) return root;

  // Trials keep off the ends, so that the bracket shrinks even at a jump. A pair of them aims to straddle the root.
  const margin = Math.min(width / 2, Math.max(precision / 2, problem.smooth ? 0 : width / 50));
  const within = (at: number): number => Math.max(below.at + margin, Math.min(above.at - margin, at));
  const spread = problem.batchSize > 1 ? Math.max(error, 0.45 * precision) : 0;
  return [...new Set([within(root - spread), within(root + spread)])];
}

/** The root of the surrogate, corrected by the last exact samples. Nothing if that leaves its bracket. */
function stepBySurrogate(
  { samples, low, high, doubt }: Surrogate,
  exact: readonly Sample[],
  { smooth, batchSize }: SearchSettings,
): Step | undefined {
  const straddles = smooth && batchSize > 1;
  const straddleCount = Math.min(batchSize, Math.max(2, Math.ceil((2 * doubt) / straddleSpacing)));
  const residuals = exact
    .slice(straddles ? -straddleCount : -2)
    .map(({ at, value }) => ({ at, value: value - interpolate(samples, at).value }));
  const corrected = (at: number): number => interpolate(samples, at).value + interpolate(residuals, at).value;
  // A curve through close samples says nothing about the far ends, so their mean stands in for it there.
  const shift = sum(residuals.map(({ value }) => value)) / (residuals.length || 1);
  const shifted = (at: number): number => interpolate(samples, at).value + shift;
  const rough = straddles ? shifted : corrected;
  if (!(rough(low) < 0 && rough(high) > 0)) return undefined;
  const root = bisect((at) => rough(at) < 0, low, high);
  if (!straddles) {
    // The slope is good to a tenth after one exact sample, and far better after two.
    const trustedStep = precision * (!smooth ? 1 : residuals.length === 1 ? 2 : 10);
    return residuals.some(({ at }) => Math.abs(root - at) < trustedStep) ? root : [root];
  }

  // Where a round trip is dear, one batch is to straddle the root, or to miss it by little.
  const [first, last] = range(residuals.map(({ at }) => at));
  const [from, to] = [first - straddleSpacing / 4, last + straddleSpacing / 4];
  if (residuals.length > 0 && corrected(from) < 0 && corrected(to) > 0)
    return bisect((at) => corrected(at) < 0, from, to);
  return logLadder(root - (straddleSpacing * (straddleCount - 1)) / 2, straddleSpacing, straddleCount);
}

/** From samples of log R in ascending order. */
function stepToRoot(samples: readonly Sample[], problem: RootProblem): Step {
  const first = samples.findIndex(({ value }) => value >= 0);
  if (first === 0) return [samples[0].at - rungSpacing];
  if (first < 0) {
    const last = samples.at(-1);
    const from = last
      ? last.at + Math.max(rungSpacing, -last.value / problem.dimension)
      : Math.log(problem.start);
    return logLadder(from, rungSpacing, problem.batchSize);
  }
  const rivals = rivalTrials(samples, first, problem);
  return rivals.length > 0 ? rivals : narrowBracket(samples, first, problem);
}

/** Scans upwards to the first crossing, rules out earlier ones, then closes in by interpolation. */
export async function smallestRoot(problem: RootProblem): Promise<number> {
  const samples: Sample[] = [];
  let { surrogate } = problem;
  for (let count = 0; count < mostSteps; count++) {
    const guided =
      surrogate && count < mostSurrogateSteps ? stepBySurrogate(surrogate, samples, problem) : undefined;
    if (guided === undefined) surrogate = undefined;
    const step = guided ?? stepToRoot(samples.toSorted(ascending), problem);
    if (typeof step === 'number') return Math.exp(step);
    const ratios = await problem.ratiosAt(step.map(Math.exp));
    if (!ratios.every((ratio) => ratio > 0 && ratio < Infinity)) break;
    samples.push(...step.map((at, i) => ({ at, value: Math.log(ratios[i]) })));
  }
  throw degeneratePattern(
    'The bandwidth criterion has no usable root. Rescale extreme weights or coordinates, or give a bandwidth.',
  );
}
