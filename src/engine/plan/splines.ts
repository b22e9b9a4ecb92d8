import { sum } from '../../support/arrays.js';

/** The number of nodes that a B-spline covers along one axis. */
export type SplineOrder = 4 | 6 | 8;
export const highestOrder = 8;

export function binomial(n: number, k: number): number {
  let value = 1;
  for (let i = 0; i < k; i++) value = (value * (n - i)) / (i + 1);
  return value;
}

/** For each node of the stencil, its weight's coefficients in powers of (the point's fraction of its cell − ½). */
export function splineCoefficients(order: SplineOrder): number[][] {
  const degree = order - 1;
  let factorial = 1;
  for (let k = 2; k <= degree; k++) factorial *= k;
  // B(x) = Σᵢ (−1)ⁱ C(order, i) (x − i)₊^degree / degree!, and node k sees x = degree − k + fraction.
  return Array.from({ length: order }, (_, k) =>
    Array.from({ length: order }, (_, power) => {
      let total = 0;
      for (let i = 0; i <= degree - k; i++)
        total += (-1) ** i * binomial(order, i) * (degree - k - i + 0.5) ** (degree - power);
      return (total * binomial(degree, power)) / factorial;
    }),
  );
}

/**
 * The 2 · terms + 1 taps that undo a B-spline's blur: the inverse of its spectrum, (arcsin z / z)^order, as a series
 * in z² = −(second difference) / 4.
 */
export function deblurringTaps(order: SplineOrder, terms: number): number[] {
  const arcsine = Array.from({ length: terms + 1 }, (_, k) => binomial(2 * k, k) / 4 ** k / (2 * k + 1));
  let series = arcsine;
  for (let power = 1; power < order; power++) {
    const lower = series;
    series = arcsine.map((_, k) => sum(arcsine.slice(0, k + 1).map((each, i) => each * lower[k - i])));
  }
  return Array.from({ length: 2 * terms + 1 }, (_, tap) => {
    const away = Math.abs(tap - terms);
    return (
      (-1) ** away *
      sum(series.map((each, k) => (k < away ? 0 : (each * binomial(2 * k, k + away)) / 4 ** k)))
    );
  });
}

/** The coefficients of the Hermite polynomial He_{2k}(t) in powers of t². */
function evenHermite(k: number): number[] {
  const coefficients = Array<number>(k + 1).fill(1);
  for (let m = k; m > 0; m--)
    coefficients[m - 1] = (-coefficients[m] * 2 * m * (2 * m - 1)) / (2 * (k - m + 1));
  return coefficients;
}

export function polynomial(coefficients: readonly number[], x: number): number {
  let value = 0;
  for (let k = coefficients.length - 1; k >= 0; k--) value = value * x + coefficients[k];
  return value;
}

/**
 * Cells per standard deviation at which `stages` passes through a B-spline keep a Gaussian's relative error
 * within `tolerance` out to `distance` standard deviations. Each pass aliases 2 He(t) / (2π cells)^order.
 */
export function cellsPerDeviation(
  order: SplineOrder,
  stages: number,
  distance: number,
  tolerance: number,
): number {
  // Short of the polynomial's last swing, an earlier swing sets the error.
  const t = Math.max(distance, 2.2 + order / 3);
  const aliasing = 2 * stages * polynomial(evenHermite(order / 2), t * t);
  return Math.max(2, (aliasing / tolerance) ** (1 / order) / (2 * Math.PI));
}

/** The series of log((ξ/2) / sin(ξ/2)) in powers of ξ², without its first term ξ²/24. */
const logSincTail = [0, 0, 1 / 2880, 1 / 181440, 1 / 9676800, 1 / 479001600, 691 / 15692092416000, 0, 0];

/**
 * The function that B-splines of total order `order` on nodes `spacing` apart blur into a Gaussian density of
 * `variance`: a narrower Gaussian density, times a polynomial in its squared standard score.
 */
export function deblurredGaussian(
  variance: number,
  order: number,
  spacing: number,
): { variance: number; factor: number[] } {
  const narrower = variance - (order * spacing * spacing) / 12;
  const series = [1];
  const factor = Array<number>(order ? logSincTail.length : 1).fill(0);
  factor[0] = 1;
  for (let k = 1; k < factor.length; k++) {
    // The exponential of a power series; each ξ² then acts on the Gaussian as minus a second derivative.
    series[k] =
      series.reduce((total, earlier, i) => total + (k - i) * order * logSincTail[k - i] * earlier, 0) / k;
    const size = series[k] * (-(spacing * spacing) / narrower) ** k;
    evenHermite(k).forEach((coefficient, power) => (factor[power] += size * coefficient));
  }
  return { variance: narrower, factor };
}
