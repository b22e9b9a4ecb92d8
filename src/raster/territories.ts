import type { Extent } from '../geometry/extent.js';
import { wholeTurns } from '../geometry/geographic/degrees.js';
import { squareDegree } from '../geometry/geographic/ellipsoid.js';
import type { StudyArea } from '../geometry/study-area.js';
import type { Ring } from '../geometry/window/clip-ring.js';
import { containment } from '../geometry/window/contains.js';
import { areaOf } from '../geometry/window/window.js';
import { sum } from '../support/arrays.js';
import { cachedAsync, cacheSlot } from '../support/cache.js';
import { chunkSizes, eachPaced, type Pace } from '../support/pace.js';
import { columnPosition, type RasterLayout, rowPosition } from './cells.js';
import { cellLines, type CutCell, cutCells } from './cut-cells.js';
import type { Grid } from './grid.js';
import { boundsOfRings, type Cubature, ringCubature } from './ring-cubature.js';
import { rowAreas } from './row-areas.js';

// A cell is shown if its centre is in the window. Its territory is its own part of the window, and the parts in
// those hidden cells to which it is the nearest shown one. Nearness is judged on the grid continued without end, so
// that a viewport changes no territory.

/** How many cells away a hidden cell's part of the window may be shown. */
export const furthestMove = 2;

/** A cut cell's part of the window. */
export interface Piece extends CutCell {
  /** The cell of the raster whose territory it joins, or −1 where no shown cell is near. */
  readonly owner: number;
  readonly area: number;
  /** Round its rings. */
  readonly bounds: Extent;
}

/** The steps to the cells within reach, the nearest first. Ties go the same way everywhere. */
const steps = Array.from({ length: (2 * furthestMove + 1) ** 2 }, (_, k) =>
  [k % (2 * furthestMove + 1), Math.floor(k / (2 * furthestMove + 1))].map((step) => step - furthestMove),
).sort((a, b) => Math.hypot(...a) - Math.hypot(...b));

/** In cells: a length that is lost in the rounding of columns and rows. */
export const cellRounding = 1e-7;
/** Up to this many degrees high, the size of a square degree changes linearly across a cell, to 1e-6. */
const lowCell = 0.15;

/** The size on the ground of a unit square in the caller's coordinates. */
export function groundDensity({ projection }: StudyArea, y: number): number {
  return projection ? squareDegree(y, projection.unit) : 1;
}

/** A rule for integrals over the ground within rings that are in the caller's coordinates. */
export function groundCubature(area: StudyArea, rings: readonly Ring[], size: number): Cubature {
  const rule = ringCubature(rings, size);
  rule.y.forEach((y, row) => {
    const density = groundDensity(area, y);
    for (let k = row * size; k < (row + 1) * size; k++) rule.weights[k] *= density;
  });
  return rule;
}

/** ∬ (y − level) dx dy over some rings. */
function momentAbove(rings: readonly Ring[], level: number): number {
  let moment = 0;
  for (const ring of rings) {
    for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2) {
      const [a, b] = [ring[from + 1] - level, ring[to + 1] - level];
      moment += ((ring[from] - ring[to]) * (a * a + a * b + b * b)) / 6;
    }
  }
  return moment;
}

/**
 * The window as a raster divides it. Amounts are gathered in slots: one for each cell, row by row, and then one for
 * each piece. The slot of a cell that is cut or hidden is never read, so it may take anything.
 */
export class Territories {
  readonly cellCount: number;
  /** For each row from −`furthestMove` on, the index of its first piece; and each piece's column. */
  private readonly rowStarts: Int32Array;
  private readonly columns: Int32Array;

  constructor(
    private readonly layout: RasterLayout,
    private readonly mask: Uint8Array | undefined,
    /** Row by row: those that the raster shows, and those on it that no cell does. */
    readonly pieces: readonly Piece[],
    /** The whole turns by which the window appears on the raster. */
    readonly shifts: readonly number[],
    /** The size of a whole cell in each row. */
    readonly rowAreas: Float64Array,
  ) {
    this.cellCount = layout.width * layout.height;
    this.columns = new Int32Array(pieces.map(({ column }) => column));
    this.rowStarts = new Int32Array(layout.height + 2 * furthestMove + 1);
    for (const { row } of pieces) this.rowStarts[row + furthestMove + 1]++;
    for (let row = 1; row < this.rowStarts.length; row++) this.rowStarts[row] += this.rowStarts[row - 1];
  }

  emptySlots(): Float64Array {
    return new Float64Array(this.cellCount + this.pieces.length);
  }

  /** The indices of the pieces in a block of cells, its last column and row included. */
  piecesWithin(left: number, bottom: number, right: number, top: number): number[] {
    const { rowStarts, columns } = this;
    const found: number[] = [];
    const lastRow = Math.min(top + furthestMove, rowStarts.length - 2);
    for (let row = Math.max(0, bottom + furthestMove); row <= lastRow; row++) {
      let k = rowStarts[row];
      for (let end = rowStarts[row + 1]; k < end;) {
        const middle = (k + end) >> 1;
        if (columns[middle] < left) k = middle + 1;
        else end = middle;
      }
      for (; k < rowStarts[row + 1] && columns[k] <= right; k++) found.push(k);
    }
    return found;
  }

