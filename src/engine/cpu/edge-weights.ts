import { normalMass } from '../../support/special.js';
import type { Control, EdgeRequest } from '../backend.js';
import { referenceEdgeWeights } from '../reference/edge-weights.js';

const chunk = 65536;

/** A Gaussian's mass in a box is the product of its masses along the axes. */
function gaussianInBox(request: EdgeRequest, reach: number, weights: Float64Array, from: number): void {
  const { window, bandwidth, points, scales } = request;
  const to = Math.min(from + chunk, points.count);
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
}

export async function cpuEdgeWeights(request: EdgeRequest, control: Control): Promise<Float64Array> {
  const { window, kernel, points } = request;
  if (window.kind !== 'box' || kernel.kind !== 'gaussian') return referenceEdgeWeights(request, control);
  const weights = new Float64Array(points.count);
  const reach = Math.sqrt(-2 * Math.log(control.tolerance));
  for (let from = 0; from < points.count; from += chunk) {
    gaussianInBox(request, reach, weights, from);
    await control.pause(from / points.count);
  }
  return weights;
}
