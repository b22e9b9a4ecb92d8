import { swapAdvice } from '../geometry/geographic/degrees.js';
import { type Points, pointsOf } from '../geometry/points.js';
import {
  areaOptionNames,
  type AreaOptions,
  boundingArea,
  readStudyArea,
  type StudyArea,
} from '../geometry/study-area.js';
import { sum } from '../support/arrays.js';
import {
  coordinateMismatch,
  counted,
  describe,
  invalidPoint,
  invalidWindow,
  optionError,
} from '../support/errors.js';
import { checkNames } from '../support/options.js';
import { mention, worded } from '../support/wording.js';
import { amountNameOf } from './input/amount.js';
import { categoryColumn, checkDegrees, numberColumn } from './input/check-columns.js';
import { inputOptionNames, type PointData, type PointFields } from './input/point-data.js';
import { type Input, readInput } from './input/read-input.js';
import { pickCodes } from './marks.js';
import { indicesInArea, keptOf, place } from './placement.js';
import { patternOf, type PointPattern } from './public-pattern.js';
import { type GivenState, sortedOnDemand } from './sorted-state.js';

export type { PointPattern } from './public-pattern.js';

/** Fewer points than this can lie anywhere outside by chance. */
const telling = 10;
/** Projected coordinates run to hundreds of thousands, many times what degrees and kilometres reach. */
const [leastProjected, leastRatio] = [1e4, 5];

/** For points that all lie outside the window: throws if that looks like a mistake of axes or of system. */
function checkMismatch(area: StudyArea, { count, axes, min, max }: Points): void {
  if (area.dimension !== 2 || count === 0) return;
  const boxes = [[...min, ...max], area.extent];
  const fail = (advice: string): never => {
    const [points, window] = boxes.map((box) => describe(box.map((each) => Number(each.toPrecision(7)))));
    const message = `No point is in the window: the points span ${points} and the window ${window}. ${advice}`;
    throw coordinateMismatch(message);
  };

  const [left, bottom, right, top] = area.extent;
  const insideIfSwapped = indicesInArea(area, [axes[1], axes[0]])?.length ?? count;
  if (insideIfSwapped >= count / 2 && (count >= telling || right < bottom || top < left)) {
    fail(
      area.projection ? swapAdvice : 'The axes are probably swapped in one of them: x comes first, then y.',
    );
  }

  const magnitudes = boxes.map((box) => Math.max(...box.map(Math.abs)));
  const [small, large] = [Math.min(...magnitudes), Math.max(...magnitudes)];
  const atOrigin = boxes.some(([x0, y0, x1, y1]) => x0 <= 0 && y0 <= 0 && x1 >= 0 && y1 >= 0);
  if (large >= leastProjected && large >= leastRatio * small && (count >= telling || !atOrigin)) {
    fail(
      'They are probably in different coordinate systems, such as degrees and metres. Convert one of them.',
    );
  }
}

export interface PatternOptions<Row = unknown> extends PointFields<Row>, AreaOptions {}

/** Empty columns fit a window of any dimension. */
function fitAxes({ dimension }: StudyArea, points: Points): Points {
  const { count, axes } = points;
  if (count === 0) return pointsOf(Array.from({ length: dimension }, () => axes[0]));
  if (axes.length === dimension) return points;
  const form = [
    '[min, max]',
    '[xmin, ymin, xmax, ymax] or a polygon',
    '[xmin, ymin, zmin, xmax, ymax, zmax]',
  ];
  throw invalidWindow(
    `The points have ${counted(axes.length, 'coordinate')} but the window has ${counted(dimension, 'dimension')}. ` +
      `Give the points ${['x', 'x and y', 'x, y and z'][dimension - 1]}, or the window as ${form[axes.length - 1]}.`,
  );
}

function makeState(area: StudyArea, given: Points, input: Input): GivenState {
  const { columns, subject, inputCount } = input;
  const { rows } = subject;
  const { points, kept, degrees } = place(area, given);
  const weighing = columns.amount ? 'amount' : 'weight';
  const [weights, values] = ([weighing, 'value'] as const).map(
    (name) => columns[name] && keptOf(numberColumn(columns[name], name, subject), kept),
  );
  const [types, periods] = (['type', 'period'] as const).map(
    (name) =>
      columns[name] &&
      categoryColumn(columns[name], name, subject, kept, name === 'period' ? input.periodOrder : undefined),
  );
  const totalWeight = weights ? sum(weights) : points.count;
  if (totalWeight === Infinity) {
    throw invalidPoint(`The ${weighing}s add up to more than float64 holds. Scale them down.`);
  }
  if (points.count === 0) checkMismatch(area, given);

  const warnings = [...area.warnings];
  if (kept) {
    const skip = kept.findIndex((row, i) => row !== i);
    const first = skip < 0 ? kept.length : skip;
    const message =
      `Left out ${counted(given.count - kept.length, 'point')} outside the window, which holds ` +
      `${counted(kept.length, 'point')}. The first left out is point ${rows?.[first] ?? first}.`;
    warnings.push({ code: 'outside-window', message });
  }
  Object.freeze(warnings).forEach(Object.freeze);
  return {
    ...area,
    points,
    kept: rows && kept ? pickCodes(rows, kept) : (rows ?? kept),
    inputCount,
    degrees,
    weights,
    totalWeight,
    values,
    types,
    periods,
    times: input.times && keptOf(input.times, kept),
    warnings,
  };
}

/**
 * Checks points and their window once, and copies them, for any number of estimates. Points outside the
 * window are left out with a warning; its boundary counts as inside.
 */
export function pointPattern<Row>(data: PointData<Row>, options: PatternOptions<Row> = {}): PointPattern {
  checkNames(options, [...areaOptionNames, ...inputOptionNames], 'pointPattern');
  const input = readInput(data, options);
  const { columns, points: given, geographic, subject } = input;
  if (geographic && given.count > 0) {
    if (given.axes.length !== 2) {
      const message = worded`${mention('coordinates', 'lonlat')} needs x and y alone, but the points have ${counted(given.axes.length, 'coordinate')}.`;
      throw optionError(message);
    }
    checkDegrees(given, subject);
  }
  const areaOptions: AreaOptions = { ...options, coordinates: geographic ? 'lonlat' : 'planar' };
  const area =
    options.window === undefined ? boundingArea(given.axes, areaOptions) : readStudyArea(areaOptions);
  const warnings = [...area.warnings, ...input.warnings];
  const state = makeState({ ...area, warnings }, fitAxes(area, given), input);
  return patternOf(
    sortedOnDemand(columns.amount ? { ...state, amount: amountNameOf(data, options) } : state),
  );
}
