import type { Ticks } from '../../geometry/targets.js';
import { normalDensity } from '../../support/special.js';

/** How the value at any position follows from the values at evenly spaced nodes. */
export interface Basis {
  /** How many nodes take part. It is even. */
  readonly size: number;
  /** Adds their weights, times `factor`, for a position `offset` steps past the first of them. */
  add(offset: number, factor: number, into: Float64Array, at: number): void;
}

/** The polynomial through the nearest nodes. */
export function lagrangeBasis(size: number): Basis {
  const scales = Float64Array.from({ length: size }, (_, i) => {
    let product = 1;
    for (let k = 0; k < size; k++) if (k !== i) product *= i - k;
    return 1 / product;
  });
  const before = new Float64Array(size);
  return {
    size,
    add(offset, factor, into, at) {
      for (let i = 0, product = factor; i < size; product *= offset - i++) before[i] = product;
      for (let i = size - 1, product = 1; i >= 0; product *= offset - i--)
        into[at + i] += scales[i] * before[i] * product;
    },
  };
}

/** The spacing at which the trapezoid rule convolves two Gaussians to a relative tolerance. */
export function trapezoidSpacing(first: number, second: number, tolerance: number): number {
  return (first / Math.hypot(first, second)) * second * Math.PI * Math.sqrt(2 / Math.log(4 / tolerance));
}

/** The trapezoid rule for a convolution with a Gaussian, whose deviation and radius are in steps. */
export function gaussianBasis(deviation: number, radius: number): Basis {
  const size = 2 * Math.ceil(radius);
  return {
    size,
    add(offset, factor, into, at) {
      for (let i = 0; i < size; i++)
        into[at + i] += (factor * normalDensity((offset - i) / deviation)) / deviation;
    },
  };
}

/** A linear map along an axis with an even number of nodes: output i is a sum over `size` nodes from `first[i]` on. */
export class Taps {
  readonly size: number;
  readonly first: Int32Array;
  readonly weights: Float64Array;

  /** An output may gather positions that lie up to `extent` apart. */
  constructor(
    private readonly nodes: Ticks,
    private readonly basis: Basis,
    readonly count: number,
    extent = 0,
  ) {
    this.size = Math.min(nodes.count, basis.size + 2 * Math.ceil(extent / nodes.step / 2));
    this.first = new Int32Array(count).fill(-1);
    this.weights = new Float64Array(count * this.size);
  }

  /** Adds `factor` times the value at a position to an output. Its positions must come in ascending order. */
  add(output: number, position: number, factor: number): void {
    const { nodes, basis, first, size } = this;
    const place = (position - nodes.first) / nodes.step;
    const start = Math.floor(place) - basis.size / 2 + 1;
    if (start < 0 || start + basis.size > nodes.count) return;
    if (first[output] < 0) first[output] = Math.min(start, nodes.count - size);
    basis.add(place - start, factor, this.weights, output * size + start - first[output]);
  }

  /** Maps one row of nodes. */
  alongRow(values: Float64Array, from: number, into: Float64Array, at: number): void {
    const { size, first, weights } = this;
    for (let i = 0; i < first.length; i++) {
      if (first[i] < 0) continue;
      // Two sums, so that neither waits for the other.
      let even = 0;
      let odd = 0;
      for (let k = i * size, end = k + size, node = from + first[i]; k < end; k += 2, node += 2) {
        even += weights[k] * values[node];
        odd += weights[k + 1] * values[node + 1];
      }
      into[at + i] = even + odd;
    }
  }

  /** Adds one row of outputs, from rows of `width` values each. */
  acrossRows(values: Float64Array, width: number, row: number, into: Float64Array): void {
    const { size, first, weights } = this;
    const at = row * width;
    // Four rows at a time spare most of the writes.
    for (let k = 0; first[row] >= 0 && k < size; k += 4) {
      const a = (first[row] + k) * width;
      const b = a + width;
      const c = k + 2 < size ? b + width : a;
      const d = c + width;
      const weightA = weights[row * size + k];
      const weightB = weights[row * size + k + 1];
      const weightC = k + 2 < size ? weights[row * size + k + 2] : 0;
      const weightD = k + 2 < size ? weights[row * size + k + 3] : 0;
      for (let i = 0; i < width; i++) {
        into[at + i] +=
          weightA * values[a + i] +
          weightB * values[b + i] +
          (weightC * values[c + i] + weightD * values[d + i]);
      }
    }
  }
}
