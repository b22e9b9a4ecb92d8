import type { MeanRequest, Means } from '../backend.js';

/** Some of a request's channels, each rescaled to run from 0 to 1 so that float32 loses nothing to an offset. */
export interface PackedChannels {
  readonly first: number;
  readonly channels: number;
  /** Each source's values, filled up to a multiple of four. */
  readonly values: Float32Array;
  readonly lows: Float64Array;
  readonly spans: Float64Array;
}

export function packChannels(
  { values, channels: all, sources }: MeanRequest,
  first: number,
  channels: number,
): PackedChannels {
  const { count } = sources.points;
  const lows = new Float64Array(channels).fill(Infinity);
  const highs = new Float64Array(channels).fill(-Infinity);
  for (let j = 0; j < count; j++) {
    for (let c = 0; c < channels; c++) {
      const value = values[j * all + first + c];
      if (value < lows[c]) lows[c] = value;
      if (value > highs[c]) highs[c] = value;
    }
  }
  const spans = highs.map((high, c) => high - lows[c]);
  const stride = 4 * Math.ceil(channels / 4);
  const packed = new Float32Array(count * stride);
  for (let j = 0; j < count; j++) {
    for (let c = 0; c < channels; c++)
      packed[j * stride + c] = (values[j * all + first + c] - lows[c]) / (spans[c] || 1);
  }
  return { first, channels, values: packed, lows, spans };
}

/** From the plain sums and then each channel's, to means. */
export function unpackChannels(
  planes: Float32Array,
  packed: PackedChannels,
  factor: number,
  { means, logSums }: Means,
): void {
  const { first, channels, lows, spans } = packed;
  const count = logSums.length;
  const all = means.length / count;
  for (let i = 0; i < count; i++) {
    logSums[i] = Math.log(planes[i] * factor);
    for (let c = 0; c < channels; c++)
      means[i * all + first + c] = lows[c] + (spans[c] * planes[(c + 1) * count + i]) / planes[i];
  }
}
