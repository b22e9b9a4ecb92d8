import { splineCoefficients, type SplineOrder } from '../../engine/plan/splines.js';

/** For each deviation. With fewer, the trapezoid rule no longer composes the blurs. */
const fewestNodes = 2;

function evaluate(polynomials: Float64Array, order: number, fraction: number, into: Float64Array): void {
  const [t, length] = [fraction - 0.5, order + 1];
  for (let node = 0; node < order; node++) {
    let value = 0;
    for (let at = node * length + order; at >= node * length; at--) value = value * t + polynomials[at];
    into[node] = value;
  }
}

/** The B-splines of one order about whole numbers. A position's stencil is the `order` of them that are not 0 there. */
export class Spline {
  /** For each node of the stencil, `order` + 1 coefficients of powers of (the position's fraction − ½). */
  private readonly values: Float64Array;
  private readonly primitives: Float64Array;
  private readonly stencil: Float64Array;

  constructor(readonly order: SplineOrder) {
    const polynomials = splineCoefficients(order);
    this.values = Float64Array.from(polynomials.flatMap((each) => [...each, 0]));
    this.primitives = Float64Array.from(
      polynomials.flatMap((each) => [0, ...each.map((c, power) => c / (power + 1))]),
    );
    this.stencil = new Float64Array(order);
    const [atStart, atEnd] = [0, 1].map((fraction) => {
      evaluate(this.primitives, order, fraction, this.stencil);
      return this.stencil.slice();
    });
    // A node was further right in the stencils of earlier positions.
    for (let node = order - 1, earlier = 0; node >= 0; earlier += atEnd[node] - atStart[node], node--)
      this.primitives[node * (order + 1)] = earlier - atStart[node];
  }

  /**
   * How fine a mesh must be for a Gaussian to pass through the splines twice: onto the nodes, and off them. Each pass
   * aliases 2 He(t) / (2π nodes)^order of its value at t deviations, which beyond `tail` counts against the floor.
   */
  nodesPerDeviation(tail: number, tolerance: number): number {
    let worst = 0;
    for (let t = 0; t < tail + 1; t += 1 / 8) {
      let [before, hermite] = [1, t];
      for (let n = 1; n < this.order; n++) [before, hermite] = [hermite, t * hermite - n * before];
      worst = Math.max(worst, Math.abs(hermite) * (t > tail ? Math.exp((tail * tail - t * t) / 2) : 1));
    }
    // The terms after that one weigh more at higher orders.
    const margin = 1 + (this.order - 4) / 25;
    return margin * Math.max(fewestNodes, ((4 * worst) / tolerance) ** (1 / this.order) / (2 * Math.PI));
  }

  /** The first node of a position's stencil. */
  firstAt(position: number): number {
    return (position | 0) - (this.order >> 1) + 1;
  }

  /** Writes the stencil's values. */
  valuesAt(position: number, into: Float64Array): void {
    const t = position - (position | 0);
    if (this.order > 4) return evaluate(this.values, this.order, t, into);
    const rest = 1 - t;
    into[0] = rest * rest * rest * (1 / 6);
    into[1] = 2 / 3 - t * t * (1 - t / 2);
    into[2] = 2 / 3 - rest * rest * (1 - rest / 2);
    into[3] = t * t * t * (1 / 6);
  }

  /** Writes from `at` on the integrals between two positions, for the nodes from `firstAt(low)`. Gives their number. */
  integrate(low: number, high: number, into: Float64Array, at: number): number {
    const { order, stencil } = this;
    const passed = (high | 0) - (low | 0);
    for (let node = 0; node < passed; node++) into[at + node] = 1;
    this.primitivesAt(high);
    for (let node = 0; node < order; node++) into[at + passed + node] = stencil[node];
    this.primitivesAt(low);
    for (let node = 0; node < order; node++) into[at + node] -= stencil[node];
    return passed + order;
  }

  private primitivesAt(position: number): void {
    const { stencil } = this;
    const t = position - (position | 0);
    if (this.order > 4) return evaluate(this.primitives, this.order, t, stencil);
    const rest = 1 - t;
    stencil[0] = 1 - rest * rest * rest * rest * (1 / 24);
    stencil[1] = 0.5 + t * (2 / 3 - t * t * (1 / 3 - t / 8));
    stencil[2] = 0.5 - rest * (2 / 3 - rest * rest * (1 / 3 - rest / 8));
    stencil[3] = t * t * t * t * (1 / 24);
  }
}

const splines: Spline[] = [];

/** Higher orders need fewer nodes, and more work for each source. */
export function splineFor(tolerance: number): Spline {
  const order = tolerance >= 1e-3 ? 4 : tolerance >= 2e-5 ? 6 : 8;
  return (splines[order] ??= new Spline(order));
}
