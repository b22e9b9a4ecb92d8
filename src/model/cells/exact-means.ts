import type { Job } from '../../engine/job.js';
import { clearanceOf } from '../../geometry/window/clearance.js';
import { counted } from '../../support/errors.js';
import { CutCells, furthestMove } from './cut-cells.js';
import { Footprint } from './footprint.js';
import { coarseness, edgeWeightsAt, type Layer, rowAreas } from './layer.js';

/** A footprint of more cells is a needle, or lies by a pole. */
const mostCellsSettled = 4096;
const cellsPerPause = 16384;

/** The cell means of a layer's kernels, each integrated over every cell that it reaches. Row by row. */
export async function exactMeans(job: Job, layer: Layer): Promise<Float64Array> {
  const { state, model, grid } = layer;
  const { points, weights } = state;
  const { width, height } = grid;
  const scales = model.adaptation?.scales;
  const means = new Float64Array(width * height);
  const add = (column: number, row: number, mass: number): void => {
    if (column >= 0 && column < width && row >= 0 && row < height) means[row * width + column] += mass;
  };

  const footprint = new Footprint(layer, job.tolerance);
  const addFootprint = (weight: number): number => {
    const { masses, left, bottom, columns, rows } = footprint;
    for (let r = 0, k = 0; r < rows; r++) {
      for (let c = 0; c < columns; c++) add(left + c, bottom + r, weight * masses[k++]);
    }
    return columns * rows;
  };
  const cutCells = new CutCells(layer, job.tolerance / 2);
  const edgeJob = job.withTolerance(job.tolerance / 8);
  const inWindow = state.dimension === 2 ? await edgeWeightsAt(edgeJob, layer, points, scales) : undefined;
  const clearance = inWindow && clearanceOf(state.window);
  const narrowScale = coarseness(layer, 1);
  const [x, y] = points.axes;
  let unshown = 0;
  for (let j = 0, work = 0; j < points.count; j++) {
    if ((work += 16) > cellsPerPause) {
      work = 0;
      await job.pause();
    }
    const weight = weights ? weights[j] : 1;
    if (weight === 0 || !footprint.place(j, furthestMove)) continue;
    const atBoundary =
      clearance &&
      (scales ? scales[j] : 1) < narrowScale &&
      footprint.cellCount <= mostCellsSettled &&
      clearance.at(x[j], y[j]) < footprint.radius + 2 * grid.cellSize;
    if (atBoundary) {
      footprint.integrate();
      const leftOver = cutCells.settle(footprint, inWindow[j]);
      if (leftOver > 0) {
        const cell = cutCells.nearestShown(grid.locate(x[j], y[j]));
        if (cell) add(cell[0], cell[1], weight * leftOver);
        else unshown++;
      }
      work += addFootprint(weight);
      continue;
    }
    footprint.crop();
    // A very wide kernel goes in bands of rows, so that an abort need not wait for all of it.
    const { bounds } = footprint;
    const [top, band] = [bounds[3], Math.ceil(cellsPerPause / (bounds[2] - bounds[0] + 1))];
    for (; bounds[1] < top; bounds[1] = bounds[3]) {
      bounds[3] = Math.min(top, Math.floor(bounds[1]) + band);
      footprint.integrate();
      work += addFootprint(weight);
      if (bounds[3] < top) await job.pause();
    }
  }
  if (unshown > 0) {
    const message =
      `The cell means lack the mass of ${counted(unshown, 'point')} in parts of the window too small to hold ` +
      `a cell's centre. Use a finer grid.`;
    job.warn({ code: 'coarse-grid', message });
  }
  const areas = rowAreas(layer);
  for (let cell = 0; cell < means.length; cell++)
    if (means[cell] > 0) means[cell] /= areas[Math.floor(cell / width)];
  return means;
}
