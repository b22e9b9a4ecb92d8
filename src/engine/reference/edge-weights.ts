import { boxWindow, ringsOf, type Window } from '../../geometry/window/window.js';
import { betaMassInSpace, betaMassTo, type RectangleMass } from '../../kernels/beta-mass.js';
import { type Kernel, kernelDeviation, massWithin } from '../../kernels/kernel.js';
import { eachPaced } from '../../support/pace.js';
import { integrate } from '../../support/quadrature.js';
import { normalMass } from '../../support/special.js';
import type { Control, EdgeRequest } from '../backend.js';

/** Beyond this many standard deviations a kernel's mass is below float64's rounding. */
const deviations = 9;

/** ∫ F(r) dθ round one ring, where F(r) is the mass within r of (x, y). It checks PathMass, so does not use it. */
function ringMass(kernel: Kernel, ring: Float64Array, x: number, y: number, h: number): number {
  const reach = Math.min(deviations * kernelDeviation(kernel, 2), kernel.kind === 'beta' ? 1 : Infinity);
  let total = 0;
  let reached = false;
  for (let i = ring.length - 2, j = 0; j < ring.length; i = j, j += 2) {
    const [dx, dy] = [ring[j] - ring[i], ring[j + 1] - ring[i + 1]];
    const [x0, y0, x1, y1] = [ring[i] - x, ring[i + 1] - y, ring[j] - x, ring[j + 1] - y];
    // In bandwidths, the edge runs from `start` to `end` along a line that passes the centre at `offset`.
    const unit = Math.hypot(dx, dy) * h;
    const [start, end] = [(x0 * dx + y0 * dy) / unit, (x1 * dx + y1 * dy) / unit];
    const offset = (start + end > 0 ? x0 * dy - y0 * dx : x1 * dy - y1 * dx) / unit;
    if (unit === 0) continue;
    const angle = (from: number, to: number): number =>
      Math.atan2(offset * (to - from), offset ** 2 + from * to);
    const halfChord = Math.sqrt(Math.max(0, reach ** 2 - offset ** 2));
    const [from, to] = [Math.max(start, -halfChord), Math.min(end, halfChord)];
    if (from >= to) {
      total += angle(start, end);
      continue;
    }
    // Substituting a sine smooths the kernel's rim.
    const alongChord = (turn: number): number => {
      const squared = offset ** 2 + (halfChord * Math.sin(turn)) ** 2 + 1e-300;
      return (massWithin(kernel, squared) / squared) * offset * halfChord * Math.cos(turn);
    };
    const [first, last] = [Math.asin(from / halfChord), Math.asin(to / halfChord)];
    const size = 8 * Math.ceil(3 * (last - first) + 0.8);
    total += angle(start, from) + integrate(alongChord, first, last, size) + angle(to, end);
    reached = true;
  }
  // A ring out of reach adds whole turns, and its rounding errors could swamp a small mass.
  return reached ? total / (2 * Math.PI) : Math.round(total / (2 * Math.PI));
}

function planarMass(kernel: Kernel, window: Window, [x, y]: readonly number[], h: number): number {
  return ringsOf(window).reduce((mass, ring) => mass + ringMass(kernel, ring, x, y, h), 0);
}

function massInWindow(kernel: Kernel, window: Window, at: readonly number[], h: number): number {
  if (window.kind === 'polygon') return planarMass(kernel, window, at, h);
  const [low, high] = [window.min, window.max].map((corner) => at.map((u, a) => (corner[a] - u) / h));
  if (kernel.kind === 'gaussian') return low.reduce((mass, u, a) => mass * normalMass(u, high[a]), 1);
  if (at.length === 1) return betaMassTo(kernel.gamma)(high[0]) - betaMassTo(kernel.gamma)(low[0]);
  const rectangleMass: RectangleMass = (min, max, radius) =>
    planarMass(kernel, boxWindow(min, max), [0, 0], radius);
  return at.length === 2
    ? rectangleMass(low, high, 1)
    : betaMassInSpace(kernel.gamma, rectangleMass, 64)(low, high);
}

/** w(x, h) = ∫_W k_h(z − x) dz; on a polygon, a signed sum of the masses in the triangles from x to its edges. */
export async function referenceEdgeWeights(request: EdgeRequest, control: Control): Promise<Float64Array> {
  const { window, kernel, bandwidth, points, scales } = request;
  const weights = new Float64Array(points.count);
  await eachPaced(points.count, 1, control, (i) => {
    const at = points.axes.map((axis) => axis[i]);
    weights[i] = Math.max(0, massInWindow(kernel, window, at, bandwidth * (scales?.[i] ?? 1)));
  });
  return weights;
}
