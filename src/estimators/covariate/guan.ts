import type { Job } from '../../engine/job.js';
import type { Points } from '../../geometry/points.js';
import type { Targets } from '../../geometry/targets.js';
import { type Kernel, kernelPeak } from '../../kernels/kernel.js';
import type { CovariateSpace } from './covariate-space.js';
import { logSums } from './log-sums.js';

/** The estimator but for its bandwidth, which is in the units of the space's axes. */
export interface Smoother {
  readonly space: CovariateSpace;
  readonly kernel: Kernel;
}

/** The logarithms of the two sums of Guan's ratio, at one bandwidth. */
interface Ratio {
  readonly events: Float64Array;
  readonly window: Float64Array;
}

/**
 * Guan (2008): ρ̂(z) = Σⱼ κ(‖Z(xⱼ) − z‖/h) / ∫_W κ(‖Z(v) − z‖/h) dv, and λ̂(u) = ρ̂(Z(u)). The kernel's constant
 * cancels, so the radial kernel of the space's dimension serves as the univariate κ.
 */
export async function guanRatios(
  job: Job,
  { space, kernel }: Smoother,
  bandwidths: readonly number[],
  at: Points,
): Promise<Ratio[]> {
  const part = job.withTolerance(job.tolerance / 2);
  const targets: Targets = { kind: 'points', points: at };
  const events = await logSums(part, { sources: space.events, kernel, bandwidths, targets });
  const window = await logSums(part, { sources: space.window, kernel, bandwidths, targets });
  return bandwidths.map((_, b) => ({ events: events[b], window: window[b] }));
}

/** ρ̂ from its two sums. NaN where a compact kernel reaches no part of the window. */
export function quotients({ events, window }: Ratio): Float64Array {
  return events.map((logSum, i) => Math.exp(logSum - window[i]));
}

/** For each bandwidth, the log of the sum at each of the events over all the others. */
export function otherEvents(
  job: Job,
  { space, kernel }: Smoother,
  bandwidths: readonly number[],
): Promise<Float64Array[]> {
  const targets: Targets = { kind: 'sources', leaveOneOut: true };
  return logSums(job.withTolerance(job.tolerance / 2), {
    sources: space.events,
    kernel,
    bandwidths,
    targets,
  });
}

/** log λ̂₋ⱼ(xⱼ) for each of the pattern's points, from the sums at the events; NaN where a covariate is missing. */
export async function logLeaveOneOut(
  job: Job,
  { space: { events, pointEvents }, kernel }: Smoother,
  bandwidth: number,
  others: Ratio,
  weights?: Float64Array,
): Promise<Float64Array> {
  const dimension = events.points.axes.length;
  const logPeak = Math.log(kernelPeak(kernel, dimension)) - dimension * Math.log(bandwidth);
  const values = new Float64Array(pointEvents.length);
  for (let j = 0; j < values.length; j++) {
    if (j % 65_536 === 0) await job.pause();
    const event = pointEvents[j];
    if (event < 0) values[j] = NaN;
    else if (event === pointEvents[j - 1] && weights?.[j] === weights?.[j - 1]) values[j] = values[j - 1];
    else {
      // The other points of the same event are at distance 0.
      const twins = logPeak + Math.log(Math.max(0, events.weights[event] - (weights ? weights[j] : 1)));
      const larger = Math.max(twins, others.events[event]);
      const both = larger + Math.log1p(Math.exp(-Math.abs(twins - others.events[event]) || 0));
      values[j] = both - others.window[event];
    }
  }
  return values;
}
