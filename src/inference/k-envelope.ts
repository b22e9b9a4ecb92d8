import { sum } from '../support/arrays.js';

/** The pointwise range of K over simulated Poisson patterns. */
export interface KEnvelope {
  lower: Float64Array;
  upper: Float64Array;
  mean: Float64Array;
  /** The same bounds for L. */
  lowerL: Float64Array;
  upperL: Float64Array;
  /** The coverage that this many simulations really give. */
  level: number;
  simulations: number;
  /** Give it again to repeat the run. */
  seed: number;
}

export function besagL(k: Float64Array): Float64Array {
  return k.map((value) => Math.sqrt(value / Math.PI));
}

/** The order statistics that leave out at most 1 − level, or the extremes where there are too few curves. */
export function envelopeOf(curves: readonly Float64Array[], level: number, seed: number): KEnvelope {
  const simulations = curves.length;
  // The nudge keeps a product such as 200 · 0.025 from rounding to just under a whole number.
  const rank = Math.max(1, Math.floor(((simulations + 1) * (1 - level)) / 2 + 1e-9));
  const [lower, upper, mean] = [0, 1, 2].map(() => new Float64Array(curves[0].length));
  for (let k = 0; k < mean.length; k++) {
    const sorted = Float64Array.from(curves, (curve) => curve[k]).sort();
    lower[k] = sorted[rank - 1];
    upper[k] = sorted[simulations - rank];
    mean[k] = sum(sorted) / simulations;
  }
  const bounds = { lower, upper, mean, lowerL: besagL(lower), upperL: besagL(upper) };
  return { ...bounds, level: 1 - (2 * rank) / (simulations + 1), simulations, seed };
}
