import {
  type MultiscaleOptions,
  type MultiscaleSettings,
  resolveMultiscale,
} from '../bandwidth/multiscale/options.js';
import type { Column } from '../engine/columns.js';
import type { Job } from '../engine/job.js';
import type { Targets } from '../geometry/targets.js';
import { coarseGridWarnings } from '../model/coarse-grid.js';
import { kernelEstimate, type KernelModel, withScalesRead } from '../model/kernel-estimate.js';
import type { MixturePart } from '../model/mixture-summary.js';
import type { Mixture } from '../model/mixture.js';
import { type PatternState, sortColumns, unsortedOf } from '../pattern/state.js';
import type { Grid } from '../raster/grid.js';
import { LambdahatError } from '../support/errors.js';
import { flag } from '../support/options.js';
import type { Stage } from '../support/progress.js';
import { mention, worded } from '../support/wording.js';
import {
  type BandwidthSummary,
  fitModelForMap,
  fittingStages,
  kernelOptionNames,
  type KernelOptions,
  type KernelSettings,
  resolveKernelOptions,
} from './fit-model.js';

export interface EstimateOptions extends KernelOptions {
  /** A mixture of Gaussians of many widths, fitted to held-out points. It shows clusters of every size. */
  readonly multiscale?: boolean | MultiscaleOptions;
  /** Divides by the number of points, for the density of event locations (Cucala), which integrates to 1. */
  readonly density?: boolean;
}

export const estimateOptionNames = [...kernelOptionNames, 'multiscale', 'density'];

/** EstimateOptions, checked. */
export interface EstimateSettings extends KernelSettings {
  readonly multiscale?: MultiscaleSettings;
  readonly density: boolean;
}

/** What a result says of the choices that were made. */
export interface EstimateSummary extends BandwidthSummary {
  /** For a multiscale estimate, whose `bandwidth` is the mass-weighted geometric mean σ of these parts. */
  mixture?: MixturePart[];
  /** For a multiscale estimate: the held-out gain over a flat map, in nats a point. */
  score?: number;
}

/** An estimate with every choice made. `part` is its pattern, or the same with no weight on some points. */
export interface Estimate {
  readonly summary: EstimateSummary;
  /** The kernels that it sums, before any division for a density. */
  readonly model: KernelModel<Column> | Mixture;
  at(job: Job, part: PatternState, targets: Targets): Promise<Float64Array>;
  /** One value for each of the grid's targets. */
  onGrid(job: Job, part: PatternState, grid: Grid): Promise<Float64Array>;
}

/** The options that the multiscale estimate decides for itself, with the values that agree with it. */
const impliedByMultiscale = { bandwidth: undefined, adaptive: false, kernel: 'gaussian', edge: 'local' };

export function resolveEstimateOptions(state: PatternState, options: EstimateOptions): EstimateSettings {
  const multiscale = resolveMultiscale(state, options.multiscale);
  for (const [name, implied] of multiscale ? Object.entries(impliedByMultiscale) : []) {
    if ((options[name as keyof KernelOptions] ?? implied) === implied) continue;
    const reason = 'which chooses its own bandwidths, for Gaussians with local edge correction';
    throw new LambdahatError(
      'invalid-option',
      worded`${mention(name)} cannot go with ${mention('multiscale')}, ${reason}. Drop one of them. For a smoother map, set ${mention('multiscale.finest')}.`,
    );
  }
  return { ...resolveKernelOptions(state, options), multiscale, density: flag('density', options.density) };
}

export const estimateStages = ({ multiscale }: EstimateSettings): readonly Stage[] =>
  multiscale ? ['mixture'] : fittingStages;

/** Narrow kernels are the rule in a multiscale estimate, and would fall between the centres of cells. */
export const usualCells = ({ multiscale }: EstimateSettings): Grid['cells'] =>
  multiscale ? 'mean' : 'centre';

/** With one round kernel of a given width, a raster of cell centres can do without the points' spatial order. */
export function needsNoOrder({ bandwidth, adaptive, multiscale }: EstimateSettings, grid: Grid): boolean {
  return (
    typeof bandwidth !== 'string' && !bandwidth.matrix && !adaptive && !multiscale && grid.cells === 'centre'
  );
}

async function fitKernels(job: Job, state: PatternState, settings: EstimateSettings): Promise<Estimate> {
  const { model, summary } = await fitModelForMap(job, state, settings);
  return {
    summary,
    model,
    at: (job, part, targets) => kernelEstimate(job, part, model, targets),
    async onGrid(job, part, grid) {
      job.warn(...coarseGridWarnings(part, model, grid));
      if (needsNoOrder(settings, grid)) return kernelEstimate(job, unsortedOf(part), model, grid.targets);
      await sortColumns(part, job);
      if (grid.cells === 'centre') return kernelEstimate(job, part, model, grid.targets);
      return (await import('../model/cell-means.js')).cellMeans(
        job,
        part,
        await withScalesRead(job, model),
        grid,
      );
    },
  };
}

export async function fitEstimate(
  job: Job,
  state: PatternState,
  settings: EstimateSettings,
): Promise<Estimate> {
  const { multiscale, density } = settings;
  const estimate = await (multiscale
    ? (await import('./multiscale.js')).fitMultiscale(job, state, multiscale)
    : fitKernels(job, state, settings));
  if (!density || state.totalWeight === 0) return estimate;
  const asDensity = (values: Float64Array): Float64Array => values.map((value) => value / state.totalWeight);
  return {
    ...estimate,
    at: async (job, part, targets) => asDensity(await estimate.at(job, part, targets)),
    onGrid: async (job, part, grid) => asDensity(await estimate.onGrid(job, part, grid)),
  };
}
