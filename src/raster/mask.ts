import { containment, edgeTreeOf } from '../pattern/window/contains.js';
import type { Window } from '../pattern/window/window.js';
import { cellCentres, type Lattice } from './cells.js';

/** Sets the cells whose centres, moved by `shift` along x, are in the window. */
function markInside(mask: Uint8Array, lattice: Lattice, window: Window, shift: number): void {
  const { width, extent } = lattice;
  const centres = cellCentres(lattice);
  const tree = edgeTreeOf(window);
  const { x, y, reach } = tree;
  const contains = containment(window);
  const columnAt = (position: number): number =>
    ((position - shift - extent[0]) * width) / (extent[2] - extent[0]) - 0.5;
  centres.y.forEach((level, row) => {
    // A row can pass in or out only where an edge meets it, so one test serves each run between such places.
    const breaks = [0, width];
    tree.forEachEdgeAt(level, (i) => {
      if (level < Math.min(y[i], y[i + 1]) - reach || level > Math.max(y[i], y[i + 1]) + reach) return;
      const [a, b] = [-reach, reach].map((margin, end) => {
        const along = y[i] === y[i + 1] ? end : (level + margin - y[i]) / (y[i + 1] - y[i]);
        return x[i] + Math.min(Math.max(along, 0), 1) * (x[i + 1] - x[i]);
      });
      breaks.push(
        Math.ceil(columnAt(Math.min(a, b) - reach)),
        Math.floor(columnAt(Math.max(a, b) + reach)) + 1,
      );
    });
    const columns = Int32Array.from(breaks, (column) => Math.min(Math.max(column, 0), width)).sort();
    for (let k = 1; k < columns.length; k++) {
      const [from, to] = [columns[k - 1], columns[k]];
      if (from < to && contains(centres.x[(from + to) >> 1] + shift, level)) {
        mask.fill(1, row * width + from, row * width + to);
      }
    }
  });
}

/** 1 for each cell whose centre is in the two-dimensional window. Undefined where a box holds them all. */
export function cellMask(lattice: Lattice, window: Window): Uint8Array | undefined {
  const [left, bottom, right, top] = lattice.extent;
  const { kind, min, max } = window;
  if (kind === 'box' && left >= min[0] && bottom >= min[1] && right <= max[0] && top <= max[1])
    return undefined;
  const mask = new Uint8Array(lattice.width * lattice.height);
  for (const shift of lattice.projection ? [-720, -360, 0, 360, 720] : [0]) {
    if (left + shift <= max[0] && right + shift >= min[0]) markInside(mask, lattice, window, shift);
  }
  return mask;
}
