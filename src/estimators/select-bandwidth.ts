import { type BandwidthMethod, resolveCurve, resolveMethod } from '../bandwidth/selectors.js';
import { checkOptions, runJob, type RunOptions, type RunResult } from '../engine/run-job.js';
import { checkBandwidth } from '../model/check-bandwidth.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { optionError } from '../support/errors.js';
import { flag } from '../support/options.js';
import { mention, worded } from '../support/wording.js';
import {
  type BandwidthSummary,
  fitModelForMap,
  fittingStages,
  type KernelOptions,
  resolveKernelOptions,
} from './fit-model.js';
import { kernelStateOf } from './kernel-state.js';
import { fittingWork } from './workload.js';

export interface SelectBandwidthOptions extends Omit<KernelOptions, 'bandwidth'>, RunOptions {
  /** The default is 'cvl'. */
  readonly method?: BandwidthMethod;
  /** Evaluates the curve at exactly these. The chosen bandwidth need not be one of them. */
  readonly bandwidths?: ArrayLike<number>;
  /** For 'type-likelihood': adds the criterion over the periods, each on its own points. */
  readonly pooled?: boolean;
}

export interface SelectBandwidthResult extends BandwidthSummary, RunResult {
  method: BandwidthMethod;
  bandwidths: Float64Array;
  /** The method's criterion at each of `bandwidths`. */
  criterion: Float64Array;
}

/** Chooses a bandwidth from the data, and returns it with the curve of the criterion. */
export async function selectBandwidth(
  pattern: PointPattern,
  options: SelectBandwidthOptions = {},
): Promise<SelectBandwidthResult> {
  const state = kernelStateOf(pattern, { kernel: options?.kernel, bandwidth: options?.method });
  checkOptions('selectBandwidth', options, ['method', 'adaptive', 'kernel', 'edge', 'bandwidths', 'pooled']);
  const method = resolveMethod('method', options.method ?? 'cvl');
  const pooled = flag('pooled', options.pooled);
  if (pooled && method !== 'type-likelihood') {
    throw optionError(
      worded`${mention('pooled')} goes with ${mention('method', 'type-likelihood')}, not '${method}'.`,
    );
  }
  const curve = resolveCurve(options.bandwidths);
  curve?.forEach((each, i) => checkBandwidth(state, `bandwidths[${i}]`, each));
  const kernelSettings = resolveKernelOptions(state, { ...options, bandwidth: method });
  const settings = { ...kernelSettings, pooled, curve: curve ?? 'default' } as const;
  return runJob(state, options, { stages: fittingStages, workload: fittingWork(settings) }, async (job) => {
    const { summary, selection } = await fitModelForMap(job, state, settings);
    return {
      method,
      ...summary,
      bandwidths: Float64Array.from(selection!.bandwidths),
      criterion: Float64Array.from(selection!.criterion),
    };
  });
}
