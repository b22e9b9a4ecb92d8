import { normalDensity, normalTail } from '../../support/special.js';
import type { StraightCells } from './plane-view.js';

/** Gaussians in the plane, as plain columns. Number j has the deviation `bandwidth · scales[j]`. */
export interface Gaussians {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly weights?: Float64Array;
  readonly scales?: Float64Array;
  readonly bandwidth: number;
  /** In deviations: where a kernel may be cut off. */
  readonly reach: number;
}

/** Adds the mass of the Gaussians from `from` up to `to` to the cells of a raster. */
export type Scatter = (from: number, to: number) => void;

/** Beyond this many deviations a tail is under 1e-20. */
const [tableEnd, knotsPerUnit] = [9.5, 128];
/** The normal tail and density at each knot. A Taylor step from there gives eight digits, and is quicker than thirteen. */
const table = new Float64Array(2 * tableEnd * knotsPerUnit + 2).map((_, k) =>
  (k % 2 ? normalDensity : normalTail)((k >> 1) / knotsPerUnit),
);

/** Φ(t) up to the middle and Φ(t) − 1 beyond it, so that both tails keep their digits. */
function signedTail(t: number): number {
  const distance = Math.abs(t);
  if (!(distance < tableEnd)) return 0;
  const knot = (distance * knotsPerUnit + 0.5) | 0;
  const at = knot / knotsPerUnit;
  const step = at - distance;
  const tail =
    table[2 * knot] + table[2 * knot + 1] * step * (1 + step * (at / 2 + step * (at * at - 1) * (1 / 6)));
  return t > 0 ? -tail : tail;
}

/** φ(t) to five digits. */
export function roughDensity(t: number): number {
  const distance = Math.abs(t);
  if (!(distance < tableEnd)) return 0;
  const knot = (distance * knotsPerUnit + 0.5) | 0;
  const at = knot / knotsPerUnit;
  const step = at - distance;
  return table[2 * knot + 1] * (1 + step * (at + (step * (at * at - 1)) / 2));
}

/** The normal masses of `count` intervals of `step` deviations. The mean lies `centre` intervals from their start. */
export function normalMasses(centre: number, step: number, count: number, into: Float64Array): void {
  for (let k = 0, low = -centre * step, below = signedTail(low); k < count; k++) {
    const high = (k + 1 - centre) * step;
    const above = signedTail(high);
    into[k] = low <= 0 && high > 0 ? 1 + above - below : above - below;
    low = high;
    below = above;
  }
}

/** In an upright rectangle, a Gaussian's mass is the product of its masses along the two axes. */
export function straightScatter(
  { x, y, weights, scales, bandwidth, reach }: Gaussians,
  { columnWidth, copies, rowLines }: StraightCells,
  width: number,
  masses: Float64Array,
): Scatter {
  const height = rowLines.length - 1;
  const across = new Float64Array(width);
  return (from, to) => {
    for (const { origin, first, end } of copies) {
      for (let j = from, bottom = 0; j < to; j++) {
        const weight = weights ? weights[j] : 1;
        if (weight === 0) continue;
        const deviation = scales ? bandwidth * scales[j] : bandwidth;
        const radius = reach * deviation;
        const inverse = 1 / deviation;
        // A point on the raster's far side must not fall off it by rounding.
        let column = (x[j] - origin) / columnWidth;
        if (Math.abs(column - end) <= 4 * Number.EPSILON * end) column = end;
        const left = Math.max(first, Math.ceil(column - radius / columnWidth) - 1);
        const right = Math.min(end, Math.floor(column + radius / columnWidth) + 1);
        if (left >= right) continue;
        const columns = (right - left) | 0;
        normalMasses(column - left, columnWidth * inverse, columns, across);
        // In spatial order, the first row is close to the last kernel's.
        while (bottom > 0 && y[j] - rowLines[bottom] <= radius) bottom--;
        while (bottom < height && y[j] - rowLines[bottom + 1] > radius) bottom++;
        let low = (rowLines[bottom] - y[j]) * inverse;
        for (let row = bottom, below = signedTail(low); row < height && low <= reach; row++) {
          const high = (rowLines[row + 1] - y[j]) * inverse;
          const above = signedTail(high);
          const mass = weight * (low <= 0 && high > 0 ? 1 + above - below : above - below);
          const at = (row * width + left) | 0;
          for (let c = 0; c < columns; c++) masses[at + c] += mass * across[c];
          low = high;
          below = above;
        }
      }
    }
  };
}
