import { isGeoJson } from '../geometry/geojson.js';
import {
  areaOptionNames,
  type AreaOptions,
  boundingArea,
  isGeographic,
  readStudyArea,
  type StudyArea,
} from '../geometry/study-area.js';
import { gather, sum } from '../support/arrays.js';
import { counted, LambdahatError } from '../support/errors.js';
import { checkNames } from '../support/options.js';
import { mention, worded } from '../support/wording.js';
import { axisColumns, categoryColumn, checkDegrees, numberColumn } from './input/check-columns.js';
import { fieldNames, type PointData, type PointFields, type Subject } from './input/point-data.js';
import { type RawColumns, readColumns } from './input/read-columns.js';
import { checkMismatch } from './mismatch.js';
import { place } from './placement.js';
import { patternOf, type PointPattern } from './public-pattern.js';
import type { PatternState } from './state.js';

export type { PointColumns, PointData } from './input/point-data.js';
export type { PatternColumns, PointPattern } from './public-pattern.js';

export interface PatternOptions<Row = unknown> extends PointFields<Row>, AreaOptions {}

const subject: Subject = {
  whole: 'The input',
  each: 'Point',
  naming: `Name the coordinates' fields in the options, as in { x: 'east', y: 'north' }`,
  code: 'invalid-point',
};

/** Empty columns fit a window of any dimension. */
function fitAxes({ dimension }: StudyArea, axes: Float64Array[]): Float64Array[] {
  if (axes[0].length === 0) return Array.from({ length: dimension }, () => axes[0]);
  if (axes.length === dimension) return axes;
  const form = [
    '[min, max]',
    '[xmin, ymin, xmax, ymax] or a polygon',
    '[xmin, ymin, zmin, xmax, ymax, zmax]',
  ];
  throw new LambdahatError(
    'invalid-window',
    `The points have ${counted(axes.length, 'coordinate')} but the window has ${counted(dimension, 'dimension')}. ` +
      `Give the points ${['x', 'x and y', 'x, y and z'][dimension - 1]}, or the window as ${form[axes.length - 1]}.`,
  );
}

function makeState(area: StudyArea, axes: readonly Float64Array[], columns: RawColumns): PatternState {
  const inputCount = axes[0].length;
  const { points, kept, order, rows } = place(area, axes);
  const [weights, values] = (['weight', 'value'] as const).map(
    (name) => columns[name] && gather(numberColumn(columns[name], name, subject), rows),
  );
  const [types, periods] = (['type', 'period'] as const).map(
    (name) => columns[name] && categoryColumn(columns[name], name, subject, rows),
  );
  const totalWeight = weights ? sum(weights) : points.count;
  if (totalWeight === Infinity) {
    throw new LambdahatError(
      'invalid-point',
      'The weights add up to more than float64 holds. Scale them down.',
    );
  }
  if (points.count === 0) checkMismatch(area, axes);

  const warnings = [...area.warnings];
  if (kept) {
    const skip = kept.findIndex((row, i) => row !== i);
    const message =
      `Left out ${counted(inputCount - kept.length, 'point')} outside the window, which holds ` +
      `${counted(kept.length, 'point')}. The first left out is point ${skip < 0 ? kept.length : skip}.`;
    warnings.push({ code: 'outside-window', message });
  }
  Object.freeze(warnings).forEach(Object.freeze);
  const degrees = area.projection && axes.map((axis) => (kept ? gather(axis, kept) : new Float64Array(axis)));
  return {
    ...area,
    points,
    order,
    kept,
    inputCount,
    degrees,
    weights,
    totalWeight,
    values,
    types,
    periods,
    warnings,
  };
}

/**
 * Checks points and their window once, and copies them, for any number of estimates. Points outside the
 * window are left out with a warning; its boundary counts as inside.
 */
export function pointPattern<Row>(data: PointData<Row>, options: PatternOptions<Row> = {}): PointPattern {
  checkNames(options, [...areaOptionNames, ...fieldNames], 'pointPattern');
  const geographic = isGeographic(options, isGeoJson(data) && options.x === undefined ? 'lonlat' : 'planar');
  const columns = readColumns(data, options, subject, geographic);
  const given = axisColumns(columns, subject);
  if (geographic && given[0].length > 0) {
    if (given.length !== 2) {
      const message = worded`${mention('coordinates', 'lonlat')} needs x and y alone, but the points have ${counted(given.length, 'coordinate')}.`;
      throw new LambdahatError('invalid-option', message);
    }
    checkDegrees(given, subject);
  }
  const areaOptions: AreaOptions = { ...options, coordinates: geographic ? 'lonlat' : 'planar' };
  const area = options.window === undefined ? boundingArea(given, areaOptions) : readStudyArea(areaOptions);
  return patternOf(makeState(area, fitAxes(area, given), columns));
}
