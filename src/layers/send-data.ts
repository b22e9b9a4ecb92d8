// Accessors cannot be posted, and posting a million rows would hold the page for seconds. So rows are turned into
// columns here, a part at a time, and only the columns go to the worker.
import { amountNameOf } from '../pattern/input/amount.js';
import { isArrowTable } from '../pattern/input/arrow.js';
import type { PointFields } from '../pattern/input/point-data.js';
import { columnsOf, openSource } from '../pattern/input/read-columns.js';
import { pointsSubject } from '../pattern/input/read-input.js';
import { LambdahatError } from '../support/errors.js';
import { invalidOption, isList } from '../support/options.js';
import type { Connection } from './connection.js';
import { type DataOptions, fieldOptionNames, type FileSource, pickOptions } from './options.js';
import type { PatternSummary } from './worker/load-pattern.js';

/** Rows that take a few milliseconds to read and to post. */
const partRows = 2 ** 14;

const isFile = (source: unknown): source is FileSource =>
  typeof source === 'string' || [URL, Response, Blob].some((kind) => source instanceof kind);

async function download(source: FileSource, signal: AbortSignal): Promise<Blob> {
  if (source instanceof Blob) return source;
  const fail = (address: unknown, reason: unknown): never => {
    throw new LambdahatError('invalid-file', `Could not fetch ${address}: ${reason}.`);
  };
  // A copy, as the layer reads its data again whenever it is added to a map.
  const response =
    source instanceof Response
      ? source.clone()
      : await fetch(source, { signal }).catch((error) => fail(source, error.message));
  return response.ok ? response.blob() : fail(response.url, `the status is ${response.status}`);
}

/** Equal ranges, so that the last is no handful of rows which happen to lack a field. */
function rangesOf(count: number): [number, number][] {
  const parts = Math.max(1, Math.ceil(count / partRows));
  const end = (part: number): number => Math.round((part * count) / parts);
  return Array.from({ length: parts }, (_, part) => [end(part), end(part + 1)]);
}

const slice = (list: ArrayLike<unknown>, from: number, to: number): unknown[] =>
  (list as unknown[]).slice(from, to);

/** The data in parts, each with fields that count its rows as in the whole. Columns are one part. */
function* partsOf(data: unknown, fields: PointFields<never>): Generator<[unknown, PointFields<never>]> {
  const { features } = (data ?? {}) as { features?: unknown };
  const rows = Array.isArray(features) ? features : data;
  const areRows = Array.isArray(rows) && typeof rows[0] !== 'number';
  const count = areRows
    ? rows.length
    : isArrowTable(rows)
      ? (rows as { numRows?: number }).numRows
      : undefined;
  const isDivisible = (field: unknown): boolean =>
    typeof field !== 'object' || (isList(field) && field.length === count);
  if (count === undefined || !Object.values(fields).every(isDivisible)) return yield [data, fields];
  for (const [from, to] of rangesOf(count)) {
    const ofPart = (field: unknown): unknown => {
      if (typeof field === 'function') return (row: unknown, index: number) => field(row, from + index);
      return isList(field) ? slice(field, from, to) : field;
    };
    const part = slice(rows as unknown[], from, to);
    yield [
      rows === data ? part : { type: 'FeatureCollection', features: part },
      Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, ofPart(field)])),
    ];
  }
}

/** Gives the worker the points and the window, of which it makes a pattern. */
export async function sendData(
  connection: Connection,
  options: DataOptions<unknown>,
): Promise<PatternSummary> {
  const fields: PointFields<never> = pickOptions(options, fieldOptionNames);
  const [data, window] = await Promise.all(
    [options.data, options.window].map(async (given) => {
      const source = await given;
      return isFile(source) ? download(source, connection.closed) : source;
    }),
  );
  const { unit } = options;
  if (data instanceof Blob) {
    for (const [name, field] of Object.entries(fields)) {
      if (typeof field !== 'string')
        throw invalidOption(name, "a column's name, as the data are a file", field);
    }
    return connection.call('load', { file: data, names: fields as Record<string, string>, window, unit });
  }
  for (const [part, partFields] of partsOf(data, fields)) {
    const source = openSource(part, { ...partFields, lenient: true }, pointsSubject, {
      flat: true,
      dimension: 2,
    });
    const columns = columnsOf(source, partFields, pointsSubject);
    for (const [from, to] of rangesOf(columns.x!.length)) {
      const entries = Object.entries(columns).map(([name, column]) => [name, slice(column, from, to)]);
      await connection.call('append', Object.fromEntries(entries));
    }
  }
  return connection.call('load', {
    amountName: amountNameOf(data, fields),
    needsTime: fields.time !== undefined,
    window,
    unit,
  });
}
