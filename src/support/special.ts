export function normalDensity(x: number): number {
  return Math.exp(-0.5 * x * x) / Math.sqrt(2 * Math.PI);
}

/** Φ(x) − ½ by its everywhere convergent series; quick and free of cancellation for small x. */
function centralMass(x: number): number {
  let sum = x;
  for (let term = x, k = 3; Math.abs(term) > 1e-17 * Math.abs(sum); k += 2) {
    term *= (x * x) / k;
    sum += term;
  }
  return normalDensity(x) * sum;
}

function slowTail(x: number): number {
  if (x < 2) return 0.5 - centralMass(x);
  // Laplace's continued fraction.
  let fraction = x;
  for (let k = x < 8 ? 200 : 20; k > 0; k--) fraction = x + k / fraction;
  return normalDensity(x) / fraction;
}

const knotsPerUnit = 256;
const tableEnd = 9;
let tailTable: Float64Array | undefined;

function buildTailTable(): Float64Array {
  const table = new Float64Array(2 * (tableEnd * knotsPerUnit + 1));
  for (let knot = 0; 2 * knot < table.length; knot++) {
    table[2 * knot] = slowTail(knot / knotsPerUnit);
    table[2 * knot + 1] = normalDensity(knot / knotsPerUnit);
  }
  return table;
}

/** P(Z > x) for a standard normal Z, to a relative error of about 1e-13. */
export function normalTail(x: number): number {
  if (x < 0) return x < -tableEnd ? 1 : 1 - normalTail(-x);
  if (!(x < tableEnd)) return x > 40 ? 0 : slowTail(x);
  // Edge correction calls this for every point, so it is a Taylor step from the nearest knot.
  const table = (tailTable ??= buildTailTable());
  const knot = (x * knotsPerUnit + 0.5) | 0;
  const at = knot / knotsPerUnit;
  const step = at - x;
  const square = at * at;
  const higher =
    (square - 1) / 6 + step * ((at * (square - 3)) / 24 + (step * (square * (square - 6) + 3)) / 120);
  return table[2 * knot] + table[2 * knot + 1] * step * (1 + step * (at / 2 + step * higher));
}

/** P(low < Z < high), with its relative accuracy kept in the tails and on narrow intervals. */
export function normalMass(low: number, high: number): number {
  if (low > -0.01 && high < 0.01) return centralMass(high) - centralMass(low);
  if (low > 0) return normalTail(low) - normalTail(high);
  return normalTail(-high) - normalTail(-low);
}

/** log Γ(x) for x > 0, by Stirling's series after shifting x upwards. */
export function logGamma(x: number): number {
  let product = 1;
  for (; x < 20; x++) product *= x;
  const small = 1 / (x * x);
  const series = (1 / 12 - small * (1 / 360 - small * (1 / 1260 - small / 1680))) / x;
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + series - Math.log(product);
}
