import { type ColumnName, columnNames, weightAndAmount } from '../../pattern/input/point-data.js';
import type { PatternColumns } from '../../pattern/public-pattern.js';
import { range } from '../../support/arrays.js';
import { describe, optionError, type Warning, wordedWarning } from '../../support/errors.js';
import { flag, invalidOption, oneOf } from '../../support/options.js';
import { askFor, mention, worded } from '../../support/wording.js';
import { collectColumns, type Collected, type SkippedRows } from './collect.js';
import { type AxisOptions, findColumn } from './column-names.js';
import { DateColumn, serialDateWarnings } from './date-column.js';
import { type DateOrder, dateOrders } from './dates.js';
import { farPointWarnings, leaveOutImpossible, leaveOutTotals } from './false-points.js';
import { geometryNames } from './feature-rows.js';
import type { ReadOptions } from './file.js';
import { type ColumnReader, NumberColumn } from './number-column.js';
import { periodLabels, type PeriodLength, periodLengths, periodOrder, periodStart } from './periods.js';
import { impossibleDegrees, noDataPoints } from './stray-points.js';
import { findTableAxes, type TableAxes } from './table-axes.js';
import { describeCell, type Table } from './table.js';

/** How a CSV file is written. Each is found from the file by default. */
export interface CsvOptions extends ReadOptions {
  /** One character. A space stands for any run of spaces and tabs. */
  readonly delimiter?: string;
  readonly decimal?: '.' | ',';
}

/** The name of the column, or GeoJSON property, for each part of a point. Letter case does not matter. */
export type ColumnNames = { readonly [Name in ColumnName]?: string };

