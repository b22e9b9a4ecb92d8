import type { Box, Extent } from '../../geometry/extent.js';
import type { PatternState } from '../../pattern/state.js';
import { furthestMove, Territories } from '../../raster/territories.js';
import type { Accuracy } from './accuracy.js';
import { Batch } from './batch.js';
import { type Canvas, canvasOf } from './canvas.js';
import { CutKernels } from './cut-kernels.js';
import { KernelSeries, mostDegrees } from './kernel-series.js';
import type { KernelShape } from './kernel-shape.js';
import { NormalMasses } from './normal-masses.js';

/** What holds for all the kernels of a batch. */
export interface Scattering {
  readonly shape: KernelShape;
  readonly accuracy: Accuracy;
  /** The whole turns by which their longitudes appear on the raster. */
  readonly turns: readonly number[];
  /** Holds the centres of all that can reach the raster. */
  readonly near: Box;
  readonly mayBeCut: boolean;
}

/** Integrates kernels one by one over the cells that they reach. */
export class Scatter {
  /** As in `BoundaryTree`. It keeps the classes of its parts too. */
  static readonly specimen = /* @__PURE__ */ ((): Scatter => {
    const [layout, none] = [{ width: 1, height: 1, extent: [0, 0, 1, 1] as Extent }, new Float64Array(0)];
    const canvas = canvasOf(layout, new Territories(layout, undefined, [], [], none), none);
    return new Scatter(canvas, new Batch({} as PatternState, none, none));
  })();

  /** The canvas with its margin. A kernel that the boundary misses leaves a piece's mass in the piece's cell. */
  private readonly cells: Float64Array;
  /** 1 for each of its rows that holds anything. */
  private readonly isFilled: Uint8Array;
  private readonly stride: number;
  private readonly across: NormalMasses;
  private readonly up: NormalMasses;
  private readonly cut: CutKernels;
  private readonly series = new KernelSeries();

  constructor(
    private readonly canvas: Canvas,
    private readonly batch: Batch,
  ) {
    const { columns, rows } = canvas;
    this.stride = columns.length - 1;
    this.cells = new Float64Array(this.stride * (rows.length - 1));
    this.isFilled = new Uint8Array(rows.length);
    this.across = new NormalMasses(columns, mostDegrees);
    this.up = new NormalMasses(rows, mostDegrees);
    this.cut = new CutKernels(canvas, batch.state, this.cells, this.across, this.up, this.series);
  }

  /** Adds some of the batch's kernels. Those too bent for the series go to `refused`, by their numbers in the set. */
  add(
    from: number,
    to: number,
    { shape, accuracy, turns, near, mayBeCut }: Scattering,
    refused: number[],
  ): void {
    const { batch, across, up, series, cut } = this;
    const { points, weights } = batch;
    const { reach } = accuracy;
    const [west, south, east, north] = near;
    for (let k = from; k < to; k++) {
      const x = batch.x[points[k]];
      const y = batch.y[points[k]];
      if (x < west || x > east || y < south || y > north) continue;
      const deviation = batch.deviationOf(k);
      shape.moveTo?.(x, y);
      if (!series.fit(shape, deviation, weights[k], accuracy)) {
        refused.push(batch.members[k]);
        continue;
      }
      up.mean = y + deviation * deviation * shape.driftY;
      up.deviation = deviation * shape.up;
      across.deviation = deviation * shape.across;
      if (!up.cover(reach)) continue;
      for (let t = 0; t < turns.length; t++) {
        across.mean = x + turns[t] + deviation * deviation * shape.driftX;
        if (!across.cover(reach)) continue;
        const isCut = mayBeCut && cut.addToPieces(turns[t], accuracy);
        this.addBlock(reach);
        if (isCut) cut.restoreCells();
      }
    }
  }

  /** Moves all that was added to the canvas. */
  finish(): void {
    const { cells, stride } = this;
    const { width, height, masses, territories } = this.canvas;
    const origin = furthestMove * (stride + 1);
    for (let row = 0; row < height; row++) {
      for (let column = 0, end = this.isFilled[row + furthestMove] * width; column < end; column++)
        masses[row * width + column] += cells[origin + row * stride + column];
    }
    territories.pieces.forEach(({ column, row }, k) => {
      masses[territories.cellCount + k] += cells[origin + row * stride + column];
      // A cell can have two pieces.
      cells[origin + row * stride + column] = 0;
    });
  }

  private addBlock(reach: number): void {
    const { across, up, cells, stride, series } = this;
    const { factors, combined, degrees } = series;
    const { integrals: byColumn, count: columns } = across;
    const { integrals: byRow, count: rows } = up;
    for (let r = 0; r < rows; r++) this.isFilled[up.first + r] = 1;
    const start = up.first * stride + across.first;
    if (across.isInOneCell(reach) && up.isInOneCell(reach)) return void (cells[start] += factors[0]);
    across.integrate(degrees);
    up.integrate(degrees);
    for (let r = 0, at = start; r < rows; r++, at += stride) {
      if (degrees === 1) {
        const mass = factors[0] * byRow[r];
        for (let column = 0; column < columns; column++) cells[at + column] += mass * byColumn[column];
        continue;
      }
      series.combine(byRow, r, rows);
      for (let i = 0; i < degrees; i += 4) {
        const a = combined[i];
        const b = combined[i + 1];
        const c = combined[i + 2];
        const d = combined[i + 3];
        for (let column = 0, k = i * columns; column < columns; column++, k++) {
          cells[at + column] +=
            a * byColumn[k] +
            b * byColumn[k + columns] +
            (c * byColumn[k + 2 * columns] + d * byColumn[k + 3 * columns]);
        }
      }
    }
  }
}
