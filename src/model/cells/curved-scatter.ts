import { wholeTurns } from '../../geometry/geographic/degrees.js';
import type { Projection } from '../../geometry/geographic/projection.js';
import type { RasterLayout } from '../../raster/cells.js';
import { Chart, type Quadratic } from './chart.js';
import { type Gaussians, normalMasses, roughDensity, type Scatter } from './scatter.js';

// In columns and rows, a Gaussian on the globe has a correlation ρ and small third cumulants κ. Its density is
// Σ cᵢⱼ Heᵢ(a) Heⱼ(b) φ(a) φ(b), where the c are the coefficients of
//   exp(ρab) (1 + κ₃₀ a³ / 6 + κ₂₁ a²b / 2 + κ₁₂ ab² / 2 + κ₀₃ b³ / 6):
// Mehler's series times Edgeworth's first term. Each term separates, and all but the first have no mass in total.

/** The most terms of Mehler's series. Edgeworth's term adds three degrees, and they are summed in fours. */
const [mostTerms, mostDegrees] = [16, 20];

export interface SeriesAccuracy {
  readonly tolerance: number;
  /** In deviations: how far out the error must be small beside the kernel itself. */
  readonly tail: number;
  /** The error that leaving out Edgeworth's second term may add, given the curvature of the raster's lines. */
  allowance(curvature: number): number;
}

/** One kernel along the columns or the rows. */
class Margin {
  /** The unit vector in the plane along which the coordinate grows, and its growth for a unit of length. */
  x = NaN;
  y = NaN;
  slope = NaN;
  /** In cells. */
  mean = NaN;
  deviation = NaN;
  first = 0;
  count = 0;
  /** At `degree · count + k`: the integral of He · φ over cell `first + k`. */
  readonly integrals: Float64Array;

  constructor(
    readonly map: Quadratic,
    private readonly cells: number,
  ) {
    this.integrals = new Float64Array(mostDegrees * cells);
  }

  place(dx: number, dy: number, deviation: number): void {
    const { map } = this;
    const x = map.x + map.xx * dx + map.xy * dy;
    const y = map.y + map.xy * dx + map.yy * dy;
    this.slope = Math.sqrt(x * x + y * y);
    this.x = x / this.slope;
    this.y = y / this.slope;
    this.deviation = deviation * this.slope;
    this.mean =
      map.value + ((map.x + x) * dx + (map.y + y) * dy + deviation * deviation * (map.xx + map.yy)) / 2;
  }

  /** The change of this coordinate's slope between the directions of two margins, relative to that slope. */
  bend(a: Margin, b: Margin): number {
    return this.map.second(a.x, a.y, b.x, b.y) / this.slope;
  }

  /** Finds the cells within reach, and says whether there are any. */
  cover(shift: number, reach: number): boolean {
    const first = Math.max(0, Math.ceil(this.mean + shift - reach * this.deviation) - 1);
    const end = Math.min(this.cells, Math.floor(this.mean + shift + reach * this.deviation) + 1);
    if (!(first < end)) return false;
    this.first = first | 0;
    this.count = (end - first) | 0;
    return true;
  }

  isInOneCell(shift: number, reach: number): boolean {
    return Math.abs(this.mean + shift - this.first - 0.5) + reach * this.deviation < 0.5;
  }

