import type { Job } from '../../engine/job.js';
import { widen } from '../../geometry/extent.js';
import { wholeTurns } from '../../geometry/geographic/degrees.js';
import { type Points, pointsOf } from '../../geometry/points.js';
import { targetPoints } from '../../geometry/targets.js';
import { cropRing } from '../../geometry/window/clip-ring.js';
import { areaOf } from '../../geometry/window/window.js';
import { tailRadius } from '../../kernels/kernel.js';
import { columnPosition, rowPosition, yToRow } from '../../raster/cells.js';
import { furthestMove, groundCubature } from '../../raster/territories.js';
import { range } from '../../support/arrays.js';
import { cached } from '../../support/cache.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { gaussLegendre } from '../../support/quadrature.js';
import { kernelEstimate } from '../kernel-estimate.js';
import { narrowestBandwidth } from '../whitening.js';
import { overlap, within } from './boxes.js';
import {
  type CellProblem,
  coarseness,
  edgeWeightsAt,
  nodesNeeded,
  splitProblem,
  toPlane,
} from './cell-problem.js';
import { coordinatesOf } from './gaussian-set.js';
import { KernelCells } from './kernel-cells.js';

// Global correction divides the sum S by w(u), which varies within a cell. The mass of S / w is that of S,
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
  for (const { column, row } of problem.territories.pieces)
    addPanels(panels, problem, [column, row, column + 1, row + 1], split);
  return panels;
}

/** The panels, `split` to a cell's side, that the problem's kernels reach on the globe. */
async function panelsOnGlobe(job: Job, problem: CellProblem, split: number): Promise<Panels> {
  const { state, model, grid } = problem;
  const [x, y] = await coordinatesOf(job, state);
  const [reach, rowOf] = [model.bandwidth * tailRadius(job.tolerance), yToRow(grid)];
  const perDegree = grid.width / (grid.extent[2] - grid.extent[0]);
  const onRaster = widen([0, 0, grid.width, grid.height], furthestMove);
  const panels: Panels = new Map();
  await eachPaced(x.length, chunkSizes.heavy, job, (j) => {
    const scale = model.adaptation?.scales[j] ?? 1;
    const [west, south, east, north] = within(state, [x[j], y[j], x[j], y[j]], reach * scale);
    const [bottom, top] = [Math.max(south, -90), Math.min(north, 90)].map(rowOf);
    for (const turn of wholeTurns) {
      const [left, right] = [west, east].map((side) => (side + turn - grid.extent[0]) * perDegree);
      const bounds = overlap([left, bottom, right, top], onRaster);
      if (bounds) addPanels(panels, problem, bounds, split);
    }
  });
  return panels;
}

/** The same in a plane. */
async function panelsReached(job: Job, problem: CellProblem, split: number): Promise<Panels> {
  const kernelCells = new KernelCells(problem, job.tolerance);
  const panels: Panels = new Map();
  for (let j = 0; j < problem.state.points.count; j++) {
    if (!kernelCells.place(j, furthestMove)) continue;
    addPanels(panels, problem, kernelCells.bounds, split);
    await job.pause();
  }
  return panels;
}

