import type { PathMass } from '../../kernels/path-mass.js';
import { type MeasuredBoundary, Sliver, sliverSize } from './slivers.js';

/**
 * Adds the kernel's mass in a node's sliver, if the allowance permits, and says whether it did. The kernel is
 * expanded to second order in the squared distance, which is exact for box, Epanechnikov and quartic kernels.
 */
function addSliver(total: PathMass, slivers: Float64Array, at: number): boolean {
  const { inverse, gamma, peak, allowance } = total;
  const x = (slivers[at + Sliver.centreX] - total.x) * inverse;
  const y = (slivers[at + Sliver.centreY] - total.y) * inverse;
  const halfX = slivers[at + Sliver.halfX] * inverse;
  const halfY = slivers[at + Sliver.halfY] * inverse;
  const nearest = Math.max(0, Math.abs(x) - halfX) ** 2 + Math.max(0, Math.abs(y) - halfY) ** 2;
  if (nearest >= total.reachSquared) return true;
  const squared = x * x + y * y;
  const change = halfX * (2 * Math.abs(x) + halfX) + halfY * (2 * Math.abs(y) + halfY);
  const unit = halfX + halfY;
  const size = peak * unit * unit;
  if (size * slivers[at + Sliver.unsignedArea] === 0) return true;

  const isGaussian = gamma === Infinity;
  const room = 1 - squared;
  if (!isGaussian && change >= room) return false;
  // The third derivative of the profile at its largest, over 3!.
  let third = 0;
  if (isGaussian) third = Math.exp(-nearest / 2) / 48;
  else if (gamma > 2 || !Number.isInteger(gamma)) {
    third =
      (gamma * (gamma - 1) * (gamma - 2) * (gamma > 3 ? 1 - nearest : room - change) ** (gamma - 3)) / 6;
  }
  const error = size * slivers[at + Sliver.unsignedArea] * Math.abs(third) * change * change * change;
  if (error > allowance) return false;

  const value = isGaussian ? Math.exp(-squared / 2) : gamma === 1 ? room : room ** gamma;
  const slope = isGaussian ? -0.5 : -gamma / room;
  const bend = isGaussian ? 0.125 : (slope * (1 - gamma)) / (2 * room);
  // The sliver's integrals of the change in squared distance, 2(xu + yv) + u² + v², and of its square.
  const xx = slivers[at + Sliver.xx];
  const yy = slivers[at + Sliver.yy];
  const linear = 2 * (x * slivers[at + Sliver.x] + y * slivers[at + Sliver.y]) + unit * (xx + yy);
  const cubic = x * slivers[at + Sliver.xr2] + y * slivers[at + Sliver.yr2];
  const quadratic =
    4 * (x * (x * xx + 2 * y * slivers[at + Sliver.xy]) + y * y * yy) +
    unit * (4 * cubic + unit * slivers[at + Sliver.r4]);
  total.mass +=
    size * value * (slivers[at + Sliver.area] + unit * (slope * linear + unit * bend * quadratic));
  total.error += error;
  return true;
}

/** Goes round the boundary, taking each run as its chord and sliver where that will do, or else edge by edge. */
function walk(total: PathMass, { tree, path, slivers }: MeasuredBoundary, everyEdge: boolean): number {
  const { from, to, next } = tree;
  for (let node = 0; node < next.length;) {
    const start = 2 * from[node];
    const end = 2 * to[node];
    if (!everyEdge && addSliver(total, slivers, sliverSize * node)) {
      total.edge(path, start, end);
      node = next[node];
    } else if (tree.isLeaf(node++)) {
      for (let i = start; i < end; i += 2) total.edge(path, i, i + 2);
    }
  }
  return total.finish();
}

/** The share of the tolerance that one piece of the boundary gets at first. A hundred or so may count. */
export const pieceShare = 1 / 256;

/** Where refinement stops, for a weight that is as good as 0. */
const [finestAllowance, mostAttempts] = [1e-40, 5];

/** The edge weight at (x, y), to a relative `tolerance`. Tries again, more finely, where it proves small. */
export function walkedWeight(
  total: PathMass,
  boundary: MeasuredBoundary,
  x: number,
  y: number,
  bandwidth: number,
  tolerance: number,
  everyEdge: boolean,
): number {
  let allowance = tolerance * pieceShare;
  for (let attempt = 1; ; attempt++) {
    total.begin(x, y, bandwidth, allowance);
    const weight = walk(total, boundary, everyEdge);
    const ratio = (tolerance * Math.abs(weight)) / total.error;
    if (!(ratio < 1) || attempt === mostAttempts || allowance === finestAllowance) return Math.max(0, weight);
    allowance = Math.max(allowance * (ratio / 4 || 1e-12), finestAllowance);
  }
}
