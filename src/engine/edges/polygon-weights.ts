import { clearanceOf } from '../../geometry/window/clearance.js';
import { tailRadius } from '../../kernels/kernel.js';
import { PathMass } from '../../kernels/path-mass.js';
import { chunkSizes, eachPaced, inChunks, type Pace } from '../../support/pace.js';
import type { Control, EdgeRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import { latticeWeights } from './lattice-weights.js';
import { measuredBoundary } from './slivers.js';
import { walkedWeight } from './walk.js';

/** Sets the weights that it can of the points at `indices`, and leaves the others at 0. */
type DeviceWalk = (indices: Uint32Array, weights: Float64Array, control: Control) => Promise<void>;

/** The shares of the progress at which the first two steps end. */
const [cleared, shortcutsDone] = [0.1, 0.6];

/** Weight 1 for the points that are well within the window, or masked, and 0 for the rest. */
async function clearWeights(request: EdgeRequest, tolerance: number, pace: Pace): Promise<Float64Array> {
  const { window, kernel, bandwidth, points, scales, masked } = request;
  const [x, y] = points.axes;
  const reach = bandwidth * tailRadius(tolerance / 2, kernel);
  const clearance = clearanceOf(window);
  const weights = new Float64Array(points.count);
  await inChunks(points.count, chunkSizes.light, pace, (from, to) => {
    for (let i = from; i < to; i++) {
      const clear = clearance.at(x[i], y[i]);
      weights[i] = (masked && clear < 0) || clear > (scales ? reach * scales[i] : reach) ? 1 : 0;
    }
  });
  return weights;
}

function unset(weights: Float64Array): Uint32Array {
  const indices = new Uint32Array(weights.length);
  let count = 0;
  for (let i = 0; i < weights.length; i++) if (weights[i] === 0) indices[count++] = i;
  return indices.subarray(0, count);
}

/** Edge weights in a planar window. Outside it they keep their digits down to about 1e-10. */
export async function polygonWeights(
  request: EdgeRequest,
  control: Control,
  onDevice?: DeviceWalk,
): Promise<Float64Array> {
  const { window, kernel, bandwidth, points, scales } = request;
  const weights = await clearWeights(request, control.tolerance, stretchOf(control, 0, cleared));
  const near = unset(weights);
  if (near.length === 0) return weights;
  const shortcuts = stretchOf(control, cleared, shortcutsDone);
  await latticeWeights(request, near, weights, shortcuts);
  let indices = unset(weights);
  // Where a lattice applies it costs less than a readback, and it leaves little to walk.
  if (onDevice && 2 * indices.length > near.length) {
    await onDevice(indices, weights, shortcuts);
    indices = unset(weights);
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
