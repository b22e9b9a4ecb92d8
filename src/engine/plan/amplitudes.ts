import { type Kernel, kernelPeak } from '../../kernels/kernel.js';
import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';
import type { Sources } from '../sources.js';

/** The fast algorithms add up amplitude × profile. An amplitude is weight / scale^dimension, over the largest such. */
export interface AmplitudeSummary {
  /** The divisor. */
  readonly unit: number;
  readonly total: number;
  /** The least that is not zero. */
  readonly least: number;
  readonly leastScale: number;
}

/** Fills a range with amplitudes before their division, and gives its largest, least and total, and its least scale. */
function fillRange(
  { points, weights, scales }: Sources,
  amplitudes: Float64Array,
  sharpness: Float64Array,
  from: number,
  to: number,
): number[] {
  if (!scales) sharpness.fill(1, from, to);
  if (!scales && !weights) {
    amplitudes.fill(1, from, to);
    return [1, 1, to - from, 1];
  }
  const dimension = points.axes.length;
  let largest = 0;
  let least = Infinity;
  let total = 0;
  let leastScale = scales ? Infinity : 1;
  for (let j = from; j < to; j++) {
    let amplitude = weights ? weights[j] : 1;
    if (scales) {
      if (scales[j] < leastScale) leastScale = scales[j];
      const inverse = 1 / scales[j];
      sharpness[j] = inverse * inverse;
      amplitude *=
        dimension === 1 ? inverse : dimension === 2 ? inverse * inverse : inverse * inverse * inverse;
    }
    amplitudes[j] = amplitude;
    total += amplitude;
    if (amplitude > largest) largest = amplitude;
    if (amplitude < least && amplitude > 0) least = amplitude;
  }
  return [largest, least, total, leastScale];
}

function divide(values: Float64Array, divisor: number): void {
  for (let j = 0; j < values.length; j++) values[j] /= divisor;
}

/** Writes each source's amplitude, and its sharpness 1 / scale². */
export async function fillAmplitudes(
  sources: Sources,
  amplitudes: Float64Array,
  sharpness: Float64Array,
  pace: Pace,
): Promise<AmplitudeSummary> {
  const { count } = sources.points;
  let [unit, least, total, leastScale] = [0, Infinity, 0, Infinity];
  await inChunks(count, chunkSizes.light, pace, (from, to) => {
    const part = fillRange(sources, amplitudes, sharpness, from, to);
    [unit, least, total] = [Math.max(unit, part[0]), Math.min(least, part[1]), total + part[2]];
    leastScale = Math.min(leastScale, part[3]);
  });
  if (unit === 0) return { unit: 1, total: 0, least: 1, leastScale };
  await inChunks(unit === 1 ? 0 : count, chunkSizes.light, pace, (from, to) =>
    divide(amplitudes.subarray(from, to), unit),
  );
  return { unit, total: total / unit, least: least / unit, leastScale };
}

/** What turns a sum of amplitudes into an intensity. */
export function intensityFactor(
  kernel: Kernel,
  dimension: number,
  bandwidth: number,
  { unit }: AmplitudeSummary,
): number {
  return (unit * kernelPeak(kernel, dimension)) / bandwidth ** dimension;
}
