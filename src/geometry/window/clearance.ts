import { cached, cacheSlot } from '../../support/cache.js';
import { containment } from './contains.js';
import { forEachEdge, unitSquare, type Window } from './window.js';

/** Cells along the window's longer side. */
const usualResolution = 256;
/** Steps along and across a grid overstate a distance by at most this factor. */
const chamferExcess = 1.083;

/**
 * A coarse map of the distance to a planar window's boundary. It stands in front of the boundary tree because it
 * answers in one lookup, and so spares most points a walk.
 */
class Clearance {
  /** As in `BoundaryTree`. */
  static readonly specimen = /* @__PURE__ */ new Clearance(unitSquare, 3);

  private readonly left: number;
  private readonly bottom: number;
  private readonly side: number;
  private readonly inverse: number;
  private readonly width: number;
  private readonly height: number;
  private readonly cells: Float32Array;

  constructor(window: Window, resolution: number) {
    const { min, max } = window;
    const side = (this.side = Math.max(max[0] - min[0], max[1] - min[1]) / resolution);
    this.inverse = 1 / side;
    // A frame of empty cells spares the loops their tests for the border.
    [this.left, this.bottom] = min.map((low) => low - 1.5 * side);
    [this.width, this.height] = max.map((high, a) => (Math.ceil((high - min[a]) / side) + 4) | 0);
    this.cells = new Float32Array(this.width * this.height).fill(2 * resolution);
    forEachEdge(window, (x0, y0, x1, y1) => {
      const steps = Math.ceil((Math.abs(x1 - x0) + Math.abs(y1 - y0)) / side);
      for (let step = 0; step < steps; step++) {
        this.cells[this.indexOf(x0 + ((x1 - x0) * step) / steps, y0 + ((y1 - y0) * step) / steps)] = 0;
      }
    });
    this.propagate(1);
    this.propagate(-1);
    this.addSigns(window);
  }

  /** At most the distance from (x, y) to the boundary: negative outside the window, and 0 near its boundary. */
  at(x: number, y: number): number {
    return this.side * this.cells[this.indexOf(x, y)];
  }

  private indexOf(x: number, y: number): number {
    const { width, height, inverse } = this;
    const u = (x - this.left) * inverse;
    const v = (y - this.bottom) * inverse;
    const column = u < 1 ? 1 : u < width - 1 ? u | 0 : width - 2;
    const row = v < 1 ? 1 : v < height - 1 ? v | 0 : height - 2;
    return row * width + column;
  }

  /** One pass of the chamfer distance transform, forwards or backwards. */
  private propagate(direction: number): void {
    const { cells, width, height } = this;
    for (let row = 1; row < height - 1; row++) {
      for (let column = 1; column < width - 1; column++) {
        const cell = direction > 0 ? row * width + column : cells.length - 1 - row * width - column;
        const behind = cell - direction * width;
        const straight = Math.min(cells[cell - direction], cells[behind]) + 1;
        const slanted = Math.min(cells[behind - 1], cells[behind + 1]) + Math.SQRT2;
        cells[cell] = Math.min(cells[cell], straight, slanted);
      }
    }
  }

  private addSigns(window: Window): void {
    const { cells, width, height, side } = this;
    const contains = containment(window);
    for (let row = 1; row < height - 1; row++) {
      for (let column = 1, cell = row * width + 1, sign = 0; column < width - 1; column++, cell++) {
        // Two half diagonals, and half the step between an edge's samples, come to less than two cells.
        const distance = cells[cell] / chamferExcess - 2;
        if (distance <= 0) sign = 0;
        else sign ||= contains(this.left + (column + 0.5) * side, this.bottom + (row + 0.5) * side) ? 1 : -1;
        cells[cell] = sign * distance;
      }
    }
  }
}

const maps = cacheSlot<Window, Clearance>();

export function clearanceOf(window: Window): Clearance {
  return cached(maps, window, () => new Clearance(window, usualResolution));
}
