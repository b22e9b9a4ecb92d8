import { gather } from '../support/arrays.js';
import type { Deferred } from '../support/steps.js';

/** Finite positions in 1 to 3 dimensions. Never changed once made: caches key on the object. */
export interface Points {
  readonly count: number;
  /** One column of coordinates for each dimension. */
  readonly axes: readonly Float64Array[];
  /** The bounding box. */
  readonly min: readonly number[];
  readonly max: readonly number[];
  /** For earth-centred points: their longitudes and latitudes, where those are at hand. See `degreesOf`. */
  readonly degrees?: readonly Float64Array[];
  /** Present where the points are in no order. A tree over them would be useless: see `inSpatialOrder`. */
  readonly sorted?: Deferred<SortedPoints>;
}

/** Points along a space-filling curve. Point i is entry `order[i]` of the columns given. */
export interface SortedPoints {
  readonly points: Points;
  readonly order: Uint32Array;
}

/** The first index from `from` on whose value is not between `low` and `high`, or else the length. */
function nextBeyond(axis: Float64Array, from: number, low: number, high: number): number {
  let i = from;
  while (i < axis.length && axis[i] >= low && axis[i] <= high) i++;
  return i;
}

/** Like `range`, but a NaN shows in the result, so that one pass over a column also checks it. */
function boundsOf(axis: Float64Array): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; (i = nextBeyond(axis, i, low, high)) < axis.length; i++) {
    low = Math.min(low, axis[i]);
    high = Math.max(high, axis[i]);
  }
  return [low, high];
}

/** Points in the order given. The engine is right in any order, but fast only if neighbours are adjacent. */
export function pointsOf(axes: readonly Float64Array[]): Points {
  const ranges = axes.map(boundsOf);
  return {
    count: axes[0].length,
    axes,
    min: ranges.map(([low]) => low),
    max: ranges.map(([, high]) => high),
  };
}

/** The points at `indices`. Ascending indices keep a spatial order. */
export function pickPoints(points: Points, indices: ArrayLike<number>): Points {
  const pick = (column: Float64Array): Float64Array => gather(column, indices);
  const { axes, degrees } = points;
  return { ...pointsOf(axes.map(pick)), ...(degrees && { degrees: degrees.map(pick) }) };
}

/** Points of which only the number is known without `make`, which must give the same at every call. */
export function pointsOnDemand(count: number, make: () => Points): Points {
  return {
    count,
    get axes() {
      return make().axes;
    },
    get degrees() {
      return make().degrees;
    },
    get min() {
      return make().min;
    },
    get max() {
      return make().max;
    },
  };
}
