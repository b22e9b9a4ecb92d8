// Each dense block of a set has a surface, which is kept until the weights change, so that a view only integrates it.
// The other kernels are scattered one by one, or share a surface for this view where they are many cells wide.
import { Workspace } from '../../engine/cpu/workspace.js';
import type { Job } from '../../engine/job.js';
import type { Box } from '../../geometry/extent.js';
import { wholeTurns } from '../../geometry/geographic/degrees.js';
import { furthestMove } from '../../raster/territories.js';
import { range, sum } from '../../support/arrays.js';
import { cacheSlot } from '../../support/cache.js';
import { inChunks } from '../../support/pace.js';
import { type Accuracy, accuracyFor } from './accuracy.js';
import { Batch } from './batch.js';
import { type Block, blocksOf } from './blocks.js';
import { overlap, within } from './boxes.js';
import { type Canvas, canvasOf } from './canvas.js';
import type { CellProblem } from './cell-problem.js';
import { meetsBoundary } from './cut-kernels.js';
import { type GaussianSet, coordinatesOf } from './gaussian-set.js';
import { shapeFor } from './kernel-shape.js';
import { planSurface, type SurfacePlan } from './plan-surface.js';
import { Scatter } from './scatter.js';
import { takeSpecks, widestSpeck } from './specks.js';
import { addSurfaceMasses } from './surface-masses.js';
import type { Surface } from './surface.js';

/** Rough costs in nanoseconds: of scattering a kernel, and of each line and cell that it reaches. */
const costs = { kernel: 40, line: 15, cell: 1.5 };
/** A set's error lies in a ring that doubles with its deviation, so those of only so many sets add up anywhere. */
const overlappingErrors = 2;
const nanosecondsPerPause = 2e6;
/** In cells: the deviations below which a scatter is always quicker, and beyond which it loses its digits. */
const [narrowestShared, widestScattered] = [1, 1000];

/** Only the latest is kept: a filter makes new weights at every step. */
const surfaces = cacheSlot<Block, { weights?: Float64Array; tolerance: number; surface?: Surface }>();

/** What the raster sees, in the window's longitudes, of the pattern's copy that lies a whole turn further east. */
interface View {
  readonly turn: number;
  readonly box: Box;
}

function viewsOf({ state, territories }: Omit<CellProblem, 'model'>, { columns, rows }: Canvas): View[] {
  const unseen = territories.pieces.length > 0 ? 0 : furthestMove;
  const [west, east] = [columns[unseen], columns.at(-1 - unseen)!];
  const [south, north] = [
    Math.max(rows[unseen], state.extent[1]),
    Math.min(rows.at(-1 - unseen)!, state.extent[3]),
  ];
  const turns = south > north || territories.shifts.length === 0 ? [] : state.projection ? wholeTurns : [0];
  return turns.map((turn) => ({ turn, box: [west - turn, south, east - turn, north] }));
}

/** Adds sets of Gaussians to one raster. */
class GaussianMasses {
  private readonly views: readonly View[];
  private readonly cellArea: number;
  private scatter?: Scatter;

  constructor(
    private readonly job: Job,
    private readonly workspace: Workspace,
    private readonly whole: Omit<CellProblem, 'model'>,
    private readonly canvas: Canvas,
    private readonly batch: Batch,
    private readonly floor: number,
  ) {
    this.views = viewsOf(whole, canvas);
    this.cellArea = range(whole.territories.rowAreas)[0];
  }

  async add(set: GaussianSet): Promise<void> {
    const { job, whole, batch } = this;
    const { state } = whole;
    batch.use(set);
    const furthest = this.accuracyOf(state.totalWeight).reach * batch.widest;
    const near = this.views.map(({ turn, box }) => ({ turn, box: within(state, box, furthest) }));
    const mayBeSpecks = batch.narrowest <= widestSpeck(whole);
    const loose: Block[] = [];
    for (const block of await blocksOf(job, state, set)) {
      if (!near.some(({ box }) => overlap(box, block.box))) continue;
      if (block.isDense && !(mayBeSpecks && meetsBoundary(state, within(state, block.box, furthest))))
        await this.addDense(block);
      else loose.push(block);
    }
    if (loose.length > 0 && !(await this.addIfWide(loose, near))) await this.addScattered(loose, near);
  }

  finish(): void {
    this.scatter?.finish();
  }

  /** For the cell means of kernels of this weight in all, should they coincide. */
  private accuracyOf(weight: number): Accuracy {
    const area = Math.max(this.cellArea, 2 * Math.PI * this.batch.narrowest ** 2);
    return accuracyFor(this.whole.state, weight / area / this.floor, this.job.tolerance);
  }

  private scatterCost(weight: number): number {
    const { grid } = this.whole;
    const span = 1 + (2 * this.accuracyOf(weight).reach * this.batch.widest) / grid.cellSize;
    const [columns, rows] = [Math.min(grid.width, span), Math.min(grid.height, span)];
    return costs.kernel + costs.line * (columns + rows) + costs.cell * columns * rows;
  }

