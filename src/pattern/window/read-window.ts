import { LambdahatError } from '../../support/errors.js';
import { isList } from '../../support/options.js';
import { boxWindow, polygonWindow, signedArea, type Window } from './window.js';

/** A box as all its minima then all its maxima, or GeoJSON with Polygons or MultiPolygons in it. */
export type WindowInput = ArrayLike<number> | { readonly type: string };

interface Polygonal {
  type: string;
  coordinates: unknown;
}

export function readWindow(input: WindowInput): Window {
  if (isList(input)) {
    const numbers = Array.from(input as ArrayLike<number>);
    const window = boxWindow(numbers.slice(0, numbers.length / 2), numbers.slice(numbers.length / 2));
    if (!(window.size > 0)) throw new LambdahatError('invalid-window', 'The window has no area.');
    return window;
  }
  const { type, coordinates } = input as Polygonal;
  const polygons = (type === 'Polygon' ? [coordinates] : coordinates) as number[][][][];
  return polygonWindow(
    polygons.flatMap((rings) =>
      rings.map((closed, index) => {
        const open = closed.slice(0, -1);
        const ring = Float64Array.from(open.flat());
        return signedArea(ring) > 0 === (index === 0) ? ring : Float64Array.from(open.reverse().flat());
      }),
    ),
  );
}
