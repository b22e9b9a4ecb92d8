import { describe, LambdahatError, type Warning } from '../../support/errors.js';
import { Pacer } from '../../support/pacer.js';
import { listNames } from '../../support/suggestions.js';
import { askFor, worded } from '../../support/wording.js';
import type { DeclaredSystem } from '../crs/declared-system.js';
import type { AxisOptions } from '../read/column-names.js';
import { type FileInput, invalidFile, type ReadOptions } from '../read/file.js';
import type { JsonObject } from '../read/json.js';
import type { Table } from '../read/table.js';
import type { Text } from '../read/text.js';

export type Format =
  | 'csv'
  | 'geojson'
  | 'topojson'
  | 'json'
  | 'shapefile'
  | 'geopackage'
  | 'parquet'
  | 'xlsx'
  | 'kml'
  | 'gpx'
  | 'wkt';

/** For files that hold several tables, and for tables that span several files. */
export interface FormatOptions {
  /** The layer, sheet, folder or member of an archive to read, where several would do. */
  readonly table?: string;
  /** The files that lie beside a .shp file. */
  readonly sidecars?: { readonly dbf?: FileInput; readonly prj?: FileInput; readonly cpg?: FileInput };
}

/** What is looked for in a file. */
export interface Request extends FormatOptions, Pick<ReadOptions, 'encoding' | 'signal'> {
  readonly geometry: 'Point' | 'Polygon';
  readonly axes: AxisOptions & { readonly delimiter?: string };
  /** The columns that the options name. Where it is absent, all columns are wanted. */
  readonly columns?: readonly string[];
}

export interface Feature {
  readonly type: 'Feature';
  readonly id?: unknown;
  readonly geometry: unknown;
  readonly properties: JsonObject;
  /** Its line, where it comes from a table of text. */
  readonly line?: number;
}

export type Batches<Item> = AsyncIterable<readonly Item[]> | Iterable<readonly Item[]>;

export interface Features {
  /** Can be read once. */
  readonly batches: Batches<Feature>;
  /** The names of the properties, where the file lists them. */
  readonly names?: readonly string[];
  /** The table in one of whose columns the geometries stand. */
  readonly origin?: Table;
}

/** An open file: rows, features, or the text of GeoJSON or TopoJSON. */
export type Source = (
  { readonly table: Table } | { readonly features: Features } | { readonly json: Text }
) & {
  readonly format: Format;
  /** These three are complete only once the contents have been read. */
  readonly warnings?: readonly Warning[];
  system?(): DeclaredSystem;
  guessedEncoding?(): boolean;
};

const batchSize = 4096;

export function* inBatches<Item>(items: Iterable<Item>): Generator<Item[]> {
  let batch: Item[] = [];
  for (const item of items) {
    if (batch.push(item) < batchSize) continue;
    yield batch;
    batch = [];
  }
  yield batch;
}

/** A binary reader that runs off the end of its bytes, or meets nonsense, has met a damaged file. */
export function damaged(noun: string, error: unknown): LambdahatError {
  if (error instanceof LambdahatError) return error;
  const reason = error instanceof RangeError ? 'a part of it is out of range' : (error as Error).message;
  return invalidFile(`The ${noun} is damaged or incomplete (${reason}).`, error);
}

export function unlessDamaged<Result>(noun: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw damaged(noun, error);
  }
}

export function* eachUnlessDamaged<Item>(noun: string, items: Iterable<Item>): Generator<Item> {
  try {
    yield* items;
  } catch (error) {
    throw damaged(noun, error);
  }
}

export const sameName = (one: string, other: string): boolean =>
  one.normalize().toLowerCase() === other.normalize().toLowerCase();

/** The layer, sheet or member that is `wanted` by name, or else the only one of those that are `suitable`. */
export function chooseTable<Item extends { readonly name: string }>(
  noun: string,
  all: readonly Item[],
  suitable: readonly Item[],
  wanted?: string,
): Item {
  const namesOf = (items: readonly Item[]): string => listNames(items.map(({ name }) => name));
  if (all.length === 0) throw invalidFile(`The file has no ${noun}s.`);
  if (wanted !== undefined) {
    const found = all.find(({ name }) => name === wanted) ?? all.find(({ name }) => sameName(name, wanted));
    if (found) return found;
    throw invalidFile(`The file has no ${noun} ${describe(wanted)}, only ${namesOf(all)}.`);
  }
  const choices = suitable.length > 0 ? suitable : all;
  if (choices.length === 1) return choices[0];
  throw invalidFile(
    worded`The file has the ${noun}s ${namesOf(choices)}. Choose one with ${askFor('table')}.`,
  );
}

export async function* paced<Item>(
  batches: Batches<Item>,
  signal?: AbortSignal,
): AsyncGenerator<readonly Item[]> {
  const pacer = new Pacer(signal);
  for await (const batch of batches) {
    await pacer.pause();
    yield batch;
  }
}