  private async addDense(block: Block): Promise<void> {
    const { job, workspace, batch } = this;
    const { weights } = this.whole.state;
    let kept = surfaces.get(block);
    if (!kept || kept.weights !== weights || kept.tolerance !== job.tolerance) {
      batch.fill(block.runs);
      const plan = batch.count > 0 ? planSurface(job, batch, block.box, this.floor) : undefined;
      surfaces.set(
        block,
        (kept = { weights, tolerance: job.tolerance, surface: await plan?.make(workspace) }),
      );
    }
    const { surface } = kept;
    for (const { turn, box } of this.views)
      if (surface && overlap(box, surface.box))
        await addSurfaceMasses(job, workspace, surface, this.canvas, turn);
  }

  /** The surfaces that some kernels would need for this raster alone. */
  private plansFor(members: readonly number[]): { turn: number; plan: SurfacePlan }[] {
    const { job, batch, floor } = this;
    batch.fill([0, members.length], members);
    const centres = batch.bounds();
    return this.views.flatMap(({ turn, box }) => {
      const plan = batch.count > 0 && planSurface(job, batch, centres, floor, box);
      return plan ? [{ turn, plan }] : [];
    });
  }

  private costOf(members: readonly number[]): number {
    return sum(this.plansFor(members).map(({ plan }) => plan.cost));
  }

  /** Adds kernels by their surface, or by several where they lie far apart. */
  private async addTogether(members: readonly number[]): Promise<void> {
    const halves = [members.slice(0, members.length >> 1), members.slice(members.length >> 1)];
    const apart = Math.min(
      members.length * this.costOf(halves[1].slice(0, 1)),
      2 * sum(halves.map((half) => this.costOf(half))),
    );
    if (members.length > 1 && apart < this.costOf(members))
      for (const half of halves) await this.addTogether(half);
    else
      for (const { turn, plan } of this.plansFor(members))
        await addSurfaceMasses(this.job, this.workspace, await plan.make(this.workspace), this.canvas, turn);
  }

  /** False, with nothing added, where a scatter would be quicker. */
  private async addIfWide(blocks: readonly Block[], near: readonly View[]): Promise<boolean> {
    const { batch } = this;
    const inCells = batch.widest / this.whole.grid.cellSize;
    if (inCells < narrowestShared) return false;
    const members: number[] = [];
    for (const { runs } of blocks) {
      batch.fill(runs);
      for (let k = 0; k < batch.count; k++) {
        const [x, y] = [batch.x[batch.points[k]], batch.y[batch.points[k]]];
        if (near.some(({ box }) => x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3]))
          members.push(batch.members[k]);
      }
      await this.job.pause();
    }
    if (members.length === 0) return true;
    const together = this.costOf(members);
    if (inCells < widestScattered && members.length * this.scatterCost(batch.totalWeight) < together)
      return false;
    await this.addTogether(members);
    return true;
  }

  private async addScattered(blocks: readonly Block[], near: readonly View[]): Promise<void> {
    const { job, whole, batch, canvas } = this;
    const { state, territories } = whole;
    const scatter = (this.scatter ??= new Scatter(canvas, batch));
    const chunk = Math.ceil(nanosecondsPerPause / this.scatterCost(state.totalWeight));
    const refused: number[] = [];
    for (const block of blocks) {
      batch.fill(block.runs);
      if (batch.count === 0) continue;
      const accuracy = this.accuracyOf(batch.totalWeight);
      const isAtBoundary = meetsBoundary(state, within(state, block.box, accuracy.reach * batch.widest));
      if (isAtBoundary) takeSpecks(whole, batch, canvas.masses);
      const seenFrom = near.filter(({ box }) => overlap(box, block.box));
      const [first, last] = [seenFrom[0], seenFrom.at(-1)!];
      const scattering = {
        accuracy,
        shape: shapeFor(state, batch.widest, accuracy),
        turns: seenFrom.map(({ turn }) => turn),
        near: [last.box[0], last.box[1], first.box[2], first.box[3]],
        mayBeCut: isAtBoundary && territories.pieces.length > 0,
      };
      await inChunks(batch.count, chunk, job, (from, to) => scatter.add(from, to, scattering, refused));
    }
    if (refused.length > 0) await this.addTogether(refused);
  }
}

/** Adds the masses of round Gaussians to the slots of cells and pieces. The sets share the mean intensity as their floor. */
export async function addGaussianMasses(
  job: Job,
  whole: Omit<CellProblem, 'model'>,
  sets: AsyncIterable<GaussianSet> | Iterable<GaussianSet>,
  setCount: number,
  masses: Float64Array,
): Promise<void> {
  const { state, grid, territories } = whole;
  if (state.totalWeight === 0) return;
  const [x, y] = await coordinatesOf(job, state);
  const floor = state.totalWeight / state.window.size / Math.min(setCount, overlappingErrors);
  const workspace = await Workspace.acquire();
  const adder = new GaussianMasses(
    job,
    workspace,
    whole,
    canvasOf(grid, territories, masses),
    new Batch(state, x, y),
    floor,
  );
  const pass = job.pass();
  let done = 0;
  for await (const set of sets) {
    await adder.add(set);
    await pass.pause(++done / setCount);
  }
  adder.finish();
  workspace.release();
}
