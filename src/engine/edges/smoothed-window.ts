import type { Ticks } from '../../geometry/targets.js';
import { ringsOf, unitSquare, type Window } from '../../geometry/window/window.js';
import { tailRadius } from '../../kernels/kernel.js';
import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';
import { gaussLegendre } from '../../support/quadrature.js';
import { normalDensity, normalTail } from '../../support/special.js';
import { type Banded, gaussianMatrix } from '../plan/banded.js';

/** Enough for any stencil at the precision of float64. */
const longestStencil = 96;
const across = new Float64Array(longestStencil);
const up = new Float64Array(longestStencil);
/** The denominators of Lagrange's polynomials through the nodes −2 to 3, inverted. */
const lagrangeFactors = [-1 / 120, 1 / 24, -1 / 12, 1 / 12, -1 / 24, 1 / 120];

/** Fills `into` with values proportional to exp(−rate (k + offset)²), and gives their sum. */
function gaussianWeights(
  into: Float64Array,
  count: number,
  offset: number,
  rate: number,
  decay: number,
): number {
  let sum = 0;
  for (let k = 0, value = 1, ratio = Math.exp(-rate * (2 * offset + 1)); k < count; k++) {
    sum += into[k] = value;
    value *= ratio;
    ratio *= decay;
  }
  return sum;
}

/** One row of the product of `matrix` and `values`, whose rows are as long as `into`. */
function blendRows(
  values: Float64Array,
  { firsts, weights, taps }: Banded,
  row: number,
  into: Float64Array,
): void {
  into.fill(0);
  for (let k = 0; k < taps; k++) {
    const weight = weights[row * taps + k];
    const start = (firsts[row] + k) * into.length;
    for (let column = 0; column < into.length; column++) into[column] += weight * values[start + column];
  }
}

/** Writes the product of `matrix` and `values`, and gives its largest entry. */
function filterRow(values: Float64Array, { firsts, weights, taps }: Banded, into: Float64Array): number {
  let peak = 0;
  for (let o = 0, at = 0; o < firsts.length; o++) {
    let sum = 0;
    for (let k = firsts[o], end = k + taps; k < end; k++) sum += weights[at++] * values[k];
    into[o] = sum;
    if (sum > peak) peak = sum;
  }
  return peak;
}

export const trapezoidStep = (bandwidth: number, accuracy: number): number =>
  (Math.PI * bandwidth) / Math.sqrt(Math.log(2 / accuracy));

/**
 * A Gaussian's edge weight on a lattice: the window's indicator, smoothed with one bandwidth. Gaussians compose,
 * so the weight at a larger bandwidth is a sum over these values. Positions count from the window's least corner.
 */
export class SmoothedWindow {
  /** As in `BoundaryTree`. */
  static readonly specimen = /* @__PURE__ */ new SmoothedWindow(unitSquare, 0.5, 0.5);

  readonly width: number;
  readonly height: number;
  /** The largest value. Errors are within about `accuracy` times this. */
  peak = Number.MIN_VALUE;
  values = new Float64Array(0);
  private readonly reach: number;

  /** The default spacing and margin make the trapezoidal rule accurate from √2 times this bandwidth. */
  constructor(
    private readonly window: Window,
    readonly bandwidth: number,
    private readonly accuracy: number,
    private readonly step = trapezoidStep(bandwidth, accuracy),
    readonly margin = Math.ceil((tailRadius(accuracy) * bandwidth) / step),
  ) {
    this.reach = tailRadius(accuracy);
    [this.width, this.height] = window.max.map(
      (high, a) => Math.min(2 ** 29, Math.ceil((high - window.min[a]) / step) + 2 * margin + 1) | 0,
    );
  }

  /** By Green's theorem, w(X, Y) = −∮ Φ(X − x) φ(Y − y) dy in bandwidths, here to an absolute `error`. */
  async fillFromBoundary(error: number, pace: Pace): Promise<void> {
    const { width, height } = this;
    this.values = new Float64Array(width * (height + 2));
    let work = 0;
    for (const ring of ringsOf(this.window)) {
      for (let i = ring.length - 2, j = 0; j < ring.length; i = j, j += 2) {
        work += this.spreadEdge(ring, i, j, error);
        if (work < chunkSizes.medium / 2) continue;
        work = 0;
        await pace.pause();
      }
    }
    await inChunks(height, Math.ceil(chunkSizes.light / width), pace, (from, to) => this.sumRows(from, to));
  }

