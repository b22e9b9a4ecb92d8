import { gatherRange } from '../support/arrays.js';
import { chunkSizes } from '../support/pace.js';
import { Deferred, inSteps, type Steps } from '../support/steps.js';
import type { Points } from './points.js';
import { sorting } from './spatial-order.js';

/** `gather`, in steps. */
export function* gathering(values: Float64Array, order: Uint32Array): Steps<Float64Array> {
  const into = new Float64Array(order.length);
  yield* inSteps(order.length, chunkSizes.light / 2, (from, to) =>
    gatherRange(values, order, into, from, to),
  );
  return into;
}

/** The same points, marked as being in no order, and ready to be sorted for whatever first needs that. */
export function unsortedPoints(points: Points): Points {
  return points.sorted ? points : { ...points, sorted: new Deferred(() => sorting(points)) };
}
