import { chunkSizes } from '../../support/pace.js';
import { inSteps, type Steps } from '../../support/steps.js';
import { type Containment, containment } from './contains.js';
import { boundarySize, forEachEdge, roundingOf, unitSquare, type Window } from './window.js';

/** The most cells along the window's longer side. At a byte each, they stay in the processor's cache. */
const finestResolution = 1024;
const outside = 0;
const inside = 1;
const onBoundary = 2;

/** Cells over a polygon that spare most positions a walk of the boundary tree. The outermost ones run on for ever. */
class CellMap {
  /** As in `BoundaryTree`. */
  static readonly specimen = /* @__PURE__ */ new CellMap(unitSquare, 0.3, () => true);

  private readonly left: number;
  private readonly bottom: number;
  private readonly inverse: number;
  private readonly width: number;
  private readonly height: number;
  private readonly cells: Uint8Array;

  constructor(
    window: Window,
    side: number,
    private readonly exact: Containment,
  ) {
    const { min, max } = window;
    this.inverse = 1 / side;
    this.left = min[0] - 1.5 * side;
    this.bottom = min[1] - 1.5 * side;
    [this.width, this.height] = max.map((high, a) => (Math.ceil((high - min[a]) / side) + 3) | 0);
    this.cells = new Uint8Array(this.width * this.height);
    // Wider than the margin within which the exact test takes a position to be on an edge.
    const margin = 4 * roundingOf(window);
    forEachEdge(window, (x0, y0, x1, y1) => {
      const pieces = Math.ceil((Math.abs(x1 - x0) + Math.abs(y1 - y0)) / side);
      const [halfX, halfY] = [(x1 - x0) / pieces / 2, (y1 - y0) / pieces / 2];
      for (let k = 1; k < 2 * pieces; k += 2)
        this.markBoundary(x0 + k * halfX, y0 + k * halfY, Math.abs(halfX) + margin, Math.abs(halfY) + margin);
    });
    for (let row = 0; row < this.height; row++) this.fillRow(row, side);
  }

  /** The first position from `from` on that the cells do not show to be inside, or else `to`. */
  nextDoubtful(x: Float64Array, y: Float64Array, from: number, to: number): number {
    const { cells, width, height, left, bottom, inverse } = this;
    let i = from;
    for (; i < to; i++) {
      const u = (x[i] - left) * inverse;
      const v = (y[i] - bottom) * inverse;
      if (!(u >= 0 && u < width && v >= 0 && v < height) || cells[(v | 0) * width + (u | 0)] !== inside)
        break;
    }
    return i;
  }

  isOutside(x: number, y: number): boolean {
    return this.cells[this.rowOf(y) * this.width + this.columnOf(x)] === outside;
  }

  private columnOf(x: number): number {
    const u = (x - this.left) * this.inverse;
    return u < 0 ? 0 : u < this.width ? u | 0 : this.width - 1;
  }

  private rowOf(y: number): number {
    const v = (y - this.bottom) * this.inverse;
    return v < 0 ? 0 : v < this.height ? v | 0 : this.height - 1;
  }

  private markBoundary(x: number, y: number, halfX: number, halfY: number): void {
    const [first, last] = [this.columnOf(x - halfX), this.columnOf(x + halfX)];
    for (let row = this.rowOf(y - halfY), top = this.rowOf(y + halfY); row <= top; row++)
      for (let column = first; column <= last; column++) this.cells[row * this.width + column] = onBoundary;
  }

  /** Cells between two stretches of the boundary are all on one side of it. */
  private fillRow(row: number, side: number): void {
    const cells = this.cells.subarray(row * this.width, (row + 1) * this.width);
    for (let start = 0, end; start < cells.length; start = end + 1) {
      end = cells.indexOf(onBoundary, start);
      if (end < 0) end = cells.length;
      if (end === start) continue;
      const within = this.exact(this.left + (start + 0.5) * side, this.bottom + (row + 0.5) * side);
      cells.fill(within ? inside : outside, start, end);
    }
  }
}

/** A map, where one pays for so many positions. */
function cellMapFor(window: Window, exact: Containment, count: number): CellMap | undefined {
  if (window.kind === 'box' || count < chunkSizes.medium) return undefined;
  const longest = Math.max(window.max[0] - window.min[0], window.max[1] - window.min[1]);
  const side = longest / Math.min(finestResolution, Math.sqrt(count));
  const { edges, perimeter } = boundarySize(window);
  const suits = edges + perimeter / side <= count && side > 16 * roundingOf(window);
  return suits ? new CellMap(window, side, exact) : undefined;
}

/** The first position from `from` on that is outside, or else `to`. */
function nextOutside(
  contains: Containment,
  map: CellMap | undefined,
  axes: readonly Float64Array[],
  from: number,
  to: number,
): number {
  const x = axes[0];
  const y = axes[1] ?? x;
  const z = axes[2] ?? x;
  for (let i = from; ; i++) {
    if (map) i = map.nextDoubtful(x, y, i, to);
    if (i >= to || map?.isOutside(x[i], y[i]) || !contains(x[i], y[i], z[i])) return i;
  }
}

/** The indices of the positions within the window, or undefined where all are. */
export function* findingInside(
  window: Window,
  axes: readonly Float64Array[],
): Steps<Uint32Array | undefined> {
  const { length } = axes[0];
  const contains = containment(window);
  const map = cellMapFor(window, contains, length);
  // Pages that are never written take no memory, and none is until a position is outside.
  const indices = new Uint32Array(length);
  let [count, pending] = [0, 0];
  const keepUpTo = (end: number): void => {
    while (pending < end) indices[count++] = pending++;
  };
  yield* inSteps(length, 4 * chunkSizes.medium, (from, to) => {
    for (let i = from; (i = nextOutside(contains, map, axes, i, to)) < to; pending = ++i) keepUpTo(i);
  });
  if (pending === 0) return undefined;
  keepUpTo(length);
  return indices.slice(0, count);
}
