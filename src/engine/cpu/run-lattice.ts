import { type LatticePlan, type Region, type SourceLattice, transfersOf } from '../plan/lattice.js';
import { during, type Problem } from '../plan/problem.js';
import { halfwayTo } from './halfway.js';
import { forEachRun, type Planes, selectLattice, selectSpline, transfer, zeroPlanes } from './planes.js';
import type { ResidentSources } from './resident-sources.js';
import type { Workspace } from './workspace.js';

/** A stencil is some tens of multiplications, so these take a few milliseconds. */
const stencilsPerPause = 65536;
/** Batches of Gaussian stencils are summed in float32, whose rounding must stay a small part of the tolerance. */
const finestInBatches = 5e-5;

/** A grid is read off no splines, so the lattice halfway to it can have their part of the tolerance. */
const halfwayShare = 1 / 4;

interface Run {
  readonly workspace: Workspace;
  readonly problem: Problem;
  readonly plan: LatticePlan;
  /** The address of the sources' order by band. */
  readonly bandOrder: number;
}

/** Spreads a lattice's sources on new planes. */
async function spread({ workspace, problem, plan, bandOrder }: Run, sources: SourceLattice): Promise<Planes> {
  const { loops } = workspace;
  const { planes, tolerance, control } = problem;
  const { masses: lattice, filterVariance, runs } = sources;
  const masses = zeroPlanes(workspace, lattice.width, lattice.height, planes);
  const [own, shared] = [plan.bandwidth ** 2, filterVariance ?? 0].map((each) => each / lattice.spacing ** 2);
  selectLattice(workspace, lattice, masses);
  await forEachRun(runs, Math.ceil(stencilsPerPause / planes), control, (start, end) => {
    if (!filterVariance) loops.spreadSplines(plan.order, start, end);
    else loops.spreadGaussians(bandOrder, start, end, own, shared, plan.reach, tolerance >= finestInBatches);
  });
  return masses;
}

/** Adds the region's sources to `to`, with filters that leave out the variance `later`. */
async function addSources(run: Run, region: Region, to: Planes, later = 0): Promise<void> {
  const { workspace, problem, plan } = run;
  const { column = 0, row = 0 } = region.cells ?? {};
  for (const sources of region.sourceLattices) {
    const { top } = workspace;
    const masses = await spread(run, sources);
    const filterVariance = sources.filterVariance && sources.filterVariance - later;
    const [x, y] = transfersOf(plan, region, { ...sources, filterVariance });
    transfer(workspace, masses, x.matrix, y.matrix, to, column + x.offset, row + y.offset);
    workspace.top = top;
    await problem.control.pause();
  }
}

async function addToTargets(run: Run, region: Region): Promise<void> {
  const { workspace, problem, plan } = run;
  const lattice = region.targetLattice!;
  const coefficients = zeroPlanes(workspace, lattice.width, lattice.height, problem.planes);
  await addSources(run, region, coefficients);
  selectLattice(workspace, lattice, coefficients);
  await forEachRun(region.runs, Math.ceil(stencilsPerPause / problem.planes), problem.control, (start, end) =>
    workspace.loops.gatherSplines(plan.order, start, end),
  );
}

/** Several bands meet on a lattice halfway, so that the raster is filtered onto once. */
async function addToRaster(run: Run, region: Region, raster: Planes): Promise<void> {
  const { workspace, problem, plan } = run;
  const { column, row, x, y } = region.cells!;
  const [{ filterVariance }, another] = region.sourceLattices;
  const halfway = another && halfwayTo([x, y], filterVariance!, plan.reach, halfwayShare * problem.tolerance);
  if (!halfway) return addSources(run, region, raster);
  const [across, up] = halfway.ticks;
  const between = zeroPlanes(workspace, across.count, up.count);
  await addSources(
    run,
    { ...region, cells: { column: 0, row: 0, x: across, y: up } },
    between,
    filterVariance! / 2,
  );
  transfer(workspace, between, halfway.onward[0], halfway.onward[1], raster, column, row);
}

/** Adds a plan's regions to the selected targets' sums, or to `raster` where the targets are a grid. */
export async function runLattice(
  workspace: Workspace,
  resident: ResidentSources,
  problem: Problem,
  plan: LatticePlan,
  raster: Planes,
): Promise<void> {
  const { top } = workspace;
  const { regions } = plan;
  const bandOrder = resident.sources.scales ? await resident.bandOrder(problem.control) : 0;
  selectSpline(workspace, plan.order);
  for (const [index, region] of regions.entries()) {
    const part = during(problem, index / regions.length, (index + 1) / regions.length);
    const run = { workspace, problem: part, plan, bandOrder };
    await (region.cells ? addToRaster(run, region, raster) : addToTargets(run, region));
    workspace.top = top;
  }
}
