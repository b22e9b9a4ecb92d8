import { forEachGeometry, partsOf } from '../../geometry/geojson.js';
import { columnsNamed } from '../read/column-names.js';
import { geometryNames } from '../read/geojson-table.js';
import type { JsonObject } from '../read/json.js';
import type { Cell } from '../read/numbers.js';
import type { Batch, Table } from '../read/table.js';
import { sourceOfTable } from './geometry-column.js';
import { type Batches, type Features, type Format, paced, type Request, type Source } from './source.js';

/** How many records are held while a wanted name is looked for. */
const mostRecordsAhead = 200_000;

/** A moment as ISO 8601 writes it, without the time of day at midnight. */
export function dateText(date: Date): string | undefined {
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString().replace(/(T00:00:00)?\.000Z$|Z$/, '');
}

function asCell(value: unknown): Cell {
  if (typeof value === 'number') return Number.isNaN(value) ? undefined : value;
  if (typeof value === 'string') return value;
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof Date) return dateText(value);
  return typeof value === 'boolean' ? String(value) : undefined;
}

/** The names in the first records, read on until those that are wanted have shown up, and all the batches. */
async function withNames<Item>(
  batches: Batches<Item>,
  recordOf: (item: Item) => JsonObject,
  { columns = [], signal }: Request,
  listed?: readonly string[],
): Promise<[names: readonly string[], batches: AsyncIterable<readonly Item[]>]> {
  const rest = paced(batches, signal);
  if (listed) return [listed, rest];
  const [names, held] = [new Set<string>(), [] as (readonly Item[])[]];
  const lacking = (): string[] => columns.filter((name) => columnsNamed([...names], name).length === 0);
  for (let count = 0; names.size === 0 || lacking().length > 0;) {
    const { done, value: batch } = await rest.next();
    if (done) break;
    held.push(batch);
    for (const item of batch) for (const name in recordOf(item)) names.add(name);
    if ((count += batch.length) < mostRecordsAhead) continue;
    for (const name of lacking()) names.add(name);
    break;
  }
  async function* all(): AsyncGenerator<readonly Item[]> {
    while (held.length > 0) yield held.shift()!;
    yield* rest;
  }
  return [[...names], all()];
}

/** A row for each point, with its coordinates first. A feature with no point has one row, without them. */
export async function featureTable(features: Features, request: Request): Promise<Table> {
  const [names, all] = await withNames(
    features.batches,
    ({ properties }) => properties,
    request,
    features.names,
  );
  async function* batches(): AsyncGenerator<Batch> {
    let count = 0;
    for await (const batch of all) {
      const [rows, places]: [Cell[][], number[]] = [[], []];
      for (const { geometry, properties, line = ++count } of batch) {
        const add = (position?: unknown): void => {
          const [x, y, z] = Array.isArray(position) ? position : [];
          const row = [asCell(x), asCell(y), asCell(z)];
          for (const name of names) row.push(asCell(properties[name]));
          rows.push(row);
          places.push(line);
        };
        const before = rows.length;
        forEachGeometry(geometry, (part) => {
          const positions = partsOf(part, 'Point');
          if (Array.isArray(positions)) positions.forEach(add);
        });
        if (rows.length === before) add();
      }
      yield { rows, places };
    }
  }
  return {
    format: 'geojson',
    marksMissing: true,
    ...features.origin,
    names: [...geometryNames, ...names],
    hasHeader: true,
    batches: batches(),
  };
}

/** Records without geometries of their own, as a table whose lines are their numbers. */
export async function sourceOfRecords(
  format: Format,
  records: Batches<JsonObject>,
  request: Request,
  listed?: readonly string[],
): Promise<Source> {
  const [names, all] = await withNames(records, (record) => record, request, listed);
  async function* batches(): AsyncGenerator<Batch> {
    let count = 0;
    for await (const batch of all) {
      if (batch.length > 0)
        yield {
          rows: batch.map((record) => names.map((name) => asCell(record[name]))),
          places: batch.map(() => ++count),
        };
    }
  }
  return sourceOfTable(
    format,
    { format: 'csv', marksMissing: true, names, hasHeader: true, batches: batches() },
    request,
  );
}
