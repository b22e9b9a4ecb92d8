import type { Column } from '../engine/columns.js';
import type { Job } from '../engine/job.js';
import { scaleRange } from '../engine/sources.js';
import type { Targets } from '../geometry/targets.js';
import type { PatternState } from '../pattern/state.js';
import { checkNames, invalidOption, numberBetween, positiveNumber } from '../support/options.js';
import { chunkSizes, inChunks } from '../support/pace.js';
import { type Adaptation, kernelEstimate, type KernelModel, prepareEstimate } from './kernel-estimate.js';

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
/** With fewer points a device saves nothing on the pilot, and far tails, which magnify its rounding, are common. */
const fewestOnDevice = 512;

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

/** Turns the pilot's logarithms into factors between `least` and `most`, in place. */
async function toFactors(
  job: Job,
  logs: Float64Array,
  { alpha, centre }: { alpha: number; centre: number },
  [least, most]: readonly [number, number],
): Promise<Float64Array> {
  await inChunks(logs.length, chunkSizes.light, job, (from, to) => {
    for (let j = from; j < to; j++) {
      logs[j] = Math.max(least, Math.min(most, alpha === 0 ? 1 : Math.exp(alpha * (logs[j] - centre))));
    }
  });
  return logs;
}

/** cⱼ = (pilotⱼ / the geometric mean of the pilots)^α: steps 1 and 2 of Van Lieshout's (2022) Algorithm 1. */
export async function adapt(
  job: Job,
  state: PatternState,
  pilot: Omit<KernelModel, 'edge'>,
  { alpha = -0.5, trim = Infinity }: AdaptiveOptions,
): Promise<Adaptation<Column>> {
  const model = { ...pilot, edge: 'local' } as const;
  const atSources = { kind: 'sources' } as const;
  const finer = (job: Job): Job =>
    (state.points.count < fewestOnDevice ? job.onHost() : job).withTolerance(
      job.tolerance / tailMagnification,
    );
  const logPilot = (job: Job, targets: Targets): Promise<Float64Array> =>
    kernelEstimate(finer(job), state, model, targets, { log: true });

  async function onHost(job: Job): Promise<{ scales: Float64Array; centre: number }> {
    const { weights, totalWeight } = state;
    const logs = await logPilot(job, atSources);
    let centre = 0;
    for (let j = 0; j < logs.length; j++) {
      if (!weights || weights[j] > 0) centre += ((weights ? weights[j] : 1) / totalWeight) * logs[j];
    }
    // A point without weight adds nothing at any bandwidth, and its pilot may be zero.
    weights?.forEach((weight, j) => weight === 0 && (logs[j] = centre));
    return { scales: await toFactors(job, logs, { alpha, centre }, [0, trim]), centre };
  }

  job.begin('pilot');
  const { request, window } = await prepareEstimate(job, state, model, atSources, true);
  const redo = async (later: Job): Promise<Float64Array> =>
    (await onHost(later.withTolerance(job.tolerance))).scales;
  const { scales, centre } =
    (await finer(job).holdScales({ ...request, window, alpha, trim }, redo)) ?? (await onHost(job));

  async function scalesAt(job: Job, targets: Targets): Promise<Float64Array> {
    if (targets.kind === 'sources') return job.read(scales);
    // Far from all points the pilot vanishes; the factor is held within those that points have.
    const range = scaleRange(state.points.count > 0 ? { scales } : {});
    return toFactors(job, await logPilot(job, targets), { alpha, centre }, range);
  }
  return { scales, scalesAt };
}
