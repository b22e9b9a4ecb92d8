import type { Job } from '../engine/job.js';
import { gaussian } from '../kernels/kernel.js';
import type { PatternState } from '../pattern/state.js';
import type { Grid } from '../raster/grid.js';
import { territoriesOf } from '../raster/territories.js';
import { range } from '../support/arrays.js';
import { planeStretch } from './cells/boxes.js';
import {
  type CellProblem,
  coarseness,
  nodesNeeded,
  splitProblem,
  withSources,
} from './cells/cell-problem.js';
import { addExactMasses } from './cells/exact-masses.js';
import { addGaussianMasses } from './cells/gaussian-masses.js';
import { gaussianSets } from './cells/gaussian-set.js';
import { addGlobalMasses } from './cells/global-correction.js';
import { hasClosedForm } from './cells/kernel-cells.js';
import { addPieceMasses, addSampledPieces } from './cells/piece-masses.js';
import { addRungsOnDevice, correctedRungs } from './cells/rungs.js';
import { addSampledMasses } from './cells/sampled-masses.js';
import { dropSpecks } from './cells/specks.js';
import { territoryMeans } from './cells/territory-means.js';
import type { KernelModel } from './kernel-estimate.js';
import { flatIntensity, type Mixture, rungsOf } from './mixture.js';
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

/** The kernels in octaves of their scales, the narrowest first. */
async function byOctave(job: Job, problem: CellProblem): Promise<CellProblem[]> {
  if (!problem.model.adaptation) return [problem];
  const octaves = await splitProblem(job, problem, (_, scale) => Math.floor(Math.log2(scale)));
  return [...octaves].sort(([a], [b]) => a - b).map(([, octave]) => octave);
}

/** Whether `addGaussianMasses` takes round Gaussians there. A plane with a cut has to go the general way. */
const suitsGaussians = (state: PatternState): boolean =>
  state.dimension === 2 && planeStretch(state) < Infinity;

/** Local correction. What it leaves out of the problem is added to `masses`. */
async function corrected(job: Job, problem: CellProblem, masses: Float64Array): Promise<CellProblem> {
  const { state, model } = problem;
  const { kernel, bandwidth, matrix, adaptation } = model;
  const { window, points } = matrix ? whiten(matrix, state, { kind: 'sources' }) : state;
  const sources = { points, weights: state.weights, scales: adaptation?.scales };
  const { weights } = await job.corrected(sources, { window, kernel, bandwidth });
  const set = { sources: { ...sources, points: state.points, weights }, bandwidth, given: state.weights };
  await dropSpecks(job, problem, set, masses);
  return { ...problem, state: { ...state, weights } };
}

/** Adds the masses to the slots of cells and pieces, with any local correction but no global one. */
async function addMasses(job: Job, given: CellProblem, masses: Float64Array): Promise<void> {
  const { state, model } = given;
  if (state.points.count === 0) return;
  if (model.kernel.kind === 'gaussian' && !model.matrix && suitsGaussians(state)) {
    const sets = await gaussianSets(job, state, model);
    return addGaussianMasses(job.withTolerance(2 * job.tolerance), given, sets, sets.length, masses);
  }
  const problem = model.edge === 'local' ? await corrected(job, given, masses) : given;
  const { from, size } = samplingPlan(job, problem);
  const groups = await splitProblem(job, problem, (_, scale) => Number(scale >= from));
  const [narrow, wide] = [groups.get(0), groups.get(1)];
  if (narrow) {
    await addExactMasses(job, narrow, masses);
    for (const octave of await byOctave(job, narrow)) await addPieceMasses(job, octave, masses);
  }
  if (wide) {
    // A piece's rule needs twice the nodes of a whole cell's to be of the same degree.
    await addSampledPieces(job, wide, masses, 2 * size);
    await addSampledMasses(job, wide, masses, size);
  }
}

/** The mean of the estimate over each cell's territory: one value for each of the grid's targets. */
export async function cellMeans(
  job: Job,
  state: PatternState,
  model: KernelModel,
  grid: Grid,
): Promise<Float64Array> {
  // Edge weights, quadrature and sums share the tolerance.
  const third = job.withTolerance(job.tolerance / 3);
  const problem = { state, model, grid, territories: await territoriesOf(job, state, grid) };
  const masses = problem.territories.emptySlots();
  if (model.edge === 'global') await addGlobalMasses(third, problem, masses, addMasses);
  else await addMasses(third, problem, masses);
  return territoryMeans(job, state, grid, masses);
}

/** The same for a multiscale estimate. */
export async function mixtureCellMeans(
  job: Job,
  state: PatternState,
  mixture: Mixture,
  grid: Grid,
): Promise<Float64Array> {
  const third = job.withTolerance(job.tolerance / 3);
  const whole = { state, grid, territories: await territoriesOf(job, state, grid) };
  const masses = whole.territories.areas(flatIntensity(state, mixture));

  const left = await addRungsOnDevice(job, whole, mixture, masses);
  const count = rungsOf(mixture).length;
  if (suitsGaussians(state)) {
    const rungs = correctedRungs(third, { ...state, weights: undefined }, mixture, left);
    await addGaussianMasses(job.withTolerance(2 * third.tolerance), whole, rungs, count, masses);
  } else {
    // Each rung has the whole floor, so they share the tolerance.
    const share = third.withTolerance(third.tolerance / count);
    for await (const { sources, bandwidth } of correctedRungs(third, state, mixture, left))
      await addMasses(
        share,
        withSources(whole, sources, { kernel: gaussian, edge: 'none', bandwidth }),
        masses,
      );
  }
  return territoryMeans(job, state, grid, masses);
}
