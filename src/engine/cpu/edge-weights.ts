import { tailRadius } from '../../kernels/kernel.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import { normalMass } from '../../support/special.js';
import type { Control, EdgeRequest } from '../backend.js';

/** A Gaussian's mass in a box is the product of its masses along the axes. */
function gaussianInBox(request: EdgeRequest, weights: Float64Array, control: Control): Promise<void> {
  const { window, bandwidth, points, scales } = request;
  const reach = tailRadius(control.tolerance);
  return inChunks(points.count, chunkSizes.light / 4, control, (from, to) => {
    weights.fill(1, from, to);
    for (let a = 0; a < points.axes.length; a++) {
      const [axis, low, high] = [points.axes[a], window.min[a], window.max[a]];
      for (let i = from; i < to; i++) {
        const h = scales ? bandwidth * scales[i] : bandwidth;
        const below = axis[i] - low;
        const above = high - axis[i];
        if (below > reach * h && above > reach * h) continue;
        weights[i] *= normalMass(-below / h, above / h);
      }
    }
  });
}

async function betaInBox(
  request: EdgeRequest,
  gamma: number,
  weights: Float64Array,
  control: Control,
): Promise<void> {
  const { window, bandwidth, points, scales } = request;
  const { betaMassInBox } = await import('../../kernels/box-mass.js');
  const massAt = betaMassInBox(gamma, window.min, window.max, control.tolerance);
  const chunk = points.axes.length === 3 ? chunkSizes.heavy / 2 : chunkSizes.medium;
  await inChunks(points.count, chunk, control, (from, to) => {
    for (let i = from; i < to; i++)
      weights[i] = massAt(points.axes, i, scales ? bandwidth * scales[i] : bandwidth);
  });
}

/** A fresh array. All but the commonest case is loaded on first use, to keep an app's first download small. */
export async function cpuEdgeWeights(request: EdgeRequest, control: Control): Promise<Float64Array> {
  const { window, kernel, points } = request;
  if (window.kind === 'polygon')
    return (await import('../edges/polygon-weights.js')).polygonWeights(request, control);
  const weights = new Float64Array(points.count);
  if (kernel.kind === 'gaussian') await gaussianInBox(request, weights, control);
  else await betaInBox(request, kernel.gamma, weights, control);
  return weights;
}
