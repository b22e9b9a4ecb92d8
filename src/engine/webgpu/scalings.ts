import { rescale } from '../../generated/shaders.js';
import { leafSize } from '../../geometry/leaf-size.js';
import { cacheSlot } from '../../support/cache.js';
import { LambdahatError } from '../../support/errors.js';
import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';
import { mention, worded } from '../../support/wording.js';
import { type AmplitudeSummary, fillAmplitudes } from '../plan/amplitudes.js';
import { scaleRange, type Sources } from '../sources.js';
import type { Gpu } from './gpu.js';

/** Each source's amplitude and sharpness on the device, and the little that the host's plans need to know of them. */
export interface Scalings {
  readonly buffer: GPUBuffer;
  /** Its total may be too high and its least too low, which costs time but no accuracy. */
  readonly summary: AmplitudeSummary;
  /** Where there are scales: the least and the greatest sharpness in each leaf of the points' tree. */
  readonly leafSharpness?: Float32Array;
  /** Whether all are (1, 1). */
  readonly plain?: boolean;
}

/** What shaders/rescale.wgsl divides by: a column of edge weights, or a box with the sources' places. */
export interface Divisor {
  readonly variant: { column: true } | { box: true; spatial: boolean };
  readonly buffer: GPUBuffer;
  readonly params?: Partial<Record<keyof typeof rescale.uniform, number | readonly number[]>>;
}

/** As in shaders/include/place.wgsl. */
const leastAmplitude = 1e-30;
/** The tree holds fourth powers of scales. */
export const extremeScale = 1e8;
const summaries = cacheSlot<Float64Array, AmplitudeSummary>();

/** A new buffer of `count` scalings: those given, or else (1, 1), with the amplitudes × `factor` / `divisor`. */
export async function rescaled(
  gpu: Gpu,
  count: number,
  { given, factor = 1, divisor }: { given?: GPUBuffer; factor?: number; divisor?: Divisor },
  pace: Pace,
): Promise<GPUBuffer> {
  const buffer = gpu.zeros('scalings', 8 * count);
  const pass = {
    shader: rescale,
    variant: { given: given !== undefined, ...divisor?.variant },
    // Only a box needs the other fields.
    params: { factor, ...divisor?.params } as never,
    bindings: [buffer, given, divisor?.buffer],
  };
  await gpu.run({ ...pass, invocations: count, work: 40 }, pace);
  return buffer;
}

function leafRanges(scalings: Float32Array): Float32Array {
  const ranges = new Float32Array(2 * Math.ceil(scalings.length / 2 / leafSize));
  for (let j = 0; j < scalings.length / 2; j++) {
    const at = 2 * Math.floor(j / leafSize);
    ranges[at] = Math.min(ranges[at] || Infinity, scalings[2 * j + 1]);
    ranges[at + 1] = Math.max(ranges[at + 1], scalings[2 * j + 1]);
  }
  return ranges;
}

/** From the host's columns. Those of weights alone stay on the device for later calls. */
export async function uploadScalings(gpu: Gpu, sources: Sources, pace: Pace): Promise<Scalings> {
  const { points, weights, scales } = sources;
  const { count } = points;
  if (!weights && !scales) {
    const summary = { unit: 1, total: count, least: 1, leastScale: 1, hasZeros: false };
    return { buffer: await rescaled(gpu, count, {}, pace), summary, plain: true };
  }
  const known = scales ? undefined : summaries.get(weights!);
  const kept = known && gpu.find(weights!, 'scalings');
  if (kept) return { buffer: kept, summary: known };

  const [least, most] = scaleRange(sources);
  if (!(least > 1 / extremeScale && most < extremeScale)) {
    const message = `Bandwidths that differ this much (${least} to ${most} times h) are beyond float32.`;
    const advice = worded`Use ${mention('backend', 'cpu')}, or a smaller ${mention('adaptive.alpha')}.`;
    throw new LambdahatError('gpu-error', worded`${message} ${advice}`);
  }
  const [amplitudes, sharpness] = [0, 1].map(() => new Float64Array(count));
  const summary = await fillAmplitudes(sources, amplitudes, sharpness, pace);
  const scalings = new Float32Array(2 * count);
  await inChunks(count, chunkSizes.light, pace, (from, to) => {
    for (let j = from; j < to; j++) {
      scalings[2 * j] = amplitudes[j] > 0 ? Math.max(amplitudes[j], leastAmplitude) : 0;
      scalings[2 * j + 1] = sharpness[j];
    }
  });
  if (scales)
    return { buffer: gpu.upload('scalings', scalings), summary, leafSharpness: leafRanges(scalings) };
  summaries.set(weights!, summary);
  return { buffer: gpu.keep(weights!, 'scalings', () => scalings), summary };
}
