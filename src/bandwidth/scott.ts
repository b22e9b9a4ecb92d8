import type { Job } from '../engine/job.js';
import { kernelDeviation } from '../kernels/kernel.js';
import { requirePoints } from '../pattern/state.js';
import { degeneratePattern } from '../support/errors.js';
import { momentsOf } from './moments.js';
import { type Selection, type SelectionProblem, withFormulaCurve } from './selector.js';

/**
 * Scott (1992): σ = s · n^(−1/(d+4)), with s the geometric mean of the coordinates' standard deviations.
 * Other kernels match that variance. The curve is a Gaussian kernel's AMISE for a round normal density of spread s.
 */
export async function scott(job: Job, { state, kernel, curve }: SelectionProblem): Promise<Selection> {
  requirePoints(state, 2, "Scott's rule");
  const d = state.dimension;
  const { covariance, sampleSize: n } = momentsOf(job, state);
  const flat = covariance.findIndex((row, a) => !(row[a] > 0));
  if (flat >= 0) {
    throw degeneratePattern(
      `Scott's rule needs points that spread along every axis, but all have the same ${'xyz'[flat]}. ` +
        `Use the method "cvl", or give a bandwidth.`,
    );
  }
  const spread = covariance.reduce((product, row, a) => product * row[a] ** (0.5 / d), 1);
  const perSpread = spread / kernelDeviation(kernel, d);
  return withFormulaCurve(perSpread * n ** (-1 / (d + 4)), curve, (bandwidth) => {
    const ratio = bandwidth / perSpread;
    const bias = ((d * (d + 2)) / 16) * ratio ** 4;
    return (bias + 1 / (n * ratio ** d)) / (2 * Math.sqrt(Math.PI) * spread) ** d;
  });
}
