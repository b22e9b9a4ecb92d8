import { kernelDeviation } from '../../kernels/kernel.js';
import type { Control, EdgeRequest } from '../backend.js';
import { boundaryTree } from './boundary-tree.js';
import { inChunks } from './chunks.js';
import { clearanceOf } from './clearance.js';
import { Sweep } from './sweep.js';
import { walkedWeight } from './walk.js';

/** Sets the weights that it can of the points at `indices`, and leaves the others at 0. */
export type Shortcut = (
  request: EdgeRequest,
  indices: Uint32Array,
  weights: Float64Array,
  control: Control,
) => Promise<void>;

/** Gives weight 1 to points that are clear of the boundary, on either side of it, and lists the others. */
async function nearBoundary(
  request: EdgeRequest,
  weights: Float64Array,
  control: Control,
): Promise<Uint32Array> {
  const { window, kernel, bandwidth, points, scales } = request;
  const [x, y] = points.axes;
  const tail = kernelDeviation(kernel, 2) * Math.sqrt(-2 * Math.log(control.tolerance / 2));
  const reach = bandwidth * (kernel.kind === 'beta' ? Math.min(1, tail) : tail);
  const clearance = clearanceOf(window);
  const indices = new Uint32Array(points.count);
  let count = 0;
  await inChunks(points.count, 65536, control, (from, to) => {
    for (let i = from; i < to; i++) {
      const clear = clearance.at(x[i], y[i]);
      if (clear < 0 || clear > (scales ? reach * scales[i] : reach)) weights[i] = 1;
      else indices[count++] = i;
    }
  });
  return indices.subarray(0, count);
}

/** The part of `control`'s progress from `from` to `to`. */
function partOf(control: Control, from: number, to: number): Control {
  const { tolerance, algorithm } = control;
  return { tolerance, algorithm, pause: (share = 0) => control.pause(from + share * (to - from)) };
}

/** Edge weights in a planar window. Positions outside it get a positive weight that means nothing. */
export async function polygonWeights(
  request: EdgeRequest,
  control: Control,
  shortcut?: Shortcut,
): Promise<Float64Array> {
  const { window, kernel, bandwidth, points, scales } = request;
  const [x, y] = points.axes;
  const weights = new Float64Array(points.count);
  const indices = await nearBoundary(request, weights, partOf(control, 0, 0.1));
  if (indices.length === 0) return weights;
  await shortcut?.(request, indices, weights, partOf(control, 0.1, 0.6));

  let count = 0;
  for (let k = 0; k < indices.length; k++) if (weights[indices[k]] === 0) indices[count++] = indices[k];
  if (count === 0) return weights;
  const tree = await boundaryTree(window, control);
  const sweep = new Sweep(kernel);
  const everyEdge = control.algorithm === 'direct';
  const chunk = everyEdge ? Math.ceil(1e4 / tree.path.length) : 64;
  await inChunks(count, chunk, partOf(control, shortcut ? 0.6 : 0.1, 1), (from, to) => {
    for (let k = from; k < to; k++) {
      const i = indices[k];
      const h = scales ? bandwidth * scales[i] : bandwidth;
      const weight = walkedWeight(sweep, tree, x[i], y[i], h, control.tolerance, everyEdge);
      weights[i] = weight > 0 ? weight : 1;
    }
  });
  return weights;
}
