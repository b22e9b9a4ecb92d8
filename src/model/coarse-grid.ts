import { kernelDeviation } from '../kernels/kernel.js';
import type { PatternState } from '../pattern/state.js';
import type { Grid } from '../raster/grid.js';
import { range } from '../support/arrays.js';
import { rounded, type Warning } from '../support/errors.js';
import type { KernelModel } from './kernel-estimate.js';
import { narrowestBandwidth } from './whitening.js';

export function coarseGridWarnings(state: PatternState, model: KernelModel, grid: Grid): Warning[] {
  const { kernel, bandwidth, matrix, adaptation } = model;
  const narrowest =
    (matrix ? narrowestBandwidth(matrix) : bandwidth) * (adaptation ? range(adaptation.scales)[0] : 1);
  const deviation = narrowest * kernelDeviation(kernel, state.dimension);
  // Sampled any coarser, the cells of one Gaussian miss its mass by over a percent.
  if (grid.cells === 'mean' || !(grid.cellSize > 1.8 * deviation)) return [];
  const message =
    `Cells of size ${rounded(grid.cellSize)} are too coarse for a bandwidth of ${rounded(narrowest)}: peaks can ` +
    `fall between the cell centres. Use a finer grid, or grid: { cells: 'mean' }.`;
  return [{ code: 'coarse-grid', message }];
}
