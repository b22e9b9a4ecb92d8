import { clearanceOf } from '../../geometry/window/clearance.js';
import { tailRadius } from '../../kernels/kernel.js';
import { PathMass } from '../../kernels/path-mass.js';
import { chunkSizes, eachPaced, inChunks } from '../../support/pace.js';
import type { Control, EdgeRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import { latticeWeights } from './lattice-weights.js';
import { measuredBoundary } from './slivers.js';
import { walkedWeight } from './walk.js';

/** Sets the weights that it can of the points at `indices`, and leaves the others at 0. */
type DeviceWalk = (indices: Uint32Array, weights: Float64Array, control: Control) => Promise<void>;

/** The shares of the progress at which the first two steps end. */
const [cleared, shortcutsDone] = [0.1, 0.6];

/** Gives weight 1 to the points that are well within the window, or masked, and adds the rest to a list of `count`. */
function clearRange(
  request: EdgeRequest,
  reach: number,
  weights: Float64Array,
  list: Uint32Array,
  count: number,
  from: number,
  to: number,
): number {
  const { window, points, scales, masked } = request;
  const [x, y] = points.axes;
  const clearance = clearanceOf(window);
  for (let i = from; i < to; i++) {
    const clear = clearance.at(x[i], y[i]);
    // No branch, since points in no order would make it unpredictable.
    const isClear = +(clear > reach * (scales ? scales[i] : 1)) | (masked ? +(clear < 0) : 0);
    weights[i] = isClear;
    list[count] = i;
    count += 1 - isClear;
  }
  return count;
}

/** Keeps those of `indices` whose weights are still 0, in place. */
function unset(weights: Float64Array, indices: Uint32Array): Uint32Array {
  let count = 0;
  for (let k = 0; k < indices.length; k++) if (weights[indices[k]] === 0) indices[count++] = indices[k];
  return indices.subarray(0, count);
}

/** Edge weights in a planar window. Outside it they keep their digits down to about 1e-10. */
export async function polygonWeights(
  request: EdgeRequest,
  control: Control,
  onDevice?: DeviceWalk,
): Promise<Float64Array> {
  const { window, kernel, bandwidth, points, scales } = request;
  const reach = bandwidth * tailRadius(control.tolerance / 2, kernel);
  const [weights, list] = [new Float64Array(points.count), new Uint32Array(points.count)];
  let count = 0;
  await inChunks(points.count, chunkSizes.light / 4, stretchOf(control, 0, cleared), (from, to) => {
    count = clearRange(request, reach, weights, list, count, from, to);
  });
  const near = list.subarray(0, count);
  if (near.length === 0) return weights;
  const shortcuts = stretchOf(control, cleared, shortcutsDone);
  await latticeWeights(request, near, weights, shortcuts);
  let indices = unset(weights, near);
  // Where a lattice applies it costs less than a readback, and it leaves little to walk.
  if (onDevice && 2 * indices.length > near.length) {
    await onDevice(indices, weights, shortcuts);
    indices = unset(weights, indices);
  }
  if (indices.length === 0) return weights;

  const boundary = await measuredBoundary(window, stretchOf(control, shortcutsDone, shortcutsDone));
  const [x, y] = points.axes;
  const total = new PathMass(kernel);
  const everyEdge = control.algorithm === 'direct';
  const chunk = everyEdge ? Math.ceil(chunkSizes.medium / boundary.path.length) : chunkSizes.heavy / 4;
  await eachPaced(indices.length, chunk, stretchOf(control, shortcutsDone, 1), (k) => {
    const i = indices[k];
    const h = scales ? bandwidth * scales[i] : bandwidth;
    weights[i] = walkedWeight(total, boundary, x[i], y[i], h, control.tolerance, everyEdge);
  });
  return weights;
}
