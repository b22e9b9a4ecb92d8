import type { Job } from '../engine/job.js';
import { targetCount } from '../geometry/targets.js';
import { gaussian } from '../kernels/kernel.js';
import type { PatternState } from '../pattern/state.js';
import type { Grid } from '../raster/grid.js';
import { gather, range } from '../support/arrays.js';
import { type CellProblem, coarseness, nodesNeeded, splitProblem } from './cells/cell-problem.js';
import { exactMeans } from './cells/exact-means.js';
import { globalMeans } from './cells/global-correction.js';
import { hasClosedForm } from './cells/kernel-cells.js';
import { sampledMeans } from './cells/sampled-means.js';
import type { KernelModel } from './kernel-estimate.js';
import { flatIntensity, kernelSets, type Mixture } from './mixture.js';
import { whiten } from './whitening.js';

/** The pairs of a wide kernel and a cell that are worth integrating in closed form: some seconds' work. */
const mostPairs = 1e9;
const edgeFormulaCost = 50;
const fallbackNodes = 4;

/** The scale from which kernels are sampled rather than integrated, and the nodes per axis to sample with. */
function samplingPlan(job: Job, problem: CellProblem): { from: number; size: number } {
  const { state, model, grid } = problem;
  const scales = model.adaptation?.scales;
  const [least, most] = scales ? range(scales) : [1, 1];
  const closedForm = hasClosedForm(problem);
  const wide = Math.max(least, coarseness(problem, 1));
  let from = wide;
  while (from <= most && nodesNeeded(problem, from, job.tolerance) > (closedForm ? 3 : 7)) from *= 1.1;
  const size = from <= most ? nodesNeeded(problem, from, job.tolerance) : 0;
  // Sums of a fractional power take every pair too, so sampling them would save nothing.
  if (model.kernel.kind === 'gaussian' || !Number.isInteger(model.kernel.gamma)) return { from, size };

  // The rim of a Beta kernel defeats quadrature however wide it is, but so many cells can take too long.
  const span = (2 * model.bandwidth) / grid.cellSize;
  let pairs = 0;
  for (let j = 0; j < state.points.count; j++) {
    const scale = scales ? scales[j] : 1;
    if (scale >= wide && scale < from)
      pairs += Math.min(grid.width, scale * span) * Math.min(grid.height, scale * span);
  }
  if (pairs * (closedForm ? 1 : edgeFormulaCost) <= mostPairs) return { from, size };
  const message =
    'There are too many wide kernels to integrate over every cell. The means are sampled, and may miss the ' +
    'tolerance where the rim of a kernel crosses a cell. Use the Gaussian kernel, or a coarser grid.';
  job.warn({ code: 'sampled-means', message });
  return { from: wide, size: Math.max(size, fallbackNodes) };
}

/** The means of an uncorrected sum, row by row. */
async function plainMeans(job: Job, problem: CellProblem): Promise<Float64Array> {
  const { from, size } = samplingPlan(job, problem);
  const groups = await splitProblem(job, problem, (_, scale) => Number(scale >= from));
  const [narrow, wide] = [groups.get(0), groups.get(1)];
  if (!wide) return exactMeans(job, problem);
  const means = await sampledMeans(job, wide, size);
  const rest = narrow && (await exactMeans(job, narrow));
  return rest ? means.map((mean, cell) => mean + rest[cell]) : means;
}

async function corrected(job: Job, problem: CellProblem): Promise<CellProblem> {
  const { state, model } = problem;
  const { kernel, bandwidth, matrix, adaptation } = model;
  const { window, points } = matrix ? whiten(matrix, state, { kind: 'sources' }) : state;
  const sources = { points, weights: state.weights, scales: adaptation?.scales };
  const { weights } = await job.corrected(sources, { window, kernel, bandwidth });
  return { ...problem, state: { ...state, weights } };
}

/** The mean of the estimate over each cell: one value for each of the grid's targets. */
export async function cellMeans(
  job: Job,
  state: PatternState,
  model: KernelModel,
  grid: Grid,
): Promise<Float64Array> {
  // Edge weights, quadrature and sums share the tolerance.
  const third = job.withTolerance(job.tolerance / 3);
  const problem = { state, model, grid };
  const means = await (model.edge === 'global'
    ? globalMeans(third, problem, plainMeans)
    : plainMeans(third, model.edge === 'local' ? await corrected(third, problem) : problem));
  return grid.cellIndices ? gather(means, grid.cellIndices) : means;
}

/** The same for a multiscale estimate. */
export async function mixtureCellMeans(
  job: Job,
  state: PatternState,
  mixture: Mixture,
  grid: Grid,
): Promise<Float64Array> {
  const total = new Float64Array(targetCount(grid.targets, state.points)).fill(flatIntensity(state, mixture));
  for await (const { sources, bandwidth } of kernelSets(job, state, mixture)) {
    const means = await cellMeans(
      job,
      { ...state, ...sources },
      { kernel: gaussian, edge: 'local', bandwidth },
      grid,
    );
    for (let i = 0; i < total.length; i++) total[i] += means[i];
  }
  return total;
}
