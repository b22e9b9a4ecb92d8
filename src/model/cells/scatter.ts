// In the caller's coordinates a Gaussian has a correlation ρ and small third cumulants κ. Its density is
// Σ cᵢⱼ Heᵢ(a) Heⱼ(b) φ(a) φ(b), where the c are the coefficients of
//   exp(ρab) (1 + κ₃₀ a³ / 6 + κ₂₁ a²b / 2 + κ₁₂ ab² / 2 + κ₀₃ b³ / 6):
// Mehler's series times Edgeworth's first term. Each term separates, and all but the first have no mass in total.
import { furthestMove } from '../../raster/territories.js';
import type { Accuracy } from './accuracy.js';
import type { Batch } from './batch.js';
import type { Box } from './boxes.js';
import type { Canvas } from './canvas.js';
import { CutKernels } from './cut-kernels.js';
import { type KernelShape, shapeError, skewSize } from './kernel-shape.js';
import { NormalMasses } from './normal-masses.js';

/** The most terms of Mehler's series. Edgeworth's term adds three degrees, and they are summed in fours. */
const [mostTerms, mostDegrees] = [16, 20];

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
  /** The canvas with its margin. A kernel that the boundary misses leaves a piece's mass in the piece's cell. */
  private readonly cells: Float64Array;
  private readonly stride: number;
  private readonly across: NormalMasses;
  private readonly up: NormalMasses;
  private readonly cut: CutKernels;
  private readonly inRow = new Float64Array(mostDegrees);
  /** The weight times ρᵏ / k!. */
  private readonly factors = new Float64Array(mostTerms);

  constructor(
    private readonly canvas: Canvas,
    private readonly batch: Batch,
  ) {
    const { columns, rows } = canvas;
    this.stride = columns.length - 1;
    this.cells = new Float64Array(this.stride * (rows.length - 1));
    this.across = new NormalMasses(columns, mostDegrees);
    this.up = new NormalMasses(rows, mostDegrees);
    this.cut = new CutKernels(canvas, batch.state, this.cells, this.across, this.up);
  }

  /** Adds some of the batch's kernels. Those too bent for the series go to `refused`, by their numbers in the set. */
  add(
    from: number,
    to: number,
    { shape, accuracy, turns, near, mayBeCut }: Scattering,
    refused: number[],
  ): void {
    const { batch, across, up, factors, cut } = this;
    const { points, weights } = batch;
    const { reach } = accuracy;
    const { tail, tolerance } = accuracy.shape;
    const [west, south, east, north] = near;
    for (let k = from; k < to; k++) {
      const x = batch.x[points[k]];
      const y = batch.y[points[k]];
      if (x < west || x > east || y < south || y > north) continue;
      const deviation = batch.deviationOf(k);
      shape.moveTo?.(x, y);
      const skew = skewSize(shape, deviation, tail);
      let terms = 0;
      let skewed = 0;
      let size = 1;
      for (
        ;
        size > tolerance && terms < mostTerms;
        size *= (Math.abs(shape.correlation) * (tail * tail + terms)) / (2 * terms)
      ) {
        factors[terms] = terms > 0 ? (factors[terms - 1] * shape.correlation) / terms : weights[k];
        terms++;
        if (size * skew > tolerance) skewed = terms;
      }
      if (!(size <= tolerance && shapeError(shape, deviation, tail) <= tolerance)) {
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
        const isCut = mayBeCut && cut.addToPieces(batch, k, turns[t], shape, accuracy);
        this.addBlock(shape, deviation, terms, skewed, reach);
        if (isCut) cut.restoreCells();
      }
    }
  }

  /** Moves all that was added to the canvas. */
  finish(): void {
    const { cells, stride } = this;
    const { width, height, masses, territories } = this.canvas;
    const origin = furthestMove * (stride + 1);
    for (let row = 0; row < height; row++)
      for (let column = 0; column < width; column++)
        masses[row * width + column] += cells[origin + row * stride + column];
    territories.pieces.forEach(({ column, row }, k) => {
      masses[territories.cellCount + k] += cells[origin + row * stride + column];
      // A cell can have two pieces.
      cells[origin + row * stride + column] = 0;
    });
  }

  private addBlock(
    { skews }: KernelShape,
    deviation: number,
    terms: number,
    skewed: number,
    reach: number,
  ): void {
    const { across, up, cells, stride, factors, inRow } = this;
    const { integrals: byColumn, count: columns } = across;
    const { integrals: byRow, count: rows } = up;
    const start = up.first * stride + across.first;
    if (across.isInOneCell(reach) && up.isInOneCell(reach)) return void (cells[start] += factors[0]);
    const degrees = skewed > 0 ? Math.max(terms, skewed + 3) : terms;
    across.integrate(degrees);
    up.integrate(degrees);
    for (let r = 0, at = start; r < rows; r++, at += stride) {
      if (degrees === 1) {
        const mass = factors[0] * byRow[r];
        for (let column = 0; column < columns; column++) cells[at + column] += mass * byColumn[column];
        continue;
      }
      for (let i = 0; i < degrees; i += 4) inRow[i] = inRow[i + 1] = inRow[i + 2] = inRow[i + 3] = 0;
      for (let k = 0, row = r; k < terms; k++, row += rows) {
        inRow[k] += factors[k] * byRow[row];
        for (let i = 0; k < skewed && i < 4; i++)
          inRow[k + i] += factors[k] * deviation * skews[i] * byRow[row + (3 - i) * rows];
      }
      for (let i = 0; i < degrees; i += 4) {
        const a = inRow[i];
        const b = inRow[i + 1];
        const c = inRow[i + 2];
        const d = inRow[i + 3];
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
