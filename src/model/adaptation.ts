import type { Job } from '../engine/job.js';
import type { Targets } from '../geometry/targets.js';
import type { PatternState } from '../pattern/state.js';
import { range } from '../support/arrays.js';
import { checkNames, invalidOption, numberBetween, positiveNumber } from '../support/options.js';
import { chunkSizes, inChunks } from '../support/pace.js';
import { type Adaptation, kernelEstimate, type KernelModel } from './kernel-estimate.js';

export interface AdaptiveOptions {
  /** The pilot's bandwidth. Chosen from the data by default. */
  readonly pilotBandwidth?: number;
  /** The power of the pilot intensity in each point's bandwidth. The default is −1/2. */
  readonly alpha?: number;
  /** The largest factor by which a point's bandwidth may exceed `bandwidth`. None by default. */
  readonly trim?: number;
}

/** A relative error in a bandwidth grows by this much in the tail of its kernel: t² at about three deviations. */
const tailMagnification = 10;

export function resolveAdaptive(option: unknown = false): AdaptiveOptions | undefined {
  if (typeof option === 'boolean') return option ? {} : undefined;
  if (typeof option !== 'object') throw invalidOption('adaptive', 'true, false or an object', option);
  checkNames(option, ['pilotBandwidth', 'alpha', 'trim'], 'adaptive');
  const { pilotBandwidth, alpha, trim } = option as AdaptiveOptions;
  if (pilotBandwidth !== undefined) positiveNumber('adaptive.pilotBandwidth', pilotBandwidth);
  if (alpha !== undefined) numberBetween('adaptive.alpha', alpha, -2, 2);
  if (trim !== undefined && trim !== Infinity) positiveNumber('adaptive.trim', trim);
  return { pilotBandwidth, alpha, trim };
}

/** cⱼ = (pilotⱼ / the geometric mean of the pilots)^α: steps 1 and 2 of Van Lieshout's (2022) Algorithm 1. */
export async function adapt(
  job: Job,
  state: PatternState,
  pilot: Omit<KernelModel, 'edge'>,
  { alpha = -0.5, trim = Infinity }: AdaptiveOptions,
): Promise<Adaptation> {
  const model = { ...pilot, edge: 'local' } as const;
  const logPilot = (job: Job, targets: Targets): Promise<Float64Array> =>
    kernelEstimate(job.withTolerance(job.tolerance / tailMagnification), state, model, targets, {
      log: true,
    });

  job.begin('pilot');
  const { weights, totalWeight } = state;
  const scales = await logPilot(job, { kind: 'sources' });
  let centre = 0;
  for (let j = 0; j < scales.length; j++) {
    if (!weights || weights[j] > 0) centre += ((weights ? weights[j] : 1) / totalWeight) * scales[j];
  }
  const toFactors = (logs: Float64Array, job: Job, least: number, most: number): Promise<void> =>
    inChunks(logs.length, chunkSizes.light, job, (from, to) => {
      for (let j = from; j < to; j++) {
        logs[j] = Math.max(least, Math.min(most, alpha === 0 ? 1 : Math.exp(alpha * (logs[j] - centre))));
      }
    });
  // A point without weight adds nothing at any bandwidth, and its pilot may be zero.
  weights?.forEach((weight, j) => weight === 0 && (scales[j] = centre));
  await toFactors(scales, job, 0, trim);

  async function scalesAt(job: Job, targets: Targets): Promise<Float64Array> {
    if (targets.kind === 'sources') return scales;
    // Far from all points the pilot vanishes; the factor is held within those that points have.
    const [least, most] = scales.length > 0 ? range(scales) : [1, 1];
    const factors = await logPilot(job, targets);
    await toFactors(factors, job, least, most);
    return factors;
  }
  return { scales, scalesAt };
}
