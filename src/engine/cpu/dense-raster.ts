// A fixed Gaussian on a grid, from masses that depend on neither the bandwidth nor the box's edge correction.
// They stay with the pattern, so a new bandwidth costs two filters, whatever the number of points.
import type { Points } from '../../pattern/points.js';
import type { Ticks } from '../../pattern/targets.js';
import type { Window } from '../../pattern/window/window.js';
import { sum } from '../../support/arrays.js';
import { normalMass } from '../../support/special.js';
import type { Control, Sources, SumRequest } from '../backend.js';
import { type Banded, filterMatrix, gaussianMatrix } from '../plan/banded.js';
import { type Lattice, latticeOver, latticeTicks } from '../plan/lattice.js';
import { binomial, cellsPerDeviation, type SplineOrder } from '../plan/splines.js';
import { type Planes, selectLattice, selectSpline, transfer, zeroPlanes } from './planes.js';
import type { Workspace } from './workspace.js';

/** A lattice with its planes' contents, kept outside any workspace. */
interface Stored {
  readonly lattice: Lattice;
  readonly cells: Float64Array;
}

interface Pyramid {
  readonly points: Points;
  readonly order: SplineOrder;
  readonly total: number;
  /** The finest level has 2^finest cells along the points' longer side. */
  readonly finest: number;
  /** B-spline masses by level. */
  readonly blurred: Stored[];
  /** The same with the spline's blur undone: they stand in for the points in any smooth function. */
  readonly sharp: Stored[];
}

const chunk = 16384;
const sharpeningTerms = 16;
let pyramids = new WeakMap<object, Pyramid>();

export function dropPyramids(): void {
  pyramids = new WeakMap();
}

function load(workspace: Workspace, { lattice, cells }: Stored): Planes {
  const planes = zeroPlanes(workspace, lattice.width, lattice.height);
  workspace.view(planes.address, planes.size).set(cells);
  return planes;
}

function store(workspace: Workspace, lattice: Lattice, planes: Planes): Stored {
  return { lattice, cells: workspace.view(planes.address, planes.size).slice() };
}

/** Points pass through in chunks, which stay in the cache and need no copy of the whole pattern. */
async function spread(
  workspace: Workspace,
  sources: Sources,
  lattice: Lattice,
  order: SplineOrder,
  control: Control,
): Promise<Stored> {
  const { points, weights } = sources;
  const masses = zeroPlanes(workspace, lattice.width, lattice.height);
  const [x, y, heights] = [0, 1, 2].map(() => workspace.allocate(chunk));
  workspace.view(heights, chunk).fill(1);
  workspace.loops.setSources(x, y, 0, heights, 0, 0, 0);
  selectSpline(workspace, order);
  selectLattice(workspace, lattice, masses);
  for (let start = 0; start < points.count; start += chunk) {
    workspace.view(x, chunk).set(points.axes[0].subarray(start, start + chunk));
    workspace.view(y, chunk).set(points.axes[1].subarray(start, start + chunk));
    if (weights) workspace.view(heights, chunk).set(weights.subarray(start, start + chunk));
    workspace.loops.spreadSplines(order, 0, Math.min(chunk, points.count - start));
    await control.pause((0.8 * start) / points.count);
  }
  return store(workspace, lattice, masses);
}

/** Applies a symmetric filter along both axes, onto a lattice with the same anchor. */
function refilter(workspace: Workspace, from: Stored, filter: number[], lattice: Lattice): Stored {
  const stride = Math.round(lattice.spacing / from.lattice.spacing);
  const offset = from.lattice.margin - stride * lattice.margin - (filter.length - 1) / 2;
  const planes = zeroPlanes(workspace, lattice.width, lattice.height);
  const x = filterMatrix(filter, from.lattice.width, lattice.width, stride, offset);
  const y = filterMatrix(filter, from.lattice.height, lattice.height, stride, offset);
  transfer(workspace, load(workspace, from), x, y, planes);
  return store(workspace, lattice, planes);
}

