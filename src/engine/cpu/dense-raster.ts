// A fixed Gaussian on a grid, from the pattern's kept masses. A box's edge correction separates by axis and goes
// into the filters, so a new bandwidth costs two of those, whatever the number of points.
import type { Ticks } from '../../geometry/targets.js';
import type { Window } from '../../geometry/window/window.js';
import { sum } from '../../support/arrays.js';
import { normalMass } from '../../support/special.js';
import type { Control, SumRequest } from '../backend.js';
import { latticeProgress, stretchOf } from '../control.js';
import { deviationsFor } from '../plan/accuracy.js';
import { type Banded, gaussianMatrix } from '../plan/banded.js';
import { type Lattice, latticeTicks } from '../plan/lattice.js';
import { cellsPerDeviation } from '../plan/splines.js';
import { deblurredMasses, latticeAt, load, spanOf, type Stored } from './mass-pyramid.js';
import { transfer, zeroPlanes } from './planes.js';
import type { Workspace } from './workspace.js';

/** The filters take no rests, so a larger raster goes region by region instead. */
const mostCells = 2 ** 20;
/** A lattice pays if it has no more nodes than this for each point, and these in all (32 MB). */
const nodesPerPoint = 2;
const mostNodes = 2 ** 22;
/** However wide the kernel, the points span 2^4 cells. */
const coarsestLevel = 4;
/** The masses are signed, so rounding errs by a share of the peak, which must not be too far above the floor. */
const widestRange = 1e8;
/** The parts of the tolerance for the splines' aliasing, and for cutting the Gaussian off. */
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

function filtered(workspace: Workspace, masses: Stored, x: Banded, y: Banded): Float64Array {
  const raster = zeroPlanes(workspace, x.firsts.length, y.firsts.length);
  transfer(workspace, load(workspace, masses), x, y, raster);
  const cells = workspace.view(raster.address, raster.size);
  const values = new Float64Array(raster.width * raster.height);
  for (let row = 0; row < raster.height; row++)
    copyRow(cells, row * raster.stride, values, row, raster.width);
  return values;
}

function axisMatrix(
  lattice: Lattice,
  axis: number,
  ticks: Ticks,
  bandwidth: number,
  reach: number,
  window?: Window,
): Banded {
  const origin = lattice.anchor[axis];
  const nodes = latticeTicks(lattice, axis, origin);
  const kernel = { deviation: bandwidth, peak: 1 / (bandwidth * Math.sqrt(2 * Math.PI)), factor: [1], reach };
  const matrix = gaussianMatrix(nodes, { ...ticks, first: ticks.first - origin }, kernel);
  if (!window) return matrix;
  const [low, high] = [window.min[axis] - origin, window.max[axis] - origin];
  const inverses = Float64Array.from({ length: nodes.count }, (_, k) => {
    const at = nodes.first + k * nodes.step;
    return 1 / normalMass((low - at) / bandwidth, (high - at) / bandwidth);
  });
  const { firsts, weights, taps } = matrix;
  for (let o = 0; o < firsts.length; o++)
    for (let k = 0; k < taps; k++) weights[o * taps + k] *= inverses[firsts[o] + k];
  return matrix;
}

/** Gives nothing where it does not apply, or where the points are too few for a dense lattice to pay. */
export async function denseRaster(
  workspace: Workspace,
  { sources, kernel, bandwidths, targets, floor, log }: SumRequest,
  window: Window | undefined,
  control: Control,
): Promise<Float64Array | undefined> {
  const { points, weights, scales } = sources;
  const { tolerance, algorithm } = control;
  if (kernel.kind !== 'gaussian' || scales || log || !floor || bandwidths.length > 1) return undefined;
  if (targets.kind !== 'grid' || targets.x.count * targets.y.count > mostCells || window?.kind === 'polygon')
    return undefined;
  if (algorithm === 'direct' || algorithm === 'tree') return undefined;

  const [bandwidth] = bandwidths;
  const { order, fewestCells } = splines.find(({ finestTolerance }) => tolerance >= finestTolerance)!;
  const total = weights ? sum(weights) : points.count;
  // A point in a corner counts four times, and more where the kernel is wider than the window.
  const across = (axis: number): number =>
    window ? normalMass(0, (window.max[axis] - window.min[axis]) / bandwidth) : 1;
  const range = Math.max(1, total / (2 * Math.PI * bandwidth ** 2 * across(0) * across(1) * floor));
  const cells = Math.max(
    fewestCells,
    cellsPerDeviation(order, 1, deviationsFor(range), splineShare * tolerance),
  );
  const level = Math.max(coarsestLevel, Math.ceil(Math.log2(spanOf(points) / (bandwidth / cells))));
  const { width, height } = latticeAt(points, level, 0);
  const affordable = algorithm === 'lattice' ? mostNodes : Math.min(mostNodes, nodesPerPoint * points.count);
  if (!(spanOf(points) > 0 && width * height <= affordable && range < widestRange)) return undefined;

  const masses = await deblurredMasses(
    workspace,
    sources,
    order,
    level,
    stretchOf(control, 0, latticeProgress),
  );
  await control.pause(latticeProgress);
  const reach = deviationsFor(range / (reachShare * tolerance));
  const [x, y] = [targets.x, targets.y].map((ticks, axis) =>
    axisMatrix(masses.lattice, axis, ticks, bandwidth, reach, window),
  );
  return filtered(workspace, masses, x, y);
}