  /** From a lattice whose bandwidth is smaller by a factor from √2 to 2. */
  async fillFrom(narrower: SmoothedWindow, pace: Pace): Promise<void> {
    this.values = new Float64Array(this.width * (this.height + 2));
    const [alongX, alongY] = [0, 1].map((axis) => this.filterFrom(narrower, axis));
    const between = new Float64Array(narrower.width);
    await inChunks(this.height, Math.ceil(chunkSizes.light / 8 / this.width), pace, (from, to) => {
      for (let row = from; row < to; row++) {
        blendRows(narrower.values, alongY, row, between);
        const peak = filterRow(between, alongX, this.values.subarray(row * this.width));
        if (peak > this.peak) this.peak = peak;
      }
    });
  }

  /** w(x, y) for a bandwidth from √2 to 2 times the lattice's. */
  widened(x: number, y: number, bandwidth: number): number {
    const { values, width, height, step, margin } = this;
    const variance = (bandwidth / step) ** 2 - (this.bandwidth / step) ** 2;
    const radius = this.reach * Math.sqrt(variance);
    const u = x / step + margin;
    const v = y / step + margin;
    const left = Math.ceil(u - radius);
    const bottom = Math.ceil(v - radius);
    if (!(u + radius > 0 && left < width && v + radius > 0 && bottom < height)) return 0;
    const columns = (u + radius - left + 1) | 0;
    const rows = (v + radius - bottom + 1) | 0;
    const decay = Math.exp(-1 / variance);
    const total =
      gaussianWeights(across, columns, left - u, 0.5 / variance, decay) *
      gaussianWeights(up, rows, bottom - v, 0.5 / variance, decay);
    // Beyond the lattice the values are zero.
    const first = Math.max(0, -left) | 0;
    const last = Math.min(columns, width - left) | 0;
    const top = Math.min(rows, height - bottom) | 0;
    let sum = 0;
    // Three rows at a time, for speed; the last may spill over, with no weight, into the spare rows.
    up[top] = up[top + 1] = 0;
    for (let row = Math.max(0, -bottom) | 0; row < top; row += 3) {
      let low = 0;
      let middle = 0;
      let high = 0;
      let at = ((bottom + row) * width + left + first) | 0;
      for (let k = first; k < last; k++, at = (at + 1) | 0) {
        const weight = across[k];
        low += weight * values[at];
        middle += weight * values[(at + width) | 0];
        high += weight * values[(at + width + width) | 0];
      }
      sum += up[row] * low + up[row + 1] * middle + up[row + 2] * high;
    }
    return sum / total;
  }

  /** Sets the weights over `least` of the points at `indices`, for the lattice's own bandwidth. It must be fine enough. */
  interpolate(
    [x, y]: readonly Float64Array[],
    indices: Uint32Array,
    least: number,
    into: Float64Array,
  ): void {
    const { values, width, height, margin } = this;
    const [x0, y0] = this.window.min;
    const perStep = 1 / this.step;
    for (let k = 0; k < indices.length; k++) {
      const i = indices[k];
      const u = (x[i] - x0) * perStep + margin;
      const v = (y[i] - y0) * perStep + margin;
      if (!(u >= 2 && u < width - 3 && v >= 2 && v < height - 3)) continue;
      // Lagrange's weights for the nodes −2 to 3 along x; along y, the same polynomial in nested form.
      const s = u - (u | 0);
      const t = v - (v | 0);
      const ends = (s * s - 1) * s * (s - 2) * (1 / 120);
      const flanks = (s + 2) * (s - 3) * s * (s - 1) * (1 / 24);
      const centre = (s * s - 4) * (s - 3) * (s + 1) * (1 / 12);
      const w0 = ends * (3 - s);
      const w1 = flanks * (s - 2);
      const w2 = centre * (1 - s);
      const w3 = centre * s;
      const w4 = flanks * (-1 - s);
      const w5 = ends * (s + 2);
      let sum = 0;
      let product = 1;
      for (
        let row = 0, at = (((v | 0) - 2) * width + (u | 0) - 2) | 0;
        row < 6;
        row++, at = (at + width) | 0
      ) {
        const value =
          w0 * values[at] +
          w1 * values[at + 1] +
          w2 * values[at + 2] +
          (w3 * values[at + 3] + w4 * values[at + 4] + w5 * values[at + 5]);
        sum = sum * (t + 2 - row) + product * lagrangeFactors[row] * value;
        product *= t + 2 - row;
      }
      if (sum > least) into[i] = sum;
    }
  }

