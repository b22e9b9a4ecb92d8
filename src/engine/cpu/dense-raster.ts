// A fixed Gaussian for a map, from the pattern's kept masses. A box's edge correction separates by axis and goes
// into the filters, so a new bandwidth costs two of those, whatever the number of points.
import type { Points } from '../../geometry/points.js';
import { targetPoints } from '../../geometry/targets.js';
import type { Window } from '../../geometry/window/window.js';
import { sum } from '../../support/arrays.js';
import { cached, cacheSlot } from '../../support/cache.js';
import { inChunks, type Pace } from '../../support/pace.js';
import { normalMass } from '../../support/special.js';
import type { Control, SumRequest } from '../backend.js';
import { latticeProgress, stretchOf } from '../control.js';
import { deviationsFor } from '../plan/accuracy.js';
import { gaussianMatrix } from '../plan/banded.js';
import { latticeOver, latticeTicks } from '../plan/lattice.js';
import { cellsPerDeviation, deblurredGaussian, type SplineOrder } from '../plan/splines.js';
import { filterOnto } from './grid-filters.js';
import { chunk, latticeAt, load, massesAt, spanOf, type Stored } from './mass-pyramid.js';
import { type Planes, selectLattice, selectSpline, transfer, zeroPlanes } from './planes.js';
import type { Workspace } from './workspace.js';

/** The filters take no rests, so a larger raster goes region by region instead. */
const mostCells = 2 ** 20;
/** A lattice pays if it has no more nodes than this for each point, and these in all (32 MB). */
const nodesPerPoint = 2;
const mostNodes = 2 ** 22;
/** Scattered targets may span this many times what the sources do. */
const widestTargets = 1.25;
/** However wide the kernel, the points span 2^4 cells. */
const coarsestLevel = 4;
/** The masses are signed, so rounding errs by up to this share of the peak. That must be within the floor's tolerance. */
const roundingShare = 1e-14;
/** The parts of the tolerance for the splines' aliasing, and for cutting the Gaussian off. `filterOnto` has the rest. */
const splineShare = 0.85;
const reachShare = 0.1;
/** The lowest order that serves a tolerance, and the fewest cells in a bandwidth at which its blur can be undone. */
const splines = [
  { order: 4, finestTolerance: 3e-3, fewestCells: 2.4 },
  { order: 6, finestTolerance: 3e-5, fewestCells: 2.8 },
  { order: 8, finestTolerance: 0, fewestCells: 2.8 },
] as const;

/** Rounding can leave a cell just below zero. */
function copyRow(from: Float64Array, start: number, to: Float64Array, row: number, width: number): void {
  for (let k = 0; k < width; k++) to[row * width + k] = from[start + k] > 0 ? from[start + k] : 0;
}

function valuesOf(workspace: Workspace, raster: Planes): Float64Array {
  const cells = workspace.view(raster.address, raster.size);
  const values = new Float64Array(raster.width * raster.height);
  for (let row = 0; row < raster.height; row++)
    copyRow(cells, row * raster.stride, values, row, raster.width);
  return values;
}

/** Filters the masses into B-spline coefficients about the targets, and reads each target off those. */
async function interpolated(
  workspace: Workspace,
  masses: Stored,
  targets: Points,
  order: SplineOrder,
  bandwidth: number,
  reach: number,
  pace: Pace,
): Promise<Float64Array> {
  const { anchor, spacing } = masses.lattice;
  const { min, max, count, axes } = targets;
  const lattice = latticeOver([min[0], min[1], max[0], max[1]], spacing, order / 2);
  const { variance, factor } = deblurredGaussian(bandwidth ** 2, 2 * order, spacing);
  const kernel = {
    deviation: Math.sqrt(variance),
    peak: 1 / Math.sqrt(2 * Math.PI * variance),
    factor,
    reach,
  };
  const [alongX, alongY] = anchor.map((origin, axis) =>
    gaussianMatrix(latticeTicks(masses.lattice, axis, origin), latticeTicks(lattice, axis, origin), kernel),
  );
  const coefficients = zeroPlanes(workspace, lattice.width, lattice.height);
  transfer(workspace, load(workspace, masses), alongX, alongY, coefficients);
  await pace.pause();

  const [x, y, sums] = [0, 1, 2].map(() => workspace.allocate(chunk));
  workspace.loops.setSources(0, 0, 0, 0, 0, 0, 0);
  workspace.loops.setTargets(x, y, 0, sums, 0, 0);
  selectSpline(workspace, order);
  selectLattice(workspace, lattice, coefficients);
  const values = new Float64Array(count);
  await inChunks(count, chunk, pace, (from, to) => {
    workspace.view(x, chunk).set(axes[0].subarray(from, to));
    workspace.view(y, chunk).set(axes[1].subarray(from, to));
    const read = workspace.view(sums, chunk).fill(0);
    workspace.loops.gatherSplines(order, 0, to - from);
    copyRow(read, 0, values.subarray(from), 0, to - from);
  });
  return values;
}

