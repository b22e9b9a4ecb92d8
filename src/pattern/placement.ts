import { longitudeNear } from '../geometry/geographic/degrees.js';
import { projectAll } from '../geometry/geographic/project-all.js';
import { type Points, pointsOf } from '../geometry/points.js';
import type { StudyArea } from '../geometry/study-area.js';
import { findingInside } from '../geometry/window/inside.js';
import type { Window } from '../geometry/window/window.js';
import { columnsOfZeros, gather, gatherRange } from '../support/arrays.js';
import { atOnce, type Steps } from '../support/steps.js';

/** The caller's positions that lie within the window, in the caller's order. They share no memory with the caller. */
export interface Placement {
  readonly points: Points;
  /** Their indices. Absent where all are within. */
  readonly kept?: Uint32Array;
  /** Where the points are projected: the positions as given. */
  readonly degrees?: readonly Float64Array[];
}

/** Whether the window's bounding box holds every point, with no allowance for rounding. */
function withinBounds({ min, max }: Window, points: Points): boolean {
  return min.every((low, a) => points.min[a] >= low && points.max[a] <= max[a]);
}

/** A position that rounding put just beyond the bounding box moves onto it, so that no index can overrun. */
function clamped(window: Window, points: Points): Points {
  if (withinBounds(window, points)) return points;
  const { min, max } = window;
  return pointsOf(
    points.axes.map((axis, a) => axis.map((value) => Math.min(Math.max(value, min[a]), max[a]))),
  );
}

/** The indices of the positions, in the caller's coordinates, within the window. Undefined where all are. */
export function findingInArea(area: StudyArea, { axes, min, max }: Points): Steps<Uint32Array | undefined> {
  if (!area.projection) return findingInside(area.window, axes);
  // Tested in degrees, where the boundary is exactly the caller's.
  const centre = (area.extent[0] + area.extent[2]) / 2;
  const isNear = [min[0], max[0]].every((x) => longitudeNear(centre, x) === x);
  return findingInside(
    area.footprint,
    isNear ? axes : [axes[0].map((x) => longitudeNear(centre, x)), axes[1]],
  );
}

export function indicesInArea(area: StudyArea, axes: readonly Float64Array[]): Uint32Array | undefined {
  return atOnce(findingInArea(area, pointsOf(axes)));
}

/** A copy of the entries that are kept. */
export function keptOf(column: Float64Array, kept?: Uint32Array): Float64Array {
  return kept ? gather(column, kept) : new Float64Array(column);
}

export function copyAxes({ axes, count }: Points, kept?: Uint32Array): Float64Array[] {
  const copies = columnsOfZeros(axes.length, kept?.length ?? count);
  axes.forEach((axis, a) =>
    kept ? gatherRange(axis, kept, copies[a], 0, kept.length) : copies[a].set(axis),
  );
  return copies;
}

export function place(area: StudyArea, all: Points): Placement {
  const { window, projection } = area;
  const allInBox = !projection && window.kind === 'box' && withinBounds(window, all);
  const kept = allInBox ? undefined : atOnce(findingInArea(area, all));
  const copies = copyAxes(all, kept);
  const planar = projection ? projectAll(projection, copies) : copies;
  const points = projection || kept ? pointsOf(planar) : { ...all, axes: planar };
  return { points: clamped(window, points), kept, degrees: projection && copies };
}
