import type { Job } from '../engine/job.js';
import type { CallPlan, RunOptions, RunResult } from '../engine/run-job.js';
import {
  type AtOptions,
  type Locations,
  type LocationsInput,
  resolveLocations,
} from '../pattern/locations.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { type PatternState, stateOf } from '../pattern/state.js';
import { type Grid, type GridOptions, resolveGrid } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import {
  type Estimate,
  estimateOptionNames,
  type EstimateOptions,
  estimateStages,
  type EstimateSummary,
  fitEstimate,
  needsNoOrder,
  resolveEstimateOptions,
  usualCells,
} from './fit-estimate.js';
import { checkOptions, runJob } from './run-on-demand.js';
import type { Where } from './where.js';
import { estimatingWork, evaluatingWork, fittingWork } from './workload.js';

export interface FitIntensityOptions extends EstimateOptions, RunOptions {}

export interface IntensityOptions extends FitIntensityOptions {
  readonly grid?: GridOptions;
}

export interface IntensityAtOptions extends FitIntensityOptions, AtOptions {}

export interface IntensityResult extends Raster, EstimateSummary, RunResult {}

export interface IntensityAtResult extends EstimateSummary, RunResult {
  values: Float64Array;
}

interface ModelOptions extends RunOptions {
  /** Keeps some points, each with the kernel that was fitted to it, so that the parts sum to the whole. */
  readonly where?: Where;
}

export interface ModelRasterOptions extends ModelOptions {
  readonly grid?: GridOptions;
}

export interface ModelAtOptions extends ModelOptions, Pick<AtOptions, 'leaveOneOut'> {}

/** An estimate with every choice made. Its calls run where the fit was asked to, unless they say otherwise. */
export interface IntensityModel extends EstimateSummary, RunResult {
  /** What `intensity` gives with the same options. */
  raster(options?: ModelRasterOptions): Promise<IntensityResult>;
  /** What `intensityAt` gives. Without places, at the pattern's own points. */
  at(places?: LocationsInput, options?: ModelAtOptions): Promise<IntensityAtResult>;
}

/** A deep copy of plain data. Under Jest, structuredClone is missing or gives arrays of another realm. */
function copyOf<Data>(data: Data): Data {
  if (Array.isArray(data)) return data.map(copyOf) as Data;
  if (typeof data !== 'object' || data === null) return data;
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, copyOf(value)])) as Data;
}

async function rasterOf(
  job: Job,
  state: PatternState,
  estimate: Estimate,
  grid: Grid,
): Promise<Raster & EstimateSummary> {
  job.begin('raster');
  return { ...grid.toRaster(await estimate.onGrid(job, state, grid)), ...copyOf(estimate.summary) };
}

async function valuesOf(
  job: Job,
  state: PatternState,
  estimate: Estimate,
  at: Locations,
): Promise<Omit<IntensityAtResult, keyof RunResult>> {
  job.begin('estimate');
  return {
    values: at.arrange(await estimate.at(job, state, at.targets)),
    ...copyOf(estimate.summary),
  };
}

/** A kernel estimate of the expected number of points per unit area, as a raster. */
export async function intensity(
  pattern: PointPattern,
  options: IntensityOptions = {},
): Promise<IntensityResult> {
  const state = stateOf(pattern);
  checkOptions('intensity', options, [...estimateOptionNames, 'grid']);
  const settings = resolveEstimateOptions(state, options);
  const grid = resolveGrid(state, options.grid, usualCells(settings));
  const anyOrder = needsNoOrder(settings, grid);
  const plan: CallPlan = {
    stages: [...estimateStages(settings), 'raster'],
    workload: estimatingWork(state, settings, grid.targets),
    anyOrder,
  };
  return runJob(state, options, plan, async (job) =>
    rasterOf(job, state, await fitEstimate(job, state, settings), grid),
  );
}

/** The same estimate as `intensity`, at given places or at the pattern's own points. */
export async function intensityAt(
  pattern: PointPattern,
  options: IntensityAtOptions = {},
): Promise<IntensityAtResult> {
  const state = stateOf(pattern);
  checkOptions('intensityAt', options, [...estimateOptionNames, 'at', 'leaveOneOut']);
  const settings = resolveEstimateOptions(state, options);
  const locations = resolveLocations(state, options.at, options.leaveOneOut);
  const plan: CallPlan = {
    stages: [...estimateStages(settings), 'estimate'],
    workload: estimatingWork(state, settings, locations.targets),
    places: locations,
  };
  return runJob(state, options, plan, async (job) => {
    job.warn(...locations.warnings);
    return valuesOf(job, state, await fitEstimate(job, state, settings), locations);
  });
}

/** Makes the choices of `intensity` once, for any number of rasters and places. */
export async function fitIntensity(
  pattern: PointPattern,
  options: FitIntensityOptions = {},
): Promise<IntensityModel> {
  const state = stateOf(pattern);
  checkOptions('fitIntensity', options, estimateOptionNames);
  const settings = resolveEstimateOptions(state, options);
  const { estimate, ...fit } = await runJob(
    state,
    options,
    { stages: estimateStages(settings), workload: fittingWork(settings) },
    async (job) => {
      const estimate = await fitEstimate(job, state, settings);
      await job.readHeld();
      return { estimate };
    },
  );

  // What bore on the fit bears on all that comes of it.
  const fitted = { ...state, warnings: copyOf(fit.warnings) };
  const { backend, device, tolerance, algorithm } = options;
  const inherited = (own: RunOptions): RunOptions => ({ backend, device, tolerance, algorithm, ...own });
  async function partFor(job: Job, where?: Where): Promise<PatternState> {
    if (where === undefined) return state;
    const { partOf, resolveWhere } = await import('./where.js');
    const filter = resolveWhere(state, where);
    job.warn(...filter.warnings);
    return partOf(state, filter, estimate);
  }
  return {
    ...copyOf(estimate.summary),
    ...fit,
    async raster(own = {}) {
      checkOptions('raster', own, ['grid', 'where']);
      const grid = resolveGrid(state, own.grid, usualCells(settings));
      const workload = evaluatingWork(state, settings, grid.targets);
      return runJob(fitted, inherited(own), { stages: ['raster'], workload }, async (job) =>
        rasterOf(job, await partFor(job, own.where), estimate, grid),
      );
    },
    async at(places, own = {}) {
      checkOptions('at', own, ['leaveOneOut', 'where']);
      const locations = resolveLocations(state, places, own.leaveOneOut);
      const workload = evaluatingWork(state, settings, locations.targets);
      return runJob(
        fitted,
        inherited(own),
        { stages: ['estimate'], workload, places: locations },
        async (job) => {
          job.warn(...locations.warnings);
          return valuesOf(job, await partFor(job, own.where), estimate, locations);
        },
      );
    },
  };
}
