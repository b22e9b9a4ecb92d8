import { warnIfOversmoothed } from '../bandwidth/oversmoothing.js';
import type { Selection } from '../bandwidth/selector.js';
import {
  type BandwidthMethod,
  ignoresAdaptation,
  resolveMethod,
  runSelector,
} from '../bandwidth/selectors.js';
import type { Column } from '../engine/columns.js';
import type { Job } from '../engine/job.js';
import { type Kernel, type KernelOption, resolveKernel } from '../kernels/kernel.js';
import { adapt, type AdaptiveOptions, resolveAdaptive } from '../model/adaptation.js';
import { checkBandwidth } from '../model/check-bandwidth.js';
import { type EdgeCorrection, type KernelModel, withScalesRead } from '../model/kernel-estimate.js';
import { type BandwidthMatrix, equivalentBandwidth, resolveMatrix } from '../model/whitening.js';
import { type PatternState, requirePlane } from '../pattern/state.js';
import { oneOf } from '../support/options.js';

export interface KernelOptions {
  /** σ for the Gaussian and the radius for Beta kernels; or a matrix; or a method. The default is 'cvl'. */
  readonly bandwidth?: number | BandwidthMatrix | BandwidthMethod;
  readonly adaptive?: boolean | AdaptiveOptions;
  readonly kernel?: KernelOption;
  readonly edge?: EdgeCorrection;
}

export const kernelOptionNames = ['bandwidth', 'adaptive', 'kernel', 'edge'];

export const fittingStages = ['pilot bandwidth', 'pilot', 'bandwidth'] as const;

type FixedBandwidth = Pick<KernelModel, 'bandwidth' | 'matrix'>;

/** KernelOptions, checked. */
export interface KernelSettings {
  readonly bandwidth: BandwidthMethod | FixedBandwidth;
  readonly adaptive?: AdaptiveOptions;
  readonly kernel: Kernel;
  readonly edge: EdgeCorrection;
  readonly pooled?: boolean;
  /** Asks the selector for a curve to show: at these bandwidths, or at some of its own choosing. */
  readonly curve?: readonly number[] | 'default';
}

/** What a result says of its bandwidth. */
export interface BandwidthSummary {
  /** With a matrix H, this is |H|^(1/4). */
  bandwidth: number;
  /** Present for adaptive estimates. */
  pilotBandwidth?: number;
  matrix?: BandwidthMatrix;
}

export interface FittedModel<Numbers extends Column = Float64Array> {
  readonly model: KernelModel<Numbers>;
  readonly summary: BandwidthSummary;
  /** Present where a method chose the bandwidth. */
  readonly selection?: Selection;
}

function resolveBandwidth(state: PatternState, option: unknown = 'cvl'): KernelSettings['bandwidth'] {
  if (typeof option === 'string') return resolveMethod('bandwidth', option);
  if (typeof option === 'number') return { bandwidth: checkBandwidth(state, 'bandwidth', option) };
  const matrix = resolveMatrix(option);
  requirePlane(state, 'A bandwidth matrix');
  return { bandwidth: checkBandwidth(state, 'bandwidth', equivalentBandwidth(matrix)), matrix };
}

export function resolveKernelOptions(state: PatternState, options: KernelOptions): KernelSettings {
  const adaptive = resolveAdaptive(options.adaptive);
  if (adaptive?.pilotBandwidth) checkBandwidth(state, 'adaptive.pilotBandwidth', adaptive.pilotBandwidth);
  return {
    bandwidth: resolveBandwidth(state, options.bandwidth),
    adaptive,
    kernel: resolveKernel(options.kernel),
    edge: oneOf('edge', options.edge ?? 'local', ['local', 'global', 'none']),
  };
}

/** The pilot's bandwidth where none is to be chosen: the caller's, or else a matrix, or any for an empty pattern. */
function givenPilot(
  state: PatternState,
  { bandwidth, adaptive }: KernelSettings,
): FixedBandwidth | undefined {
  if (adaptive?.pilotBandwidth) return { bandwidth: adaptive.pilotBandwidth };
  if (typeof bandwidth !== 'string' && (bandwidth.matrix || state.totalWeight === 0)) return bandwidth;
  return undefined;
}

/** Makes the choices left open: the pilot's bandwidth, each point's factor, then the bandwidth itself. */
async function makeChoices(
  job: Job,
  state: PatternState,
  settings: KernelSettings,
): Promise<FittedModel<Column>> {
  const { bandwidth: given, adaptive, kernel, edge, pooled, curve } = settings;
  const problem = { state, kernel, edge, pooled };
  const method = typeof given === 'string' ? given : 'cvl';

  let selection: Selection | undefined;
  let pilot = adaptive && givenPilot(state, settings);
  if (adaptive && !pilot) {
    job.begin('pilot bandwidth');
    // Such a method would only repeat itself below, so one selection serves for both.
    if (ignoresAdaptation(method)) selection = await runSelector(job, method, { ...problem, curve });
    pilot = selection ?? (await runSelector(job, method, problem));
  }
  const adaptation = adaptive && pilot && (await adapt(job, state, { ...pilot, kernel }, adaptive));

  if (typeof given === 'string' && !selection) {
    job.begin('bandwidth');
    selection = await runSelector(job, method, { ...problem, adaptation, curve });
  }
  const { bandwidth, matrix } = selection ?? (given as FixedBandwidth);
  return {
    model: { kernel, edge, bandwidth, matrix, adaptation },
    summary: { bandwidth, ...(pilot && { pilotBandwidth: pilot.bandwidth }), ...(matrix && { matrix }) },
    selection,
  };
}

/** A model for a ratio or a simulation, with numbers for its scales. */
export async function fitModel(
  job: Job,
  state: PatternState,
  settings: KernelSettings,
): Promise<FittedModel> {
  const fitted = await makeChoices(job, state, settings);
  return { ...fitted, model: await withScalesRead(job, fitted.model) };
}

/** A model for an intensity that someone will look at. Its scales stay with the back end. */
export async function fitModelForMap(
  job: Job,
  state: PatternState,
  settings: KernelSettings,
): Promise<FittedModel<Column>> {
  const fitted = await makeChoices(job, state, settings);
  if (settings.bandwidth === 'cvl') await warnIfOversmoothed(job, state, fitted.model);
  return fitted;
}
