import { optimiseBandwidth } from '../../bandwidth/search/optimise.js';
import type { Selection } from '../../bandwidth/selector.js';
import type { Job } from '../../engine/job.js';
import { kernelDeviation } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import { gather } from '../../support/arrays.js';
import type { CovariateSpace } from './covariate-space.js';
import { type GuanEstimator, logLeaveOneOut, logSumsOver } from './guan.js';

/** In Silverman's bandwidths: where the search starts, and the least at which it ends. */
const [narrowest, leastWidest] = [1 / 32, 4];

/** Σⱼ log λ̂₋ⱼ(xⱼ) − ∫_W λ̂, from those logarithms and from the log sums of Guan's ratio at every site. */
function logLikelihood(
  { window: { weights: areas }, pointEvents }: CovariateSpace,
  logs: Float64Array,
  events: Float64Array,
  window: Float64Array,
  weights?: Float64Array,
): number {
  let total = 0;
  for (let site = 0; site < areas.length; site++)
    total -= areas[site] * Math.exp(events[site] - window[site]);
  for (let j = 0; j < logs.length; j++) {
    const weight = weights ? weights[j] : 1;
    if (weight > 0 && pointEvents[j] >= 0) total += weight * logs[j];
  }
  return total;
}

/** The h that maximises that. The axes are in Silverman's bandwidths, of geometric mean `unit`. */
export function crossValidate(
  job: Job,
  { weights }: PatternState,
  estimator: Omit<GuanEstimator, 'bandwidth'>,
  unit: number,
  curve?: readonly number[],
): Promise<Selection> {
  const { space, kernel } = estimator;
  const sites = space.window.points;

  async function criterionAt(asked: readonly number[]): Promise<number[]> {
    const bandwidths = asked.map((h) => h / unit);
    const events = await logSumsOver(job, estimator, 'events', bandwidths, sites);
    const window = await logSumsOver(job, estimator, 'window', bandwidths, sites);
    const others = await logSumsOver(job, estimator, 'events', bandwidths);
    const criterion: number[] = [];
    for (const [b, bandwidth] of bandwidths.entries()) {
      const atEvents = { others: others[b], window: gather(window[b], space.eventSites) };
      const logs = await logLeaveOneOut(job, { ...estimator, bandwidth }, atEvents, weights);
      criterion.push(logLikelihood(space, logs, events[b], window[b], weights));
    }
    return criterion;
  }

  // At the wide end the kernel is nearly flat over all the covariates' values.
  const widest = Math.max(leastWidest, Math.hypot(...sites.max) / kernelDeviation(kernel, sites.axes.length));
  return optimiseBandwidth(job, {
    name: 'cross-validated likelihood',
    range: [narrowest * unit, widest * unit],
    smooth: kernel.kind === 'gaussian',
    pointCount: sites.count,
    curve,
    criterionAt,
  });
}
