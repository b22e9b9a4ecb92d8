import { type FieldName, fieldNames, weightAndAmount } from '../../pattern/input/point-data.js';
import type { PatternColumns } from '../../pattern/public-pattern.js';
import { range } from '../../support/arrays.js';
import { describe, type Warning, wordedWarning } from '../../support/errors.js';
import { invalidOption, oneOf } from '../../support/options.js';
import { mention, worded } from '../../support/wording.js';
import { collectColumns, type Collected, type SkippedRows, type Wanted } from './collect.js';
import { type AxisOptions, findAxes, findColumn, isGeographicName } from './column-names.js';
import type { ReadOptions } from './file.js';
import { geometryNames } from './geojson-table.js';
import { NumberColumn } from './number-column.js';
import type { Table } from './table.js';

/** How a CSV file is written. Each is found from the file by default. */
export interface CsvOptions extends ReadOptions {
  /** One character. A space stands for any run of spaces and tabs. */
  readonly delimiter?: string;
  readonly decimal?: '.' | ',';
}

/** The name of the column, or GeoJSON property, for each part of a point. Letter case does not matter. */
export type ColumnNames = { readonly [Name in FieldName]?: string };

export interface ReadPointsOptions extends ColumnNames, CsvOptions {
  /** By default 'lonlat' for GeoJSON and for columns named like longitude and latitude. */
  readonly coordinates?: 'planar' | 'lonlat';
  /** The number of coordinates to read: 2, or 3 where `z` is named. */
  readonly dimension?: 1 | 2 | 3;
}

export interface PointsFile {
  /** The first argument of `pointPattern`. */
  points: PatternColumns;
  coordinates: 'planar' | 'lonlat';
  /** The code in a GeoJSON file's "crs" member. */
  epsg?: number;
  /** The columns that were taken, as the file spells them. */
  columns: ColumnNames;
  skipped: SkippedRows[];
  warnings: Warning[];
}

export const csvOptionNames = ['delimiter', 'decimal'];
/** The options that `pointsOfTable` reads. */
export const pointOptionNames = [...fieldNames, ...csvOptionNames, 'coordinates', 'dimension'];

export function checkTextOptions<Options>(
  options: Options,
  names: readonly (keyof Options & string)[],
): void {
  const wrong = names.find((name) => options[name] !== undefined && typeof options[name] !== 'string');
  if (wrong) throw invalidOption(wrong, 'a name', options[wrong]);
}

export function axisOptions(options: ReadPointsOptions): AxisOptions {
  checkTextOptions(options, fieldNames);
  if (options.weight !== undefined && options.amount !== undefined) throw weightAndAmount();
  const { coordinates, decimal, dimension = options.z === undefined ? 2 : 3 } = options;
  if (coordinates !== undefined) oneOf('coordinates', coordinates, ['planar', 'lonlat']);
  if (decimal !== undefined) oneOf('decimal', decimal, ['.', ',']);
  const least = options.z !== undefined ? 3 : options.y !== undefined ? 2 : 1;
  if (![1, 2, 3].includes(dimension) || dimension < least) {
    const expected =
      least === 1
        ? '1, 2 or 3'
        : least === 2
          ? worded`2 or 3 where ${mention('y')} is named`
          : worded`3 where ${mention('z')} is named`;
    throw invalidOption('dimension', expected, dimension);
  }
  return { ...options, dimension };
}

/** The coordinate columns where the file's form, not its names, gives them. */
function impliedAxes(table: Table, dimension: number): readonly string[] {
  if (table.format === 'geojson') return geometryNames;
  return !table.hasHeader && table.names.length === dimension ? table.names : [];
}

function fitsDegrees([x, y]: Collected['numbers']): boolean {
  const [[west, east], [south, north]] = [range(x), range(y)];
  return west >= -360 && east <= 360 && south >= -180 && north <= 180;
}

/** The columns of those fields that the options name. */
function namedColumns({ names }: Table, options: ColumnNames, fields: FieldName[]): [FieldName, number][] {
  return fields.flatMap((field) =>
    options[field] === undefined ? [] : [[field, findColumn(names, options[field])]],
  );
}

export async function pointsOfTable(
  table: Table,
  options: ReadPointsOptions,
  limit: Wanted['limit'],
): Promise<PointsFile> {
  const asked = axisOptions(options);
  const { dimension } = asked;
  const implied = impliedAxes(table, dimension).slice(0, dimension);
  const { x = implied[0], y = implied[1], z = implied[2] } = asked;
  const axes = findAxes(table.names, { ...asked, x, y, z });
  const positions = axes.map((column, a) => [fieldNames[a], column] as const);
  const numeric = [...positions, ...namedColumns(table, options, ['weight', 'amount', 'value'])];
  const labelled = namedColumns(table, options, ['type', 'period']);

  const namedAsDegrees = dimension === 2 && axes.every((column) => isGeographicName(table.names[column]));
  const inDegrees = options.coordinates ? options.coordinates === 'lonlat' : namedAsDegrees;
  const numbers = numeric.map(
    ([, at], k) => new NumberColumn(table, at, inDegrees && k < 2, options.decimal),
  );
  const collected = await collectColumns(table, {
    numbers,
    dimension,
    weight: numbers[numeric.findIndex(([field]) => field === 'weight')],
    amount: numbers[numeric.findIndex(([field]) => field === 'amount')],
    labels: labelled.map(([, column]) => column),
    limit,
  });

  const { skipped, warnings } = collected;
  const fields = [...numeric, ...labelled];
  const data = [...collected.numbers, ...collected.labels];
  const fromGeometry = table.format === 'geojson' && dimension === 2 && x === implied[0];
  const declared = fromGeometry ? table.declaredSystem?.() : undefined;
  const isGeographic = inDegrees || (fromGeometry && fitsDegrees(collected.numbers));
  if (!table.hasHeader && options.x === undefined) {
    const message = `The file has no header, so its columns were taken as ${fieldNames.slice(0, dimension).join(', ')}.`;
    warnings.push({ code: 'no-header', message });
  }
  const columns: ColumnNames = Object.fromEntries(
    fields.map(([field, column]) => [field, table.names[column]]),
  );
  return {
    points: {
      x: collected.numbers[0],
      ...Object.fromEntries(fields.map(([field], k) => [field, data[k]])),
      ...(columns.amount !== undefined && { amountName: columns.amount }),
    },
    coordinates: options.coordinates ?? declared?.coordinates ?? (isGeographic ? 'lonlat' : 'planar'),
    ...(declared?.epsg && { epsg: declared.epsg }),
    columns,
    skipped,
    warnings,
  };
}

/** The guess matters only where it shows in a label. */
export function encodingWarnings({ type = [], period = [] }: PointsFile['points']): Warning[] {
  const label = [...new Set(type), ...new Set(period)].find((each) => /[\x80-\uffff]/.test(each));
  if (label === undefined) return [];
  const guess = 'The file is not in UTF-8, so it was read as Windows-1252';
  const advice = worded`name its code page, as in ${mention('encoding', 'windows-1251')}`;
  return [
    wordedWarning(
      'guessed-encoding',
      worded`${guess}. If the label ${describe(label)} looks wrong, ${advice}.`,
    ),
  ];
}
