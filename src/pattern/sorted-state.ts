import { type Points, pointsOf } from '../geometry/points.js';
import { gathering, unsortedPoints } from '../geometry/sorted-points.js';
import type { StudyArea } from '../geometry/study-area.js';
import { fillIdentity } from '../support/radix-sort.js';
import { Deferred, type Steps } from '../support/steps.js';
import { pickCodes } from './marks.js';
import type { Categories, PatternState } from './state.js';

/** A pattern as it was given: every column is in the caller's order. */
export type GivenState = Omit<PatternState, 'order' | 'deferred'>;

interface SortedColumns extends Pick<PatternState, 'points' | 'order' | 'weights' | 'values' | 'times'> {
  readonly types?: Uint32Array;
  readonly periods?: Uint32Array;
}

function* sortingColumns(given: GivenState, { sorted }: Points): Steps<SortedColumns> {
  const { points, order } = yield* sorted!.steps();
  const weights = given.weights && (yield* gathering(given.weights, order));
  const values = given.values && (yield* gathering(given.values, order));
  const times = given.times && (yield* gathering(given.times, order));
  const types = given.types && pickCodes(given.types.codes, order);
  yield;
  return {
    points,
    order,
    weights,
    values,
    times,
    types,
    periods: given.periods && pickCodes(given.periods.codes, order),
  };
}

/** The state of a pattern. Its columns are sorted by the first job that needs them, or else when one is first read. */
export function sortedOnDemand(given: GivenState): PatternState {
  const points = unsortedPoints(given.points);
  const { count, min, max } = points;
  const columns = new Deferred(() => sortingColumns(given, points));
  const categories = (mark: 'types' | 'periods'): Categories | undefined =>
    given[mark] && {
      labels: given[mark].labels,
      get codes() {
        return columns.now()[mark]!;
      },
    };
  const state: PatternState = {
    ...given,
    points: {
      count,
      min,
      max,
      get axes() {
        return columns.now().points.axes;
      },
      get degrees() {
        return columns.now().points.degrees;
      },
    },
    get order() {
      return columns.now().order;
    },
    get weights() {
      return given.weights && columns.now().weights;
    },
    get values() {
      return given.values && columns.now().values;
    },
    get times() {
      return given.times && columns.now().times;
    },
    types: categories('types'),
    periods: categories('periods'),
  };
  // Neither of these is enumerable, so a state that is spread into another, with other columns, leaves them behind.
  const unsorted = Object.defineProperty({ ...given, points }, 'order', {
    get: () => fillIdentity(new Uint32Array(count)),
  });
  return Object.defineProperty(state, 'deferred', { value: { unsorted, columns } });
}

/** A pattern without weights or marks, from planar columns that lie within the area's window. */
export function unmarkedState(area: StudyArea, axes: readonly Float64Array[]): PatternState {
  const { dimension, window, footprint, extent, projection, warnings } = area;
  const counts = { inputCount: axes[0].length, totalWeight: axes[0].length };
  return sortedOnDemand({
    dimension,
    window,
    footprint,
    extent,
    projection,
    warnings,
    points: pointsOf(axes),
    ...counts,
  });
}
