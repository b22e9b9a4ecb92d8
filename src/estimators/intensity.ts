import type { CallPlan, RunOptions, RunResult } from '../engine/run-job.js';
import { type AtOptions, type LocationsInput, resolveLocations } from '../pattern/locations.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { unsortedOf } from '../pattern/state.js';
import { type GridOptions, resolveGrid } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import { flag } from '../support/options.js';
import {
  copyOf,
  type Evaluated,
  evaluationOptionNames,
  type EvaluationOptions,
  rasterOf,
  resolveRequest,
  valuesOf,
} from './evaluate.js';
import {
  estimateOptionNames,
  type EstimateOptions,
  estimateStages,
  type EstimateSummary,
  fitEstimate,
  needsNoOrder,
  resolveEstimateOptions,
  usualCells,
} from './fit-estimate.js';
import { kernelStateOf } from './kernel-state.js';
import { checkOptions, runJob } from './run-on-demand.js';
import type { Where } from './where.js';
import { estimatingWork, evaluatingWork, fittingWork } from './workload.js';

export interface FitIntensityOptions extends EstimateOptions, EvaluationOptions, RunOptions {}

export interface IntensityOptions extends FitIntensityOptions {
  readonly grid?: GridOptions;
}

export interface IntensityAtOptions extends FitIntensityOptions, AtOptions {}

export interface IntensityResult extends Raster, Evaluated<Raster>, RunResult {}

export interface IntensityAtResult extends Evaluated<Float64Array>, RunResult {
  values: Float64Array;
}

interface ModelOptions extends EvaluationOptions, RunOptions {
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

const fitOptionNames = [...estimateOptionNames, ...evaluationOptionNames];

/** A kernel estimate of the expected number of points per unit area, as a raster. */
export async function intensity(
  pattern: PointPattern,
  options: IntensityOptions = {},
): Promise<IntensityResult> {
  const state = kernelStateOf(pattern, options);
  checkOptions('intensity', options, [...fitOptionNames, 'grid']);
  const settings = resolveEstimateOptions(state, options);
  const grid = resolveGrid(state, options.grid, usualCells(settings));
  const anyOrder = needsNoOrder(settings, grid);
  const plan: CallPlan = {
    stages: [...estimateStages(settings), 'raster'],
    workload: estimatingWork(state, settings, grid.targets),
    anyOrder,
  };
  return runJob(state, options, plan, async (job) => {
    const request = await resolveRequest(job, state, settings, options, grid);
    const estimate = await fitEstimate(job, state, settings);
    return rasterOf(job, anyOrder ? unsortedOf(state) : state, estimate, request, grid);
  });
}

/** The same estimate as `intensity`, at given places or at the pattern's own points. */
export async function intensityAt(
  pattern: PointPattern,
  options: IntensityAtOptions = {},
): Promise<IntensityAtResult> {
  const state = kernelStateOf(pattern, options);
  checkOptions('intensityAt', options, [...fitOptionNames, 'at', 'leaveOneOut']);
  const settings = resolveEstimateOptions(state, options);
  const locations = resolveLocations(state, options.at, options.leaveOneOut);
  const plan: CallPlan = {
    stages: [...estimateStages(settings), 'estimate'],
    workload: estimatingWork(state, settings, locations.targets),
    places: locations,
  };
  return runJob(state, options, plan, async (job) => {
    const request = await resolveRequest(job, state, settings, options);
    return valuesOf(job, state, await fitEstimate(job, state, settings), request, locations);
  });
}

/** Makes the choices of `intensity` once, for any number of rasters and places. */
export async function fitIntensity(
  pattern: PointPattern,
  options: FitIntensityOptions = {},
): Promise<IntensityModel> {
  const state = kernelStateOf(pattern, options);
  checkOptions('fitIntensity', options, fitOptionNames);
  const settings = resolveEstimateOptions(state, options);
  const standardError = flag('standardError', options.standardError);
  const { estimate, time, ...fit } = await runJob(
    state,
    options,
    { stages: estimateStages(settings), workload: fittingWork(settings) },
    async (job) => {
      if (options.time !== undefined)
        await (await import('./moment.js')).resolveTime(job, state, options.time);
      const estimate = await fitEstimate(job, state, settings);
      await job.readHeld();
      return { estimate, time: options.time && { ...options.time } };
    },
  );

  // What bore on the fit bears on all that comes of it.
  const fitted = { ...state, warnings: copyOf(fit.warnings) };
  const { backend, device, tolerance, algorithm } = options;
  const inherited = (own: RunOptions): RunOptions => ({ backend, device, tolerance, algorithm, ...own });
  // A call's own `time` adds to that of the fit. What is no object is passed on, to be refused.
  const asked = ({ time: own, ...rest }: ModelOptions): ModelOptions => ({
    ...rest,
    standardError: rest.standardError ?? standardError,
    time: own === undefined ? time : time && typeof own === 'object' ? { ...time, ...own } : own,
  });
  return {
    ...copyOf(estimate.summary),
    ...fit,
    async raster(own = {}) {
      checkOptions('raster', own, [...evaluationOptionNames, 'grid', 'where']);
      const grid = resolveGrid(state, own.grid, usualCells(settings));
      const workload = evaluatingWork(state, settings, grid.targets);
      return runJob(fitted, inherited(own), { stages: ['raster'], workload }, async (job) =>
        rasterOf(job, state, estimate, await resolveRequest(job, state, settings, asked(own), grid), grid),
      );
    },
    async at(places, own = {}) {
      checkOptions('at', own, [...evaluationOptionNames, 'leaveOneOut', 'where']);
      const locations = resolveLocations(state, places, own.leaveOneOut);
      const workload = evaluatingWork(state, settings, locations.targets);
      return runJob(
        fitted,
        inherited(own),
        { stages: ['estimate'], workload, places: locations },
        async (job) =>
          valuesOf(job, state, estimate, await resolveRequest(job, state, settings, asked(own)), locations),
      );
    },
  };
}
