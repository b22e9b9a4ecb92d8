import { isDegrees, planarAdvice, swapAdvice } from '../../geometry/geographic/degrees.js';
import { type Points, pointsOf } from '../../geometry/points.js';
import { counted, describe, LambdahatError, tooLarge } from '../../support/errors.js';
import { mention, worded } from '../../support/wording.js';
import type { Categories } from '../state.js';
import type { Subject } from './point-data.js';
import type { RawColumns } from './read-columns.js';
import { timeOf } from './times.js';

/** Far above any use, and below the size at which a Map gives out. */
const mostLabels = 1_000_000;
/** More positions out of range than these shares are no strays. A swap shows only beyond ±90°, so in fewer. */
const [swappedShare, projectedShare] = [0.1, 0.5];

function badEntry(
  subject: Subject,
  name: string,
  index: number,
  entry: unknown,
  expected: string,
): LambdahatError {
  const isNumeral = typeof entry === 'string' && entry.trim() !== '' && Number.isFinite(Number(entry));
  const isMissingPosition = 'xyz'.includes(name) && (entry ?? '') === '';
  const isMendable = subject.takesLenient && (isNumeral || isMissingPosition);
  const remedy = isNumeral ? 'Convert text to numbers first' : 'Mend it or leave it out';
  const advice = isMendable ? worded`${remedy}, or give ${mention('lenient', true)}.` : `${remedy}.`;
  const found = typeof entry === 'bigint' ? `${entry}n` : describe(entry);
  return new LambdahatError(
    subject.code,
    worded`${subject.each} ${subject.rows?.[index] ?? index} has ${name} = ${found}, which is not ${expected}. ${advice}`,
  );
}

function toFloat64(column: ArrayLike<unknown>): Float64Array {
  if (column instanceof Float64Array) return column;
  if (ArrayBuffer.isView(column) && typeof column[0] === 'number')
    return new Float64Array(column as ArrayLike<number>);
  const numbers = new Float64Array(column.length);
  for (let i = 0; i < numbers.length; i++) {
    const entry = column[i];
    numbers[i] = typeof entry === 'number' ? entry : typeof entry === 'bigint' ? Number(entry) : NaN;
  }
  return numbers;
}

function firstInvalid(numbers: Float64Array, least: number): number {
  for (let i = 0; i < numbers.length; i++) if (!(numbers[i] >= least && numbers[i] < Infinity)) return i;
  return -1;
}

/** Finite numbers. A Float64Array comes back as it is, so copy the result before keeping or changing it. */
export function numberColumn(column: ArrayLike<unknown>, name: string, subject: Subject): Float64Array {
  const numbers = toFloat64(column);
  const [least, bound] =
    name === 'weight' || name === 'amount' ? [0, ' of at least 0'] : [-Number.MAX_VALUE, ''];
  const bad = firstInvalid(numbers, least);
  if (bad < 0) return numbers;
  throw badEntry(subject, name, bad, column[bad], `a finite number${bound}`);
}

/** The columns of coordinates that are present, which may be the caller's own arrays. */
export function axisColumns(columns: RawColumns, subject: Subject): Points {
  const names = (['x', 'y', 'z'] as const).filter((name) => columns[name]);
  const points = pointsOf(names.map((name) => toFloat64(columns[name]!)));
  const isFinite = [...points.min, ...points.max].every(Number.isFinite);
  if (!isFinite) for (const name of names) numberColumn(columns[name]!, name, subject);
  return points;
}

/** Many tables have a "time" that is not meant as the mark. Unless it `isNamed`, one that cannot be read is passed over. */
export function timeColumn(
  column: ArrayLike<unknown>,
  subject: Subject,
  isNamed: boolean,
): Float64Array | undefined {
  const isTyped = ArrayBuffer.isView(column);
  const times = isTyped ? toFloat64(column) : new Float64Array(column.length);
  for (let i = 0; i < times.length; i++) {
    if (!isTyped) times[i] = timeOf(column[i]);
    if (Number.isFinite(times[i])) continue;
    if (!isNamed) return undefined;
    throw badEntry(subject, 'time', i, column[i], 'a number, a Date or a date such as "2024-05-31T14:30Z"');
  }
  return times;
}

