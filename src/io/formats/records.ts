import { columnsNamed } from '../read/column-names.js';
import { asCell, FeatureRows, geometryNames } from '../read/feature-rows.js';
import type { JsonObject } from '../read/json.js';
import type { Batch, Table } from '../read/table.js';
import { sourceOfTable } from './geometry-column.js';
import { type Batches, type Features, type Format, paced, type Request, type Source } from './source.js';

/** How many records are held while a wanted name is looked for. */
const mostRecordsAhead = 200_000;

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
      const rows = new FeatureRows(names);
      for (const { geometry, properties, line = ++count } of batch) rows.add(geometry, properties, line);
      yield rows;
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
