import type { Ticks } from '../../geometry/targets.js';
import { polynomial } from './splines.js';

/** A matrix whose row o has `taps` entries, from column firsts[o] on. */
export interface Banded {
  readonly firsts: Int32Array;
  readonly weights: Float64Array;
  readonly taps: number;
}

/** peak · factor(t²) · e^(−t²/2) at t = distance / deviation, out to t = reach. */
export interface AxisKernel {
  readonly deviation: number;
  readonly peak: number;
  readonly factor: readonly number[];
  readonly reach: number;
}

/** Rows that start at the same offset from their centres, but for rounding, share their weights. */
const sameOffset = 1e-11;

/** Takes values at the `from` ticks to the `to` ticks. */
export function gaussianMatrix(
  from: Ticks,
  to: Ticks,
  { deviation, peak, factor, reach }: AxisKernel,
): Banded {
  const step = from.step / deviation;
  const taps = Math.min(from.count, Math.floor((2 * reach) / step) + 1);
  const firsts = new Int32Array(to.count);
  const weights = new Float64Array(to.count * taps);
  const change = Math.exp(-step * step);
  let previous = NaN;
  for (let o = 0; o < to.count; o++) {
    const centre = (to.first - from.first + o * to.step) / from.step;
    firsts[o] = Math.max(0, Math.min(from.count - taps, Math.ceil(centre - reach / step)));
    const start = (firsts[o] - centre) * step;
    if (Math.abs(start - previous) < sameOffset) {
      weights.copyWithin(o * taps, (o - 1) * taps, o * taps);
      continue;
    }
    previous = start;
    // Rows beyond the lattice start with taps that are out of reach, where the recurrence would underflow.
    const skipped = Math.max(0, Math.floor((-reach - start) / step));
    let t = start + skipped * step;
    let value = peak * Math.exp((-t * t) / 2);
    let ratio = Math.exp(-step * (t + step / 2));
    for (let k = skipped; k < taps && t < reach + step; k++, t += step, value *= ratio, ratio *= change) {
      weights[o * taps + k] = factor.length > 1 ? value * polynomial(factor, t * t) : value;
    }
  }
  return { firsts, weights, taps };
}

/** The same for `factor` times a normal density. */
export function densityMatrix(from: Ticks, to: Ticks, deviation: number, reach: number, factor = 1): Banded {
  const peak = factor / (deviation * Math.sqrt(2 * Math.PI));
  return gaussianMatrix(from, to, { deviation, peak, factor: [1], reach });
}

/** Row o applies `filter` from column o · stride + offset on. Columns outside 0 to `columns` − 1 count as zero. */
export function filterMatrix(
  filter: readonly number[],
  columns: number,
  rows: number,
  stride: number,
  offset: number,
): Banded {
  const taps = Math.min(columns, filter.length);
  const firsts = new Int32Array(rows);
  const weights = new Float64Array(rows * taps);
  for (let o = 0; o < rows; o++) {
    const start = o * stride + offset;
    firsts[o] = Math.max(0, Math.min(columns - taps, start));
    for (let k = 0; k < taps; k++) weights[o * taps + k] = filter[firsts[o] + k - start] ?? 0;
  }
  return { firsts, weights, taps };
}
