import { sum } from '../../support/arrays.js';
import { descendNonNegative } from '../../support/least-squares.js';
import type { Pace } from '../../support/pace.js';

/** Maximise Σᵢ wᵢ log Σₘ πₘ fₘᵢ − Σₘ πₘ cₘ over the simplex (Smyth and Wolpert 1999). */
export interface StackingProblem {
  /** f: a column for each part. The first is positive throughout. */
  readonly columns: readonly Float64Array[];
  /** w: they sum to 1. */
  readonly weights: Float64Array;
  /** c, in nats. */
  readonly penalties: readonly number[];
}

/** In nats. A step that promises less ends the search. */
const leastGain = 1e-11;
const mostSteps = 100;
/** Unused parts that one step may take up. Each adds a row to the Hessian, which is most of the work. */
const newcomers = 3;
/** Armijo's rule: a step must deliver this share of what its slope promises. */
const leastDelivery = 1e-2;

export function mix(columns: readonly Float64Array[], shares: ArrayLike<number>): Float64Array {
  const mixed = new Float64Array(columns[0].length);
  columns.forEach((column, m) => {
    const share = shares[m];
    for (let i = 0; share > 0 && i < mixed.length; i++) mixed[i] += share * column[i];
  });
  return mixed;
}

export function meanLog(weights: Float64Array, values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < weights.length; i++) total += weights[i] * Math.log(values[i]);
  return total;
}

function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/**
 * Newton's method with bounds, after Kim, Carbonetto, Stephens and Anitescu's mix-SQP. Unlike EM it ends in a dozen
 * steps, and gives parts that are not needed a share of exactly 0, so that they need not be summed. Charging
 * 1 + cₘ for each share takes the place of the simplex.
 */
export async function stack(
  pace: Pace,
  { columns, weights, penalties }: StackingProblem,
  start: Float64Array = Float64Array.from(columns, (_, m) => Number(m === 0)),
): Promise<Float64Array> {
  const prices = penalties.map((penalty) => 1 + penalty);
  const pulls = new Float64Array(weights.length);
  const scaled = new Float64Array(weights.length);
  let shares = start;
  let mixed = mix(columns, shares);
  let value = meanLog(weights, mixed) - dot(prices, shares);

  for (let step = 0; step < mostSteps; step++) {
    for (let i = 0; i < pulls.length; i++) pulls[i] = weights[i] / mixed[i];
    const slopes = columns.map((column, m) => dot(column, pulls) - prices[m]);
    const unused = [...columns.keys()].filter((m) => shares[m] === 0 && slopes[m] > 0);
    const working = [...columns.keys()]
      .filter((m) => shares[m] > 0)
      .concat(unused.sort((a, b) => slopes[b] - slopes[a]).slice(0, newcomers));

    const hessian = working.map(() => new Float64Array(working.length));
    working.forEach((m, a) => {
      for (let i = 0; i < scaled.length; i++) scaled[i] = (columns[m][i] * pulls[i]) / mixed[i];
      for (let b = 0; b <= a; b++) hessian[a][b] = hessian[b][a] = dot(scaled, columns[working[b]]);
    });
    const right = working.map((m) => 2 * slopes[m] + prices[m]);
    const goal = descendNonNegative(
      hessian,
      right,
      Float64Array.from(working, (m) => shares[m]),
    );
    const change = new Float64Array(shares.length);
    working.forEach((m, a) => (change[m] = goal[a] - shares[m]));
    const promised = dot(slopes, change);
    if (!(promised > leastGain)) break;

    for (let length = 1; length * promised > leastGain; length /= 2) {
      const tried = shares.map((share, m) => Math.max(0, share + length * change[m]));
      const triedMix = mix(columns, tried);
      const triedValue = meanLog(weights, triedMix) - dot(prices, tried);
      if (!(triedValue >= value + leastDelivery * length * promised)) continue;
      [shares, mixed, value] = [tried, triedMix, triedValue];
      break;
    }
    await pace.pause();
  }
  const total = sum(shares);
  return shares.map((share) => share / total);
}
