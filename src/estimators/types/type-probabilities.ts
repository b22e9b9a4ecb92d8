import { checkOptions, runJob, type RunOptions, type RunResult } from '../../engine/run-job.js';
import { targetCount, type Targets } from '../../geometry/targets.js';
import { type LocationsInput, resolveLocations } from '../../pattern/locations.js';
import { indicesByLabel, keyedBy, requireMark } from '../../pattern/marks.js';
import type { PointPattern } from '../../pattern/point-pattern.js';
import { type PatternState, stateOf } from '../../pattern/state.js';
import type { GridOptions } from '../../raster/grid.js';
import type { Raster } from '../../raster/raster.js';
import { counted, describe, type Warning } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { flag } from '../../support/options.js';
import { type BandwidthSummary, fitModel, fittingStages, resolveKernelOptions } from '../fit-model.js';
import {
  resolveCentreGrid,
  smootherFor,
  smoothingOptionNames,
  type SmoothingOptions,
  warnUnreached,
} from '../smoother.js';
import { periodShares, typeShares, type TypeShares } from './type-shares.js';

interface ProbabilityOptions extends SmoothingOptions, RunOptions {
  /** A number, a matrix or a method. The default is 'type-likelihood', pooled when `byPeriod` is set. */
  readonly bandwidth?: SmoothingOptions['bandwidth'];
  /** Also estimates from each period's points alone, with the same bandwidth. */
  readonly byPeriod?: boolean;
}

export interface TypeProbabilitiesOptions extends ProbabilityOptions {
  readonly grid?: GridOptions;
}

export interface TypeProbabilitiesAtOptions extends ProbabilityOptions {
  /** The pattern's own points by default. */
  readonly at?: LocationsInput;
  /** Leaves each of the pattern's own points out of its value. */
  readonly leaveOneOut?: boolean;
}

interface Probabilities<Surface> extends BandwidthSummary, RunResult {
  types: string[];
  /** Keyed by type, from the points of all periods. They sum to 1, or are all NaN. */
  probabilities: Record<string, Surface>;
  /** Present with the option `byPeriod`. */
  periods?: string[];
  /** Keyed by period, then by type. Present with the option `byPeriod`. */
  byPeriod?: Record<string, Record<string, Surface>>;
}

export type TypeProbabilitiesResult = Probabilities<Raster>;
export type TypeProbabilitiesAtResult = Probabilities<Float64Array>;

/** Where the probabilities are wanted, and in what shape. */
interface Layout<Surface> {
  readonly targets: Targets;
  readonly warnings?: readonly Warning[];
  arrange(values: Float64Array): Surface;
}

async function estimate<Surface extends Raster | Float64Array>(
  state: PatternState,
  options: ProbabilityOptions,
  layout: Layout<Surface>,
): Promise<Probabilities<Surface>> {
  const { bandwidth = 'type-likelihood' } = options;
  const types = requireMark(state, 'type', 'An estimate of type probabilities');
  const periods = flag('byPeriod', options.byPeriod) ? requireMark(state, 'period', 'byPeriod') : undefined;
  const settings = { ...resolveKernelOptions(state, { ...options, bandwidth }), pooled: !!periods };
  const rounds = 1 + (periods?.labels.length ?? 0);
  const surfaces = rounds * types.labels.length;
  checkLimit(
    'cells',
    surfaces * targetCount(layout.targets, state.points),
    `That is over all ${counted(surfaces, 'surface')}: ask for fewer places, or merge types or periods.`,
  );
  const split = settings.adaptive || typeof bandwidth === 'string' ? 0.7 : 0;

  return runJob(state, options, { stages: [...fittingStages, 'estimate'] }, async (job) => {
    job.warn(...(layout.warnings ?? []));
    const { model, summary } = await fitModel(job, state, settings);
    const smoother = smootherFor(state, model, layout.targets);
    const sumJob = job;

    async function arranged(
      { shares, logSums }: TypeShares,
      scope?: string,
    ): Promise<Record<string, Surface>> {
      const sums: Raster | Float64Array = layout.arrange(logSums);
      if (sums instanceof Float64Array) warnUnreached(job, sums, 'location', scope);
      else warnUnreached(job, sums.values, 'cell', scope);
      const placed: Surface[] = [];
      for (const values of shares) {
        placed.push(layout.arrange(values));
        await job.pause();
      }
      return keyedBy(types.labels, (k) => placed[k]);
    }

    const probabilities = await arranged(await typeShares(sumJob, smoother, types));
    const overall = { types: [...types.labels], probabilities, ...summary };
    if (!periods) return overall;
    const each: Record<string, Surface>[] = [];
    for (const [t, members] of indicesByLabel(periods).entries()) {
      const shares = await periodShares(sumJob, smoother, types, members);
      each.push(await arranged(shares, ` of period ${describe(periods.labels[t])}`));
    }
    return { ...overall, periods: [...periods.labels], byPeriod: keyedBy(periods.labels, (t) => each[t]) };
  });
}

/** For each type, a raster of the probability that a point at that place is of the type. */
export async function typeProbabilities(
  pattern: PointPattern,
  options: TypeProbabilitiesOptions = {},
): Promise<TypeProbabilitiesResult> {
  const state = stateOf(pattern);
  checkOptions('typeProbabilities', options, [...smoothingOptionNames, 'byPeriod', 'grid']);
  const grid = resolveCentreGrid(state, options.grid);
  return estimate(state, options, { targets: grid.targets, arrange: (values) => grid.toRaster(values) });
}

/** The same probabilities as `typeProbabilities`, at given places or at the pattern's own points. */
export async function typeProbabilitiesAt(
  pattern: PointPattern,
  options: TypeProbabilitiesAtOptions = {},
): Promise<TypeProbabilitiesAtResult> {
  const state = stateOf(pattern);
  checkOptions('typeProbabilitiesAt', options, [...smoothingOptionNames, 'byPeriod', 'at', 'leaveOneOut']);
  return estimate(state, options, resolveLocations(state, options.at, options.leaveOneOut));
}
