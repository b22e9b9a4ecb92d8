import type { Job } from '../../engine/job.js';
import { type CallPlan, checkOptions, runJob, type RunResult } from '../../engine/run-job.js';
import type { Points } from '../../geometry/points.js';
import { targetPoints } from '../../geometry/targets.js';
import { territoryMeans } from '../../model/cells/territory-means.js';
import { type AtOptions, resolveLocations } from '../../pattern/locations.js';
import type { PointPattern } from '../../pattern/point-pattern.js';
import { type PatternState, stateOf } from '../../pattern/state.js';
import { xToColumn, yToRow } from '../../raster/cells.js';
import { type Grid, type GridOptions, resolveGrid } from '../../raster/grid.js';
import type { Raster } from '../../raster/raster.js';
import { territoriesOf, withMargin } from '../../raster/territories.js';
import { counted } from '../../support/errors.js';
import { extrapolate } from './extrapolate.js';
import { type CovariateModel, fitCovariates } from './fit-covariates.js';
import { leftOut, rhoAt } from './guan.js';
import { engineDimensions } from './log-sums.js';
import { covariateOptionNames, type CovariateOptions, resolveCovariateOptions } from './options.js';
import { distinctIndices, pickSites } from './sites.js';
import type { CovariateSummary } from './summary.js';

export interface CovariateIntensityOptions extends CovariateOptions {
  readonly grid?: GridOptions;
}

export interface CovariateIntensityAtOptions extends CovariateOptions, AtOptions {}

export interface CovariateIntensityResult extends Raster, CovariateSummary, RunResult {}

export interface CovariateIntensityAtResult extends CovariateSummary, RunResult {
  values: Float64Array;
}

/** The estimate at each of these sites, with the sums done once for each distinct one. NaN for −1. */
async function atSites(job: Job, model: CovariateModel, sites: Int32Array): Promise<Float64Array> {
  const { window } = model.space;
  const { distinct, ranks } = distinctIndices(sites, window.points.count);
  const estimates = await rhoAt(job, model, pickSites(window, distinct));
  return new Float64Array(ranks.length).map((_, i) => (ranks[i] < 0 ? NaN : estimates[ranks[i]]));
}

async function atLocations(job: Job, model: CovariateModel, locations: Points): Promise<Float64Array> {
  const pieces = await model.refinement.piecesAt(job, locations);
  const sites = pieces.map((piece) => model.space.pieceSites[piece]);
  return atSites(job, model, sites);
}

/** The mean over the part of each cell's territory that has every covariate: one for each target. */
async function meansOverCells(
  job: Job,
  state: PatternState,
  model: CovariateModel,
  grid: Grid,
): Promise<Float64Array> {
  const { refinement, space } = model;
  const territories = await territoriesOf(job, state, grid);
  const [columnOf, rowOf] = [xToColumn(grid), yToRow(grid)];
  const slots = new Int32Array(refinement.areas.length).fill(-1);
  await refinement.forEachPiece(job, (piece, x, y) => {
    slots[piece] = territories.slotOf(Math.floor(columnOf(x)), Math.floor(rowOf(y)));
  });
  const sites = space.pieceSites.map((site, piece) => (slots[piece] < 0 ? -1 : site));
  const estimates = await atSites(job, model, sites);
  const [masses, areas] = [territories.emptySlots(), territories.emptySlots()];
  for (let piece = 0; piece < sites.length; piece++) {
    if (sites[piece] < 0) continue;
    masses[slots[piece]] += refinement.areas[piece] * estimates[piece];
    areas[slots[piece]] += refinement.areas[piece];
  }
  return territoryMeans(job, state, grid, masses, areas);
}

function planFor(covariates: readonly unknown[]): CallPlan {
  const stages = ['covariates', 'bandwidth', 'curve', 'estimate'] as const;
  return { stages, kernelSums: covariates.length > 0 && covariates.length <= engineDimensions };
}

/**
 * The intensity as a smooth function of one or more covariate rasters (Guan 2008), as a raster. Places that are
 * alike in their covariates share their points, however far apart they are, unless they are in different `classes`.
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
  return runJob(state, options, planFor(settings.covariates), async (job) => {
    const model = await fitCovariates(job, state, settings, means ? withMargin(grid) : undefined);
    job.begin('estimate');
    const values = await (means
      ? meansOverCells(job, state, model, grid)
      : atLocations(job, model, targetPoints(grid.targets, state.points)));
    return { ...grid.toRaster(values), ...model.summary };
  });
}

/** The same estimate as `covariateIntensity`, at given places or at the pattern's own points. */
export async function covariateIntensityAt(
  pattern: PointPattern,
  options: CovariateIntensityAtOptions,
): Promise<CovariateIntensityAtResult> {
  const state = stateOf(pattern);
  checkOptions('covariateIntensityAt', options, [...covariateOptionNames, 'at', 'leaveOneOut']);
  const settings = resolveCovariateOptions(state, options);
  const places = resolveLocations(state, options.at, options.leaveOneOut);
  return runJob(state, options, { ...planFor(settings.covariates), places }, async (job) => {
    const { targets, warnings, arrange } = places;
    const model = await fitCovariates(job, state, settings);
    job.warn(...warnings);
    job.begin('estimate');
    const locations = targetPoints(targets, state.points);
    const values = await (options.leaveOneOut
      ? leftOut(job, model, state.weights)
      : atLocations(job, model, locations));
    if (targets.kind === 'points') {
      await extrapolate(job, state, model, locations, values);
      const missing = values.filter(Number.isNaN).length;
      const absent = settings.classes.length > 0 ? ', or the class is not in the window' : '';
      const message = `${counted(missing, 'location')} got NaN, where a covariate is missing or is beyond the kernel's reach of its values in the window${absent}.`;
      if (missing > 0) job.warn({ code: 'missing-covariate', message });
    }
    return { values: arrange(values), ...model.summary };
  });
}
