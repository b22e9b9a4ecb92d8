import type { Job } from '../engine/job.js';
import type { PatternState } from '../pattern/state.js';
import { sampleSizeOf } from './sample-size.js';

export interface WeightShares {
  /** Each point's share of the total weight. */
  readonly shares: Float64Array;
  /** Kish's effective number of points, 1 / Σ shares². */
  readonly effectiveCount: number;
}

export interface Moments extends WeightShares {
  /** The number of events that the points stand for, and at least 2. */
  readonly sampleSize: number;
  readonly mean: readonly number[];
  /** With the divisor n − 1. */
  readonly covariance: readonly (readonly number[])[];
}

export function weightShares({ points, weights, totalWeight }: PatternState): WeightShares {
  const shares = new Float64Array(points.count);
  let squares = 0;
  for (let i = 0; i < shares.length; i++) {
    shares[i] = (weights ? weights[i] : 1) / totalWeight;
    squares += shares[i] * shares[i];
  }
  return { shares, effectiveCount: 1 / squares };
}

export function momentsOf(job: Job, state: PatternState): Moments {
  const { shares, effectiveCount } = weightShares(state);
  const { axes } = state.points;
  const sampleSize = Math.max(sampleSizeOf(job, state, state.totalWeight, effectiveCount), 2);
  // From a point that counts, so that a large offset costs no digits and no spread gives exactly 0.
  const origin = shares.findIndex((share) => share > 0);
  const mean = axes.map((axis) => {
    let total = 0;
    for (let i = 0; i < axis.length; i++) total += shares[i] * (axis[i] - axis[origin]);
    return axis[origin] + total;
  });
  const covariance = axes.map((first, a) =>
    axes.map((second, b) => {
      let total = 0;
      for (let i = 0; i < first.length; i++)
        total += shares[i] * (first[i] - mean[a]) * (second[i] - mean[b]);
      return (total * sampleSize) / (sampleSize - 1);
    }),
  );
  return { shares, effectiveCount, sampleSize, mean, covariance };
}
