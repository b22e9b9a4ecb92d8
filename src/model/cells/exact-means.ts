import type { Job } from '../../engine/job.js';
import { clearanceOf } from '../../geometry/window/clearance.js';
import { counted } from '../../support/errors.js';
import { type CellProblem, cellSizes, coarseness, edgeWeightsAt } from './cell-problem.js';
import { CutCells, furthestMove } from './cut-cells.js';
import { KernelCells } from './kernel-cells.js';

/** A kernel over more cells is a needle, or lies by a pole. */
const mostCellsSettled = 4096;
const cellsPerPause = 16384;

/** The cell means of some kernels, each integrated over every cell that it reaches. Row by row. */
export async function exactMeans(job: Job, problem: CellProblem): Promise<Float64Array> {
  const { state, model, grid } = problem;
  const { points, weights } = state;
  const { width, height } = grid;
  const scales = model.adaptation?.scales;
  const means = new Float64Array(width * height);
  const add = (column: number, row: number, mass: number): void => {
    if (column >= 0 && column < width && row >= 0 && row < height) means[row * width + column] += mass;
  };

  const kernelCells = new KernelCells(problem, job.tolerance);
  const addFootprint = (weight: number): number => {
    const { masses, left, bottom, columns, rows } = kernelCells;
    for (let r = 0, k = 0; r < rows; r++) {
      for (let c = 0; c < columns; c++) add(left + c, bottom + r, weight * masses[k++]);
    }
    return columns * rows;
  };
  const cutCells = new CutCells(problem, job.tolerance / 2);
  const edgeJob = job.withTolerance(job.tolerance / 8);
  const inWindow = state.dimension === 2 ? await edgeWeightsAt(edgeJob, problem, points, scales) : undefined;
  const clearance = inWindow && clearanceOf(state.window);
  const narrowScale = coarseness(problem, 1);
  const [x, y] = points.axes;
  const pass = job.pass();
  let unshown = 0;
  for (let j = 0, work = 0; j < points.count; j++) {
    if ((work += 16) > cellsPerPause) {
      work = 0;
      await pass.pause(j / points.count);
    }
    const weight = weights ? weights[j] : 1;
    if (weight === 0 || !kernelCells.place(j, furthestMove)) continue;
    const atBoundary =
      clearance &&
      (scales ? scales[j] : 1) < narrowScale &&
      kernelCells.cellCount <= mostCellsSettled &&
      clearance.at(x[j], y[j]) < kernelCells.radius + 2 * grid.cellSize;
    if (atBoundary) {
      kernelCells.integrate();
      const leftOver = cutCells.settle(kernelCells, inWindow[j]);
      if (leftOver > 0) {
        const cell = cutCells.nearestShown(grid.locate(x[j], y[j]));
        if (cell) add(cell[0], cell[1], weight * leftOver);
        else unshown++;
      }
      work += addFootprint(weight);
      continue;
    }
    kernelCells.crop();
    // A very wide kernel goes in bands of rows, so that an abort need not wait for all of it.
    const { bounds } = kernelCells;
    const [top, band] = [bounds[3], Math.ceil(cellsPerPause / (bounds[2] - bounds[0] + 1))];
    for (; bounds[1] < top; bounds[1] = bounds[3]) {
      bounds[3] = Math.min(top, Math.floor(bounds[1]) + band);
      kernelCells.integrate();
      work += addFootprint(weight);
      if (bounds[3] < top) await pass.pause(j / points.count);
    }
  }
  if (unshown > 0) {
    const message =
      `The cell means lack the mass of ${counted(unshown, 'point')} in parts of the window too small to hold ` +
      `a cell's centre. Use a finer grid.`;
    job.warn({ code: 'coarse-grid', message });
  }
  const areas = cellSizes(problem);
  for (let cell = 0; cell < means.length; cell++)
    if (means[cell] > 0) means[cell] /= areas[Math.floor(cell / width)];
  return means;
}
