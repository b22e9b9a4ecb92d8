import type { Job } from '../../engine/job.js';
import { pointsOf } from '../../geometry/points.js';
import type { Targets } from '../../geometry/targets.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { gaussLegendre } from '../../support/quadrature.js';
import { kernelEstimate } from '../kernel-estimate.js';
import { cellAreaAt, type CellProblem } from './cell-problem.js';

/** The grid's targets, each moved to the same fractional place in its cell. */
async function movedTargets(
  job: Job,
  { state, grid }: CellProblem,
  across: number,
  up: number,
): Promise<Targets> {
  const { targets, cellIndices = [], width } = grid;
  if (targets.kind === 'grid') {
    const { x, y } = targets;
    return {
      kind: 'grid',
      x: { ...x, first: x.first + (across - 0.5) * x.step },
      y: { ...y, first: y.first + (up - 0.5) * y.step },
    };
  }
  const axes = state.points.axes.map(() => new Float64Array(cellIndices.length));
  await eachPaced(cellIndices.length, chunkSizes.medium, job, (i) => {
    const place = grid.planar((cellIndices[i] % width) + across, Math.floor(cellIndices[i] / width) + up);
    for (let a = 0; a < axes.length; a++) axes[a][i] = place[a];
  });
  return { kind: 'points', points: pointsOf(axes) };
}

/** Adds to each whole cell's slot the mass of kernels that are wide against it, from `size` Gauss nodes a side. */
export async function addSampledMasses(
  job: Job,
  problem: CellProblem,
  masses: Float64Array,
  size: number,
): Promise<void> {
  const { state, model, grid, territories } = problem;
  const { width, cellIndices } = grid;
  const [across, up] = [gaussLegendre(size), gaussLegendre(state.dimension === 1 ? 1 : size)];
  for (const node of job.rounds(size * up.nodes.length)) {
    const [c, r] = [node % size, Math.floor(node / size)];
    const targets = await movedTargets(job, problem, across.nodes[c], up.nodes[r]);
    const values = await kernelEstimate(job, state, { ...model, edge: 'none' }, targets);
    const shares = territories.rowAreas.map(
      (_, row) => across.weights[c] * up.weights[r] * cellAreaAt(problem, row + up.nodes[r]),
    );
    for (let i = 0; i < values.length; i++) {
      const cell = cellIndices ? cellIndices[i] : i;
      masses[cell] += shares[(cell / width) | 0] * values[i];
    }
  }
}
