import { checkOptions, runJob, type RunOptions, type RunResult } from '../engine/run-job.js';
import { type LocationsInput, resolveLocations } from '../pattern/locations.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { type PatternState, stateOf } from '../pattern/state.js';
import { type GridOptions, resolveGrid } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import { flag } from '../support/options.js';
import { coarseGridWarnings } from './coarse-grid.js';
import {
  type BandwidthSummary,
  fitModel,
  kernelOptionNames,
  type KernelOptions,
  resolveKernelOptions,
} from './fit-model.js';
import { kernelEstimate } from './kernel-estimate.js';

interface EstimateOptions extends KernelOptions, RunOptions {
  /** Divides by the number of points, for the density of event locations (Cucala), which integrates to 1. */
  readonly density?: boolean;
}

export interface IntensityOptions extends EstimateOptions {
  readonly grid?: GridOptions;
}

export interface IntensityAtOptions extends EstimateOptions {
  /** The pattern's own points by default. */
  readonly at?: LocationsInput;
  /** Leaves each of the pattern's own points out of its value. */
  readonly leaveOneOut?: boolean;
}

export interface IntensityResult extends Raster, BandwidthSummary, RunResult {}

export interface IntensityAtResult extends BandwidthSummary, RunResult {
  values: Float64Array;
}

function asDensity(values: Float64Array, { totalWeight }: PatternState): Float64Array {
  return totalWeight > 0 ? values.map((value) => value / totalWeight) : values;
}

/** A kernel estimate of the expected number of points per unit area, as a raster. */
export async function intensity(
  pattern: PointPattern,
  options: IntensityOptions = {},
): Promise<IntensityResult> {
  const state = stateOf(pattern);
  checkOptions('intensity', options, [...kernelOptionNames, 'grid', 'density']);
  const settings = resolveKernelOptions(state, options);
  const density = flag('density', options.density);
  const grid = resolveGrid(state, options.grid);
  const split = settings.adaptive || typeof settings.bandwidth === 'string' ? 0.85 : 0;
  return runJob(state, options, async (job) => {
    const { model, summary } = await fitModel(job.part(0, split), state, settings);
    job.warn(...coarseGridWarnings(state, model, grid));
    const rasterJob = job.part(split, 1, 'raster');
    const values = await (grid.cells === 'mean'
      ? (await import('./cell-means.js')).cellMeans(rasterJob, state, model, grid)
      : kernelEstimate(rasterJob, state, model, grid.targets));
    return { ...grid.toRaster(density ? asDensity(values, state) : values), ...summary };
  });
}

/** The same estimate as `intensity`, at given places or at the pattern's own points. */
export async function intensityAt(
  pattern: PointPattern,
  options: IntensityAtOptions = {},
): Promise<IntensityAtResult> {
  const state = stateOf(pattern);
  checkOptions('intensityAt', options, [...kernelOptionNames, 'at', 'leaveOneOut', 'density']);
  const settings = resolveKernelOptions(state, options);
  const density = flag('density', options.density);
  const locations = resolveLocations(state, options.at, options.leaveOneOut);
  const split = settings.adaptive || typeof settings.bandwidth === 'string' ? 0.85 : 0;
  return runJob(state, options, async (job) => {
    job.warn(...locations.warnings);
    const { model, summary } = await fitModel(job.part(0, split), state, settings);
    const values = await kernelEstimate(job.part(split, 1), state, model, locations.targets);
    return { values: locations.arrange(density ? asDensity(values, state) : values), ...summary };
  });
}