/** The inverse of the spline's spectrum, (arcsin z / z)^order, as a series in z² = −(second difference) / 4. */
function sharpeningFilter(order: SplineOrder): number[] {
  const arcsine = Array.from(
    { length: sharpeningTerms + 1 },
    (_, k) => binomial(2 * k, k) / 4 ** k / (2 * k + 1),
  );
  let series = arcsine;
  for (let power = 1; power < order; power++) {
    const lower = series;
    series = arcsine.map((_, k) => sum(arcsine.slice(0, k + 1).map((each, i) => each * lower[k - i])));
  }
  return Array.from({ length: 2 * sharpeningTerms + 1 }, (_, tap) => {
    const away = Math.abs(tap - sharpeningTerms);
    return (
      (-1) ** away *
      sum(series.map((each, k) => (k < away ? 0 : (each * binomial(2 * k, k + away)) / 4 ** k)))
    );
  });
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
  // Beyond the window 1 / w grows as fast as the kernel falls, so the reach is counted from its edge.
  const beyond = window ? (lattice.margin * lattice.spacing) / bandwidth : 0;
  const kernel = {
    deviation: bandwidth,
    peak: 1 / (bandwidth * Math.sqrt(2 * Math.PI)),
    factor: [1],
    reach: Math.hypot(reach, beyond),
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
  if (targets.kind !== 'grid' || targets.x.count * targets.y.count > 2 ** 22 || window?.kind === 'polygon')
    return undefined;
  if (algorithm === 'direct' || algorithm === 'tree') return undefined;

  const [bandwidth] = bandwidths;
  const order = tolerance >= 3e-3 ? 4 : tolerance >= 3e-5 ? 6 : 8;
  let pyramid = pyramids.get(weights ?? points);
  if (pyramid?.points !== points || pyramid.order !== order) pyramid = undefined;
  const total = pyramid?.total ?? (weights ? sum(weights) : points.count);
  // A point in a corner counts four times, and more where the kernel is wider than the window.
  const across = (axis: number): number =>
    window ? normalMass(0, (window.max[axis] - window.min[axis]) / bandwidth) : 1;
  const range = Math.max(1, total / (2 * Math.PI * bandwidth ** 2 * across(0) * across(1) * floor));
  const needed =
    bandwidth / Math.max(2.8, cellsPerDeviation(order, 1, Math.sqrt(2 * Math.log(range)), tolerance / 2));

  const box = [points.min[0], points.min[1], points.max[0], points.max[1]] as const;
  const span = Math.max(box[2] - box[0], box[3] - box[1]);
  const level = Math.max(4, Math.ceil(Math.log2(span / needed)));
  const latticeAt = (each: number, extra = 0): Lattice =>
    latticeOver(box, span / 2 ** each, order / 2 + extra);
  const { width, height } = latticeAt(level);
  const affordable = algorithm === 'lattice' ? 2 ** 22 : Math.min(2 ** 22, 2 * points.count);
  if (!(span > 0 && width * height <= affordable && range < 1e8)) return undefined;

  if (!pyramid || pyramid.finest < level) {
    // Spreading costs the same on any lattice that fits the cache, and a finer one serves more bandwidths.
    const finest = Math.max(level, Math.min(9, Math.floor(Math.log2(points.count) / 2)));
    pyramid = { points, order, total, finest, blurred: [], sharp: [] };
    pyramid.blurred[finest] = await spread(workspace, sources, latticeAt(finest), order, control);
    pyramids.set(weights ?? points, pyramid);
  }
  const { blurred, sharp } = pyramid;
  // A spline is a sum of splines of half its width, so coarsening is exact.
  const twoScale = Array.from({ length: order + 1 }, (_, k) => binomial(order, k) / 2 ** (order - 1));
  for (let each = pyramid.finest - 1; each >= level; each--) {
    blurred[each] ??= refilter(workspace, blurred[each + 1], twoScale, latticeAt(each));
  }
  sharp[level] ??= refilter(
    workspace,
    blurred[level],
    sharpeningFilter(order),
    latticeAt(level, sharpeningTerms),
  );
  await control.pause(0.9);

  const reach = Math.sqrt(2 * Math.log((20 * range) / tolerance));
  const [x, y] = [targets.x, targets.y].map((ticks, axis) =>
    axisMatrix(sharp[level].lattice, axis, ticks, bandwidth, reach, window),
  );
  const raster = zeroPlanes(workspace, targets.x.count, targets.y.count);
  transfer(workspace, load(workspace, sharp[level]), x, y, raster);
  const cells = workspace.view(raster.address, raster.size);
  const values = new Float64Array(raster.width * raster.height);
  for (let row = 0, cell = 0; row < raster.height; row++) {
    for (let at = row * raster.stride; at < row * raster.stride + raster.width; at++)
      values[cell++] = cells[at] > 0 ? cells[at] : 0;
  }
  return values;
}
