import { checkOptions, runJob, type RunOptions, type RunResult } from '../../engine/run-job.js';
import { targetCount } from '../../geometry/targets.js';
import { type AtOptions, resolveLocations } from '../../pattern/locations.js';
import { indicesByLabel, keyedBy, requireMark } from '../../pattern/marks.js';
import type { PointPattern } from '../../pattern/point-pattern.js';
import { type PatternState, stateOf } from '../../pattern/state.js';
import type { GridOptions } from '../../raster/grid.js';
import type { Raster } from '../../raster/raster.js';
import { counted, describe } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { flag } from '../../support/options.js';
import { type BandwidthSummary, fitModel, fittingStages, resolveKernelOptions } from '../fit-model.js';
import { type Places, resolveCentres, warnUnreached } from '../places.js';
import { smootherFor, smoothingOptionNames, type SmoothingOptions } from '../smoother.js';
import { fittingWork } from '../workload.js';
import { periodShares, typeShares } from './type-shares.js';

interface ProbabilityOptions extends SmoothingOptions, RunOptions {
  /** A number, a matrix or a method. The default is 'type-likelihood', pooled when `byPeriod` is set. */
  readonly bandwidth?: SmoothingOptions['bandwidth'];
  /** Also estimates from each period's points alone, with the same bandwidth. */
  readonly byPeriod?: boolean;
}

export interface TypeProbabilitiesOptions extends ProbabilityOptions {
  readonly grid?: GridOptions;
}

export interface TypeProbabilitiesAtOptions extends ProbabilityOptions, AtOptions {}

interface Probabilities<Values> extends BandwidthSummary, RunResult {
  types: string[];
  /** Keyed by type, from the points of all periods. They sum to 1, or are all NaN. */
  probabilities: Record<string, Values>;
  /** Present with the option `byPeriod`. */
  periods?: string[];
  /** Keyed by period, then by type. Present with the option `byPeriod`. */
  byPeriod?: Record<string, Record<string, Values>>;
}

export type TypeProbabilitiesResult = Probabilities<Raster>;
export type TypeProbabilitiesAtResult = Probabilities<Float64Array>;

async function estimate<Values extends Raster | Float64Array>(
  state: PatternState,
  options: ProbabilityOptions,
  places: Places<Values>,
): Promise<Probabilities<Values>> {
  const { bandwidth = 'type-likelihood' } = options;
  const types = requireMark(state, 'type', 'An estimate of type probabilities');
  const periods = flag('byPeriod', options.byPeriod) ? requireMark(state, 'period', 'byPeriod') : undefined;
  const settings = { ...resolveKernelOptions(state, { ...options, bandwidth }), pooled: !!periods };
  // First all the points, then the members of each period.
  const groups = [undefined, ...(periods ? indicesByLabel(periods) : [])];
  const surfaces = groups.length * types.labels.length;
  checkLimit(
    'cells',
    surfaces * targetCount(places.targets, state.points),
    `That is over all ${counted(surfaces, 'surface')}: ask for fewer places, or merge types or periods.`,
  );

  const workload = fittingWork(settings);
  return runJob(state, options, { stages: [...fittingStages, 'estimate'], workload, places }, async (job) => {
    job.warn(...places.warnings);
    const { model, summary } = await fitModel(job, state, settings);
    const smoother = smootherFor(state, model, places.targets);
    job.begin('estimate');
    const estimates: Record<string, Values>[] = [];
    for (const g of job.rounds(groups.length)) {
      const members = groups[g];
      const { shares, logSums } = await (members
        ? periodShares(job, smoother, types, members)
        : typeShares(job, smoother, types));
      warnUnreached(
        job,
        places.arrange(logSums),
        members && ` of period ${describe(periods!.labels[g - 1])}`,
      );
      estimates.push(await keyedBy(job, types.labels, (k) => places.arrange(shares[k])));
    }
    const overall = { types: [...types.labels], probabilities: estimates[0], ...summary };
    if (!periods) return overall;
    const byPeriod = await keyedBy(job, periods.labels, (t) => estimates[t + 1]);
    return { ...overall, periods: [...periods.labels], byPeriod };
  });
}

/** For each type, a raster of the probability that a point at that place is of the type. */
export async function typeProbabilities(
  pattern: PointPattern,
  options: TypeProbabilitiesOptions = {},
): Promise<TypeProbabilitiesResult> {
  const state = stateOf(pattern);
  checkOptions('typeProbabilities', options, [...smoothingOptionNames, 'byPeriod', 'grid']);
  return estimate(state, options, resolveCentres(state, options.grid));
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
