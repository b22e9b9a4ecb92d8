import type { Job } from '../../engine/job.js';
import type { Targets } from '../../geometry/targets.js';
import type { Kernel } from '../../kernels/kernel.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import type { CovariateSpace } from './covariate-space.js';
import { logPeak, logSums } from './log-sums.js';
import { classTotal, inClass, type Sites } from './sites.js';

/**
 * Guan (2008): ρ̂(z) = Σⱼ κ(‖Z(xⱼ) − z‖/h) / ∫_W κ(‖Z(v) − z‖/h) dv, and λ̂(u) = ρ̂(Z(u)). The kernel's constant
 * cancels, so the radial kernel of the space's dimension serves as the univariate κ. For classes, κ has a factor
 * that is 1 within a class and 0 between two, so each class has sums of its own.
 */
export interface GuanEstimator {
  readonly space: CovariateSpace;
  readonly kernel: Kernel;
  /** In the units of the space's axes. */
  readonly bandwidth: number;
}

/** For each bandwidth, the log of the numerator or the denominator: `at` these, or else each event left out of its own. */
export async function logSumsOver(
  job: Job,
  { space, kernel }: Omit<GuanEstimator, 'bandwidth'>,
  over: 'events' | 'window',
  bandwidths: readonly number[],
  at?: Sites,
): Promise<Float64Array[]> {
  const asked = at ?? space[over];
  const logs = bandwidths.map(() => new Float64Array(asked.points.count).fill(-Infinity));
  const shared = [...asked.byClass].filter(([c]) => space[over].byClass.has(c));
  const requests = shared.map(([c]) => {
    const targets: Targets = at
      ? { kind: 'points', points: inClass(at, c).points }
      : { kind: 'sources', leaveOneOut: true };
    return { sources: inClass(space[over], c), kernel, bandwidths, targets };
  });
  const sums = await logSums(job.withTolerance(job.tolerance / 2), requests);
  shared.forEach(([, { from }], r) => logs.forEach((each, b) => each.set(sums[r][b], from)));
  return logs;
}

/** With classes alone, ρ̂ is the class's count over its area. `less` is taken off the count. */
function classRatio({ events, window }: CovariateSpace, c: number, less = 0): number {
  return Math.max(0, classTotal(events, c) - less) / classTotal(window, c);
}

/** ρ̂ at these covariate values. NaN where a compact kernel reaches no part of the window in the class. */
export async function rhoAt(job: Job, estimator: GuanEstimator, at: Sites): Promise<Float64Array> {
  const { space } = estimator;
  if (space.widths.length === 0) return Float64Array.from(at.classes, (c) => classRatio(space, c));
  const [events] = await logSumsOver(job, estimator, 'events', [estimator.bandwidth], at);
  const [window] = await logSumsOver(job, estimator, 'window', [estimator.bandwidth], at);
  return events.map((logSum, i) => Math.exp(logSum - window[i]));
}

/** log λ̂₋ⱼ(xⱼ) for each of the pattern's points, from the log sums at the events; NaN where a covariate is missing. */
export async function logLeaveOneOut(
  job: Job,
  { space: { events, pointEvents, widths }, kernel, bandwidth }: GuanEstimator,
  sums: { others: Float64Array; window: Float64Array },
  weights?: Float64Array,
): Promise<Float64Array> {
  const ownTerm = logPeak(kernel, widths.length, bandwidth);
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

/** λ̂₋ⱼ(xⱼ) for each of the pattern's points; NaN where a covariate is missing. */
export async function leftOut(
  job: Job,
  estimator: GuanEstimator,
  weights?: Float64Array,
): Promise<Float64Array> {
  const { space, bandwidth } = estimator;
  const { events, pointEvents, widths } = space;
  if (widths.length === 0) {
    return new Float64Array(pointEvents.length).map((_, j) =>
      pointEvents[j] < 0 ? NaN : classRatio(space, events.classes[pointEvents[j]], weights?.[j] ?? 1),
    );
  }
  const [window] = await logSumsOver(job, estimator, 'window', [bandwidth], events);
  const [others] = await logSumsOver(job, estimator, 'events', [bandwidth]);
  return (await logLeaveOneOut(job, estimator, { others, window }, weights)).map(Math.exp);
}
