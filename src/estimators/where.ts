import { listOf } from '../pattern/input/arrow.js';
import { labelText } from '../pattern/input/check-columns.js';
import type { Label, List, Time } from '../pattern/input/point-data.js';
import { timeOf } from '../pattern/input/times.js';
import { missingMark, requireMark } from '../pattern/marks.js';
import { type PatternState, unsortedOf } from '../pattern/state.js';
import { cacheSlot } from '../support/cache.js';
import { counted, describe, optionError, type Warning } from '../support/errors.js';
import { checkNames, invalidOption, isList } from '../support/options.js';
import { didYouMean } from '../support/suggestions.js';
import { mention, worded } from '../support/wording.js';

/** Keeps the points that meet every condition given. */
export interface Where {
  readonly type?: Label | ArrayLike<Label>;
  readonly period?: Label | ArrayLike<Label>;
  /** From the first time up to, but without, the second. `null` leaves that end open. */
  readonly time?: readonly [from: Time | null, to: Time | null];
  /** One entry for each row of the data that `pointPattern` was given. False, 0 and null leave the row out. */
  readonly mask?: List<boolean | number | null | undefined>;
}

/** Where, checked. It shares nothing with the caller. */
export interface Filter {
  /** 1 for each label, or row, that is kept. */
  readonly types?: Uint8Array;
  readonly periods?: Uint8Array;
  readonly rows?: Uint8Array;
  readonly time?: Float64Array;
  readonly warnings: readonly Warning[];
}

function keptLabels(
  state: PatternState,
  mark: 'type' | 'period',
  given: unknown,
  warnings: Warning[],
): Uint8Array {
  const { labels } = requireMark(state, mark, `Filtering by ${mark}`);
  const wanted = new Set(Array.from(isList(given) ? given : [given], labelText));
  if (wanted.has('')) throw invalidOption(`where.${mark}`, 'a label or a list of labels', given);
  const kept = Uint8Array.from(labels, (label) => Number(wanted.delete(label)));
  // No error, as a label of the caller's data may lie wholly outside the window.
  const [first] = wanted;
  if (first !== undefined) {
    const others = wanted.size > 1 ? `, nor ${counted(wanted.size - 1, 'other')} that the filter names` : '';
    const message = `No point in the window has the ${mark} ${describe(first)}${others}.${didYouMean(first, labels)}`;
    warnings.push({ code: 'unknown-label', message });
  }
  return kept;
}

function timeBounds(state: PatternState, given: unknown): Float64Array {
  if (!unsortedOf(state).times) throw missingMark('Filtering by time', 'time');
  const [from, to] =
    isList(given) && given.length === 2 ? [given[0] ?? -Infinity, given[1] ?? Infinity].map(timeOf) : [];
  if (from <= to) return Float64Array.of(from, to);
  const expected = '[from, to] in that order, as numbers, Dates or dates such as "2024-05-31T14:30Z"';
  throw invalidOption('where.time', expected, given);
}

function keptRows({ inputCount }: PatternState, given: unknown): Uint8Array {
  const mask = listOf(given);
  if (!isList(mask)) throw invalidOption('where.mask', 'an array of true and false', given);
  if (mask.length !== inputCount) {
    const fault = `has ${counted(mask.length, 'entry', 'entries')}, but the data had ${counted(inputCount, 'row')}`;
    throw optionError(worded`${mention('where.mask')} ${fault}. Give one for each, even outside the window.`);
  }
  const kept = new Uint8Array(inputCount);
  for (let row = 0; row < inputCount; row++) kept[row] = Number(Boolean(mask[row]));
  return kept;
}

export function resolveWhere(state: PatternState, where: Where): Filter {
  checkNames(where, ['type', 'period', 'time', 'mask'], 'where');
  const { type, period, time, mask } = where;
  const warnings: Warning[] = [];
  return {
    types: type === undefined ? undefined : keptLabels(state, 'type', type, warnings),
    periods: period === undefined ? undefined : keptLabels(state, 'period', period, warnings),
    rows: mask === undefined ? undefined : keptRows(state, mask),
    time: time === undefined ? undefined : timeBounds(state, time),
    warnings,
  };
}

// These loops multiply where they might branch: in spatial order, no processor can guess which points are kept.
function keepCodes(keep: Uint8Array, kept: Uint8Array, codes: Uint32Array): void {
  for (let i = 0; i < keep.length; i++) keep[i] &= kept[codes[i]];
}

function keepTimes(keep: Uint8Array, from: number, to: number, times: Float64Array): void {
  for (let i = 0; i < keep.length; i++) keep[i] &= +(times[i] >= from) & +(times[i] < to);
}

function keepWeights(keep: Uint8Array, given?: Float64Array): { weights: Float64Array; totalWeight: number } {
  const weights = new Float64Array(keep.length);
  let totalWeight = 0;
  for (let i = 0; i < keep.length; i++) totalWeight += weights[i] = given ? keep[i] * given[i] : keep[i];
  return { weights, totalWeight };
}

function filtered(state: PatternState, { types, periods, rows, time }: Filter): PatternState {
  const keep = new Uint8Array(state.points.count).fill(1);
  if (types) keepCodes(keep, types, state.types!.codes);
  if (periods) keepCodes(keep, periods, state.periods!.codes);
  if (time) keepTimes(keep, time[0], time[1], state.times!);
  if (rows) keepCodes(keep, state.kept ? pickRows(rows, state.kept) : rows, state.order);
  return keep.includes(0) ? { ...state, ...keepWeights(keep, state.weights) } : state;
}

function pickRows(rows: Uint8Array, indices: Uint32Array): Uint8Array {
  const picked = new Uint8Array(indices.length);
  for (let i = 0; i < indices.length; i++) picked[i] = rows[indices[i]];
  return picked;
}

function areEqual(a?: ArrayLike<number>, b?: ArrayLike<number>): boolean {
  if (!a || !b) return a === b;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

const latestParts = cacheSlot<object, { filter: Filter; part: PatternState }>();

/**
 * The pattern with no weight on the points that the filter leaves out. The latest is kept with `model`, as the engine
 * knows what it has prepared by the identity of the weights.
 */
export function partOf(state: PatternState, filter: Filter, model: object): PatternState {
  const latest = latestParts.get(model);
  const conditions = ['types', 'periods', 'time', 'rows'] as const;
  if (latest && conditions.every((name) => areEqual(latest.filter[name], filter[name]))) return latest.part;
  const part = filtered(state, filter);
  latestParts.set(model, { filter, part });
  return part;
}
