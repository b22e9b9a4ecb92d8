import type { Job } from '../engine/job.js';
import { checkOptions, runJob, type RunOptions, type RunResult } from '../engine/run-job.js';
import {
  type BandwidthSummary,
  fitModel,
  fittingStages,
  kernelOptionNames,
  type KernelOptions,
  resolveKernelOptions,
} from '../estimators/fit-model.js';
import { gridPlaces, type Places } from '../estimators/places.js';
import { estimatingWork } from '../estimators/workload.js';
import { targetPoints } from '../geometry/targets.js';
import { cellMeans } from '../model/cell-means.js';
import { checkBandwidth } from '../model/check-bandwidth.js';
import { coarseGridWarnings } from '../model/coarse-grid.js';
import { kernelEstimate, type KernelModel } from '../model/kernel-estimate.js';
import type { BandwidthMatrix } from '../model/whitening.js';
import { type AtOptions, resolveLocations } from '../pattern/locations.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { type PatternState, stateOf } from '../pattern/state.js';
import { type GridOptions, resolveGrid } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import { checkLimit } from '../support/limits.js';
import { flag, isList, numberBetween, wholeNumber } from '../support/options.js';
import { chunkSizes, eachPaced } from '../support/pace.js';
import { resolveSeed, seededRandom } from '../support/random.js';
import { normalTail } from '../support/special.js';
import { refit, resample } from './resample.js';
import { Spread } from './spread.js';

interface BootstrapOptions extends KernelOptions, RunOptions {
  /** How many patterns are resampled. The default is 100. */
  readonly simulations?: number;
  readonly seed?: number;
  /** The coverage of the pointwise band. The default is 0.95. */
  readonly level?: number;
  /** The bandwidth of the noise that moves resampled points. By default it is the estimate's own. */
  readonly noiseBandwidth?: number | BandwidthMatrix;
  /** For the density of event locations, which integrates to 1. */
  readonly density?: boolean;
}

export interface BootstrapIntensityOptions extends BootstrapOptions {
  readonly grid?: GridOptions;
}

export interface BootstrapIntensityAtOptions extends BootstrapOptions, Pick<AtOptions, 'at'> {}

interface Uncertainty<Values> extends BandwidthSummary {
  standardError: Values;
  /** The pointwise band. It is for the estimate's expectation: the bias of smoothing is not in it. */
  lower: Values;
  upper: Values;
  level: number;
  simulations: number;
  /** Give it again to repeat the run. */
  seed: number;
}

export interface BootstrapIntensityResult extends Raster, Uncertainty<Raster>, RunResult {}

export interface BootstrapIntensityAtResult extends Uncertainty<Float64Array>, RunResult {
  values: Float64Array;
}

type Estimator = (job: Job, state: PatternState, model: KernelModel) => Promise<Float64Array>;

const optionNames = ['simulations', 'seed', 'level', 'noiseBandwidth', 'density'];

/** What the option changes in the model that points are resampled from. */
function resolveNoise(state: PatternState, option: unknown): Partial<KernelModel> {
  if (option === undefined) return {};
  if (!isList(option))
    return { bandwidth: checkBandwidth(state, 'noiseBandwidth', option), matrix: undefined };
  return resolveKernelOptions(state, { bandwidth: option as BandwidthMatrix })
    .bandwidth as Partial<KernelModel>;
}

/** The z with P(|Z| < z) = level, by bisection between 0 and 8. */
function criticalValue(level: number): number {
  let z = 0;
  for (let step = 4; step > 1e-12; step /= 2) if (2 * normalTail(z + step) > 1 - level) z += step;
  return z;
}

