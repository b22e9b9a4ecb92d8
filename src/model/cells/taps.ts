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

/** A linear map along one axis: output i is a sum over `size` nodes from `first[i]` on. */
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
    this.size = Math.min(nodes.count, basis.size + Math.ceil(extent / nodes.step));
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
      let total = 0;
      for (let k = 0, node = from + first[i]; k < size; k++)
        total += weights[i * size + k] * values[node + k];
      into[at + i] = total;
    }
  }

  /** Adds one row of outputs, from rows of `width` values each. */
  acrossRows(values: Float64Array, width: number, row: number, into: Float64Array): void {
    const { size, first, weights } = this;
    const at = row * width;
    for (let k = 0; first[row] >= 0 && k < size; k += 2) {
      // Two rows at a time halve the writes.
      const a = (first[row] + k) * width;
      const b = k + 1 < size ? a + width : a;
      const weightA = weights[row * size + k];
      const weightB = k + 1 < size ? weights[row * size + k + 1] : 0;
      for (let c = 0; c < width; c++) into[at + c] += weightA * values[a + c] + weightB * values[b + c];
    }
  }
}
