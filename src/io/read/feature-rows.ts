import { forEachGeometry, partsOf } from '../../geometry/geojson.js';
import type { JsonObject } from './json.js';
import type { Cell } from './numbers.js';
import type { Batch } from './table.js';

/** The names under which a point's own coordinates stand before its properties. */
export const geometryNames = ['geometry.x', 'geometry.y', 'geometry.z'];

/** A moment as ISO 8601 writes it, without the time of day at midnight. */
export function dateText(date: Date): string | undefined {
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString().replace(/(T00:00:00)?\.000Z$|Z$/, '');
}

export function asCell(value: unknown): Cell {
  if (typeof value === 'number') return Number.isNaN(value) ? undefined : value;
  if (typeof value === 'string') return value;
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof Date) return dateText(value);
  return typeof value === 'boolean' ? String(value) : undefined;
}

/** A row for each point of each feature: its coordinates, and then the properties with these names. */
export class FeatureRows implements Batch {
  readonly rows: Cell[][] = [];
  readonly places: number[] = [];

  constructor(private readonly names: readonly string[]) {}

  add(geometry: unknown, properties: JsonObject, place: number): void {
    const before = this.rows.length;
    forEachGeometry(geometry, (part) => {
      const positions = partsOf(part, 'Point');
      if (Array.isArray(positions)) for (const each of positions) this.addRow(each, properties, place);
    });
    // A feature with no point still makes a row, to be counted among those without coordinates.
    if (this.rows.length === before) this.addRow(undefined, properties, place);
  }

  private addRow(position: unknown, properties: JsonObject, place: number): void {
    const [x, y, z] = Array.isArray(position) ? position : [];
    const row = [asCell(x), asCell(y), asCell(z)];
    for (const name of this.names) row.push(asCell(properties[name]));
    this.rows.push(row);
    this.places.push(place);
  }
}
