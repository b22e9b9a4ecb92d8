import type { Job } from '../../engine/job.js';
import type { CellProblem } from './cell-problem.js';
import { KernelCells } from './kernel-cells.js';

const cellsPerPause = 16384;

/** Adds to each whole cell's slot the mass of the kernels, each integrated over every cell that it reaches. */
export async function addExactMasses(job: Job, problem: CellProblem, masses: Float64Array): Promise<void> {
  const { points, weights } = problem.state;
  const { width, height } = problem.grid;
  const kernelCells = new KernelCells(problem, job.tolerance);
  const addBlock = (weight: number): number => {
    const { masses: block, left, bottom, columns, rows } = kernelCells;
    for (let r = 0; r < rows && bottom + r < height; r++) {
      for (let c = 0; c < columns && left + c < width; c++)
        masses[(bottom + r) * width + left + c] += weight * block[r * columns + c];
    }
    return columns * rows;
  };
  const pass = job.pass();
  for (let j = 0, work = 0; j < points.count; j++) {
    if ((work += 16) > cellsPerPause) {
      work = 0;
      await pass.pause(j / points.count);
    }
    const weight = weights ? weights[j] : 1;
    if (weight === 0 || !kernelCells.place(j)) continue;
    // A very wide kernel goes in bands of rows, so that an abort need not wait for all of it.
    const { bounds } = kernelCells;
    const [top, band] = [bounds[3], Math.ceil(cellsPerPause / (bounds[2] - bounds[0] + 1))];
    for (; bounds[1] < top; bounds[1] = bounds[3]) {
      bounds[3] = Math.min(top, Math.floor(bounds[1]) + band);
      kernelCells.integrate();
      work += addBlock(weight);
      if (bounds[3] < top) await pass.pause(j / points.count);
    }
  }
}
