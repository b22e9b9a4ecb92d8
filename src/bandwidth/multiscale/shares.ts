import { sum } from '../../support/arrays.js';
import type { Pace } from '../../support/pace.js';
import { scramble } from '../../support/random.js';
import type { Candidate } from './candidates.js';
import { meanLog, mix, stack, type StackingProblem } from './stacking.js';

/** The folds' held-out sites together: their weights, and each candidate's values at them over the flat map. */
export interface Evidence {
  readonly weights: Float64Array;
  /** A seeded random word for each, which goes with its position and not with its place in the list. */
  readonly draws: Float64Array;
  readonly values: readonly Float64Array[];
}

export interface Shares {
  readonly flatShare: number;
  /** For each candidate. */
  readonly shares: Float64Array;
  /** The held-out gain over the flat map, in nats a point. */
  readonly score: number;
}

/** In nats: the charge on a part that gives every site a dot. Dots predict a little, and read badly. */
const dotPenalty = 0.1;
/** Up to this many held-out sites the shares are noisy, and are averaged over Bayesian bootstrap samples. */
const mostBagged = 2000;
/** The fewer the sites, the more the samples differ and the less each costs. */
const [fewestBags, mostBags] = [16, 64];
/** Even a trace of pinpricks shows on a map, so their parts must gain this many nats, and this share of the score. */
const pinprickGain = 0.02;

function normalised(values: Float64Array): Float64Array {
  const total = sum(values);
  return values.map((value) => value / total);
}

function withRow(column: Float64Array, value: number): Float64Array {
  const longer = new Float64Array(column.length + 1);
  longer.set(column);
  longer[column.length] = value;
  return longer;
}

async function bagged(
  pace: Pace,
  problem: StackingProblem,
  start: Float64Array,
  draws: Float64Array,
): Promise<Float64Array> {
  const bags = Math.min(mostBags, Math.round((fewestBags * mostBagged) / draws.length));
  const mean = new Float64Array(start.length);
  for (let bag = 0; bag < bags; bag++) {
    const exponential = (draw: number): number =>
      -Math.log(((scramble((draw + bag) | 0) >>> 0) + 0.5) / 2 ** 32);
    const weights = normalised(problem.weights.map((weight, i) => weight * exponential(draws[i])));
    (await stack(pace, { ...problem, weights }, start)).forEach((share, m) => (mean[m] += share / bags));
  }
  return mean;
}

/**
 * The shares that predict the held-out sites best, leaning to the smoother mixture where the evidence is level: a part
 * with ν degrees of freedom gains about √ν nats by chance, and is charged that much.
 */
export async function fitShares(
  pace: Pace,
  candidates: readonly Candidate[],
  evidence: Evidence,
): Promise<Shares> {
  const heldOut = normalised(evidence.weights);
  if (heldOut.length === 0) return { flatShare: 1, shares: new Float64Array(candidates.length), score: 0 };
  const effectiveCount = 1 / sum(heldOut.map((weight) => weight * weight));
  // One more point, which only the flat map explains: the next event may come where none has been.
  const weights = normalised(withRow(heldOut, 1 / effectiveCount));
  const columns = [weights.map(() => 1), ...evidence.values.map((column) => withRow(column, 0))];
  const penalties = [
    0,
    ...candidates.map(({ freedom, lone }) => Math.sqrt(freedom / effectiveCount) + dotPenalty * lone),
  ];

  async function fit(problem: StackingProblem): Promise<Shares> {
    let shares = await stack(pace, problem);
    if (heldOut.length <= mostBagged)
      shares = await bagged(pace, problem, shares, withRow(evidence.draws, 0));
    return { flatShare: shares[0], shares: shares.slice(1), score: meanLog(heldOut, mix(columns, shares)) };
  }

  const free = await fit({ columns, weights, penalties });
  if (!candidates.some(({ pinpricks }, m) => pinpricks && free.shares[m] > 0)) return free;
  const nothing = new Float64Array(weights.length);
  const smooth = await fit({
    columns: columns.map((column, m) => (candidates[m - 1]?.pinpricks ? nothing : column)),
    weights,
    penalties,
  });
  return free.score - smooth.score >= pinprickGain * Math.max(1, free.score) ? free : smooth;
}
