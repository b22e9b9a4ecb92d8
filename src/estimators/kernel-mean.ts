import { checkOptions, runJob, type RunOptions, type RunResult } from '../engine/run-job.js';
import { type AtOptions, resolveLocations } from '../pattern/locations.js';
import { missingMark } from '../pattern/marks.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { type PatternState, stateOf } from '../pattern/state.js';
import type { GridOptions } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import { range } from '../support/arrays.js';
import { type BandwidthSummary, fitModel, fittingStages, resolveKernelOptions } from './fit-model.js';
import { type Places, resolveCentres, warnUnreached } from './places.js';
import { smootherFor, smoothingOptionNames, type SmoothingOptions } from './smoother.js';
import { fittingWork } from './workload.js';

export interface KernelMeanOptions extends SmoothingOptions, RunOptions {
  readonly grid?: GridOptions;
}

export interface KernelMeanAtOptions extends SmoothingOptions, RunOptions, AtOptions {}

export interface KernelMeanResult extends Raster, BandwidthSummary, RunResult {}

export interface KernelMeanAtResult extends BandwidthSummary, RunResult {
  values: Float64Array;
}

/** m(u) = Σⱼ k(u − xⱼ) vⱼ / Σⱼ k(u − xⱼ), the estimator of Nadaraya (1964) and Watson (1964). */
function estimate<Values extends Raster | Float64Array>(
  state: PatternState,
  options: SmoothingOptions & RunOptions,
  places: Places<Values>,
): Promise<{ values: Values } & BandwidthSummary & RunResult> {
  const settings = resolveKernelOptions(state, options);
  const workload = fittingWork(settings);
  return runJob(state, options, { stages: [...fittingStages, 'estimate'], workload, places }, async (job) => {
    const { values } = state;
    if (!values) throw missingMark('A kernel-weighted mean', 'value');
    job.warn(...places.warnings);
    const { model, summary } = await fitModel(job, state, settings);
    job.begin('estimate');
    const smoother = smootherFor(state, model, places.targets);
    const { means, logSums } = await job.means({ ...smoother, channels: 1, values });
    // The error that the tolerance allows must not carry a mean beyond the values themselves.
    const [low, high] = range(values);
    for (let i = 0; i < means.length; i++) means[i] = Math.max(low, Math.min(high, means[i]));
    warnUnreached(job, places.arrange(logSums));
    return { values: places.arrange(means), ...summary };
  });
}

/** The kernel-weighted mean of the points' `value`, such as a magnitude, as a raster. */
export async function kernelMean(
  pattern: PointPattern,
  options: KernelMeanOptions = {},
): Promise<KernelMeanResult> {
  const state = stateOf(pattern);
  checkOptions('kernelMean', options, [...smoothingOptionNames, 'grid']);
  const { values: raster, ...rest } = await estimate(state, options, resolveCentres(state, options.grid));
  return { ...raster, ...rest };
}

/** The same mean as `kernelMean`, at given places or at the pattern's own points. */
export async function kernelMeanAt(
  pattern: PointPattern,
  options: KernelMeanAtOptions = {},
): Promise<KernelMeanAtResult> {
  const state = stateOf(pattern);
  checkOptions('kernelMeanAt', options, [...smoothingOptionNames, 'at', 'leaveOneOut']);
  return estimate(state, options, resolveLocations(state, options.at, options.leaveOneOut));
}
