import { counted, describe, type Warning } from '../../support/errors.js';
import { prepend } from './file.js';
import type { Cell } from './numbers.js';

export interface Batch {
  readonly rows: readonly (readonly Cell[])[];
  /** The number of each row's line or feature, from 1. */
  readonly places: readonly number[];
}

/** What a file says of its coordinates. */
export interface CoordinateSystem {
  readonly coordinates?: 'planar' | 'lonlat';
  readonly epsg?: number;
}

/** The rows of a CSV file, or the points of a GeoJSON file with their properties. */
export interface Table {
  readonly format: 'csv' | 'geojson';
  /** Without a header, the columns are named "1", "2" and so on. GeoJSON's coordinates come first. */
  readonly names: readonly string[];
  readonly hasHeader: boolean;
  readonly delimiter?: string;
  /** Whether the format has its own mark for no value, so that a label such as "NA" is meant as it stands. */
  readonly marksMissing?: boolean;
  /** Can be read once. */
  readonly batches: AsyncIterable<Batch>;
  /** Complete only once the batches have been read. */
  declaredSystem?(): CoordinateSystem;
  /** What was doubtful in the file's form. Complete only once the batches have been read. */
  warnings?(): Warning[];
  /** Adds to `names` those that may first appear far down. Call before reading the batches, which fail if one never does. */
  lookFor?(names: readonly string[]): void;
}

export function placeNoun(table: Table): string {
  return table.format === 'csv' ? 'line' : 'feature';
}

export function rowNoun(table: Table): string {
  return placeNoun(table) === 'line' ? 'row' : placeNoun(table);
}

const placesShown = 10;

/** "line 3", or "lines 3, 7 and 2 more". */
export function listPlaces(noun: string, places: readonly number[]): string {
  const more =
    places.length > placesShown ? ` and ${counted(places.length - placesShown, 'more', 'more')}` : '';
  return `${noun}${places.length > 1 ? 's' : ''} ${places.slice(0, placesShown).join(', ')}${more}`;
}

export function describeCell(table: Table, column: number, cell: Cell, place: number): string {
  const shown = describe(cell instanceof Date ? cleanText(cell) : cell);
  return `${shown} (${placeNoun(table)} ${place}, column ${describe(table.names[column])})`;
}

/** A name or label without the differences that cannot be seen. */
export function cleanText(cell: Cell): string {
  if (cell instanceof Date) return cell.toJSON()?.replace('T00:00:00.000Z', '') ?? '';
  return String(cell ?? '')
    .normalize('NFC')
    .replace(/[\0\u200b\ufeff]/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}

export function isBlank(row: readonly Cell[]): boolean {
  return row.every((cell) => cleanText(cell) === '');
}

const sampleRows = 1000;

/** The table's first rows, and a table to be read in its place that still has them. */
export async function withSample(table: Table): Promise<[Table, Batch['rows']]> {
  const iterator = table.batches[Symbol.asyncIterator]();
  let next = await iterator.next();
  while (!next.done && next.value.rows.length === 0) next = await iterator.next();
  const first: Batch = next.done ? { rows: [], places: [] } : next.value;
  const batches = prepend(first, { [Symbol.asyncIterator]: () => iterator });
  return [{ ...table, batches }, first.rows.slice(0, sampleRows)];
}
