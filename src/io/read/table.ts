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
  /** Can be read once. */
  readonly batches: AsyncIterable<Batch>;
  /** Complete only once the batches have been read. */
  declaredSystem?(): CoordinateSystem;
}

export function placeNoun(table: Table): string {
  return table.format === 'csv' ? 'line' : 'feature';
}

/** A name or label without the differences that cannot be seen. */
export function cleanText(cell: Cell): string {
  return String(cell ?? '')
    .normalize('NFC')
    .replace(/[\0\u200b\ufeff]/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}

export function isBlank(row: readonly Cell[]): boolean {
  return row.every((cell) => cleanText(cell) === '');
}
