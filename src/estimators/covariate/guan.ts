import type { Job } from '../../engine/job.js';
import type { Points } from '../../geometry/points.js';
import type { Targets } from '../../geometry/targets.js';
import type { Kernel } from '../../kernels/kernel.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import type { CovariateSpace } from './covariate-space.js';
import { logPeak, logSums } from './log-sums.js';

/**
 * Guan (2008): ρ̂(z) = Σⱼ κ(‖Z(xⱼ) − z‖/h) / ∫_W κ(‖Z(v) − z‖/h) dv, and λ̂(u) = ρ̂(Z(u)). The kernel's constant
 * cancels, so the radial kernel of the space's dimension serves as the univariate κ.
 */
export interface GuanEstimator {
  readonly space: CovariateSpace;
  readonly kernel: Kernel;
  /** In the units of the space's axes. */
  readonly bandwidth: number;
}

/** For each bandwidth, the log of the numerator or the denominator: `at` these, or else each event left out of its own. */
export function logSumsOver(
  job: Job,
  { space, kernel }: Omit<GuanEstimator, 'bandwidth'>,
  over: 'events' | 'window',
  bandwidths: readonly number[],
  at?: Points,
): Promise<Float64Array[]> {
  const targets: Targets = at ? { kind: 'points', points: at } : { kind: 'sources', leaveOneOut: true };
  return logSums(job.withTolerance(job.tolerance / 2), { sources: space[over], kernel, bandwidths, targets });
}

/** ρ̂ at these covariate values. NaN where a compact kernel reaches no part of the window. */
export async function rhoAt(job: Job, estimator: GuanEstimator, at: Points): Promise<Float64Array> {
  const [events] = await logSumsOver(job, estimator, 'events', [estimator.bandwidth], at);
  const [window] = await logSumsOver(job, estimator, 'window', [estimator.bandwidth], at);
  return events.map((logSum, i) => Math.exp(logSum - window[i]));
}

/** log λ̂₋ⱼ(xⱼ) for each of the pattern's points, from the log sums at the events; NaN where a covariate is missing. */
export async function logLeaveOneOut(
  job: Job,
  { space: { events, pointEvents }, kernel, bandwidth }: GuanEstimator,
  sums: { others: Float64Array; window: Float64Array },
  weights?: Float64Array,
): Promise<Float64Array> {
  const ownTerm = logPeak(kernel, events.points.axes.length, bandwidth);
  const values = new Float64Array(pointEvents.length);
  await inChunks(values.length, chunkSizes.medium, job, (from, to) => {
    for (let j = from; j < to; j++) {
      const event = pointEvents[j];
      if (event < 0) values[j] = NaN;
      else if (event === pointEvents[j - 1] && weights?.[j] === weights?.[j - 1]) values[j] = values[j - 1];
      else {
        // The other points of the same event are at distance 0.
        const twins = ownTerm + Math.log(Math.max(0, events.weights[event] - (weights ? weights[j] : 1)));
        const others = sums.others[event];
        const both = Math.max(twins, others) + Math.log1p(Math.exp(-Math.abs(twins - others) || 0));
        values[j] = both - sums.window[event];
      }
    }
  });
  return values;
}