/** Scattered targets are served only to spare the sources a sort, and where their lattice is about as small. */
function suits({ sources: { points }, targets }: SumRequest, window?: Window): boolean {
  if (targets.kind === 'grid')
    return targets.x.count * targets.y.count <= mostCells && window?.kind !== 'polygon';
  if (targets.kind === 'sources' || window || !points.sorted || points.axes.length !== 2) return false;
  return spanOf(targets.points) <= widestTargets * spanOf(points);
}

/** The masses' order and level, the filters' reach, the total weight, and the ratio of the highest peak to the floor. */
export interface DensePlan extends Record<'level' | 'reach' | 'total' | 'range', number> {
  readonly order: SplineOrder;
}

const totals = cacheSlot<Float64Array, number>();

/** Gives nothing where it does not apply, or where the points are too few for a dense lattice to pay. */
export function planDense(
  request: SumRequest,
  window: Window | undefined,
  control: Control,
): DensePlan | undefined {
  const { sources, kernel, bandwidths, targets, floor, log } = request;
  const { points, weights, scales } = sources;
  const { tolerance, algorithm } = control;
  if (kernel.kind !== 'gaussian' || scales || log || !floor || bandwidths.length > 1) return undefined;
  if (algorithm === 'direct' || algorithm === 'tree' || !suits(request, window)) return undefined;

  const [bandwidth] = bandwidths;
  const { order, fewestCells } = splines.find(({ finestTolerance }) => tolerance >= finestTolerance)!;
  const total = weights ? cached(totals, weights, () => sum(weights)) : points.count;
  // A point in a corner counts four times, and more where the kernel is wider than the window.
  const across = (axis: number): number =>
    window ? normalMass(0, (window.max[axis] - window.min[axis]) / bandwidth) : 1;
  const range = Math.max(1, total / (2 * Math.PI * bandwidth ** 2 * across(0) * across(1) * floor));
  const cells = Math.max(
    fewestCells,
    cellsPerDeviation(order, targets.kind === 'grid' ? 1 : 2, deviationsFor(range), splineShare * tolerance),
  );
  const level = Math.max(coarsestLevel, Math.ceil(Math.log2(spanOf(points) / (bandwidth / cells))));
  const { width, height } = latticeAt(points, level, 0);
  const affordable = algorithm === 'lattice' ? mostNodes : Math.min(mostNodes, nodesPerPoint * points.count);
  if (!(spanOf(points) > 0 && width * height <= affordable && range * roundingShare < tolerance))
    return undefined;

  return { order, level, total, range, reach: deviationsFor(range / (reachShare * tolerance)) };
}

export async function denseRaster(
  workspace: Workspace,
  request: SumRequest,
  window: Window | undefined,
  control: Control,
): Promise<Float64Array | undefined> {
  const {
    sources,
    targets,
    bandwidths: [bandwidth],
  } = request;
  const plan = planDense(request, window, control);
  if (!plan) return undefined;
  const { order, level, reach } = plan;
  const masses = await massesAt(workspace, sources, order, level, stretchOf(control, 0, latticeProgress));
  await control.pause(latticeProgress);
  if (targets.kind !== 'grid') {
    const places = targetPoints(targets, sources.points);
    return interpolated(
      workspace,
      masses,
      places,
      order,
      bandwidth,
      reach,
      stretchOf(control, latticeProgress, 1),
    );
  }
  const aliasing = (1 - splineShare - reachShare) * control.tolerance;
  return valuesOf(
    workspace,
    filterOnto(workspace, masses, targets, { order, bandwidth, reach, aliasing, window }),
  );
}
