import { gather, sum } from '../../support/arrays.js';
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
/** A problem with many more rows than this starts from its solution on this many. */
const rowsForStart = 1000;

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

/** Two running totals, so that an addition need not wait for the one before. */
function dot(a: Float64Array, b: Float64Array): number {
  let [even, odd] = [0, a.length % 2 ? a[a.length - 1] * b[a.length - 1] : 0];
  for (let i = 1; i < a.length; i += 2) {
    even += a[i - 1] * b[i - 1];
    odd += a[i] * b[i];
  }
  return even + odd;
}

function fillQuotients(into: Float64Array, above: Float64Array, below: Float64Array): void {
  for (let i = 0; i < into.length; i++) into[i] = above[i] / below[i];
}

function fillProducts(into: Float64Array, a: Float64Array, b: Float64Array): void {
  for (let i = 0; i < into.length; i++) into[i] = a[i] * b[i];
}

/** The shares for some of the rows, which leave a few steps to take with all of them. */
async function roughShares(pace: Pace, problem: StackingProblem): Promise<Float64Array> {
  const { columns, weights } = problem;
  if (weights.length < 2 * rowsForStart) return Float64Array.from(columns, (_, m) => Number(m === 0));
  const step = Math.floor(weights.length / rowsForStart);
  const rows = Uint32Array.from({ length: rowsForStart }, (_, k) => weights.length - 1 - k * step);
  const some = gather(weights, rows);
  const total = sum(some);
  const shares = await stack(pace, {
    ...problem,
    columns: columns.map((column) => gather(column, rows)),
    weights: some.map((weight) => weight / total),
  });
  // The first part keeps the mixture positive in the other rows.
  shares[0] += 1 / rowsForStart;
  return shares;
}

/**
 * Newton's method with bounds, after Kim, Carbonetto, Stephens and Anitescu's mix-SQP. Unlike EM it ends in a dozen
 * steps, and gives parts that are not needed a share of exactly 0, so that they need not be summed. Charging
 * 1 + cₘ for each share takes the place of the simplex.
 */
export async function stack(
  pace: Pace,
  problem: StackingProblem,
  start?: Float64Array,
): Promise<Float64Array> {
  const { columns, weights, penalties } = problem;
  const prices = Float64Array.from(penalties, (penalty) => 1 + penalty);
  const [pulls, bends, scaled] = [0, 1, 2].map(() => new Float64Array(weights.length));
  let shares = start ?? (await roughShares(pace, problem));
  let mixed = mix(columns, shares);
  let value = meanLog(weights, mixed) - dot(prices, shares);

  for (let step = 0; step < mostSteps; step++) {
    fillQuotients(pulls, weights, mixed);
    fillQuotients(bends, pulls, mixed);
    const slopes = Float64Array.from(columns, (column, m) => dot(column, pulls) - prices[m]);
    const unused = [...columns.keys()].filter((m) => shares[m] === 0 && slopes[m] > 0);
    const working = [...columns.keys()]
      .filter((m) => shares[m] > 0)
      .concat(unused.sort((a, b) => slopes[b] - slopes[a]).slice(0, newcomers));

    const hessian = working.map(() => new Float64Array(working.length));
    working.forEach((m, a) => {
      fillProducts(scaled, columns[m], bends);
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
