import { optimiseBandwidth } from '../../bandwidth/search/optimise.js';
import type { Selection } from '../../bandwidth/selector.js';
import type { Job } from '../../engine/job.js';
import { kernelDeviation } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import { gather } from '../../support/arrays.js';
import { counted, degeneratePattern } from '../../support/errors.js';
import type { CovariateSpace } from './covariate-space.js';
import { type GuanEstimator, logLeaveOneOut, logSumsOver } from './guan.js';

/** In Silverman's bandwidths: where the search starts, and the least at which it ends. */
const [narrowest, leastWidest] = [1 / 32, 4];

/**
 * The classes that have a single point. Without it such a class's intensity is zero at any bandwidth, so it can have
 * no say in the choice.
 */
function loneClasses(job: Job, { events, pointEvents }: CovariateSpace, weights?: Float64Array): Set<number> {
  const counts = new Uint32Array((events.classes.at(-1) ?? 0) + 1);
  for (let j = 0; j < pointEvents.length; j++)
    if (pointEvents[j] >= 0 && weights?.[j] !== 0) counts[events.classes[pointEvents[j]]]++;
  if (!counts.some((count) => count > 1)) {
    throw degeneratePattern(
      'Cross-validation needs a class with at least 2 points, but none has more than 1. Merge classes, or give a bandwidth.',
    );
  }
  const lone = new Set([...counts.keys()].filter((c) => counts[c] === 1));
  const message = `Left ${counted(lone.size, 'class', 'classes')} with a single point out of the choice of the bandwidth, but not out of the estimate.`;
  if (lone.size > 0) job.warn({ code: 'lone-class', message });
  return lone;
}

/** Σⱼ log λ̂₋ⱼ(xⱼ) − ∫_W λ̂, from those logarithms and from the log sums of Guan's ratio at every site. */
function logLikelihood(
  { window, events, pointEvents }: CovariateSpace,
  sums: { logs: Float64Array; events: Float64Array; window: Float64Array },
  lone: ReadonlySet<number>,
  weights?: Float64Array,
): number {
  let total = 0;
  for (const [c, { from, to }] of window.byClass) {
    if (lone.has(c)) continue;
    for (let site = from; site < to; site++)
      total -= window.weights[site] * Math.exp(sums.events[site] - sums.window[site]);
  }
  for (let j = 0; j < pointEvents.length; j++) {
    const weight = weights ? weights[j] : 1;
    if (weight === 0 || pointEvents[j] < 0) continue;
    if (lone.size === 0 || !lone.has(events.classes[pointEvents[j]])) total += weight * sums.logs[j];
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
  const lone = loneClasses(job, space, weights);

  async function criterionAt(asked: readonly number[]): Promise<number[]> {
    const bandwidths = asked.map((h) => h / unit);
    const events = await logSumsOver(job, estimator, 'events', bandwidths, space.window);
    const window = await logSumsOver(job, estimator, 'window', bandwidths, space.window);
    const others = await logSumsOver(job, estimator, 'events', bandwidths);
    const criterion: number[] = [];
    for (const [b, bandwidth] of bandwidths.entries()) {
      const atEvents = { others: others[b], window: gather(window[b], space.eventSites) };
      const logs = await logLeaveOneOut(job, { ...estimator, bandwidth }, atEvents, weights);
      criterion.push(logLikelihood(space, { logs, events: events[b], window: window[b] }, lone, weights));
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
