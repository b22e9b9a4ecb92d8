import { longestSide } from '../geometry/extent.js';
import type { GeoJsonInput } from '../geometry/geojson.js';
import { sortingPlaces } from '../geometry/places.js';
import { type Points, pointsOf, pointsOnDemand, type SortedPoints } from '../geometry/points.js';
import type { Targets } from '../geometry/targets.js';
import type { Window } from '../geometry/window/window.js';
import { scatter } from '../support/arrays.js';
import { counted, optionError, type Warning } from '../support/errors.js';
import { flag } from '../support/options.js';
import { Deferred, type Steps } from '../support/steps.js';
import { mention, worded } from '../support/wording.js';
import { axisColumns, checkDegrees } from './input/check-columns.js';
import type { PointColumns, Subject } from './input/point-data.js';
import { readColumns } from './input/read-columns.js';
import { copyAxes, findingInArea } from './placement.js';
import { inInputOrder, type PatternState } from './state.js';

/** Positions in the pattern's own coordinates: `[x, y]` pairs, columns, rows, GeoJSON, or numbers on the line. */
export type LocationsInput =
  | ArrayLike<
      | ArrayLike<number>
      | { readonly x: number; readonly y?: number; readonly z?: number }
      | { readonly lng: number; readonly lat: number }
      | number
    >
  | Pick<PointColumns, 'x' | 'y' | 'z'>
  | GeoJsonInput;

export interface AtOptions {
  /** The pattern's own points by default. */
  readonly at?: LocationsInput;
  /** Leaves each of the pattern's own points out of its value. */
  readonly leaveOneOut?: boolean;
}

/** The `at` option, ready for the engine. */
export interface Locations {
  /** What the targets' positions and `warnings` wait for. Give the locations to `runJob`, which does that work with pauses. */
  readonly placed?: Deferred<object>;
  /** When their reading began. Many take a while to copy, which counts towards the call's first pause. */
  readonly began?: number;
  /** Planar, in spatial order. They may lie outside the window. */
  readonly targets: Targets;
  readonly warnings: readonly Warning[];
  /** From one value per target to one per location, in the order asked for. */
  arrange(values: ArrayLike<number>): Float64Array;
}

const subject: Subject = {
  whole: worded`The option ${mention('at')}`,
  each: worded`In the option ${mention('at')}, location`,
  naming: 'Name its coordinates x and y',
  code: 'invalid-option',
};

/** In lengths of the window. Further out, differences between distances to the points are lost to rounding. */
const farthest = 1e6;

function checkReach(window: Window, { axes, min, max }: Points): void {
  const reach = farthest * longestSide(window);
  axes.forEach((axis, a) => {
    const far = [min[a], max[a]].find((each) => each < window.min[a] - reach || each > window.max[a] + reach);
    if (far === undefined) return;
    const fault = `${axis.indexOf(far)} has ${'xyz'[a]} = ${far}, over a million times the window's size away from it`;
    throw optionError(worded`${subject.each} ${fault}. Give locations in the pattern's coordinates.`);
  });
}

function readLocations({ dimension, projection, window }: PatternState, at: unknown): Points {
  const points = axisColumns(
    readColumns(at, subject, { flat: projection !== undefined, dimension }),
    subject,
  );
  const { count, axes } = points;
  if (count === 0) return pointsOf(Array.from({ length: dimension }, () => axes[0]));
  if (axes.length !== dimension) {
    const fault = `have ${counted(axes.length, 'coordinate')}, but the pattern has ${dimension}`;
    const form = `[[${['x', 'y', 'z'].slice(0, dimension).join(', ')}], …]`;
    throw optionError(worded`The locations in ${mention('at')} ${fault}. Give them as ${form}.`);
  }
  if (projection) checkDegrees(points, subject);
  else checkReach(window, points);
  return points;
}

function* placing(state: PatternState, given: Points): Steps<SortedPoints & Pick<Locations, 'warnings'>> {
  const { count, axes } = given;
  const outside = count - ((yield* findingInArea(state, given))?.length ?? count);
  const { points, order } = yield* sortingPlaces(state, axes);
  const message = `At ${counted(outside, 'location')} outside the window, the values are extrapolations.`;
  const warnings: Warning[] = outside > 0 ? [{ code: 'outside-window', message }] : [];
  return { points, order, warnings };
}

export function resolveLocations(state: PatternState, at?: LocationsInput, leaveOut?: boolean): Locations {
  const leaveOneOut = flag('leaveOneOut', leaveOut);
  if (at === undefined) {
    return {
      targets: { kind: 'sources', leaveOneOut },
      warnings: [],
      arrange: (values) => inInputOrder(state, values),
    };
  }
  if (leaveOneOut) {
    const message = worded`${mention('leaveOneOut')} applies to the pattern's own points, so it cannot go with ${mention('at')}. Drop one of them.`;
    throw optionError(message);
  }
  const began = performance.now();
  const given = readLocations(state, at);
  // The caller may change its columns as soon as the call has returned its promise.
  const axes = copyAxes(given);
  const placed = new Deferred(() => placing(state, { ...given, axes }));
  const { count } = given;
  return {
    placed,
    began,
    targets: { kind: 'points', points: pointsOnDemand(count, () => placed.now().points) },
    get warnings() {
      return placed.now().warnings;
    },
    arrange: (values) => scatter(values, placed.now().order, count),
  };
}