/** Multiplies each slot's mass by the S-weighted mean of 1 / w over its panels. */
async function divideByEdgeWeights(
  job: Job,
  problem: CellProblem,
  masses: Float64Array,
  panels: Panels,
  split: number,
): Promise<void> {
  const { state, model, grid, territories } = problem;
  const least = model.adaptation ? range(model.adaptation.scales)[0] : 1;
  const size = Math.min(7, Math.max(2, nodesNeeded(problem, least * split, 10 * job.tolerance))) | 1;
  const rowSplit = state.dimension === 1 ? 1 : split;
  const [across, up] = [gaussLegendre(size), gaussLegendre(state.dimension === 1 ? 1 : size)];
  const [corrected, plain, largest] = [0, 1, 2].map(() => territories.emptySlots());
  const axes: number[][] = state.points.axes.map(() => []);
  const [slots, shares]: number[][] = [[], []];

  function addNode(slot: number, place: readonly number[], share: number): void {
    axes.forEach((axis, a) => axis.push(place[a]));
    slots.push(slot);
    shares.push(share);
  }

  function addPanel(column: number, row: number): void {
    const [cellColumn, cellRow] = [Math.floor(column / split), Math.floor(row / rowSplit)];
    const pieces = territories.piecesIn(cellColumn, cellRow);
    const slot = territories.slotOf(cellColumn, cellRow);
    for (let k = 0; !pieces && masses[slot] > 0 && k < size * up.nodes.length; k++) {
      const [c, r] = [k % size, Math.floor(k / size)];
      const place = grid.planar((column + across.nodes[c]) / split, (row + up.nodes[r]) / rowSplit);
      addNode(slot, place, across.weights[c] * up.weights[r]);
    }
    for (const index of pieces ?? []) {
      const { rings, shift } = territories.pieces[index];
      if (!(masses[territories.cellCount + index] > 0)) continue;
      const box = [0, 1].flatMap((step) => [
        columnPosition(grid, (column + step) / split) - shift,
        rowPosition(grid, (row + step) / rowSplit),
      ]);
      const inPanel = rings.map((ring) => cropRing(ring, box)).filter((ring) => areaOf([ring]) !== 0);
      if (!(areaOf(inPanel) > 0)) continue;
      const { x, y, weights } = groundCubature(state, inPanel, size + 2);
      weights.forEach((weight, k) => {
        const place = toPlane(state, grid, x[k % x.length], y[Math.floor(k / x.length)]);
        addNode(territories.cellCount + index, place, weight);
      });
    }
  }

  async function flush(): Promise<void> {
    const targets = {
      kind: 'points',
      points: pointsOf(axes.map((axis) => Float64Array.from(axis))),
    } as const;
    const sums = await kernelEstimate(job, state, { ...model, edge: 'none' }, targets);
    const weights = await edgeWeightsAt(
      job,
      problem,
      targets.points,
      await model.adaptation?.scalesAt(job, targets),
    );
    slots.forEach((slot, i) => {
      if (!(weights[i] > 0)) return;
      // Where no kernel reaches a node, the plain mean of 1 / w stands in.
      const term = shares[i] * (sums[i] + 1e-200);
      corrected[slot] += term / weights[i];
      plain[slot] += term;
      largest[slot] = Math.max(largest[slot], 1 / weights[i]);
    });
    for (const column of [slots, shares, ...axes]) column.length = 0;
  }

  for (const [row, columns] of panels) {
    for (const column of columns) {
      addPanel(column, row);
      if (slots.length >= nodesPerBatch) await flush();
    }
    await job.pause();
  }
  await flush();
  for (let slot = 0; slot < masses.length; slot++) {
    // A piece's rule has negative weights, which in a far tail can give what is no mean.
    if (plain[slot] > 0) masses[slot] *= Math.max(1, Math.min(largest[slot], corrected[slot] / plain[slot]));
  }
}

/** Adds the masses under global correction, from a way to add those of uncorrected kernels. */
export async function addGlobalMasses(
  job: Job,
  whole: CellProblem,
  total: Float64Array,
  addPlainMasses: (job: Job, problem: CellProblem, masses: Float64Array) => Promise<void>,
): Promise<void> {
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

  for (const [split, problem] of groups) {
    const masses = whole.territories.emptySlots();
    await addPlainMasses(job, problem, masses);
    if (split > 0) {
      const panels = await (split === leastSplit
        ? cellsNearBoundary(job, problem, split, largest)
        : (state.globe ? panelsOnGlobe : panelsReached)(job, problem, split));
      await divideByEdgeWeights(job, problem, masses, panels, split);
    }
    for (let slot = 0; slot < total.length; slot++) total[slot] += masses[slot];
  }
}
