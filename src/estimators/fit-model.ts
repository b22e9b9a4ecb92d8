import type { Selection } from '../bandwidth/selector.js';
import { type BandwidthMethod, resolveMethod, runSelector } from '../bandwidth/selectors.js';
import type { Job } from '../engine/job.js';
import { type Kernel, type KernelOption, resolveKernel } from '../kernels/kernel.js';
import { adapt, type AdaptiveOptions, resolveAdaptive } from '../model/adaptation.js';
import { checkBandwidth } from '../model/check-bandwidth.js';
import type { EdgeCorrection, KernelModel } from '../model/kernel-estimate.js';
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

/** KernelOptions, checked. */
export interface KernelSettings {
  readonly bandwidth: BandwidthMethod | Pick<KernelModel, 'bandwidth' | 'matrix'>;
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

export interface FittedModel {
  readonly model: KernelModel;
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

/** Makes the choices left open: the pilot's bandwidth, each point's factor, then the bandwidth itself. */
export async function fitModel(
  job: Job,
  state: PatternState,
  settings: KernelSettings,
): Promise<FittedModel> {
  const { bandwidth: given, adaptive, kernel, edge, pooled, curve } = settings;
  const problem = { state, kernel, edge, pooled };

  let pilot: Pick<KernelModel, 'bandwidth' | 'matrix'> | undefined;
  if (adaptive?.pilotBandwidth) pilot = { bandwidth: adaptive.pilotBandwidth };
  else if (adaptive && typeof given !== 'string' && (given.matrix || state.totalWeight === 0)) pilot = given;
  else if (adaptive) {
    job.begin('pilot bandwidth');
    pilot = await runSelector(job, typeof given === 'string' ? given : 'cvl', problem);
  }
  const adaptation = adaptive && pilot && (await adapt(job, state, { ...pilot, kernel }, adaptive));

  if (typeof given === 'string') job.begin('bandwidth');
  const selection =
    typeof given === 'string' ? await runSelector(job, given, { ...problem, adaptation, curve }) : undefined;
  const { bandwidth, matrix } = selection ?? (given as Exclude<typeof given, string>);
  return {
    model: { kernel, edge, bandwidth, matrix, adaptation },
    summary: { bandwidth, ...(pilot && { pilotBandwidth: pilot.bandwidth }), ...(matrix && { matrix }) },
    selection,
  };
}
