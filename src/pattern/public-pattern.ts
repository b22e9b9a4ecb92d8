import type { Extent } from '../geometry/extent.js';
import { type MultiPolygon, outlineOf } from '../geometry/window/outline.js';
import { range } from '../support/arrays.js';
import type { Warning } from '../support/errors.js';
import { sortLabels } from './input/check-columns.js';
import { type Categories, inInputOrder, type PatternState, stateKey, unsortedOf } from './state.js';

/** A pattern's points and the marks that it has, in the caller's coordinates. */
export interface PatternColumns {
  x: Float64Array;
  y?: Float64Array;
  z?: Float64Array;
  weight?: Float64Array;
  amount?: Float64Array;
  /** Present with `amount`. It tells `pointPattern` to read that column, and what to call it. */
  amountName?: string;
  value?: Float64Array;
  type?: string[];
  period?: string[];
  /** The periods in order of time, where their labels would sort otherwise. */
  periodOrder?: string[];
  /** Dates are in milliseconds since 1970. */
  time?: Float64Array;
}

/** Points and the window in which they were observed. It never changes. */
export interface PointPattern {
  /** The number of points within the window. */
  readonly count: number;
  readonly dimension: number;
  readonly coordinates: 'planar' | 'lonlat';
  /** The unit of length of a 'lonlat' pattern. */
  readonly unit?: 'km' | 'm';
  /** The window's length, area or volume. */
  readonly windowSize: number;
  /** The window's bounding box in x and y. Across the antimeridian, xmax passes 180. */
  readonly extent: Extent;
  /** Present where the points have amounts: the name that they were given by, or else 'amount'. */
  readonly amount?: string;
  /** The labels that occur within the window, sorted. Absent without that field. */
  readonly types?: readonly string[];
  readonly periods?: readonly string[];
  /** The first and last time within the window, with dates in milliseconds since 1970. Absent without any. */
  readonly timeRange?: readonly [number, number];
  readonly warnings: readonly Warning[];
  /** A fresh copy of the points within the window, in the order given. */
  columns(): PatternColumns;
  /** The index in the data of each point within the window. Results at the points are in this order. */
  indices(): Uint32Array;
  /** The window in the caller's x and y, with overlaps merged. */
  outline(): MultiPolygon;
}

export function positionsOf(state: PatternState): Float64Array[] {
  const { degrees, projection, points } = state;
  if (degrees) return degrees.map((axis) => axis.slice());
  const axes = points.axes.map((axis) => inInputOrder(state, axis));
  const [x, y] = axes;
  for (let i = 0; projection && i < x.length; i++) [x[i], y[i]] = projection.inverse(x[i], y[i]);
  return axes;
}

function isSorted(labels: readonly string[]): boolean {
  return sortLabels([...labels]).every((label, rank) => label === labels[rank]);
}

function columnsOf(state: PatternState): PatternColumns {
  const numbers = (column?: Float64Array): Float64Array | undefined => column && inInputOrder(state, column);
  const labels = (categories?: Categories): string[] | undefined =>
    categories && Array.from(inInputOrder(state, categories.codes), (code) => categories.labels[code]);
  const [x, y, z] = positionsOf(state);
  const { weights, amount, values, types, periods } = state;
  const rest = {
    y,
    z,
    [amount ? 'amount' : 'weight']: numbers(weights),
    amountName: amount,
    value: numbers(values),
    type: labels(types),
    period: labels(periods),
    periodOrder: periods && !isSorted(periods.labels) ? [...periods.labels] : undefined,
    time: numbers(state.times),
  };
  return { x, ...Object.fromEntries(Object.entries(rest).filter(([, column]) => column)) };
}

/** The face that a state shows to users. */
export function patternOf(state: PatternState): PointPattern {
  const { points, kept, projection, amount, types, periods } = state;
  const { times } = unsortedOf(state);
  const pattern: PointPattern = {
    count: points.count,
    dimension: state.dimension,
    coordinates: projection ? 'lonlat' : 'planar',
    ...(projection && { unit: projection.unit }),
    windowSize: state.window.size,
    extent: state.extent,
    ...(amount && { amount }),
    ...(types && { types: types.labels }),
    ...(periods && { periods: periods.labels }),
    ...(times && times.length > 0 && { timeRange: Object.freeze(range(times)) }),
    warnings: state.warnings,
    columns: () => columnsOf(unsortedOf(state)),
    indices: () => kept?.slice() ?? new Uint32Array(points.count).map((_, i) => i),
    outline: () => outlineOf(state.footprint, projection !== undefined),
  };
  return Object.freeze(Object.defineProperty(pattern, stateKey, { value: state }));
}
