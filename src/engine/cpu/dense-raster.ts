// A fixed Gaussian on a grid, from the pattern's kept masses. A box's edge correction separates by axis and goes
// into the filters, so a new bandwidth costs two of those, whatever the number of points.
import type { Ticks } from '../../geometry/targets.js';
import type { Window } from '../../geometry/window/window.js';
import { sum } from '../../support/arrays.js';
import { normalMass } from '../../support/special.js';
import type { Control, SumRequest } from '../backend.js';
import { type Banded, gaussianMatrix } from '../plan/banded.js';
import { type Lattice, latticeTicks } from '../plan/lattice.js';
import { cellsPerDeviation } from '../plan/splines.js';
import { deblurredMasses, latticeAt, load, spanOf } from './mass-pyramid.js';
import { transfer, zeroPlanes } from './planes.js';
import type { Workspace } from './workspace.js';

/** The filters take no rests, so a larger raster goes region by region instead. */
const mostCells = 2 ** 20;

/** The masses are signed, so rounding can leave a cell just below zero. */
function copyRow(from: Float64Array, start: number, to: Float64Array, row: number, width: number): void {
  for (let k = 0; k < width; k++) to[row * width + k] = from[start + k] > 0 ? from[start + k] : 0;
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

  const kernel = {
    deviation: bandwidth,
    peak: 1 / (bandwidth * Math.sqrt(2 * Math.PI)),
    factor: [1],
    reach,
  };
  const matrix = gaussianMatrix(nodes, { ...ticks, first: ticks.first - origin }, kernel);
  if (!window) return matrix;
  const inverses = Float64Array.from({ length: nodes.count }, (_, k) => {
    const at = nodes.first + k * nodes.step;
    return (
      1 /
      normalMass((window.min[axis] - origin - at) / bandwidth, (window.max[axis] - origin - at) / bandwidth)
    );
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
  const order = tolerance >= 3e-3 ? 4 : tolerance >= 3e-5 ? 6 : 8;
  const total = weights ? sum(weights) : points.count;
  // A point in a corner counts four times, and more where the kernel is wider than the window.
  const across = (axis: number): number =>
    window ? normalMass(0, (window.max[axis] - window.min[axis]) / bandwidth) : 1;
  const range = Math.max(1, total / (2 * Math.PI * bandwidth ** 2 * across(0) * across(1) * floor));
  const distance = Math.sqrt(2 * Math.log(range));
  // The filter that undoes the spline's blur needs a few cells in a bandwidth, however coarse the tolerance.
  const needed =
    bandwidth / Math.max(order === 4 ? 2.4 : 2.8, cellsPerDeviation(order, 1, distance, 0.85 * tolerance));

  const level = Math.max(4, Math.ceil(Math.log2(spanOf(points) / needed)));
  const { width, height } = latticeAt(points, level, 0);
  const affordable = algorithm === 'lattice' ? 2 ** 22 : Math.min(2 ** 22, 2 * points.count);
  if (!(spanOf(points) > 0 && width * height <= affordable && range < 1e8)) return undefined;

  const masses = await deblurredMasses(workspace, sources, order, level, control);
  await control.pause(0.9);
  const reach = Math.sqrt(2 * Math.log((10 * range) / tolerance));
  const [x, y] = [targets.x, targets.y].map((ticks, axis) =>
    axisMatrix(masses.lattice, axis, ticks, bandwidth, reach, window),
  );
  const raster = zeroPlanes(workspace, targets.x.count, targets.y.count);
  transfer(workspace, load(workspace, masses), x, y, raster);
  const cells = workspace.view(raster.address, raster.size);
  const values = new Float64Array(raster.width * raster.height);
  for (let row = 0; row < raster.height; row++)
    copyRow(cells, row * raster.stride, values, row, raster.width);
  return values;
}
