import { longitudeNear } from '../geometry/geographic/degrees.js';
import { projectAll } from '../geometry/geographic/projection.js';
import { type Points, sortedPoints } from '../geometry/points.js';
import type { StudyArea } from '../geometry/study-area.js';
import { indicesInside, withinBounds } from '../geometry/window/contains.js';
import type { Window } from '../geometry/window/window.js';
import { gather } from '../support/arrays.js';

/** The caller's positions that lie within the window, made ready for the engine. */
export interface Placement {
  /** Planar and in spatial order. They share no memory with the caller's columns. */
  readonly points: Points;
  /** The indices of the positions within the window. Absent where all are. */
  readonly kept?: Uint32Array;
  /** Point i is the `order[i]`th of those, and the `rows[i]`th of all. */
  readonly order: Uint32Array;
  readonly rows: Uint32Array;
}

/** A position that rounding put just beyond the bounding box moves onto it, so that no index can overrun. */
function clamped({ min, max }: Window, axes: readonly Float64Array[]): Float64Array[] {
  return axes.map((axis, a) => axis.map((value) => Math.min(Math.max(value, min[a]), max[a])));
}

/** The indices of the positions, in the caller's coordinates, within the window. Undefined where all are. */
export function indicesInArea(area: StudyArea, axes: readonly Float64Array[]): Uint32Array | undefined {
  if (!area.projection) return indicesInside(area.window, axes);
  // Tested in degrees, where the boundary is exactly the caller's.
  const centre = (area.extent[0] + area.extent[2]) / 2;
  return indicesInside(area.footprint, [axes[0].map((x) => longitudeNear(centre, x)), axes[1]]);
}

export function place(area: StudyArea, axes: readonly Float64Array[]): Placement {
  const { window, projection } = area;
  const bounded = !projection && withinBounds(window, axes);
  const kept = bounded && window.kind === 'box' ? undefined : indicesInArea(area, axes);
  let planar = kept ? axes.map((axis) => gather(axis, kept)) : axes;
  if (projection) planar = projectAll(projection, planar);
  if (!bounded && !withinBounds(window, planar)) planar = clamped(window, planar);
  const { points, order } = sortedPoints(planar);
  return { points, kept, order, rows: kept ? order.map((index) => kept[index]) : order };
}
