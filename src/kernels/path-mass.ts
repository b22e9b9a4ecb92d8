import { gaussLegendre } from '../support/quadrature.js';
import { gaussian, type Kernel, kernelDeviation, kernelPeak, massWithin } from './kernel.js';

/** The most quadrature nodes for one piece of a path, and the most that the kernel's rim may add. */
const [mostNodes, mostRimNodes] = [64, 40];

/** +1 or −1 where a turn by less than π, of the sign of `turn`, passes the negative x axis. */
function wraps(x0: number, y0: number, x1: number, y1: number, turn: number): number {
  const upper = (y0 || x0) > 0;
  if (upper === (y1 || x1) > 0 || upper !== turn > 0) return 0;
  return upper ? 1 : -1;
}

/**
 * Adds up a planar kernel's mass within closed paths: (1/2π) ∫ F(r) dθ, where F(r) is the mass within r.
 * Out of the kernel's reach F is 1, and a stretch of the path adds only its angle.
 */
export class PathMass {
  /** As in `BoundaryTree`. */
  static readonly specimen = /* @__PURE__ */ new PathMass(gaussian);

  /** The kernel's centre, and one over its bandwidth. Other lengths are in bandwidths, from that centre. */
  x = NaN;
  y = NaN;
  inverse = NaN;
  /** The error that one piece of the path may add. */
  allowance = NaN;
  reachSquared = NaN;
  mass = NaN;
  /** A bound on the error of the mass. */
  error = NaN;
  readonly peak: number;
  /** Infinite for the Gaussian. */
  readonly gamma: number;

  private readonly variance: number;
  private tail = NaN;
  /** The far stretch that is still open. Its pieces share one arctangent, and whole turns stay exact. */
  private readonly stretch = new Float64Array(4);
  private turns = 0;

  constructor(private readonly kernel: Kernel) {
    this.peak = kernelPeak(kernel, 2);
    this.gamma = kernel.kind === 'beta' ? kernel.gamma : Infinity;
    this.variance = kernelDeviation(kernel, 2) ** 2;
  }

  begin(x: number, y: number, bandwidth: number, allowance: number): void {
    if (allowance !== this.allowance) {
      this.allowance = allowance;
      const squared = -2 * this.variance * Math.log(allowance);
      const bounded = this.gamma < Infinity && squared > 1;
      this.reachSquared = bounded ? 1 : squared;
      this.tail = bounded ? 0 : allowance;
    }
    this.x = x;
    this.y = y;
    this.inverse = 1 / bandwidth;
    this.error = this.tail;
    this.mass = this.turns = 0;
  }

  /** Adds the straight piece from the vertex at index `i` of `path` to that at `j`. */
  edge(path: ArrayLike<number>, i: number, j: number): void {
    const { x, y, inverse } = this;
    const x0 = (path[i] - x) * inverse;
    const y0 = (path[i + 1] - y) * inverse;
    const x1 = (path[j] - x) * inverse;
    const y1 = (path[j + 1] - y) * inverse;
    let dx = path[j] - path[i];
    let dy = path[j + 1] - path[i + 1];
    const length = Math.sqrt(dx * dx + dy * dy);
    if (length === 0) return;
    dx /= length;
    dy /= length;
    // The edge runs from `start` to `end` along a line that passes the centre at `offset`.
    const start = x0 * dx + y0 * dy;
    const end = x1 * dx + y1 * dy;
    const offset = start + end > 0 ? x0 * dy - y0 * dx : x1 * dy - y1 * dx;
    const room = this.reachSquared - offset * offset;
    const halfChord = room > 0 ? Math.sqrt(room) : 0;
    const from = start > -halfChord ? start : -halfChord;
    const to = end < halfChord ? end : halfChord;
    if (from >= to) return this.far(x0, y0, x1, y1);
    if (start < from) this.far(x0, y0, from * dx + offset * dy, from * dy - offset * dx);
    if (offset !== 0) this.near(offset, from, to, halfChord);
    if (to < end) this.far(to * dx + offset * dy, to * dy - offset * dx, x1, y1);
  }

  /** The mass within the paths, which must be closed by now. */
  finish(): number {
    this.closeStretch();
    return this.mass + this.turns;
  }

  private far(x0: number, y0: number, x1: number, y1: number): void {
    const { stretch } = this;
    if (x0 !== stretch[2] || y0 !== stretch[3]) {
      this.closeStretch();
      stretch[0] = x0;
      stretch[1] = y0;
    }
    stretch[2] = x1;
    stretch[3] = y1;
    this.turns += wraps(x0, y0, x1, y1, x0 * y1 - x1 * y0);
  }

  private closeStretch(): void {
    const { stretch } = this;
    const x0 = stretch[0];
    const y0 = stretch[1];
    const x1 = stretch[2];
    const y1 = stretch[3];
    if (x0 === x1 && y0 === y1) return;
    const angle = Math.atan2(x0 * y1 - x1 * y0, x0 * x1 + y0 * y1);
    this.mass += angle / (2 * Math.PI);
    this.turns -= wraps(x0, y0, x1, y1, angle);
    stretch[0] = x1;
    stretch[1] = y1;
  }

  /** Gauss–Legendre quadrature with as few nodes as the allowance permits. */
  private near(offset: number, from: number, to: number, halfChord: number): void {
    const { gamma, allowance } = this;
    const whole = Number.isInteger(gamma);
    let span = to - from;
    let error = 2 * this.peak * Math.abs(offset) * span;
    // Unless γ is whole, the integrand is singular at the rim. Near there, substituting a sine smooths it.
    const margin = whole || gamma === Infinity ? Infinity : halfChord - Math.max(-from, to);
    const atRim = margin < span;
    const rimNodes = atRim
      ? Math.min(mostRimNodes, Math.ceil((error / allowance) ** (0.25 / (gamma + 2))))
      : 0;
    const leastDecay = atRim ? 0 : (span / (2 * margin + span)) ** 2;
    if (atRim) {
      from = Math.asin(from / halfChord);
      span = Math.asin(to / halfChord) - from;
    }
    const roughness = (span * span * (atRim ? halfChord ** 2 / this.variance + 4 : 1 / this.variance)) / 32;
    let size = 0;
    do error *= ++size > gamma && whole ? 0 : Math.max(roughness / size, leastDecay);
    while (error > allowance && size < mostNodes);
    this.error += error;

    const { nodes, weights } = gaussLegendre(size + rimNodes);
    let sum = 0;
    for (let k = 0; k < nodes.length; k++) {
      const t = from + nodes[k] * span;
      const along = atRim ? halfChord * Math.sin(t) : t;
      const squared = offset * offset + along * along + 1e-300;
      // F(r) / r², for whole γ a geometric series.
      let ratio = 1;
      if (whole) for (let m = 0; m < gamma; m++) ratio = 1 + (1 - squared) * ratio;
      else ratio = massWithin(this.kernel, squared) / squared;
      sum += weights[k] * (atRim ? ratio * halfChord * Math.cos(t) : ratio);
    }
    this.mass += (offset * span * sum) / (2 * Math.PI);
  }
}
