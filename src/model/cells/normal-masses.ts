import { normalDensity, normalTail } from '../../support/special.js';

/** Beyond this many deviations a tail is under 1e-20. */
const tableEnd = 9.5;
const knotsPerUnit = 128;
/** The normal tail and density at each knot. A Taylor step from there gives eight digits, and is quicker than thirteen. */
const table = new Float64Array(2 * tableEnd * knotsPerUnit + 2).map((_, k) =>
  (k % 2 ? normalDensity : normalTail)((k >> 1) / knotsPerUnit),
);

/** Φ(t) up to the middle and Φ(t) − 1 beyond it, so that both tails keep their digits. */
export function signedTail(t: number): number {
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
function roughDensity(t: number): number {
  const distance = Math.abs(t);
  if (!(distance < tableEnd)) return 0;
  const knot = (distance * knotsPerUnit + 0.5) | 0;
  const at = knot / knotsPerUnit;
  const step = at - distance;
  return table[2 * knot + 1] * (1 + step * (at + (step * (at * at - 1)) / 2));
}

/** A normal distribution over the columns, or the rows, of a raster. It is moved from kernel to kernel. */
export class NormalMasses {
  mean = NaN;
  deviation = NaN;
  /** The cells within reach. */
  first = 0;
  count = 0;
  /** At `degree · count + k`: the integral of He · φ over cell `first + k`. */
  readonly integrals: Float64Array;

  constructor(
    private readonly lines: Float64Array,
    mostDegrees: number,
  ) {
    this.integrals = new Float64Array(mostDegrees * lines.length);
  }

  /** Finds the cells within `reach` deviations of the mean, and says whether there are any. */
  cover(reach: number): boolean {
    const { lines } = this;
    const cells = lines.length - 1;
    const low = this.mean - reach * this.deviation;
    const high = this.mean + reach * this.deviation;
    if (high < lines[0] || low > lines[cells]) return false;
    // In spatial order, the first cell is close to the last kernel's.
    let { first } = this;
    while (first > 0 && lines[first] >= low) first--;
    while (lines[first + 1] < low) first++;
    let end = first + 1;
    while (end < cells && lines[end] <= high) end++;
    this.first = first;
    this.count = end - first;
    return true;
  }

  isInOneCell(reach: number): boolean {
    const { lines, first, mean } = this;
    return mean - reach * this.deviation > lines[first] && mean + reach * this.deviation < lines[first + 1];
  }

  integrate(degrees: number): void {
    const { lines, integrals, first, count, mean } = this;
    const inverse = 1 / this.deviation;
    for (let k = 0, low = (lines[first] - mean) * inverse, below = signedTail(low); k < count; k++) {
      const high = (lines[first + k + 1] - mean) * inverse;
      const above = signedTail(high);
      integrals[k] = low <= 0 && high > 0 ? 1 + above - below : above - below;
      low = high;
      below = above;
    }
    for (let line = 0; degrees > 1 && line <= count; line++) {
      const t = (lines[first + line] - mean) * inverse;
      // The primitive of Heₙ · φ is −Heₙ₋₁ · φ.
      for (let n = 1, before = 0, value = roughDensity(t); n < degrees; n++) {
        if (line > 0) integrals[n * count + line - 1] -= value;
        if (line < count) integrals[n * count + line] = value;
        const next = t * value - (n - 1) * before;
        before = value;
        value = next;
      }
    }
  }
}
