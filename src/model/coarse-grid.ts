import type { Column } from '../engine/columns.js';
import { scaleRange } from '../engine/sources.js';
import { kernelDeviation } from '../kernels/kernel.js';
import type { PatternState } from '../pattern/state.js';
import type { Grid } from '../raster/grid.js';
import { rounded, type Warning, wordedWarning } from '../support/errors.js';
import { mention, worded } from '../support/wording.js';
import type { KernelModel } from './kernel-estimate.js';
import { narrowestBandwidth } from './whitening.js';

/** In standard deviations. Sampled any coarser, the cells of one Gaussian miss its mass by over a percent. */
const coarsestCell = 1.8;

export function coarseGridWarnings(state: PatternState, model: KernelModel<Column>, grid: Grid): Warning[] {
  const { kernel, bandwidth, matrix, adaptation } = model;
  const narrowest = (matrix ? narrowestBandwidth(matrix) : bandwidth) * scaleRange(adaptation ?? {})[0];
  const deviation = narrowest * kernelDeviation(kernel, state.dimension);
  if (grid.cells === 'mean' || !(grid.cellSize > coarsestCell * deviation)) return [];
  const fault = `Cells of size ${rounded(grid.cellSize)} are too coarse for a bandwidth of ${rounded(narrowest)}`;
  const advice = worded`Use a finer grid, or ${mention('grid.cells', 'mean')}.`;
  return [wordedWarning('coarse-grid', worded`${fault}: peaks can fall between the cell centres. ${advice}`)];
}