  integrate(shift: number, degrees: number): void {
    const { integrals, count } = this;
    const centre = this.mean + shift - this.first;
    const step = 1 / this.deviation;
    normalMasses(centre, step, count, integrals);
    for (let line = 0; degrees > 1 && line <= count; line++) {
      const t = (line - centre) * step;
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

/** Scatters over a raster whose lines curve in the plane. Kernels too bent for the series go to `refused`. */
export function curvedScatter(
  { x, y, weights, scales, bandwidth, reach }: Gaussians,
  projection: Projection,
  layout: RasterLayout,
  { tolerance, tail, allowance }: SeriesAccuracy,
  masses: Float64Array,
  refused: number[],
): Scatter {
  const { width, height } = layout;
  const chart = new Chart(projection, layout);
  const [across, up] = [new Margin(chart.column, width), new Margin(chart.row, height)];
  // The chart names longitudes within half a turn of the projection's, and a kernel reaches a little further.
  const offset = projection.inverse(0, 0)[0] - (layout.extent[0] + layout.extent[2]) / 2;
  const turns = wholeTurns
    .filter((turn) => Math.abs(offset + turn) < 200 + (layout.extent[2] - layout.extent[0]) / 2)
    .map((turn) => turn * chart.columnsPerDegree);
  /** κ₀₃ / 6, κ₁₂ / 2, κ₂₁ / 2 and κ₃₀ / 6. */
  const skews = new Float64Array(4);
  const inRow = new Float64Array(mostDegrees);
  /** The weight times ρᵏ / k!. */
  const factors = new Float64Array(mostTerms);
  let [chartRadius, allowed] = [0, 0];

  function addBlock(terms: number, skewed: number, degrees: number): void {
    const { integrals: byColumn, count: columns } = across;
    const { integrals: byRow, count: rows } = up;
    for (let r = 0; r < rows; r++) {
      for (let i = 0; i < degrees; i += 4) inRow[i] = inRow[i + 1] = inRow[i + 2] = inRow[i + 3] = 0;
      for (let k = 0, at = r; k < terms; k++, at += rows) {
        const factor = factors[k];
        inRow[k] += factor * byRow[at];
        if (k >= skewed) continue;
        inRow[k] += factor * skews[0] * byRow[at + 3 * rows];
        inRow[k + 1] += factor * skews[1] * byRow[at + 2 * rows];
        inRow[k + 2] += factor * skews[2] * byRow[at + rows];
        inRow[k + 3] += factor * skews[3] * byRow[at];
      }
      const at = (up.first + r) * width + across.first;
      for (let i = 0; i < degrees; i += 4) {
        const a = inRow[i];
        const b = inRow[i + 1];
        const c = inRow[i + 2];
        const d = inRow[i + 3];
        for (let column = 0, k = i * columns; column < columns; column++, k++) {
          masses[at + column] +=
            a * byColumn[k] +
            b * byColumn[k + columns] +
            (c * byColumn[k + 2 * columns] + d * byColumn[k + 3 * columns]);
        }
      }
    }
  }

  /** False if the series will not do. */
  function add(j: number, weight: number, deviation: number): boolean {
    if (!(Math.abs(x[j] - chart.x) + Math.abs(y[j] - chart.y) <= chartRadius)) {
      chart.moveTo(x[j], y[j]);
      // The chart's errors in slope and in position grow as the square and the cube of the distance.
      const [share, length] = [tolerance / tail, 1 / chart.curvature];
      chartRadius = length * Math.min(Math.sqrt(share / tail), Math.cbrt((share * deviation) / length));
      allowed = allowance(chart.curvature);
    }
    across.place(x[j] - chart.x, y[j] - chart.y, deviation);
    up.place(x[j] - chart.x, y[j] - chart.y, deviation);
    const correlation = across.x * up.x + across.y * up.y;
    skews[0] = (deviation * up.bend(up, up)) / 2;
    skews[1] = deviation * (up.bend(across, up) + across.bend(up, up) / 2);
    skews[2] = deviation * (across.bend(across, up) + up.bend(across, across) / 2);
    skews[3] = (deviation * across.bend(across, across)) / 2;
    // On a circle, a²b is at most 0.385 times the cube of the radius.
    const pure = Math.max(Math.abs(skews[0]), Math.abs(skews[3]));
    const skew = tail * tail * tail * (pure + 0.385 * (Math.abs(skews[1]) + Math.abs(skews[2])));
    const bend = deviation * chart.curvature * tail * tail;
    // The size of Edgeworth's second term. Its factors bound the errors found against the polygon formula.
    if (!((skew * skew) / 3 + (bend * bend) / 12 <= allowed)) return false;

    let terms = 0;
    let skewed = 0;
    for (
      let size = 1;
      size > tolerance;
      size *= (Math.abs(correlation) * (tail * tail + terms)) / (2 * terms)
    ) {
      if (++terms > mostTerms) return false;
      factors[terms - 1] = terms > 1 ? (factors[terms - 2] * correlation) / (terms - 1) : weight;
      if (size * skew > tolerance) skewed = terms;
    }
    const degrees = skewed > 0 ? Math.max(terms, skewed + 3) : terms;
    if (!up.cover(0, reach)) return true;
    for (const turn of turns) {
      if (!across.cover(turn, reach)) continue;
      if (across.isInOneCell(turn, reach) && up.isInOneCell(0, reach)) {
        masses[up.first * width + across.first] += weight;
        continue;
      }
      across.integrate(turn, degrees);
      up.integrate(0, degrees);
      addBlock(terms, skewed, degrees);
    }
    return true;
  }

  return (from, to) => {
    for (let j = from; j < to; j++) {
      const weight = weights ? weights[j] : 1;
      if (weight > 0 && !add(j, weight, scales ? bandwidth * scales[j] : bandwidth)) refused.push(j);
    }
  };
}
