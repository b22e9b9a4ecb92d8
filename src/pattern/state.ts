import type { Points } from '../geometry/points.js';
import type { StudyArea } from '../geometry/study-area.js';
import { scatter } from '../support/arrays.js';
import { counted, degeneratePattern, optionError } from '../support/errors.js';
import { invalidOption } from '../support/options.js';
import type { Pace } from '../support/pace.js';
import { type Deferred, paced } from '../support/steps.js';

/** A categorical mark: point i has the label `labels[codes[i]]`. */
export interface Categories {
  readonly labels: readonly string[];
  readonly codes: Uint32Array;
}

/** What the library knows of a pattern. Every column is in spatial order, not in the caller's. */
export interface PatternState extends StudyArea {
  /** Planar positions of the points within the window. */
  readonly points: Points;
  /** Point i is the `order[i]`th of the caller's points that lie within the window. */
  readonly order: Uint32Array;
  /** Each of those points' index in the caller's data. Absent where none was left out. */
  readonly kept?: Uint32Array;
  /** The number of points in the caller's data, those left out included. */
  readonly inputCount: number;
  /** A 'lonlat' pattern's positions as given, in the caller's order. The plane returns them only roughly. */
  readonly degrees?: readonly Float64Array[];
  readonly weights?: Float64Array;
  readonly totalWeight: number;
  /** Present where `weights` are amounts, whose scale says nothing of the number of events: their name. */
  readonly amount?: string;
  readonly values?: Float64Array;
  readonly types?: Categories;
  readonly periods?: Categories;
  readonly times?: Float64Array;
  /** Present where the columns are sorted on demand. Use `unsortedOf` and `sortColumns`. */
  readonly deferred?: { readonly unsorted: PatternState; readonly columns: Deferred<object> };
}

// A registered symbol, so that a pattern made by one bundle of the library works in another.
export const stateKey: unique symbol = Symbol.for('lambdahat.pattern');

export function stateOf(pattern: unknown): PatternState {
  const state = (pattern as { [stateKey]?: PatternState } | null | undefined)?.[stateKey];
  if (!state) throw invalidOption('The first argument', 'a pattern made by pointPattern()', pattern);
  return state;
}

/** The same pattern for work that needs no order, and so should cause no sort. Its points may have `sorted`. */
export function unsortedOf(state: PatternState): PatternState {
  return state.deferred?.unsorted ?? state;
}

/** Sorts the columns, with pauses. Reading one before this sorts them all without any. */
export async function sortColumns({ deferred }: PatternState, pace: Pace): Promise<void> {
  if (deferred) await paced(deferred.columns.steps(), pace);
}

/** Puts one value per point back in the caller's order. */
export function inInputOrder(state: PatternState, values: ArrayLike<number>): Float64Array {
  return scatter(values, state.order, state.points.count);
}

/** For messages that count the points which take part. */
export function ofPositiveWeight(state: PatternState): string {
  const { weights, amount } = unsortedOf(state);
  return weights ? ` of positive ${amount ? 'amount' : 'weight'}` : '';
}

export function requirePoints(state: PatternState, needed: number, method: string): void {
  const { points, weights } = unsortedOf(state);
  let count = weights ? 0 : points.count;
  for (let i = 0; weights && i < weights.length && count < needed; i++) if (weights[i] > 0) count++;
  if (count >= needed) return;
  throw degeneratePattern(
    `${method} needs at least ${counted(needed, 'point')}${ofPositiveWeight(state)}, ` +
      `but the window holds ${count}. Check the window, or add points.`,
  );
}

export function requirePlane(state: PatternState, method: string): void {
  if (state.dimension === 2) return;
  throw optionError(`${method} works in 2 dimensions, but the pattern has ${state.dimension}.`);
}
