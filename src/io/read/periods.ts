import { cached } from '../../support/cache.js';
import { OrderFinder } from './date-column.js';
import { type DateOrder, dayLength, type Moment, mondayOf } from './dates.js';
import { monthNamed } from './month-names.js';

export const periodLengths = ['year', 'month', 'week', 'day'] as const;

export type PeriodLength = (typeof periodLengths)[number];

/** The start of a date's period, by the calendar of the place. NaN where the date is too coarse to have one. */
export function periodStart({ local, precision }: Moment, length: PeriodLength): number {
  if (precision !== 'day' && length !== 'year' && length !== precision) return NaN;
  if (length === 'week') return mondayOf(local);
  if (length === 'day') return Math.floor(local / dayLength) * dayLength;
  const date = new Date(local);
  return Date.UTC(date.getUTCFullYear(), length === 'month' ? date.getUTCMonth() : 0);
}

function periodLabel(start: number, length: PeriodLength): string {
  if (length !== 'week')
    return new Date(start).toISOString().slice(0, { year: 4, month: 7, day: 10 }[length]);
  // A week belongs to the year of its Thursday.
  const thursday = start + 3 * dayLength;
  const year = new Date(thursday).getUTCFullYear();
  const week = Math.floor((thursday - Date.UTC(year, 0)) / (7 * dayLength)) + 1;
  return `${year}-W${String(week).padStart(2, '0')}`;
}

/** As ISO 8601 writes them, so that they sort as text: 2024, 2024-05, 2024-W22 or 2024-05-31. */
export function periodLabels(starts: Float64Array, length: PeriodLength): string[] {
  const labels = new Map<number, string>();
  return Array.from(starts, (start) => cached(labels, start, () => periodLabel(start, length)));
}

/** A label without a key, such as "unknown", comes last. */
function sortedBy(labels: readonly string[], keys: readonly (number | undefined)[]): string[] {
  const keyAt = (at: number): number => keys[at] ?? Number.MAX_VALUE;
  return [...labels.keys()].sort((a, b) => keyAt(a) - keyAt(b)).map((at) => labels[at]);
}

function inOrderOfDates(
  labels: readonly string[],
  asked: DateOrder | undefined,
  describeLabel: (label: string) => string,
): string[] | undefined {
  const finder = new OrderFinder(asked);
  const readings = labels.map((label) => finder.read(label, () => describeLabel(label)));
  // Seasons such as 2010-11 and 2012-13 are no dates, though some look so.
  if (!readings.some(Boolean) || labels.some((label, at) => !readings[at] && /^\d{4}\D\d\d$/.test(label)))
    return undefined;
  const [sorted, ...others] = finder.open.map((order) =>
    sortedBy(
      labels,
      readings.map((each) => each && each[order]!.local - each[order]!.offset),
    ),
  );
  const moved = sorted.find((label, rank) => others.some((other) => other[rank] !== label));
  if (moved === undefined) return sorted;
  throw finder.doubt(describeLabel(moved));
}

/** Names of months, or one wording with a number in it, as in "week 9" and "week 10". */
function inOrderOfNames(labels: readonly string[]): string[] | undefined {
  const wordings = new Set(labels.map((label) => label.replace(/\d+/, '#')));
  if (wordings.size === 1)
    return sortedBy(
      labels,
      labels.map((label) => Number(/\d+/.exec(label)?.[0])),
    );
  if (labels.some((label) => /\d/.test(label))) return undefined;
  const months = labels.map((label) => monthNamed(label.toLowerCase().replace(/\.$/, '')));
  return months.filter(Boolean).length > labels.length / 2 ? sortedBy(labels, months) : undefined;
}

/** The distinct labels in order of time, where `pointPattern` would sort them otherwise. */
export function periodOrder(
  periods: readonly string[],
  dates: DateOrder | undefined,
  describeLabel: (label: string) => string,
): string[] | undefined {
  const labels = [...new Set(periods)].sort();
  if (labels.every((label) => Number.isFinite(Number(label)))) return undefined;
  const sorted = inOrderOfDates(labels, dates, describeLabel) ?? inOrderOfNames(labels);
  return sorted?.some((label, rank) => label !== labels[rank]) ? sorted : undefined;
}
