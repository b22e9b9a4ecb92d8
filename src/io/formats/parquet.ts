import type { Compressors, FileMetaData } from 'hyparquet/src/index.js';
import { describe, tooLarge } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { type DeclaredSystem, systemOfDefinition, wgs84System } from '../crs/declared-system.js';
import { axisChoices, columnsNamed } from '../read/column-names.js';
import { geometryTypes } from '../read/geojson.js';
import { isObject, type JsonObject } from '../read/json.js';
import { sourceOfRecords } from './records.js';
import { damaged, type Feature, inBatches, type Request, type Source, unlessDamaged } from './source.js';
import { parseWkb } from './wkb.js';

const noun = 'Parquet file';
/** The columns that are read of one row group are unpacked together. Writers aim at 128 MB for all of them. */
const mostGroupBytes = 2 ** 30;
/** The columns that may hold the minutes or the hemisphere of a coordinate. */
const partsOfAngles = /lat|lon|^(n.?s|e.?w)$/i;

interface GeometryColumn {
  readonly name: string;
  /** "WKB", or the type of geometry where the coordinates are stored as numbers. */
  readonly encoding: string;
  /** Absent for longitude and latitude, and null where the system is not known. */
  readonly crs?: unknown;
}

/** By GeoParquet's metadata, or else by Parquet's own geometry types. */
function geometryColumn({
  key_value_metadata: notes = [],
  schema,
}: FileMetaData): GeometryColumn | undefined {
  const noteOf = (name: string): string | undefined => notes.find(({ key }) => key === name)?.value;
  const geo = JSON.parse(noteOf('geo') ?? '{}');
  if (geo.primary_column)
    return { encoding: 'WKB', ...geo.columns[geo.primary_column], name: String(geo.primary_column) };
  for (const { name, logical_type: type } of schema) {
    if (type?.type !== 'GEOMETRY' && type?.type !== 'GEOGRAPHY') continue;
    return {
      name,
      encoding: 'WKB',
      crs: type.crs?.startsWith('projjson:')
        ? noteOf(type.crs.slice(9))
        : type.crs?.replace(/^srid:/, 'EPSG:'),
    };
  }
  return undefined;
}

async function systemOf({ crs }: GeometryColumn): Promise<DeclaredSystem> {
  if (crs === undefined) return wgs84System;
  return crs ? systemOfDefinition(typeof crs === 'string' ? crs : JSON.stringify(crs)) : {};
}

function geometryOf(value: unknown, { encoding, name }: GeometryColumn): unknown {
  if (value === null || value === undefined) return null;
  if (value instanceof Uint8Array) return parseWkb(value);
  const type = geometryTypes.find((each) => each.toLowerCase() === encoding);
  if (!type) throw new Error(`the column ${describe(name)} holds no geometries`);
  const positions = (part: unknown): unknown =>
    Array.isArray(part) ? part.map(positions) : isObject(part) ? [part.x, part.y, part.z] : [];
  return { type, coordinates: positions(value) };
}

/** hyparquet knows only Snappy by itself. */
async function compressorsFor({ row_groups: groups }: FileMetaData): Promise<Compressors> {
  const codecs = groups.flatMap(({ columns }) => columns.map((column) => column.meta_data?.codec));
  if (codecs.every((codec) => codec === 'SNAPPY' || codec === 'UNCOMPRESSED')) return {};
  return { ...(await import('hyparquet-compressors')).compressors, SNAPPY: undefined };
}

/** Bytes that are not marked as text: well-known binary from a database, or text from an old writer. */
function textOfBytes(bytes: Uint8Array): string {
  return bytes[0] <= 1
    ? Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('')
    : new TextDecoder().decode(bytes);
}

export async function openParquet(bytes: Uint8Array<ArrayBuffer>, request: Request): Promise<Source> {
  // This entry, unlike the package's main one, is free of Node's modules.
  const { parquetMetadata, parquetRead, parquetSchema } = await import('hyparquet/src/index.js');
  const file = bytes.buffer;
  const metadata = unlessDamaged(noun, () => parquetMetadata(file, { geoparquet: false }));
  const names = unlessDamaged(noun, () =>
    parquetSchema(metadata).children.map(({ element }) => String(element.name)),
  );
  const geometry = unlessDamaged(noun, () => geometryColumn(metadata));
  const rowCount = metadata.row_groups.reduce((sum, group) => sum + Number(group.num_rows), 0);
  checkLimit('points', rowCount, 'Thin the file, or cut it into parts.');
  const compressors = await compressorsFor(metadata);

  // Only the columns that will be used are unpacked, where it can be told which those are.
  const placing = geometry ? [names.indexOf(geometry.name)] : axisChoices(names, request.axes).flat();
  const isAll = !request.columns || placing.length === 0 || request.geometry === 'Polygon';
  const used = [
    ...placing,
    ...[...(request.columns ?? []), 'z'].flatMap((name) => columnsNamed(names, name)),
  ];
  const columns = names.filter(
    (name, at) => isAll || used.includes(at) || (!geometry && partsOfAngles.test(name)),
  );

  async function readGroup(rowStart: number, length: number): Promise<unknown[][]> {
    const values = columns.map((): unknown[] => []);
    const keep = (value: Uint8Array): unknown => value;
    await parquetRead({
      ...{ file, metadata, columns, compressors, rowStart, rowEnd: rowStart + length, utf8: false },
      parsers: { geometryFromBytes: keep, geographyFromBytes: keep } as never,
      onChunk({ columnName, columnData, rowStart: first }) {
        const column = values[columns.indexOf(columnName)] ?? [];
        for (let at = 0; at < columnData.length; at++) column[first - rowStart + at] = columnData[at];
      },
    });
    if (values.some((column) => column.length !== length))
      throw new Error('a column has too few or too many rows');
    return values;
  }

  async function* batchesOf<Item>(convert: (record: JsonObject) => Item): AsyncGenerator<Item[]> {
    function* itemsOf(values: unknown[][], length: number): Generator<Item> {
      for (let row = 0; row < length; row++) {
        const record: Record<string, unknown> = {};
        columns.forEach((name, at) => {
          const value = values[at][row];
          record[name] = value instanceof Uint8Array && name !== geometry?.name ? textOfBytes(value) : value;
        });
        yield convert(record);
      }
    }
    let rowStart = 0;
    try {
      for (const group of metadata.row_groups) {
        const chunks = group.columns.flatMap(({ meta_data: chunk }) =>
          columns.includes(chunk!.path_in_schema[0]) ? [chunk!] : [],
        );
        if (chunks.reduce((sum, chunk) => sum + Number(chunk.total_uncompressed_size), 0) > mostGroupBytes) {
          throw tooLarge(
            'A row group of a Parquet file is limited to 1 GiB once unpacked. Write smaller row groups.',
          );
        }
        const length = Number(group.num_rows);
        if (length > 0) yield* inBatches(itemsOf(await readGroup(rowStart, length), length));
        rowStart += length;
      }
    } catch (error) {
      throw damaged(noun, error);
    }
  }

  if (!geometry)
    return sourceOfRecords(
      'parquet',
      batchesOf((record) => record),
      request,
      names,
    );
  const system = await systemOf(geometry);
  const batches = batchesOf((properties): Feature => ({
    type: 'Feature',
    geometry: geometryOf(properties[geometry.name], geometry),
    properties,
  }));
  return {
    format: 'parquet',
    features: { names: names.filter((name) => name !== geometry.name), batches },
    system: () => system,
  };
}
