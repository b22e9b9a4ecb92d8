// A fixed Gaussian on a grid, as in ../cpu/dense-raster.ts: the pattern's masses stay on the device, and a new
// bandwidth costs two filters. The points may be in any order.
import type { Points } from '../../geometry/points.js';
import { targetCount, type Ticks } from '../../geometry/targets.js';
import type { Window } from '../../geometry/window/window.js';
import { cached, cacheSlot } from '../../support/cache.js';
import { normalMass } from '../../support/special.js';
import type { Control, SumRequest } from '../backend.js';
import { latticeProgress, stretchOf } from '../control.js';
import { type DensePlan, planDense } from '../cpu/dense-raster.js';
import { deblurringFilter, latticeAt } from '../cpu/mass-pyramid.js';
import { type Lattice, latticeOver, latticeTicks } from '../plan/lattice.js';
import type { SplineOrder } from '../plan/splines.js';
import { type AxisFilter, convolved } from './convolve-pass.js';
import type { DeviceSources } from './device-sources.js';
import { type Frame, frameFor } from './frame.js';
import type { Gpu } from './gpu.js';
import { spreadSources } from './lattice-passes.js';
import type { Sweep } from './sweep.js';

/** The masses are signed, and float32's rounding spreads with them: further at a higher order, or below a higher peak. */
const [highestOrder, widestRange] = [6, 3e5];
/** Against a kernel this many times as wide as the window, edge weights get too small for float32. */
const widestKernel = 1e6;
/** In cells. It fits an i32 beside any centre. */
const longestRadius = 2 ** 29;
/** An object for each pairing of weights with points, to own their masses. */
const pairings = cacheSlot<Float64Array, WeakMap<Points, object>>();

const filtersByOrder = new Map<SplineOrder, Float32Array>();
const deblurring = (order: SplineOrder): Float32Array =>
  cached(filtersByOrder, order, () => new Float32Array(deblurringFilter(order)));

/** A box's edge correction separates by axis, and goes into the filter. */
function gaussianAlong(
  lattice: Lattice,
  axis: number,
  ticks: Ticks,
  bandwidth: number,
  reach: number,
  window?: Window,
): AxisFilter {
  const origin = lattice.anchor[axis];
  const { first, step, count } = latticeTicks(lattice, axis, origin);
  const table = new Float32Array(count).fill(1);
  for (let k = 0; window && k < count; k++) {
    const at = first + k * step;
    table[k] /= normalMass(
      (window.min[axis] - origin - at) / bandwidth,
      (window.max[axis] - origin - at) / bandwidth,
    );
  }
  const centres = {
    first: (ticks.first - origin - first) / step,
    step: ticks.step / step,
    count: ticks.count,
  };
  const deviation = bandwidth / step;
  return { centres, table, deviation, radius: Math.min(reach * deviation, longestRadius) };
}

/** Spreads the sources' shares of the total weight, and undoes the splines' blur onto a lattice with room for that. */
export async function deblurredMasses(
  gpu: Gpu,
  sources: DeviceSources,
  order: SplineOrder,
  [blurred, lattice]: readonly Lattice[],
  control: Control,
): Promise<GPUBuffer> {
  const runs = [0, sources.points.count];
  const masses = await spreadSources({ gpu, sources, quads: 0 }, { planes: 1, control }, order, {
    masses: blurred,
    runs,
  });
  const table = deblurring(order);
  const radius = (table.length - 1) / 2;
  const filters = [lattice.width, lattice.height].map((count) => ({
    centres: { first: -radius, step: 1, count },
    radius,
    table,
  }));
  const shares = { ...masses, factor: masses.factor / sources.scalings.summary.total };
  const buffer = await convolved(gpu, shares, filters, stretchOf(control, 1, 1));
  gpu.free(masses.buffer);
  return buffer;
}

/** The host's plan, where float32 and the device allow it, with the lattices before and after deblurring. */
export function denseLattices(
  gpu: Gpu,
  request: SumRequest,
  window: Window | undefined,
  { unit }: Frame,
  control: Control,
): (DensePlan & { lattices: readonly Lattice[] }) | undefined {
  const {
    sources: { points },
    targets,
    bandwidths,
  } = request;
  const plan = planDense(request, window, control);
  if (!plan?.total || plan.order > highestOrder || plan.range > widestRange || targets.kind !== 'grid')
    return undefined;
  if (window?.max.some((high, a) => bandwidths[0] > widestKernel * (high - window.min[a]))) return undefined;
  const spacing = Math.floor(latticeAt(points, plan.level, 0).spacing / unit) * unit;
  const lattices = [0, (deblurring(plan.order).length - 1) / 2].map((room) =>
    latticeOver([points.min[0], points.min[1], points.max[0], points.max[1]], spacing, plan.order / 2 + room),
  );
  const longest = Math.max(lattices[1].width, lattices[1].height, targets.x.count, targets.y.count);
  return 8 * longest ** 2 <= gpu.largest ? { ...plan, lattices } : undefined;
}

/** Gives nothing where it does not apply. With a `window`, the sums are locally corrected. */
export async function denseRaster(
  gpu: Gpu,
  request: SumRequest,
  window: Window | undefined,
  load: (frame: Frame) => Promise<DeviceSources>,
  control: Control,
): Promise<Sweep | undefined> {
  const { sources, targets, bandwidths } = request;
  const { points, weights } = sources;
  const [bandwidth] = bandwidths;
  const frame = frameFor(points, { kind: 'sources' }, bandwidth);
  const plan = denseLattices(gpu, request, window, frame, control);
  if (!plan || targets.kind !== 'grid') return undefined;
  const { order, level, reach, total, lattices } = plan;
  const { width, height } = lattices[1];

  const owner = weights
    ? cached(
        cached(pairings, weights, () => new WeakMap()),
        points,
        () => ({}),
      )
    : points;
  const key = `masses of order ${order} at level ${level}`;
  let buffer = gpu.find(owner, key);
  if (!buffer) {
    buffer = await deblurredMasses(
      gpu,
      await load(frame),
      order,
      lattices,
      stretchOf(control, 0, latticeProgress),
    );
    gpu.bequeath(owner, key, buffer);
  }
  const filters = [targets.x, targets.y].map((ticks, axis) =>
    gaussianAlong(lattices[1], axis, ticks, bandwidth, reach, window),
  );
  const sums = await convolved(
    gpu,
    { buffer, width, height },
    filters,
    stretchOf(control, latticeProgress, 1),
  );
  return { sums, count: targetCount(targets, points), factors: [total / (2 * Math.PI * bandwidth ** 2)] };
}
