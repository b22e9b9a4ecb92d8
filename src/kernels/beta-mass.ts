import { integrate } from '../support/quadrature.js';
import { kernelPeak } from './kernel.js';

/** ∫₀ᵗ (1 − u²)^γ du where 2γ is whole: by parts, up from γ = 0 or −½. */
function integralByParts(gamma: number, t: number): number {
  const whole = Number.isInteger(gamma);
  const room = 1 - t * t;
  let integral = whole ? t : Math.asin(t);
  for (let m = whole ? 1 : 0.5, term = t * (whole ? room : Math.sqrt(room)); m <= gamma; m++, term *= room) {
    integral = (term + 2 * m * integral) / (2 * m + 1);
  }
  return integral;
}

/** Σₙ xⁿ (a)ₙ / (b)ₙ, the series of the incomplete Beta function. */
function series(a: number, b: number, x: number): number {
  let sum = 1;
  for (let n = 0, term = 1; term > 1e-16 * sum; n++) sum += term *= (x * (a + n)) / (b + n);
  return sum;
}

/** The mass between 0 and t of the Beta kernel on the line; negative for negative t. */
export function betaMassTo(gamma: number): (t: number) => number {
  const peak = kernelPeak({ kind: 'beta', gamma }, 1);
  return (t) => {
    const squared = t * t;
    if (squared >= 1) return Math.sign(t) / 2;
    if (Number.isInteger(2 * gamma)) return peak * integralByParts(gamma, t);
    const factor = peak * t * (1 - squared) ** (gamma + 1);
    if (squared < 0.5) return factor * series(gamma + 1.5, 1.5, squared);
    return (Math.sign(t) - (factor * series(gamma + 1.5, gamma + 2, 1 - squared)) / (gamma + 1)) / 2;
  };
}

/** The mass of a planar kernel at the origin within the rectangle from `low` to `high`. */
export type RectangleMass = (low: readonly number[], high: readonly number[], bandwidth: number) => number;

/**
 * The mass of the Beta kernel in space within a box, slice by slice. The slice at height z
 * is a planar kernel of the same γ and of radius √(1 − z²). `size` nodes serve each smooth stretch.
 */
export function betaMassInSpace(gamma: number, rectangleMass: RectangleMass, size: number) {
  const peak = kernelPeak({ kind: 'beta', gamma: gamma + 1 }, 1);
  return (low: readonly number[], high: readonly number[]): number => {
    const ends = [low[2], high[2]].map((z) => Math.min(Math.abs(z), 1));
    // The integrand has a kink wherever the slice's rim passes a side or a corner.
    const kinks = [0, low[0], high[0]]
      .flatMap((x) => [0, low[1], high[1]].map((y) => Math.sqrt(1 - x * x - y * y)))
      .filter((z) => z < Math.max(...ends));
    const breaks = [...new Set([0, ...ends, ...kinks])].sort((a, b) => a - b);
    let mass = 0;
    for (let i = 1; i < breaks.length; i++) {
      const [from, span] = [breaks[i - 1], breaks[i] - breaks[i - 1]];
      // The substitution crowds the nodes towards the kinks.
      const slice = (t: number): number => {
        const squared = 1 - (from + span * t * t * (3 - 2 * t)) ** 2;
        if (squared <= 0) return 0;
        return 6 * t * (1 - t) * squared ** (gamma + 1) * rectangleMass(low, high, Math.sqrt(squared));
      };
      // The slices above and below the centre are alike.
      const copies = [1, -1]
        .map((side) => side * (from + span / 2))
        .filter((z) => z > low[2] && z < high[2]).length;
      if (copies > 0) mass += copies * span * integrate(slice, 0, 1, size);
    }
    return peak * mass;
  };
}
