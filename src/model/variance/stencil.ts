import { containment } from '../../geometry/window/contains.js';
import type { PatternState } from '../../pattern/state.js';
import { columnPosition, rowPosition } from '../../raster/cells.js';
import type { Grid } from '../../raster/grid.js';
import { furthestMove, type Territories } from '../../raster/territories.js';
import { normalTail } from '../../support/special.js';
import { addGroundMasses, type GroundKernel } from './ground-masses.js';

export interface Cells {
  readonly state: PatternState;
  readonly grid: Grid;
  readonly territories: Territories;
}

const goldenAngle = Math.PI * (3 - Math.sqrt(5));
/** In cells: a kernel so wide is even over a stencil, to 0.1%. */
const evenFrom = 100;

/** Vogel's spiral, with radii such that each of its nodes stands for the same mass of a standard Gaussian. */
function spiral(count: number): Float64Array {
  return new Float64Array(2 * count).map((_, k) => {
    const node = k >> 1;
    return (
      Math.sqrt(-2 * Math.log(1 - (node + 0.5) / count)) * (k % 2 ? Math.sin : Math.cos)(node * goldenAngle)
    );
  });
}

/** A Gaussian's mass in `count` consecutive cells, of which the first starts at `start` from its centre. */
function fillMasses(into: Float64Array, count: number, start: number, deviation: number): void {
  if (deviation === 0) for (let k = 0; k < count; k++) into[k] = Number(start + k <= 0 && start + k > -1);
  else if (deviation > evenFrom) into.fill(1 / (Math.sqrt(2 * Math.PI) * deviation), 0, count);
  else {
    for (let k = 0, tail = normalTail(start / deviation); k < count; k++) {
      into[k] = tail - (tail = normalTail((start + k + 1) / deviation));
    }
  }
}

/** The masses of one point's kernel in the cells about it. Positions and deviations are in columns and rows. */
export class Stencil {
  private column = 0;
  private row = 0;
  private left = 0;
  private bottom = 0;
  private width = 0;
  private height = 0;
  private narrow = new Float64Array(0);
  private wide = new Float64Array(0);
  /** The narrow masses in the pieces of each cell's territory. */
  private sampled = new Float64Array(0);
  private nodes: Float64Array = new Float64Array(0);
  private readonly across: Float64Array;
  private readonly up: Float64Array;
  private readonly areas: Float64Array;
  /** 1 for each cell that is cut by the boundary, on the raster with its margin. */
  private readonly cut: Uint8Array;
  private readonly goesRound: boolean;
  private readonly contains: (x: number, y: number) => boolean;

  constructor(private readonly cells: Cells) {
    const { state, grid, territories } = cells;
    const [columns, rows] = [grid.width + 2 * furthestMove, grid.height + 2 * furthestMove];
    [this.across, this.up] = [new Float64Array(columns), new Float64Array(rows)];
    this.areas = territories.totals(territories.areas());
    this.goesRound = state.projection !== undefined && grid.extent[2] - grid.extent[0] >= 360;
    this.contains = containment(state.footprint);
    this.cut = new Uint8Array(columns * rows);
    for (const { column, row } of territories.pieces) this.cut[this.cutIndex(column, row)] = 1;
  }

  /** Starts on the cells within some columns and rows of a point. False where none of them concerns the raster. */
  open(column: number, row: number, columns: number, rows: number): boolean {
    const { width, height } = this.cells.grid;
    const first = this.goesRound ? Math.floor(column - width / 2) : -furthestMove;
    const end = this.goesRound ? first + width : width + furthestMove;
    this.column = column;
    this.row = row;
    this.left = Math.max(first, Math.floor(column - columns));
    this.bottom = Math.max(-furthestMove, Math.floor(row - rows));
    this.width = Math.min(end, Math.floor(column + columns) + 1) - this.left;
    this.height = Math.min(height + furthestMove, Math.floor(row + rows) + 1) - this.bottom;
    if (!(this.width > 0 && this.height > 0)) return false;
    const size = this.width * this.height;
    if (size > this.narrow.length)
      [this.narrow, this.wide, this.sampled] = [0, 1, 2].map(() => new Float64Array(size));
    for (let k = 0; k < size; k++) this.narrow[k] = this.wide[k] = this.sampled[k] = 0;
    return true;
  }

