import { columnsOfZeros } from '../../support/arrays.js';
import { chunkSizes } from '../../support/pace.js';
import { atOnce, inSteps, type Steps } from '../../support/steps.js';
import type { Projection } from './projection.js';

/** Fewer positions take only milliseconds, and so keep the very digits of `forward`, on which ties can depend. */
const fewestForMany = 2 ** 16;

/** Columns of longitudes and latitudes, as new planar columns. */
export function* projecting(projection: Projection, degrees: readonly Float64Array[]): Steps<Float64Array[]> {
  const [longitudes, latitudes] = degrees;
  const [x, y] = columnsOfZeros(2, longitudes.length);
  yield* inSteps(x.length, 4 * chunkSizes.medium, (from, to) => {
    if (projection.forwardMany && x.length >= fewestForMany)
      return projection.forwardMany(degrees, [x, y], from, to);
    for (let i = from; i < to; i++) {
      const position = projection.forward(longitudes[i], latitudes[i]);
      x[i] = position[0];
      y[i] = position[1];
    }
  });
  return [x, y];
}

export function projectAll(projection: Projection, degrees: readonly Float64Array[]): Float64Array[] {
  return atOnce(projecting(projection, degrees));
}