export interface ReadPointsOptions extends ColumnNames, CsvOptions {
  /** By default 'lonlat' for GeoJSON and for columns named like longitude and latitude. */
  readonly coordinates?: 'planar' | 'lonlat';
  /** The number of coordinates to read: 2, or 3 where `z` is named. */
  readonly dimension?: 1 | 2 | 3;
  /** The order of day, month and year, for dates such as 5/11/23 where the file does not show it. */
  readonly dates?: DateOrder;
  /** Cuts the dates of `period`, or else of `time`, into periods of this length. */
  readonly periodBy?: PeriodLength;
  /** False spares the `far-points` warning, for points that will get a window. */
  readonly farPoints?: boolean;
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
export const pointOptionNames = [
  ...columnNames,
  ...csvOptionNames,
  'coordinates',
  'dimension',
  'dates',
  'periodBy',
  'farPoints',
];

export function checkTextOptions<Options>(
  options: Options,
  names: readonly (keyof Options & string)[],
): void {
  const wrong = names.find((name) => options[name] !== undefined && typeof options[name] !== 'string');
  if (wrong) throw invalidOption(wrong, 'a name', options[wrong]);
}

function checkDateOptions({ dates, periodBy, period, time }: ReadPointsOptions): void {
  if (dates !== undefined) oneOf('dates', dates, dateOrders);
  if (periodBy === undefined) return;
  oneOf('periodBy', periodBy, periodLengths);
  if ((period ?? time) !== undefined) return;
  throw optionError(
    worded`${mention('periodBy')} needs a column of dates. Name it with ${askFor('period')}.`,
  );
}

export function axisOptions(options: ReadPointsOptions): AxisOptions {
  checkTextOptions(options, columnNames);
  checkDateOptions(options);
  flag('farPoints', options.farPoints);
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

export function withImpliedAxes(table: Table, asked: AxisOptions): AxisOptions {
  const implied = impliedAxes(table, asked.dimension).slice(0, asked.dimension);
  const { x = implied[0], y = implied[1], z = implied[2] } = asked;
  return { ...asked, x, y, z };
}

export function noHeaderWarnings(table: Table, x: string | undefined, dimension: number): Warning[] {
  if (table.hasHeader || x !== undefined) return [];
  const message = `The file has no header, so its columns were taken as ${columnNames.slice(0, dimension).join(', ')}.`;
  return [{ code: 'no-header', message }];
}

function fitsDegrees([x, y]: Collected['numbers']): boolean {
  const [[west, east], [south, north]] = [range(x), range(y)];
  return west >= -360 && east <= 360 && south >= -180 && north <= 180;
}

/** A reader for each field that is read as numbers, with the coordinates first. */
function numberReaders(
  { table, readers, inDegrees }: TableAxes,
  options: ReadPointsOptions,
): Map<ColumnName, ColumnReader> {
  const { decimal, dates, periodBy, period, time } = options;
  const found = new Map<ColumnName, ColumnReader>(readers.map((reader, a) => [columnNames[a], reader]));
  const angles = inDegrees ? readers.slice(0, 2).map(({ column }) => column) : [];
  const columnOf = (name: string): number => findColumn(table.names, name);
  for (const field of ['weight', 'amount', 'value'] as const) {
    const name = options[field];
    if (name !== undefined) found.set(field, new NumberColumn(table, columnOf(name), { decimal, angles }));
  }
  if (time !== undefined) {
    found.set(
      'time',
      new DateColumn(table, columnOf(time), {
        dates,
        decimal,
        takesNumbers: true,
        valueOf: ({ local, offset }) => local - offset,
      }),
    );
  }
  if (periodBy) {
    found.set(
      'period',
      new DateColumn(table, columnOf((period ?? time)!), {
        dates,
        valueOf: (moment) => periodStart(moment, periodBy),
      }),
    );
  }
  return found;
}

/** The fields under their names, with dates settled and periods in order of time. */
function pointColumns(
  table: Table,
  { numbers, labels, places }: Collected,
  readers: ReadonlyMap<ColumnName, ColumnReader>,
  labelled: ReadonlyMap<ColumnName, number>,
  { dates, periodBy }: ReadPointsOptions,
): PatternColumns {
  const entries = [...readers].map(([field, reader], k) => {
    if (reader instanceof DateColumn) reader.finish(numbers[k], places);
    return [field, field === 'period' ? periodLabels(numbers[k], periodBy!) : numbers[k]];
  });
  const points: PatternColumns = Object.fromEntries([
    ...entries,
    ...[...labelled.keys()].map((field, k) => [field, labels[k]]),
  ]);
  const [column, { period = [] }] = [labelled.get('period'), points];
  const order =
    column !== undefined &&
    periodOrder(period, dates, (label) => describeCell(table, column, label, places[period.indexOf(label)]));
  const amount = readers.get('amount');
  return {
    ...points,
    ...(amount && { amountName: table.names[amount.column] }),
    ...(order && { periodOrder: order }),
  };
}

export async function pointsOfTable(given: Table, options: ReadPointsOptions): Promise<PointsFile> {
  const asked = withImpliedAxes(given, axisOptions(options));
  const { dimension } = asked;
  given.lookFor?.(columnNames.flatMap((field) => options[field] ?? []));
  const axes = await findTableAxes(given, asked);
  const { table, sample, inDegrees } = axes;
  const readers = numberReaders(axes, options);
  const labelled = new Map<ColumnName, number>();
  for (const field of ['type', 'period'] as const) {
    const name = options[field];
    if (name !== undefined && !readers.has(field)) labelled.set(field, findColumn(table.names, name));
  }
  const [weight, amount] = [readers.get('weight'), readers.get('amount')];
  const [numbers, labels] = [[...readers.values()], [...labelled.values()]];
  const collected = await collectColumns(table, { numbers, dimension, weight, amount, labels, sample });

  const fromGeometry = table.format === 'geojson' && dimension === 2 && asked.x === geometryNames[0];
  const declared = fromGeometry ? table.declaredSystem?.() : undefined;
  const stated = options.coordinates ?? declared?.coordinates ?? (inDegrees ? 'lonlat' : undefined);
  const positions = (): Float64Array[] => collected.numbers.slice(0, dimension);
  leaveOutTotals(table, collected, dimension, (weight ?? amount) && collected.numbers[dimension]);
  const isLonLat = stated === 'lonlat' && dimension === 2;
  leaveOutImpossible(table, collected, dimension, (isLonLat ? impossibleDegrees : noDataPoints)(positions()));
  axes.applySigns(positions(), collected.places);
  const coordinates = stated ?? (fromGeometry && fitsDegrees(positions()) ? 'lonlat' : 'planar');

  const { skipped, warnings } = collected;
  warnings.push(...noHeaderWarnings(table, options.x, dimension));
  if (dimension > 1 && options.farPoints !== false) {
    warnings.push(...farPointWarnings(table, collected, coordinates === 'lonlat'));
  }
  const taken = [...[...readers].map(([field, { column }]) => [field, column] as const), ...labelled];
  const points = pointColumns(table, collected, readers, labelled, options);
  if (points.time)
    warnings.push(...serialDateWarnings(table.names[readers.get('time')!.column], points.time));
  return {
    points,
    coordinates,
    ...(declared?.epsg && { epsg: declared.epsg }),
    columns: Object.fromEntries(taken.map(([field, column]) => [field, table.names[column]])),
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