  isCut(): boolean {
    for (let b = 0; b < this.height; b++) {
      for (let a = 0; a < this.width; a++)
        if (this.cut[this.cutIndex(this.columnAt(a), this.bottom + b)]) return true;
    }
    return false;
  }

  /** Adds a Gaussian's masses in whole cells. */
  add(isNarrow: boolean, mass: number, deviationX: number, deviationY: number): void {
    const { across, up, width, height } = this;
    const into = isNarrow ? this.narrow : this.wide;
    fillMasses(across, width, this.left - this.column, deviationX);
    fillMasses(up, height, this.bottom - this.row, deviationY);
    for (let b = 0, k = 0; b < height; b++) {
      const inRow = mass * up[b];
      for (let a = 0; a < width; a++) into[k++] += inRow * across[a];
    }
  }

  /** The same for a narrow one that is bent in degrees. */
  addOnGround(kernel: GroundKernel): void {
    const { grid } = this.cells;
    const meridians = Array.from({ length: this.width + 1 }, (_, a) => columnPosition(grid, this.left + a));
    const parallels = Array.from({ length: this.height + 1 }, (_, b) => rowPosition(grid, this.bottom + b));
    addGroundMasses(kernel, meridians, parallels, this.narrow);
  }

  /** Adds a narrow Gaussian's masses in the pieces of cut cells, each to the cell whose territory it joins. */
  sample(mass: number, deviationX: number, deviationY: number, count: number): void {
    const { grid, territories } = this.cells;
    if (this.nodes.length !== 2 * count) this.nodes = spiral(count);
    for (let k = 0; k < count; k++) {
      const u = this.column + deviationX * this.nodes[2 * k] - this.left;
      const v = this.row + deviationY * this.nodes[2 * k + 1];
      const [a, row] = [Math.floor(u), Math.floor(v)];
      const column = this.columnAt(a);
      if (!this.holds(a, row - this.bottom) || !this.cut[this.cutIndex(column, row)]) continue;
      const [x, y] = [columnPosition(grid, column + u - a), rowPosition(grid, v)];
      for (const index of territories.piecesIn(column, row)!) {
        const { owner, shift } = territories.pieces[index];
        const [toA, toB] = [a + (owner % grid.width) - column, Math.floor(owner / grid.width) - this.bottom];
        if (owner >= 0 && this.holds(toA, toB) && this.contains(x - shift, y))
          this.sampled[toB * this.width + toA] += mass / count;
      }
    }
  }

  /** Adds weight · n̄ (n̄ + 2 w̄) to each cell. `perCell` turns the wide masses into means, to which `flat` is added. */
  addSquares(variances: Float64Array, weight: number, flat: number, perCell: number): void {
    const { width, height } = this.cells.grid;
    for (let b = Math.max(0, -this.bottom); b < Math.min(this.height, height - this.bottom); b++) {
      const row = this.bottom + b;
      for (let a = 0, k = b * this.width; a < this.width; a++, k++) {
        const column = this.columnAt(a);
        if (column < 0 || column >= width) continue;
        const whole = this.cut[this.cutIndex(column, row)] ? 0 : this.narrow[k];
        const mean = (whole + this.sampled[k]) / this.areas[row * width + column];
        variances[row * width + column] += weight * mean * (mean + 2 * (flat + perCell * this.wide[k]));
      }
    }
  }

  private holds(a: number, b: number): boolean {
    return a >= 0 && a < this.width && b >= 0 && b < this.height;
  }

  private columnAt(a: number): number {
    const { width } = this.cells.grid;
    return this.goesRound ? (this.left + a + width) % width : this.left + a;
  }

  private cutIndex(column: number, row: number): number {
    return (row + furthestMove) * (this.cells.grid.width + 2 * furthestMove) + column + furthestMove;
  }
}
