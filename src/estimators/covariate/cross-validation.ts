import { optimiseBandwidth } from '../../bandwidth/search/optimise.js';
import type { Selection } from '../../bandwidth/selector.js';
import type { Job } from '../../engine/job.js';
import { kernelDeviation } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import { gather, sum } from '../../support/arrays.js';
import { type GuanEstimator, logLeaveOneOut, logSumsOver } from './guan.js';

/** In Silverman's bandwidths: where the search starts, and the least at which it ends. */
const [narrowest, leastWidest] = [1 / 32, 4];

/** The h that maximises Σⱼ log λ̂₋ⱼ(xⱼ) − ∫_W λ̂. The axes are in Silverman's bandwidths, of geometric mean `unit`. */
export function crossValidate(
  job: Job,
  { weights }: PatternState,
  estimator: Omit<GuanEstimator, 'bandwidth'>,
  unit: number,
  curve?: readonly number[],
): Promise<Selection> {
  const { space, kernel } = estimator;
  const { points: sites, weights: areas } = space.window;

  async function criterionAt(asked: readonly number[]): Promise<number[]> {
    const bandwidths = asked.map((h) => h / unit);
    const events = await logSumsOver(job, estimator, 'events', bandwidths, sites);
    const window = await logSumsOver(job, estimator, 'window', bandwidths, sites);
    const others = await logSumsOver(job, estimator, 'events', bandwidths);
    const criterion: number[] = [];
    for (const [b, bandwidth] of bandwidths.entries()) {
      const atEvents = { others: others[b], window: gather(window[b], space.eventSites) };
      const logs = await logLeaveOneOut(job, { ...estimator, bandwidth }, atEvents, weights);
      let total = -sum(areas.map((area, site) => area * Math.exp(events[b][site] - window[b][site])));
      for (let j = 0; j < logs.length; j++) {
        const weight = weights ? weights[j] : 1;
        if (weight > 0 && space.pointEvents[j] >= 0) total += weight * logs[j];
      }
      criterion.push(total);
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
