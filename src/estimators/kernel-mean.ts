import type { Means } from '../engine/backend.js';
import type { Job } from '../engine/job.js';
import { checkOptions, runJob, type RunOptions, type RunResult } from '../engine/run-job.js';
import type { Targets } from '../geometry/targets.js';
import { type LocationsInput, resolveLocations } from '../pattern/locations.js';
import { missingMark } from '../pattern/marks.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { type PatternState, stateOf } from '../pattern/state.js';
import type { GridOptions } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import { range } from '../support/arrays.js';
import {
  type BandwidthSummary,
  fitModel,
  fittingStages,
  type KernelSettings,
  resolveKernelOptions,
} from './fit-model.js';
import {
  resolveCentreGrid,
  smootherFor,
  smoothingOptionNames,
  type SmoothingOptions,
  warnUnreached,
} from './smoother.js';

export interface KernelMeanOptions extends SmoothingOptions, RunOptions {
  readonly grid?: GridOptions;
}

export interface KernelMeanAtOptions extends SmoothingOptions, RunOptions {
  /** The pattern's own points by default. */
  readonly at?: LocationsInput;
  /** Leaves each of the pattern's own points out of its value. */
  readonly leaveOneOut?: boolean;
}

export interface KernelMeanResult extends Raster, BandwidthSummary, RunResult {}

export interface KernelMeanAtResult extends BandwidthSummary, RunResult {
  values: Float64Array;
}

/** m(u) = Σⱼ k(u − xⱼ) vⱼ / Σⱼ k(u − xⱼ), the estimator of Nadaraya (1964) and Watson (1964). */
async function estimate(
  job: Job,
  state: PatternState,
  settings: KernelSettings,
  targets: Targets,
): Promise<Means & { summary: BandwidthSummary }> {
  const { values } = state;
  if (!values) throw missingMark('A kernel-weighted mean', 'value');
  const split = settings.adaptive || typeof settings.bandwidth === 'string' ? 0.7 : 0;
  const { model, summary } = await fitModel(job, state, settings);
  const smoother = smootherFor(state, model, targets);
  const { means, logSums } = await job.means({ ...smoother, channels: 1, values });
  // The error that the tolerance allows must not carry a mean beyond the values themselves.
  const [low, high] = range(values);
  for (let i = 0; i < means.length; i++) means[i] = Math.max(low, Math.min(high, means[i]));
  return { means, logSums, summary };
}

/** The kernel-weighted mean of the points' `value`, such as a magnitude, as a raster. */
export async function kernelMean(
  pattern: PointPattern,
  options: KernelMeanOptions = {},
): Promise<KernelMeanResult> {
  const state = stateOf(pattern);
  checkOptions('kernelMean', options, [...smoothingOptionNames, 'grid']);
  const settings = resolveKernelOptions(state, options);
  const grid = resolveCentreGrid(state, options.grid);
  return runJob(state, options, { stages: [...fittingStages, 'estimate'] }, async (job) => {
    const { means, logSums, summary } = await estimate(job, state, settings, grid.targets);
    warnUnreached(job, grid.toRaster(logSums).values, 'cell');
    return { ...grid.toRaster(means), ...summary };
  });
}

/** The same mean as `kernelMean`, at given places or at the pattern's own points. */
export async function kernelMeanAt(
  pattern: PointPattern,
  options: KernelMeanAtOptions = {},
): Promise<KernelMeanAtResult> {
  const state = stateOf(pattern);
  checkOptions('kernelMeanAt', options, [...smoothingOptionNames, 'at', 'leaveOneOut']);
  const settings = resolveKernelOptions(state, options);
  const locations = resolveLocations(state, options.at, options.leaveOneOut);
  return runJob(state, options, { stages: [...fittingStages, 'estimate'] }, async (job) => {
    job.warn(...locations.warnings);
    const { means, logSums, summary } = await estimate(job, state, settings, locations.targets);
    warnUnreached(job, locations.arrange(logSums), 'location');
    return { values: locations.arrange(means), ...summary };
  });
}
