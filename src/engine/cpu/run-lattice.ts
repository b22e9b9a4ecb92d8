import { type LatticePlan, transfersOf } from '../plan/lattice.js';
import type { Problem } from '../plan/problem.js';
import { forEachRun, type Planes, selectLattice, selectSpline, transfer, zeroPlanes } from './planes.js';
import type { ResidentSources } from './resident-sources.js';
import type { Workspace } from './workspace.js';

/** A stencil is some tens of multiplications, so these take a few milliseconds. */
const stencilsPerPause = 65536;
/** Batches of Gaussian stencils are summed in float32, whose rounding must stay a small part of the tolerance. */
const finestInBatches = 5e-5;

/** Adds a plan's regions to the selected targets' sums, or to `raster` where the targets are a grid. */
export async function runLattice(
  workspace: Workspace,
  resident: ResidentSources,
  { planes, tolerance, control }: Problem,
  plan: LatticePlan,
  raster?: Planes,
): Promise<void> {
  const { loops, top } = workspace;
  const { order, reach, bandwidth, regions } = plan;
  const between = Math.ceil(stencilsPerPause / planes);
  const bandOrder = resident.sources.scales ? await resident.bandOrder(control) : 0;
  const inBatches = tolerance >= finestInBatches;
  selectSpline(workspace, order);
  for (const [index, region] of regions.entries()) {
    const { targetLattice, cells } = region;
    const destination = targetLattice
      ? zeroPlanes(workspace, targetLattice.width, targetLattice.height, planes)
      : raster!;
    const regionTop = workspace.top;
    for (const sourceLattice of region.sourceLattices) {
      const { masses: lattice, filterVariance } = sourceLattice;
      const masses = zeroPlanes(workspace, lattice.width, lattice.height, planes);
      const area = lattice.spacing ** 2;
      selectLattice(workspace, lattice, masses);
      await forEachRun(sourceLattice.runs, between, control, (start, end) => {
        if (!filterVariance) loops.spreadSplines(order, start, end);
        else
          loops.spreadGaussians(
            bandOrder,
            start,
            end,
            bandwidth ** 2 / area,
            filterVariance / area,
            reach,
            inBatches,
          );
      });
      const [x, y] = transfersOf(plan, region, sourceLattice);
      const [column, row] = [(cells?.column ?? 0) + x.offset, (cells?.row ?? 0) + y.offset];
      transfer(workspace, masses, x.matrix, y.matrix, destination, column, row);
      workspace.top = regionTop;
      await control.pause(index / regions.length);
    }
    if (targetLattice) {
      selectLattice(workspace, targetLattice, destination);
      await forEachRun(region.runs, between, control, (start, end) => loops.gatherSplines(order, start, end));
    }
    workspace.top = top;
  }
}
