import { checkOptions, runJob, type RunOptions, type RunResult } from '../engine/run-job.js';
import { coarseGridWarnings } from '../model/coarse-grid.js';
import { kernelEstimate } from '../model/kernel-estimate.js';
import { type LocationsInput, resolveLocations } from '../pattern/locations.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { type PatternState, stateOf } from '../pattern/state.js';
import { type GridOptions, resolveGrid } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import { flag } from '../support/options.js';
import {
  type BandwidthSummary,
  fitModel,
  fittingStages,
  kernelOptionNames,
  type KernelOptions,
  resolveKernelOptions,
} from './fit-model.js';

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
  return runJob(state, options, { stages: [...fittingStages, 'raster'] }, async (job) => {
    const { model, summary } = await fitModel(job, state, settings);
    job.warn(...coarseGridWarnings(state, model, grid));
    job.begin('raster');
    const values = await (grid.cells === 'mean'
      ? (await import('../model/cell-means.js')).cellMeans(job, state, model, grid)
      : kernelEstimate(job, state, model, grid.targets));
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
  return runJob(state, options, { stages: [...fittingStages, 'estimate'] }, async (job) => {
    job.warn(...locations.warnings);
    const { model, summary } = await fitModel(job, state, settings);
    job.begin('estimate');
    const values = await kernelEstimate(job, state, model, locations.targets);
    return { values: locations.arrange(density ? asDensity(values, state) : values), ...summary };
  });
}
