import { chunkSizes } from '../support/pace.js';
import { atOnce, Deferred, inSteps, type Steps } from '../support/steps.js';
import { type Points, pointsOf, type SortedPoints } from './points.js';
import { orderingOf } from './spatial-order.js';

function gatherRange(
  values: Float64Array,
  order: Uint32Array,
  into: Float64Array,
  from: number,
  to: number,
): void {
  for (let i = from; i < to; i++) into[i] = values[order[i]];
}

/** `gather`, in steps. */
export function* gathering(
  values: Float64Array,
  order: Uint32Array,
  into = new Float64Array(order.length),
): Steps<Float64Array> {
  yield* inSteps(order.length, chunkSizes.light / 2, (from, to) =>
    gatherRange(values, order, into, from, to),
  );
  return into;
}

export function* sorting(points: Points): Steps<SortedPoints> {
  const { count, min, max } = points;
  // Fresh memory is slow to touch, so the sort works in the arrays that its result will fill.
  const axes = points.axes.map(() => new Float64Array(count));
  const order = yield* orderingOf(points, axes);
  for (const [a, axis] of points.axes.entries()) yield* gathering(axis, order, axes[a]);
  return { points: { count, axes, min, max }, order };
}

export function sortedPoints(axes: readonly Float64Array[]): SortedPoints {
  return atOnce(sorting(pointsOf(axes)));
}

/** The same points, marked as being in no order, and ready to be sorted for whatever first needs that. */
export function unsortedPoints(points: Points): Required<Points> {
  return { ...points, sorted: new Deferred(() => sorting(points)) };
}