  private sumRows(from: number, to: number): void {
    const { values, width } = this;
    let { peak } = this;
    for (let row = from; row < to; row++) {
      for (let cell = row * width, sum = 0; cell < (row + 1) * width; cell++) {
        values[cell] = sum += values[cell];
        if (sum > peak) peak = sum;
      }
    }
    this.peak = peak;
  }

  /** The Gaussian that takes a narrower lattice's nodes along one axis to this one's. */
  private filterFrom(narrower: SmoothedWindow, axis: number): Banded {
    const ticksOf = ({ step, margin, width, height }: SmoothedWindow): Ticks => ({
      first: -margin * step,
      step,
      count: axis ? height : width,
    });
    const deviation = Math.sqrt(this.bandwidth ** 2 - narrower.bandwidth ** 2);
    const peak = (narrower.step / deviation) * normalDensity(0);
    return gaussianMatrix(ticksOf(narrower), ticksOf(this), {
      deviation,
      peak,
      factor: [1],
      reach: this.reach + 1,
    });
  }

  /** Adds an edge's part of the integral, as differences along the rows. Gives the number of nodes it took. */
  private spreadEdge(ring: Float64Array, i: number, j: number, error: number): number {
    const { step, margin, bandwidth, window } = this;
    const dx = (ring[j] - ring[i]) / step;
    const dy = (ring[j + 1] - ring[i + 1]) / step;
    if (dy === 0) return 0;
    const u = (ring[i] - window.min[0]) / step + margin;
    const v = (ring[i + 1] - window.min[1]) / step + margin;
    const length = (Math.sqrt(dx * dx + dy * dy) * step) / bandwidth;
    // Pieces of up to 8 bandwidths, each with as many nodes as Gauss–Legendre's error bound asks for.
    const pieces = Math.ceil(length / 8);
    let size = 0;
    for (let bound = 1; bound > error;) bound *= (length / pieces) ** 2 / (32 * ++size);
    const { nodes, weights } = gaussLegendre(size);
    const reach = tailRadius(error);
    for (let piece = 0; piece < pieces; piece++) {
      for (let k = 0; k < size; k++) {
        const t = (piece + nodes[k]) / pieces;
        this.spreadNode(u + t * dx, v + t * dy, (-dy * weights[k]) / pieces, reach);
      }
    }
    return pieces * size;
  }

  private spreadNode(u: number, v: number, weight: number, reach: number): void {
    const { values, width, height } = this;
    const ratio = this.step / this.bandwidth;
    const radius = reach / ratio;
    const left = Math.max(0, Math.ceil(u - radius)) | 0;
    const columns = (Math.min(width - 1, u + radius + 1) - left + 1) | 0;
    for (let k = 0, previous = 0; k < columns; k++) {
      const below = left + k > u + radius ? 1 : normalTail((u - left - k) * ratio);
      across[k] = below - previous;
      previous = below;
    }
    const bottom = Math.max(0, Math.ceil(v - radius)) | 0;
    const rows = (Math.min(height - 1, v + radius) - bottom + 1) | 0;
    gaussianWeights(up, rows, bottom - v, (ratio * ratio) / 2, Math.exp(-ratio * ratio));
    const scale = weight * ratio * normalDensity((bottom - v) * ratio);
    for (let row = 0, start = bottom * width + left; row < rows; row++, start += width) {
      const factor = scale * up[row];
      for (let k = 0; k < columns; k++) values[start + k] += factor * across[k];
    }
  }
}
