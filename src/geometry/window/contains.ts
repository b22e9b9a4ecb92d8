import { boundaryTreeOf } from './boundary-tree.js';
import { type BoxWindow, roundingOf, type Window } from './window.js';

/** Axes beyond the window's dimension are ignored. */
export type Containment = (x: number, y: number, z?: number) => boolean;

function boxContainment({ min, max }: BoxWindow): Containment {
  // Each axis has its own rounding: one may be time in milliseconds and another a length near 1.
  const reach = min.map((low, a) => roundingOf({ min: [low], max: [max[a]] }));
  const [x0, y0 = -Infinity, z0 = -Infinity] = min.map((low, a) => low - reach[a]);
  const [x1, y1 = Infinity, z1 = Infinity] = max.map((high, a) => high + reach[a]);
  return (x, y = 0, z = 0) => x >= x0 && x <= x1 && y >= y0 && y <= y1 && z >= z0 && z <= z1;
}

/** A test of whether a position is in the window. The boundary counts as inside, within rounding. */
export function containment(window: Window): Containment {
  if (window.kind === 'box') return boxContainment(window);
  const tree = boundaryTreeOf(window);
  return (x, y) => {
    let onBoundary = false;
    return tree.winding(x, y, (edge) => (onBoundary ||= tree.touches(edge, x, y))) > 0 || onBoundary;
  };
}
