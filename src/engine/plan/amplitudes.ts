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
  readonly hasZeros: boolean;
  readonly leastScale: number;
}

/** Fills a range with amplitudes before their division, and gives the summary of those so far. */
function fillRange(
  { points, weights, scales }: Sources,
  amplitudes: Float64Array,
  sharpness: Float64Array,
  before: AmplitudeSummary,
  from: number,
  to: number,
): AmplitudeSummary {
  if (!scales) sharpness.fill(1, from, to);
  if (!scales && !weights) {
    amplitudes.fill(1, from, to);
    return { ...before, unit: 1, least: 1, total: to };
  }
  const dimension = points.axes.length;
  let unit = 0;
  let least = Infinity;
  let total = 0;
  let leastScale = Infinity;
  let hasZeros = before.hasZeros;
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
    if (amplitude > unit) unit = amplitude;
    if (amplitude === 0) hasZeros = true;
    else if (amplitude < least) least = amplitude;
  }
  return {
    unit: Math.max(unit, before.unit),
    total: total + before.total,
    least: Math.min(least, before.least),
    hasZeros,
    leastScale: Math.min(leastScale, before.leastScale),
  };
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
  let summary = {
    unit: 0,
    total: 0,
    least: Infinity,
    hasZeros: false,
    leastScale: sources.scales ? Infinity : 1,
  };
  await inChunks(count, chunkSizes.light, pace, (from, to) => {
    summary = fillRange(sources, amplitudes, sharpness, summary, from, to);
  });
  const { unit, total, least } = summary;
  if (unit === 0) return { ...summary, unit: 1, least: 1 };
  await inChunks(unit === 1 ? 0 : count, chunkSizes.light, pace, (from, to) =>
    divide(amplitudes.subarray(from, to), unit),
  );
  return { ...summary, total: total / unit, least: least / unit };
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
