import { optimiseBandwidth } from '../../bandwidth/search/optimise.js';
import type { Selection } from '../../bandwidth/selector.js';
import type { Job } from '../../engine/job.js';
import { kernelDeviation } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import { gather, sum } from '../../support/arrays.js';
import { guanRatios, logLeaveOneOut, otherEvents, quotients, type Smoother } from './guan.js';

/** The search starts at this share of Silverman's bandwidth. */
const narrowest = 1 / 32;

/** Σⱼ log λ̂₋ⱼ(xⱼ) − ∫_W λ̂, for each bandwidth. */
async function logLikelihoods(
  job: Job,
  { weights }: PatternState,
  smoother: Smoother,
  bandwidths: readonly number[],
): Promise<number[]> {
  const { window, eventSites, pointEvents } = smoother.space;
  const ratios = await guanRatios(job, smoother, bandwidths, window.points);
  const others = await otherEvents(job, smoother, bandwidths);
  const criterion: number[] = [];
  for (const [b, ratio] of ratios.entries()) {
    const atEvents = { events: others[b], window: gather(ratio.window, eventSites) };
    const logs = await logLeaveOneOut(job, smoother, bandwidths[b], atEvents, weights);
    let total = -sum(quotients(ratio).map((value, site) => value * window.weights[site]));
    for (let j = 0; j < logs.length; j++) {
      const weight = weights ? weights[j] : 1;
      if (weight > 0 && pointEvents[j] >= 0) total += weight * logs[j];
    }
    criterion.push(total);
  }
  return criterion;
}

/** Likelihood cross-validation. The space's axes are in Silverman's bandwidths, whose geometric mean is `unit`. */
export function crossValidate(
  job: Job,
  state: PatternState,
  smoother: Smoother,
  unit: number,
  curve?: readonly number[],
): Promise<Selection> {
  const { space, kernel } = smoother;
  const { max, axes } = space.window.points;
  // At the wide end the kernel is nearly flat over all the covariates' values.
  const widest = Math.max(4, Math.hypot(...max) / kernelDeviation(kernel, axes.length));
  return optimiseBandwidth(job, {
    name: 'cross-validated likelihood',
    range: [narrowest * unit, widest * unit],
    smooth: kernel.kind === 'gaussian',
    pointCount: space.window.points.count,
    curve,
    criterionAt(bandwidths) {
      const inAxisUnits = bandwidths.map((h) => h / unit);
      return logLikelihoods(job, state, smoother, inAxisUnits);
    },
  });
}
