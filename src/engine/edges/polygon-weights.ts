import { clearanceOf } from '../../geometry/window/clearance.js';
import { kernelDeviation } from '../../kernels/kernel.js';
import { PathMass } from '../../kernels/path-mass.js';
import { inChunks } from '../../support/pace.js';
import type { Control, EdgeRequest } from '../backend.js';
import { stretchOf } from '../control.js';
import { latticeWeights } from './lattice-weights.js';
import { boundaryTree } from './slivers.js';
import { walkedWeight } from './walk.js';

/** Sets the weights that it can of the points at `indices`, and leaves the others at 0. */
type DeviceWalk = (indices: Uint32Array, weights: Float64Array, control: Control) => Promise<void>;

/** Gives weight 1 to those of a range of points that are well within the window, or masked. */
function markClear(
  request: EdgeRequest,
  reach: number,
  weights: Float64Array,
  from: number,
  to: number,
): void {
  const { window, points, scales, masked } = request;
  const [x, y] = points.axes;
  const clearance = clearanceOf(window);
  for (let i = from; i < to; i++) {
    const clear = clearance.at(x[i], y[i]);
    weights[i] = (masked && clear < 0) || clear > (scales ? reach * scales[i] : reach) ? 1 : 0;
  }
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
  const [x, y] = points.axes;
  const weights = new Float64Array(points.count);
  const tail = kernelDeviation(kernel, 2) * Math.sqrt(-2 * Math.log(control.tolerance / 2));
  const reach = bandwidth * (kernel.kind === 'beta' ? Math.min(1, tail) : tail);
  await inChunks(points.count, 65536, stretchOf(control, 0, 0.1), (from, to) =>
    markClear(request, reach, weights, from, to),
  );
  const near = unset(weights);
  if (near.length === 0) return weights;
  await latticeWeights(request, near, weights, stretchOf(control, 0.1, 0.5));
  let indices = unset(weights);
  // Where a lattice applies it costs less than a readback, and it leaves little to walk.
  if (onDevice && 2 * indices.length > near.length) {
    await onDevice(indices, weights, stretchOf(control, 0.1, 0.6));
    indices = unset(weights);
  }
  if (indices.length === 0) return weights;

  const tree = await boundaryTree(window, control);
  const sweep = new PathMass(kernel);
  const everyEdge = control.algorithm === 'direct';
  const chunk = everyEdge ? Math.ceil(1e4 / tree.path.length) : 64;
  await inChunks(indices.length, chunk, stretchOf(control, 0.6, 1), (from, to) => {
    for (let k = from; k < to; k++) {
      const i = indices[k];
      const h = scales ? bandwidth * scales[i] : bandwidth;
      weights[i] = walkedWeight(sweep, tree, x[i], y[i], h, control.tolerance, everyEdge);
    }
  });
  return weights;
}