/** Empty for what is no label. */
export function labelText(entry: unknown): string {
  if (entry instanceof Date) return entry.toJSON() ?? '';
  const isLabel = ['string', 'boolean', 'bigint'].includes(typeof entry) || Number.isFinite(entry);
  return isLabel ? String(entry) : '';
}

/** Sorts in place: as text, or by size if all are numbers, but with those in `order` first. */
export function sortLabels(labels: string[], order: readonly unknown[] = []): string[] {
  labels.sort();
  if (labels.every((label) => Number.isFinite(Number(label)))) labels.sort((a, b) => Number(a) - Number(b));
  const ranks = new Map(order.map((label, rank) => [labelText(label), rank]));
  return labels.sort((a, b) => (ranks.get(a) ?? order.length) - (ranks.get(b) ?? order.length));
}

/** Checks every entry, and codes those at `rows`, or else all, with the labels sorted. */
export function categoryColumn(
  column: ArrayLike<unknown>,
  name: string,
  subject: Subject,
  rows?: Uint32Array,
  order?: readonly unknown[],
): Categories {
  const texts: string[] = [];
  const seen = new Map<unknown, number>();
  const entries = new Uint32Array(column.length);
  for (let i = 0; i < entries.length; i++) {
    let index = seen.get(column[i]);
    if (index === undefined) {
      const text = labelText(column[i]);
      if (text === '') throw badEntry(subject, name, i, column[i], 'a label');
      // 1 and '1' are one label, and so are two Dates of the same time.
      index = seen.get(text) ?? texts.push(text) - 1;
      if (texts.length > mostLabels) {
        throw tooLarge(`${name} has over ${counted(mostLabels, 'label')}. Group them.`);
      }
      seen.set(text, index);
      if (typeof column[i] !== 'object') seen.set(column[i], index);
    }
    entries[i] = index;
  }

  const codes = rows?.map((row) => entries[row]) ?? entries;
  const used = new Uint8Array(texts.length);
  for (let i = 0; i < codes.length; i++) used[codes[i]] = 1;
  const labels = sortLabels(
    texts.filter((_, index) => used[index]),
    order,
  );
  const ranks = new Uint32Array(texts.length);
  labels.forEach((label, rank) => (ranks[seen.get(label)!] = rank));
  for (let i = 0; i < codes.length; i++) codes[i] = ranks[codes[i]];
  return { labels: Object.freeze(labels), codes };
}

export function allDegrees({ count, min, max }: Points): boolean {
  return count === 0 || (isDegrees(min[0], min[1]) && isDegrees(max[0], max[1]));
}

/** Rejects positions that cannot be longitudes and latitudes, and tells a wrong system from a stray value. */
export function checkDegrees(points: Points, subject: Subject): void {
  if (allDegrees(points)) return;
  const [x, y] = points.axes;
  let [first, count, swappable] = [0, 0, true];
  for (let i = x.length - 1; i >= 0; i--) {
    swappable &&= isDegrees(y[i], x[i]);
    if (isDegrees(x[i], y[i])) continue;
    first = i;
    count++;
  }
  const isSystematic = count > x.length * (swappable ? swappedShare : projectedShare);
  const advice = !isSystematic ? 'Mend it or leave it out.' : swappable ? swapAdvice : planarAdvice;
  throw new LambdahatError(
    isSystematic ? 'coordinate-mismatch' : subject.code,
    worded`${subject.each} ${subject.rows?.[first] ?? first} is at (${x[first]}, ${y[first]}), which is not a longitude and latitude. ${advice}`,
  );
}
