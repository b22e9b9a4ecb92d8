import type { RunOptions, RunResult } from '../../engine/run-job.js';
import type { Label } from '../../pattern/input/point-data.js';
import { type AtOptions, resolveLocations } from '../../pattern/locations.js';
import type { PointPattern } from '../../pattern/point-pattern.js';
import type { PatternState } from '../../pattern/state.js';
import type { GridOptions } from '../../raster/grid.js';
import type { Raster } from '../../raster/raster.js';
import {
  type BandwidthSummary,
  fitModel,
  fittingStages,
  type KernelOptions,
  resolveKernelOptions,
} from '../fit-model.js';
import { kernelStateOf } from '../kernel-state.js';
import { type Places, resolveCentres } from '../places.js';
import { checkOptions, runJob } from '../run-on-demand.js';
import { estimatingWork } from '../workload.js';
import { groupsOf, resolveGroups } from './groups.js';
import { mostErrors, thinDataWarnings } from './thin-data.js';

interface RiskOptions extends Pick<KernelOptions, 'bandwidth' | 'kernel'>, RunOptions {
  /** The type, or types, of the cases. */
  readonly cases: Label | ArrayLike<Label>;
  /** The default is every other type. */
  readonly controls?: Label | ArrayLike<Label>;
}

export interface RelativeRiskOptions extends RiskOptions {
  readonly grid?: GridOptions;
}

export interface RelativeRiskAtOptions extends RiskOptions, AtOptions {}

interface Risk<Values> extends BandwidthSummary, RunResult {
  /** The natural logarithm of the cases' density over the controls'. NaN where there are no data. */
  values: Float64Array;
  /** Of the logarithm, where the risk is the same everywhere. */
  standardError: Values;
  /** Pointwise and one-sided: near 0 where the risk is raised, and near 1 where it is lowered. */
  pValue: Values;
  /** The types in each group, and how many points it has, or their total weight or amount. */
  cases: { types: string[]; total: number };
  controls: { types: string[]; total: number };
}

export interface RelativeRiskResult extends Raster, Risk<Raster> {}
export type RelativeRiskAtResult = Risk<Float64Array>;

const optionNames = ['cases', 'controls', 'bandwidth', 'kernel'];

function estimate<Values extends Raster | Float64Array>(
  state: PatternState,
  options: RiskOptions,
  places: Places<Values>,
): Promise<Omit<Risk<Values>, 'values'> & { risk: Values }> {
  const types = resolveGroups(state, options);
  const settings = resolveKernelOptions(state, { ...options, edge: 'global' });
  const workload = estimatingWork(state, settings, places.targets);
  return runJob(state, options, { stages: [...fittingStages, 'estimate'], workload, places }, async (job) => {
    job.warn(...places.warnings);
    const groups = groupsOf(state, types);
    const { model, summary } = await fitModel(job, groups.both, settings);
    job.begin('estimate');
    const found = await (await import('./log-ratio.js')).logRatio(job, groups, model, places.targets);
    const blank = places.arrange(new Float64Array(found.values.length));
    const [risk, standardError, pValue] = [found.values, found.standardError, found.pValue].map(
      places.arrange,
    );
    job.warn(
      ...thinDataWarnings(
        blank,
        standardError,
        pValue,
        mostErrors(groups.cases.totalWeight, groups.controls.totalWeight),
      ),
    );
    return {
      risk,
      standardError,
      pValue,
      cases: { types: types.cases, total: groups.cases.totalWeight },
      controls: { types: types.controls, total: groups.controls.totalWeight },
      ...summary,
    };
  });
}

/** A raster of the log relative risk of cases against controls, with pointwise p-values. */
export async function relativeRisk(
  pattern: PointPattern,
  options: RelativeRiskOptions,
): Promise<RelativeRiskResult> {
  const state = kernelStateOf(pattern, options);
  checkOptions('relativeRisk', options, [...optionNames, 'grid']);
  const { risk, ...rest } = await estimate(state, options, resolveCentres(state, options.grid));
  return { ...risk, ...rest };
}

/** The same as `relativeRisk`, at given places or at the pattern's own points. */
export async function relativeRiskAt(
  pattern: PointPattern,
  options: RelativeRiskAtOptions,
): Promise<RelativeRiskAtResult> {
  const state = kernelStateOf(pattern, options);
  checkOptions('relativeRiskAt', options, [...optionNames, 'at', 'leaveOneOut']);
  const places = resolveLocations(state, options.at, options.leaveOneOut);
  const { risk, ...rest } = await estimate(state, options, places);
  return { values: risk, ...rest };
}
