// In the caller's coordinates a Gaussian has a correlation ρ and small third cumulants κ. Its density is
// Σ cᵢⱼ Heᵢ(a) Heⱼ(b) φ(a) φ(b), where the c are the coefficients of
//   exp(ρab) (1 + κ₃₀ a³ / 6 + κ₂₁ a²b / 2 + κ₁₂ ab² / 2 + κ₀₃ b³ / 6):
// Mehler's series times Edgeworth's first term. Each term separates, and all but the first have no mass in total.
import type { Accuracy } from './accuracy.js';
import { isStraightEnough, type KernelShape, skewSize } from './kernel-shape.js';

/** The most terms of Mehler's series. Edgeworth's term adds three degrees, and they are summed in fours. */
const mostTerms = 16;
export const mostDegrees = 20;

/** The coefficients c of one kernel, times its weight. It is moved from kernel to kernel. */
export class KernelSeries {
  /** One more than the highest degree in a or b. */
  degrees = 0;
  /** The weight times ρᵏ / k!. */
  readonly factors = new Float64Array(mostTerms);
  /** What `combine` gives. Beyond `degrees`, zeros fill up a four. */
  readonly combined = new Float64Array(mostDegrees);
  private terms = 0;
  /** How many of the terms need the third cumulants. */
  private skewed = 0;
  private readonly skews = new Float64Array(4);

  /** False if the kernel is too bent for the series. */
  fit(shape: KernelShape, deviation: number, weight: number, accuracy: Accuracy): boolean {
    const { factors } = this;
    const { tail, shape: tolerance } = accuracy;
    const skew = skewSize(shape, deviation, tail);
    let terms = 0;
    let skewed = 0;
    for (
      let size = 1;
      size > tolerance;
      size *= (Math.abs(shape.correlation) * (tail * tail + terms)) / (2 * terms)
    ) {
      if (terms === mostTerms) return false;
      factors[terms] = terms > 0 ? (factors[terms - 1] * shape.correlation) / terms : weight;
      terms++;
      if (size * skew > tolerance) skewed = terms;
    }
    for (let i = 0; skewed > 0 && i < 4; i++) this.skews[i] = deviation * shape.skews[i];
    this.terms = terms;
    this.skewed = skewed;
    this.degrees = skewed > 0 ? Math.max(terms, skewed + 3) : terms;
    return isStraightEnough(shape, deviation, accuracy);
  }

  /** For each degree i in a: Σⱼ cᵢⱼ values[at + j · stride]. */
  combine(values: Float64Array, at: number, stride: number): void {
    const { combined, factors, skews, terms, skewed } = this;
    for (let i = 0; i < this.degrees; i += 4)
      combined[i] = combined[i + 1] = combined[i + 2] = combined[i + 3] = 0;
    for (let k = 0; k < terms; k++, at += stride) {
      combined[k] += factors[k] * values[at];
      for (let i = 0; k < skewed && i < 4; i++)
        combined[k + i] += factors[k] * skews[i] * values[at + (3 - i) * stride];
    }
  }
}
