import { tailRadius } from '../../kernels/kernel.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import { normalDensity, normalMass } from '../../support/special.js';
import type { Control, EdgeRequest } from '../backend.js';

/** Cubics through this many knots in each standard deviation give the normal law to 1e-11, up to `lastKnot`. */
const [knotsPerUnit, lastKnot] = [128, 7];
let cubics: Float64Array | undefined;

/** For each knot, the coefficients of P(0 < Z < knot + step), in powers of the step in knots. */
function fitCubics(): Float64Array {
  const table = new Float64Array(4 * (lastKnot * knotsPerUnit + 1));
  for (let knot = 0; 4 * knot < table.length; knot++) {
    const [from, to] = [knot / knotsPerUnit, (knot + 1) / knotsPerUnit];
    const [start, end] = [normalDensity(from) / knotsPerUnit, normalDensity(to) / knotsPerUnit];
    const rise = normalMass(from, to);
    table.set([normalMass(0, from), start, 3 * rise - 2 * start - end, start + end - 2 * rise], 4 * knot);
  }
  return table;
}

function massUpTo(table: Float64Array, knots: number): number {
  const at = (knots | 0) << 2;
  const step = knots - (knots | 0);
  return table[at] + step * table[at + 1] + step * step * (table[at + 2] + step * table[at + 3]);
}

/** Multiplies weights by the Gaussian's mass along one axis. An end over `reach` bandwidths away takes none of it. */
function scaleByAxis(
  request: EdgeRequest,
  a: number,
  reach: number,
  weights: Float64Array,
  from: number,
  to: number,
): void {
  const { window, bandwidth, points, scales } = request;
  const table = (cubics ??= fitCubics());
  const axis = points.axes[a];
  const low = +window.min[a];
  const high = +window.max[a];
  const commonInKnots = knotsPerUnit / bandwidth;
  const farthest = Math.min(reach, lastKnot) * knotsPerUnit;
  for (let i = from; i < to; i++) {
    const inKnots = scales ? commonInKnots / scales[i] : commonInKnots;
    const below = (axis[i] - low) * inKnots;
    const above = (high - axis[i]) * inKnots;
    // Outside the window the two masses would cancel, and lose their digits.
    if (below < 0 || above < 0) weights[i] *= normalMass(-below / knotsPerUnit, above / knotsPerUnit);
    else if (below < farthest || above < farthest)
      weights[i] *=
        (below < farthest ? massUpTo(table, below) : 0.5) + (above < farthest ? massUpTo(table, above) : 0.5);
  }
}

/** A Gaussian's mass in a box is the product of its masses along the axes. */
function gaussianInBox(request: EdgeRequest, weights: Float64Array, control: Control): Promise<void> {
  const { axes, count } = request.points;
  const reach = tailRadius(control.tolerance);
  return inChunks(count, chunkSizes.light / 4, control, (from, to) => {
    weights.fill(1, from, to);
    for (let a = 0; a < axes.length; a++) scaleByAxis(request, a, reach, weights, from, to);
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
