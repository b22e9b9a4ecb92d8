import type { Job } from '../../engine/job.js';
import { checkOptions, runJob, type RunResult } from '../../engine/run-job.js';
import { pickPoints, type Points } from '../../geometry/points.js';
import { targetPoints } from '../../geometry/targets.js';
import { type LocationsInput, resolveLocations } from '../../pattern/locations.js';
import type { PointPattern } from '../../pattern/point-pattern.js';
import { type PatternState, stateOf } from '../../pattern/state.js';
import { cellLocator } from '../../raster/cells.js';
import { type Grid, type GridOptions, resolveGrid } from '../../raster/grid.js';
import type { Raster } from '../../raster/raster.js';
import { counted } from '../../support/errors.js';
import { distinctIndices } from './covariate-space.js';
import { extrapolate } from './extrapolate.js';
import { type CovariateModel, type CovariateSummary, fitCovariates } from './fit-covariates.js';
import { guanRatios, logLeaveOneOut, otherEvents, quotients } from './guan.js';
import { engineDimensions } from './log-sums.js';
import {
  covariateOptionNames,
  type CovariateOptions,
  type CovariateSettings,
  resolveCovariateOptions,
} from './options.js';

export interface CovariateIntensityOptions extends CovariateOptions {
  readonly grid?: GridOptions;
}

export interface CovariateIntensityAtOptions extends CovariateOptions {
  /** The pattern's own points by default. */
  readonly at?: LocationsInput;
  /** Leaves each of the pattern's own points out of its value. */
  readonly leaveOneOut?: boolean;
}

export interface CovariateIntensityResult extends Raster, CovariateSummary, RunResult {}

export interface CovariateIntensityAtResult extends CovariateSummary, RunResult {
  values: Float64Array;
}

/** The estimate at each of these sites, with the sums done once for each distinct one. NaN for −1. */
async function atSites(job: Job, model: CovariateModel, sites: Int32Array): Promise<Float64Array> {
  const { points } = model.space.window;
  const { distinct, places } = distinctIndices(sites, points.count);
  const [ratio] = await guanRatios(job, model, [model.bandwidth], pickPoints(points, distinct));
  const estimates = quotients(ratio);
  return new Float64Array(places.length).map((_, i) => (places[i] < 0 ? NaN : estimates[places[i]]));
}

async function atPlaces(job: Job, model: CovariateModel, places: Points): Promise<Float64Array> {
  const pieces = await model.refinement.piecesAt(job, places);
  return atSites(
    job,
    model,
    pieces.map((piece) => model.space.pieceSites[piece]),
  );
}

async function leftOut(job: Job, state: PatternState, model: CovariateModel): Promise<Float64Array> {
  const { bandwidth, space } = model;
  const [{ window }] = await guanRatios(job, model, [bandwidth], space.events.points);
  const [events] = await otherEvents(job, model, [bandwidth]);
  return (await logLeaveOneOut(job, model, bandwidth, { events, window }, state.weights)).map(Math.exp);
}

/** The mean over the part of each cell that is in the window and has every covariate: one for each target. */
async function meansOverCells(job: Job, model: CovariateModel, grid: Grid): Promise<Float64Array> {
  const { refinement, space } = model;
  const cellAt = cellLocator(grid);
  const cells = new Int32Array(refinement.areas.length).fill(-1);
  await refinement.forEachPiece(job, (piece, x, y) => (cells[piece] = cellAt(x, y)));
  const sites = space.pieceSites.map((site, piece) => (cells[piece] < 0 ? -1 : site));
  const estimates = await atSites(job, model, sites);
  const [masses, areas] = [0, 1].map(() => new Float64Array(grid.width * grid.height));
  for (let piece = 0; piece < sites.length; piece++) {
    if (sites[piece] < 0) continue;
    masses[cells[piece]] += refinement.areas[piece] * estimates[piece];
    areas[cells[piece]] += refinement.areas[piece];
  }
  const means = masses.map((mass, cell) => mass / areas[cell]);
  return grid.cellIndices ? Float64Array.from(grid.cellIndices, (cell) => means[cell]) : means;
}

function estimate<Result extends object>(
  state: PatternState,
  options: CovariateOptions,
  settings: CovariateSettings,
  evaluate: (job: Job, model: CovariateModel) => Promise<Result>,
  cuts?: Grid,
): Promise<Result & CovariateSummary & RunResult> {
  const split = settings.bandwidth === 'likelihood' ? 0.95 : 0.4;
  const work = async (job: Job): Promise<Result & CovariateSummary> => {
    const model = await fitCovariates(job, state, settings, cuts);
    return { ...(await evaluate(job, model)), ...model.summary };
  };
  return runJob(
    state,
    options,
    {
      stages: ['covariates', 'bandwidth', 'curve', 'estimate'],
      kernelSums: settings.covariates.length <= engineDimensions,
    },
    work,
  );
}

/**
 * The intensity as a smooth function of one or more covariate rasters (Guan 2008), as a raster. Places that are
 * alike in their covariates share their points, however far apart they are.
 */
export async function covariateIntensity(
  pattern: PointPattern,
  options: CovariateIntensityOptions,
): Promise<CovariateIntensityResult> {
  const state = stateOf(pattern);
  checkOptions('covariateIntensity', options, [...covariateOptionNames, 'grid']);
  const settings = resolveCovariateOptions(state, options);
  const grid = resolveGrid(state, options.grid);
  const means = grid.cells === 'mean';
  const evaluate = async (job: Job, model: CovariateModel): Promise<Raster> =>
    grid.toRaster(
      await (means
        ? meansOverCells(job, model, grid)
        : atPlaces(job, model, targetPoints(grid.targets, state.points))),
    );
  return estimate(state, options, settings, evaluate, means ? grid : undefined);
}

/** The same estimate as `covariateIntensity`, at given places or at the pattern's own points. */
export async function covariateIntensityAt(
  pattern: PointPattern,
  options: CovariateIntensityAtOptions,
): Promise<CovariateIntensityAtResult> {
  const state = stateOf(pattern);
  checkOptions('covariateIntensityAt', options, [...covariateOptionNames, 'at', 'leaveOneOut']);
  const settings = resolveCovariateOptions(state, options);
  const { targets, warnings, arrange } = resolveLocations(state, options.at, options.leaveOneOut);
  return estimate(state, options, settings, async (job, model) => {
    job.warn(...warnings);
    if (options.leaveOneOut) return { values: arrange(await leftOut(job, state, model)) };
    if (targets.kind !== 'points') return { values: arrange(await atPlaces(job, model, state.points)) };
    const values = await atPlaces(job, model, targets.points);
    await extrapolate(job, state, model, targets.points, values);
    const missing = values.filter(Number.isNaN).length;
    const message = `${counted(missing, 'location')} got NaN, where a covariate is missing or is beyond the kernel's reach of its values in the window.`;
    if (missing > 0) job.warn({ code: 'missing-covariate', message });
    return { values: arrange(values) };
  });
}
