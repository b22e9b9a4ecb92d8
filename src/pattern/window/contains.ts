import { cached } from '../../support/arrays.js';
import { forEachEdge, type PolygonWindow, type Window } from './window.js';

/** Axes beyond the window's dimension are ignored. */
export type Containment = (x: number, y: number, z?: number) => boolean;

const tests = new WeakMap<Window, Containment>();

function polygonContainment(window: PolygonWindow): Containment {
  const [[, bottom], [, top]] = [window.min, window.max];
  const slabs: number[][] = Array.from({ length: 1024 }, () => []);
  const slabOf = (y: number): number => Math.min(1023, Math.floor(((y - bottom) / (top - bottom)) * 1024));
  forEachEdge(window, (x0, y0, x1, y1) => {
    for (let s = slabOf(Math.min(y0, y1)); s <= slabOf(Math.max(y0, y1)); s++) slabs[s].push(x0, y0, x1, y1);
  });
  return (x, y) => {
    if (!(y >= bottom && y <= top)) return false;
    const edges = slabs[slabOf(y)];
    let inside = false;
    for (let e = 0; e < edges.length; e += 4) {
      const [x0, y0, x1, y1] = [edges[e] - x, edges[e + 1] - y, edges[e + 2] - x, edges[e + 3] - y];
      const cross = x0 * y1 - x1 * y0;
      if (cross === 0 && x0 * x1 + y0 * y1 <= 0) return true;
      if (y0 > 0 !== y1 > 0 && cross > 0 === y1 > 0) inside = !inside;
    }
    return inside;
  };
}

/** A test of whether a planar position is in the window. The boundary counts as inside. */
export function containment(window: Window): Containment {
  return cached(tests, window, () => {
    if (window.kind === 'polygon') return polygonContainment(window);
    const [x0, y0 = -Infinity, z0 = -Infinity] = window.min;
    const [x1, y1 = Infinity, z1 = Infinity] = window.max;
    return (x, y, z = 0) => x >= x0 && x <= x1 && y >= y0 && y <= y1 && z >= z0 && z <= z1;
  });
}

/** The indices of the positions within the window, or undefined where all are. */
export function indicesInside(window: Window, axes: readonly Float64Array[]): Uint32Array | undefined {
  const contains = containment(window);
  const [x, y = x, z = x] = axes;
  const indices = new Uint32Array(x.length);
  let count = 0;
  for (let i = 0; i < x.length; i++) if (contains(x[i], y[i], z[i])) indices[count++] = i;
  return count < x.length ? indices.slice(0, count) : undefined;
}
