import type { Points } from '../../geometry/points.js';
import { type AreaOptions, isGeographic } from '../../geometry/study-area.js';
import { type Warning, wordedWarning } from '../../support/errors.js';
import { flag, invalidOption, isList } from '../../support/options.js';
import { mention, worded } from '../../support/wording.js';
import { unreadAmountWarnings } from './amount.js';
import { allDegrees, axisColumns, timeColumn } from './check-columns.js';
import type { ColumnSource } from './column-source.js';
import { mendColumns } from './lenient.js';
import type { PointColumns, PointFields, Subject } from './point-data.js';
import { degreeNames, findDegreeNames } from './positions.js';
import { columnsOf, openSource, type RawColumns } from './read-columns.js';

/** The arguments of `pointPattern`, read. Its columns may be the caller's own, and only `points` and `times` are checked. */
export interface Input {
  readonly columns: RawColumns;
  readonly points: Points;
  readonly times?: Float64Array;
  readonly periodOrder?: readonly unknown[];
  readonly geographic: boolean;
  /** The number of rows in the data, those without a position included. */
  readonly inputCount: number;
  readonly subject: Subject;
  readonly warnings: Warning[];
}

export const pointsSubject: Subject = {
  whole: 'The input',
  each: 'Point',
  naming: `Name the coordinates' fields in the options, as in { x: 'east', y: 'north' }`,
  code: 'invalid-point',
};

/** Whether the options x and y pick a longitude and a latitude: by name, or by accessors that return those fields. */
function picksDegrees(
  { rows, names }: ColumnSource,
  { x, y }: PointFields<never>,
  read: RawColumns,
): boolean {
  const found = findDegreeNames(names);
  const first = rows?.[0] as Record<string, unknown> | undefined;
  return [x, y].every((field, a) =>
    typeof field === 'function'
      ? found && Number(first?.[found[a]]) === Number(read[a === 0 ? 'x' : 'y']![0])
      : typeof field === 'string' && degreeNames[a].test(field),
  );
}

function lonLatWarnings(points: Points): Warning[] {
  if (points.axes.length !== 2 || !allDegrees(points)) return [];
  const message = worded`The coordinates look like longitudes and latitudes, but are taken as planar, so lengths and areas are in degrees. Give ${mention('coordinates', 'lonlat')}, or ${mention('coordinates', 'planar')} if that is meant.`;
  return [wordedWarning('maybe-lonlat', message)];
}

export function readInput(data: unknown, options: PointFields<never> & AreaOptions): Input {
  const { window } = options;
  const flat = isGeographic(options);
  const dimension = flat
    ? 2
    : isList(window) && typeof window[0] === 'number'
      ? window.length >> 1
      : window && 2;
  const source = openSource(data, options, pointsSubject, { flat, dimension });
  const geographic = isGeographic(options, source.inDegrees && options.x === undefined ? 'lonlat' : 'planar');
  const read = columnsOf(source, options, pointsSubject, dimension);

  const { columns, rows, warnings } = flag('lenient', options.lenient)
    ? mendColumns(read)
    : { columns: read, rows: undefined, warnings: [] };
  const subject = { ...pointsSubject, rows, takesLenient: !options.lenient };
  const points = axisColumns(columns, subject);
  const times = columns.time && timeColumn(columns.time, subject, options.time !== undefined);
  warnings.push(...unreadAmountWarnings(data, options, read));
  if (!geographic && !options.coordinates && picksDegrees(source, options, read)) {
    warnings.push(...lonLatWarnings(points));
  }
  const { periodOrder } = data as PointColumns;
  if (periodOrder !== undefined && !Array.isArray(periodOrder))
    throw invalidOption('periodOrder', 'an array of labels', periodOrder);
  return { columns, points, times, periodOrder, geographic, inputCount: read.x!.length, subject, warnings };
}
