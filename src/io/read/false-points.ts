import { counted, describe, type Warning } from '../../support/errors.js';
import type { Collected } from './collect.js';
import { invalidFile } from './file.js';
import { farPoints } from './stray-points.js';
import { listPlaces, placeNoun, rowNoun, type Table } from './table.js';
import { findTotals } from './totals.js';

const positionOf = ({ numbers }: Collected, dimension: number, i: number): string =>
  `(${numbers
    .slice(0, dimension)
    .map((axis) => axis[i])
    .join(', ')})`;

/** Takes the rows at these indices, in ascending order, out of what was collected, and reports them. */
function leaveOut(
  table: Table,
  collected: Collected,
  indices: readonly number[],
  why: string,
  first: string,
): void {
  const lines = indices.map((i) => collected.places[i]);
  const report = `${counted(lines.length, rowNoun(table))} ${why}: ${listPlaces(placeNoun(table), lines)} (the first ${first})`;
  if (indices.length === collected.places.length)
    throw invalidFile(`The file has no points, only ${report}.`);
  const isOut = new Uint8Array(collected.places.length);
  for (const i of indices) isOut[i] = 1;
  const isKept = (_: unknown, i: number): boolean => isOut[i] === 0;
  collected.numbers = collected.numbers.map((values) => values.filter(isKept));
  collected.labels = collected.labels.map((values) => values.filter(isKept));
  collected.places = collected.places.filter(isKept);
  const known = collected.skipped.find(({ missing }) => missing === 'coordinates');
  const all = { missing: 'coordinates', lines: [...(known?.lines ?? []), ...lines].sort((a, b) => a - b) };
  collected.skipped = [all, ...collected.skipped.filter((each) => each !== known)];
  collected.warnings.push({ code: 'skipped-rows', message: `Left out ${report}.` });
}

/** Call first, while the indices of the summary labels hold. */
export function leaveOutTotals(
  table: Table,
  collected: Collected,
  dimension: number,
  weights?: Float64Array,
): void {
  const { summaryLabels, numbers, places } = collected;
  const totals = findTotals(summaryLabels, numbers.slice(0, dimension), weights);
  if (totals.length > 0) {
    return leaveOut(
      table,
      collected,
      totals,
      'of totals',
      `is called ${describe(summaryLabels.get(totals[0]))}`,
    );
  }
  const last = summaryLabels.size === 1 && summaryLabels.get(places.length - 1);
  if (!last || !/^\W*(grand )?(totals?|sum|mean|average|median)\W*$/i.test(last)) return;
  const message = `The last row (${placeNoun(table)} ${places.at(-1)}) is called ${describe(last)}, and was read as a point. If it sums up the others, remove it.`;
  collected.warnings.push({ code: 'maybe-total', message });
}

export function leaveOutImpossible(
  table: Table,
  collected: Collected,
  dimension: number,
  indices: number[],
): void {
  if (indices.length === 0) return;
  const first = `is at ${positionOf(collected, dimension, indices[0])}`;
  leaveOut(table, collected, indices, 'with impossible coordinates', first);
}

export function farPointWarnings(table: Table, collected: Collected, inDegrees: boolean): Warning[] {
  const far = farPoints(collected.numbers, inDegrees);
  if (far.length === 0) return [];
  const lines = listPlaces(
    placeNoun(table),
    far.map((i) => collected.places[i]),
  );
  const message =
    `${counted(far.length, 'point lies', 'points lie')} far from all the rest: ${lines} (the first is at ` +
    `${positionOf(collected, 2, far[0])}). Without a window, the map stretches that far. Give one, or mend the file.`;
  return [{ code: 'far-points', message }];
}