  /** A cell has two where the window's ends meet in it. */
  piecesIn(column: number, row: number): readonly number[] | undefined {
    const found = this.piecesWithin(column, row, column, row);
    return found.length > 0 ? found : undefined;
  }

  /** The slot for what a cell has within the window, or −1 if that does not concern the raster. */
  slotOf(column: number, row: number): number {
    const { width, height } = this.layout;
    const pieces = this.piecesIn(column, row);
    if (pieces) return this.cellCount + pieces[0];
    const onRaster = column >= 0 && column < width && row >= 0 && row < height;
    return onRaster && this.mask?.[row * width + column] !== 0 ? row * width + column : -1;
  }

  /** The same at a fractional column and row, which may lie on the far side of a cell. */
  slotAt(column: number, row: number): number {
    let slot = -1;
    for (let k = 0; k < 9 && slot < 0; k++) {
      const [across, up] = steps[k];
      slot = this.slotOf(Math.floor(column + across * cellRounding), Math.floor(row + up * cellRounding));
    }
    return slot;
  }

  /** Takes `slots` over, and gives each territory's total. Hidden cells hold anything. */
  totals(slots: Float64Array): Float64Array {
    const { pieces, cellCount } = this;
    const { width } = this.layout;
    for (const { column, row, owner } of pieces)
      if (owner >= 0 && column === owner % width && row === Math.floor(owner / width)) slots[owner] = 0;
    pieces.forEach(({ owner }, k) => owner >= 0 && (slots[owner] += slots[cellCount + k]));
    return slots.subarray(0, cellCount);
  }

  /** The total of the pieces that no cell shows. */
  unshown(slots: Float64Array): number {
    return this.pieces.reduce(
      (total, { owner }, k) => total + (owner < 0 ? slots[this.cellCount + k] : 0),
      0,
    );
  }

  /** The size of the window in each slot, times any factor. */
  areas(factor = 1): Float64Array {
    const { width } = this.layout;
    const slots = this.emptySlots();
    this.rowAreas.forEach((area, row) => slots.fill(factor * area, row * width, (row + 1) * width));
    this.pieces.forEach(({ area }, k) => (slots[this.cellCount + k] = factor * area));
    return slots;
  }
}

async function findTerritories(
  pace: Pace,
  area: StudyArea,
  layout: RasterLayout,
  mask?: Uint8Array,
): Promise<Territories> {
  const { footprint, projection } = area;
  const { width, height, extent } = layout;
  const shifts = projection
    ? wholeTurns.filter((turn) => footprint.min[0] + turn < extent[2] && footprint.max[0] + turn > extent[0])
    : [0];
  const contains = containment(footprint);
  const onRaster = (column: number, row: number): boolean =>
    column >= 0 && column < width && row >= 0 && row < height;
  const isShown = (column: number, row: number): boolean =>
    onRaster(column, row)
      ? mask?.[row * width + column] !== 0
      : shifts.some((shift) =>
          contains(columnPosition(layout, column + 0.5) - shift, rowPosition(layout, row + 0.5)),
        );
  const areas = rowAreas({ ...layout, unit: projection?.unit });
  const isLow = (extent[3] - extent[1]) / height < lowCell;
  const [, rows] = cellLines(layout, furthestMove);
  const densities = projection && isLow ? rows.map((y) => groundDensity(area, y)) : undefined;
  function sizeOf({ row, rings }: CutCell): number {
    if (!densities) return projection ? sum(groundCubature(area, rings, 8).weights) : areaOf(rings);
    const line = row + furthestMove;
    const slope = (densities[line + 1] - densities[line]) / (rows[line + 1] - rows[line]);
    return densities[line] * areaOf(rings) + slope * momentAbove(rings, rows[line]);
  }

  const pieces: Piece[] = [];
  for (const shift of shifts) {
    const cells = await cutCells(pace, footprint, layout, shift, furthestMove);
    await eachPaced(cells.length, chunkSizes.heavy, pace, (k) => {
      const { column, row, rings } = cells[k];
      const step = steps.find((step) => isShown(column + step[0], row + step[1]));
      const toColumn = step ? column + step[0] : column;
      const toRow = step ? row + step[1] : row;
      if (!onRaster(toColumn, toRow)) return;
      const owner = step ? toRow * width + toColumn : -1;
      pieces.push({ column, row, rings, shift, owner, area: sizeOf(cells[k]), bounds: boundsOfRings(rings) });
    });
  }
  pieces.sort((a, b) => a.row - b.row || a.column - b.column);
  return new Territories(layout, mask, pieces, shifts, areas);
}

const known = cacheSlot<RasterLayout, Territories>();

/** `grid` must be one of this study area's. */
export function territoriesOf(pace: Pace, area: StudyArea, grid: Grid): Promise<Territories> {
  const { width, height, extent, projection, mask } = grid;
  return cachedAsync(known, grid, () =>
    findTerritories(pace, area, { width, height, extent, projection }, mask),
  );
}

/** A raster with all the cells round it that can belong to its territories. */
export function withMargin(layout: RasterLayout): RasterLayout {
  const [width, height] = [layout.width + furthestMove, layout.height + furthestMove];
  return {
    width: width + furthestMove,
    height: height + furthestMove,
    extent: [
      columnPosition(layout, -furthestMove),
      rowPosition(layout, -furthestMove),
      columnPosition(layout, width),
      rowPosition(layout, height),
    ],
    projection: layout.projection,
  };
}