function bootstrap<Values extends Raster | Float64Array>(
  state: PatternState,
  options: BootstrapOptions,
  places: Places<Values>,
  estimator: Estimator,
): Promise<Uncertainty<Values> & { values: Values } & RunResult> {
  const settings = resolveKernelOptions(state, options);
  const simulations = wholeNumber('simulations', options.simulations ?? 100, 2);
  checkLimit('simulations', simulations, 'A few hundred give steady standard errors.');
  const seed = resolveSeed(options.seed);
  const level = numberBetween('level', options.level ?? 0.95, 0.01, 0.9999);
  const noise = resolveNoise(state, options.noiseBandwidth);
  const density = flag('density', options.density);
  const estimate: Estimator = async (job, sample, model) => {
    const values = await estimator(job, sample, model);
    if (density && sample.totalWeight > 0)
      await eachPaced(values.length, chunkSizes.light, job, (i) => (values[i] /= sample.totalWeight));
    return values;
  };

  const stages = [...fittingStages, 'estimate', 'simulations'] as const;
  const workload = estimatingWork(state, settings, places.targets, simulations);
  return runJob(state, options, { stages, workload, places }, async (job) => {
    job.warn(...places.warnings);
    const fitted = await fitModel(job, state, settings);
    job.begin('estimate');
    const values = await estimate(job, state, fitted.model);

    job.begin('simulations');
    const [plain, roots] = [new Spread(values.length), new Spread(values.length)];
    for (const s of job.rounds(simulations)) {
      const sample = await resample(job, state, { ...fitted.model, ...noise }, seededRandom(seed, s));
      const replicate = await estimate(job, sample, await refit(job, sample, settings, fitted));
      plain.add(replicate);
      await eachPaced(
        replicate.length,
        chunkSizes.light,
        job,
        (i) => (replicate[i] = Math.sqrt(replicate[i])),
      );
      roots.add(replicate);
      await job.pause();
    }
    // The square root steadies a Poisson estimate's variance, and keeps the band above zero.
    const [z, deviations] = [criticalValue(level), roots.deviations()];
    const arranged = async (column: Float64Array): Promise<Values> => {
      await job.pause();
      return places.arrange(column);
    };
    const band = async (side: number): Promise<Values> => {
      const bound = new Float64Array(values.length);
      await eachPaced(bound.length, chunkSizes.light, job, (i) => {
        bound[i] = Math.max(0, Math.sqrt(values[i]) + side * z * deviations[i]) ** 2;
      });
      return arranged(bound);
    };
    const [lower, upper] = [await band(-1), await band(1)];
    const uncertainty = { standardError: await arranged(plain.deviations()), lower, upper };
    return { values: await arranged(values), ...uncertainty, level, simulations, seed, ...fitted.summary };
  });
}

/**
 * The estimate of `intensity`, with pointwise standard errors and a band from the smooth bootstrap for Poisson
 * processes (Fuentes-Santos et al. 2015). The bandwidth is chosen once. Weights count as multiplicities,
 * and a resampled point carries its amount.
 */
export async function bootstrapIntensity(
  pattern: PointPattern,
  options: BootstrapIntensityOptions = {},
): Promise<BootstrapIntensityResult> {
  const state = stateOf(pattern);
  checkOptions('bootstrapIntensity', options, [...kernelOptionNames, ...optionNames, 'grid']);
  const grid = resolveGrid(state, options.grid);
  const estimator: Estimator = (job, sample, model) => {
    if (sample === state) job.warn(...coarseGridWarnings(state, model, grid));
    return grid.cells === 'mean'
      ? cellMeans(job, sample, model, grid)
      : kernelEstimate(job, sample, model, grid.targets);
  };
  const { values: raster, ...rest } = await bootstrap(state, options, gridPlaces(grid), estimator);
  return { ...raster, ...rest };
}

/** The same as `bootstrapIntensity`, at given places or at the pattern's own points. */
export async function bootstrapIntensityAt(
  pattern: PointPattern,
  options: BootstrapIntensityAtOptions = {},
): Promise<BootstrapIntensityAtResult> {
  const state = stateOf(pattern);
  checkOptions('bootstrapIntensityAt', options, [...kernelOptionNames, ...optionNames, 'at']);
  const locations = resolveLocations(state, options.at);
  const targets = { kind: 'points', points: targetPoints(locations.targets, state.points) } as const;
  return bootstrap(state, options, locations, (job, sample, model) =>
    kernelEstimate(job, sample, model, targets),
  );
}
