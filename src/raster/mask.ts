import { wholeTurns } from '../geometry/geographic/degrees.js';
import { boundaryTreeOf } from '../geometry/window/boundary-tree.js';
import type { Window } from '../geometry/window/window.js';
import { type RasterLayout, rowPosition } from './cells.js';

/** Sets the cells whose centres, moved by `shift` along x, are in the window. */
function markInside(mask: Uint8Array, layout: RasterLayout, window: Window, shift: number): void {
  const { width, height, extent } = layout;
  const tree = boundaryTreeOf(window);
  const { x, y, reach } = tree;
  const left = extent[0] + shift;
  const scale = width / (extent[2] - extent[0]);
  const firstColumnFrom = (position: number): number =>
    Math.min(Math.max(Math.ceil((position - left) * scale - 0.5), 0), width);
  /** How the winding number changes from each cell of a row to the next. */
  const steps = new Int32Array(width + 1);
  let level = 0;
  const addEdge = (i: number): void => {
    if (level < Math.min(y[i], y[i + 1]) - reach || level > Math.max(y[i], y[i + 1]) + reach) return;
    const climb = y[i + 1] - y[i];
    const below = climb === 0 ? 0 : Math.min(Math.max((level - reach - y[i]) / climb, 0), 1);
    const above = climb === 0 ? 1 : Math.min(Math.max((level + reach - y[i]) / climb, 0), 1);
    const a = x[i] + below * (x[i + 1] - x[i]);
    const b = x[i] + above * (x[i + 1] - x[i]);
    const from = firstColumnFrom(Math.min(a, b) - reach);
    const to = firstColumnFrom(Math.max(a, b) + reach);
    // The cells between these two lie on the edge, so they are inside whichever way it runs.
    const rise = +(y[i + 1] > level) - +(y[i] > level);
    steps[from] += 2 - rise;
    steps[to] -= 2;
  };
  for (let row = 0; row < height; row++) {
    level = rowPosition(layout, row + 0.5);
    tree.forEachEdgeIn(-Infinity, level, Infinity, level, addEdge);
    for (let column = 0, winding = 0, start = 0; column <= width; column++) {
      if (steps[column] === 0 && column < width) continue;
      if (winding > 0) mask.fill(1, row * width + start, row * width + column);
      winding += steps[column];
      start = column;
    }
    steps.fill(0);
  }
}

/** 1 for each cell whose centre is in the two-dimensional window. Undefined where a box holds them all. */
export function cellMask(layout: RasterLayout, window: Window): Uint8Array | undefined {
  const [left, bottom, right, top] = layout.extent;
  const { kind, min, max } = window;
  if (kind === 'box' && left >= min[0] && bottom >= min[1] && right <= max[0] && top <= max[1])
    return undefined;
  const mask = new Uint8Array(layout.width * layout.height);
  for (const shift of layout.projection ? wholeTurns : [0]) {
    if (left + shift <= max[0] && right + shift >= min[0]) markInside(mask, layout, window, shift);
  }
  return mask;
}
