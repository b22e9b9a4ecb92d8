import type { Job } from '../../engine/job.js';
import { type Points, pointsOf } from '../../geometry/points.js';
import { targetPoints } from '../../geometry/targets.js';
import { containment } from '../../geometry/window/contains.js';
import { range } from '../../support/arrays.js';
import { cached } from '../../support/cache.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { gaussLegendre } from '../../support/quadrature.js';
import { kernelEstimate } from '../kernel-estimate.js';
import { narrowestBandwidth } from '../whitening.js';
import { type CellProblem, coarseness, edgeWeightsAt, nodesNeeded, splitProblem } from './cell-problem.js';
import { KernelCells } from './kernel-cells.js';

// Global correction divides the sum S by w(u), which varies within a cell. The mean of S / w is the mean of S,
// which is known, times the S-weighted mean of 1 / w, which quadrature finds far better than it would S / w.

const nodesPerBatch = 2 ** 18;

/** The columns of the panels that matter, for each row of panels. */
type Panels = Map<number, Set<number>>;

function addPanels(panels: Panels, { state }: CellProblem, bounds: ArrayLike<number>, split: number): void {
  const rowSplit = state.dimension === 1 ? 1 : split;
  for (let row = Math.floor(bounds[1] * rowSplit); row < bounds[3] * rowSplit; row++) {
    const columns = cached(panels, row, () => new Set<number>());
    for (let column = Math.floor(bounds[0] * split); column < bounds[2] * split; column++)
      columns.add(column);
  }
}

/** Whether the boundary tells on the kernels of `scales` at each of the places. */
async function nearBoundary(
  job: Job,
  problem: CellProblem,
  places: Points,
  scales: Float64Array,
): Promise<(i: number) => boolean> {
  const weights = await edgeWeightsAt(job.withTolerance(job.tolerance / 4), problem, places, scales);
  return (i) => weights[i] < 1 - job.tolerance / 4;
}

/** The panels, `split` to a cell's side, of the cells in which w differs from 1. */
async function cellsNearBoundary(
  job: Job,
  problem: CellProblem,
  split: number,
  largest: number,
): Promise<Panels> {
  const { model, grid } = problem;
  const centres = targetPoints(grid.targets, problem.state.points);
  const cell = grid.cellSize / (model.matrix ? narrowestBandwidth(model.matrix) : model.bandwidth);
  const isNear = await nearBoundary(
    job,
    problem,
    centres,
    new Float64Array(centres.count).fill(largest + cell),
  );
  const panels: Panels = new Map();
  await eachPaced(centres.count, chunkSizes.medium, job, (i) => {
    const index = grid.cellIndices?.[i] ?? i;
    const [column, row] = [index % grid.width, Math.floor(index / grid.width)];
    if (isNear(i)) addPanels(panels, problem, [column, row, column + 1, row + 1], split);
  });
  return panels;
}

/** The panels, `split` to a cell's side, that the problem's kernels reach. */
async function panelsReached(job: Job, problem: CellProblem, split: number): Promise<Panels> {
  const kernelCells = new KernelCells(problem, job.tolerance);
  const panels: Panels = new Map();
  for (let j = 0; j < problem.state.points.count; j++) {
    if (!kernelCells.place(j)) continue;
    kernelCells.crop();
    addPanels(panels, problem, kernelCells.bounds, split);
    await job.pause();
  }
  return panels;
}

/** Multiplies each mean by the S-weighted mean of 1 / w over the part of its panels within the window. */
async function divideByEdgeWeights(
  job: Job,
  problem: CellProblem,
  means: Float64Array,
  panels: Panels,
  split: number,
): Promise<void> {
  const { state, model, grid } = problem;
  const least = model.adaptation ? range(model.adaptation.scales)[0] : 1;
  // An odd rule has a node at the cell's centre, which is in the window.
  const size = Math.min(7, Math.max(2, nodesNeeded(problem, least * split, 10 * job.tolerance))) | 1;
  const onLine = state.dimension === 1;
  const [across, up] = [gaussLegendre(size), gaussLegendre(onLine ? 1 : size)];
  const contains = containment(state.window);
  const [corrected, plain] = [new Float64Array(means.length), new Float64Array(means.length)];
  const axes = state.points.axes.map(() => new Float64Array(nodesPerBatch + size * size));
  const [cells, shares]: number[][] = [[], []];

  async function flush(): Promise<void> {
    const targets = {
      kind: 'points',
      points: pointsOf(axes.map((axis) => axis.slice(0, cells.length))),
    } as const;
    const sums = await kernelEstimate(job, state, { ...model, edge: 'none' }, targets);
    const weights = await edgeWeightsAt(
      job,
      problem,
      targets.points,
      await model.adaptation?.scalesAt(job, targets),
    );
    cells.forEach((cell, i) => {
      // Where no kernel reaches a node, the plain mean of 1 / w stands in.
      const term = shares[i] * (sums[i] + 1e-290);
      corrected[cell] += term / weights[i];
      plain[cell] += term;
    });
    cells.length = shares.length = 0;
  }

  for (const [row, columns] of panels) {
    for (const column of columns) {
      const cell = Math.floor(row / split) * grid.width + Math.floor(column / split);
      for (let k = 0; means[cell] > 0 && k < size * up.nodes.length; k++) {
        const [c, r] = [k % size, Math.floor(k / size)];
        const place = grid.planar((column + across.nodes[c]) / split, (row + up.nodes[r]) / split);
        if (!contains(place[0], place[1], place[2])) continue;
        axes.forEach((axis, a) => (axis[cells.length] = place[a]));
        cells.push(cell);
        shares.push(across.weights[c] * up.weights[r]);
      }
      if (cells.length >= nodesPerBatch) await flush();
    }
    await job.pause();
  }
  await flush();
  for (let cell = 0; cell < means.length; cell++)
    if (plain[cell] > 0) means[cell] *= corrected[cell] / plain[cell];
}

/** Cell means under global correction, from a way to find those of uncorrected kernels. */
export async function globalMeans(
  job: Job,
  whole: CellProblem,
  plainMeans: (job: Job, problem: CellProblem) => Promise<Float64Array>,
): Promise<Float64Array> {
  const { state, model, grid } = whole;
  const scales = model.adaptation?.scales ?? new Float64Array(state.points.count).fill(1);
  const [, largest] = range(scales);
  const isNear = await nearBoundary(
    job,
    whole,
    state.points,
    scales.map((scale) => scale + largest),
  );
  // An adaptive w(u) follows the pilot, which can be rougher than the kernels, so coarse cells are always split.
  const leastSplit = model.adaptation ? Math.ceil(64 / Math.max(grid.width, grid.height)) : 1;
  // Narrow kernels get panels of their own size; and none, with the key 0, where w is 1 all over them.
  const panelSide = model.kernel.kind === 'beta' ? 0.5 : 2;
  const groups = await splitProblem(job, whole, (j, scale) => {
    const split = 2 ** Math.ceil(Math.log2(coarseness(whole, scale) / panelSide));
    return split <= leastSplit ? leastSplit : isNear(j) ? split : 0;
  });

  const total = new Float64Array(grid.width * grid.height);
  for (const [split, problem] of groups) {
    const means = await plainMeans(job, problem);
    if (split > 0) {
      const panels = await (split === leastSplit
        ? cellsNearBoundary(job, problem, split, largest)
        : panelsReached(job, problem, split));
      await divideByEdgeWeights(job, problem, means, panels, split);
    }
    for (let cell = 0; cell < total.length; cell++) total[cell] += means[cell];
  }
  return total;
}
