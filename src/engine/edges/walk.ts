import type { PathMass } from '../../kernels/path-mass.js';
import { type BoundaryTree, shapeSize } from './slivers.js';

/**
 * Adds the kernel's mass in a node's sliver, if the allowance permits, and says whether it did. The kernel is
 * expanded to second order in the squared distance, which is exact for box, Epanechnikov and quartic kernels.
 */
function addSliver(sweep: PathMass, shapes: Float64Array, at: number): boolean {
  const { inverse, gamma, peak, allowance } = sweep;
  const x = (shapes[at] - sweep.x) * inverse;
  const y = (shapes[at + 1] - sweep.y) * inverse;
  const halfX = shapes[at + 2] * inverse;
  const halfY = shapes[at + 3] * inverse;
  const nearest = Math.max(0, Math.abs(x) - halfX) ** 2 + Math.max(0, Math.abs(y) - halfY) ** 2;
  if (nearest >= sweep.reachSquared) return true;
  const squared = x * x + y * y;
  const change = halfX * (2 * Math.abs(x) + halfX) + halfY * (2 * Math.abs(y) + halfY);
  const unit = halfX + halfY;
  const size = peak * unit * unit;
  if (size * shapes[at + 4] === 0) return true;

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
  const error = size * shapes[at + 4] * Math.abs(third) * change * change * change;
  if (error > allowance) return false;

  const value = isGaussian ? Math.exp(-squared / 2) : gamma === 1 ? room : room ** gamma;
  const slope = isGaussian ? -0.5 : -gamma / room;
  const bend = isGaussian ? 0.125 : (slope * (1 - gamma)) / (2 * room);
  // The sliver's integrals of the change in squared distance, 2(xu + yv) + u² + v², and of its square.
  const linear = 2 * (x * shapes[at + 6] + y * shapes[at + 7]) + unit * (shapes[at + 8] + shapes[at + 10]);
  const quadratic =
    4 * (x * (x * shapes[at + 8] + 2 * y * shapes[at + 9]) + y * y * shapes[at + 10]) +
    unit * (4 * (x * shapes[at + 11] + y * shapes[at + 12]) + unit * shapes[at + 13]);
  sweep.mass += size * value * (shapes[at + 5] + unit * (slope * linear + unit * bend * quadratic));
  sweep.error += error;
  return true;
}

/** Sweeps the boundary, each run as its chord and sliver where that will do, or else edge by edge. */
function walk(sweep: PathMass, { path, links, shapes }: BoundaryTree, everyEdge: boolean): number {
  for (let node = 0; 3 * node < links.length;) {
    const from = links[3 * node];
    const to = links[3 * node + 1];
    const next = links[3 * node + 2];
    if (!everyEdge && addSliver(sweep, shapes, shapeSize * node)) {
      sweep.edge(path, from, to);
      node = next;
    } else if (++node === next) {
      for (let i = from; i < to; i += 2) sweep.edge(path, i, i + 2);
    }
  }
  return sweep.finish();
}

/** The share of the tolerance that one piece of the boundary gets at first. A hundred or so may count. */
export const pieceShare = 1 / 256;

const finestAllowance = 1e-40;

/** The edge weight at (x, y), to a relative `tolerance`. Tries again, more finely, where it proves small. */
export function walkedWeight(
  sweep: PathMass,
  tree: BoundaryTree,
  x: number,
  y: number,
  bandwidth: number,
  tolerance: number,
  everyEdge = false,
): number {
  let allowance = tolerance * pieceShare;
  for (let attempt = 1; ; attempt++) {
    sweep.begin(x, y, bandwidth, allowance);
    const weight = walk(sweep, tree, everyEdge);
    const ratio = (tolerance * Math.abs(weight)) / sweep.error;
    if (!(ratio < 1) || attempt === 5 || allowance === finestAllowance) return Math.max(0, weight);
    allowance = Math.max(allowance * (ratio / 4 || 1e-12), finestAllowance);
  }
}
