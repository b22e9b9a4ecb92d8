import { asPoints, targetPoints } from '../../geometry/targets.js';
import type { Control, MeanRequest, Means } from '../backend.js';
import { stretchOf } from '../control.js';
import { flagUnsettled } from './tree-pass.js';
import type { WebGpuBackend } from './webgpu-backend.js';

const mostChannels = 32;

/** Some of a request's channels, each rescaled to run from 0 to 1 so that float32 loses nothing to an offset. */
interface PackedChannels {
  readonly first: number;
  readonly channels: number;
  /** Each source's values, filled up to a multiple of four. */
  readonly values: Float32Array;
  readonly lows: Float64Array;
  readonly spans: Float64Array;
}

function packChannels(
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
function unpackChannels(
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

/** The means of a request that fits the device. */
export async function meansOnDevice(
  backend: WebGpuBackend,
  request: MeanRequest,
  control: Control,
): Promise<Means> {
  const { gpu, host } = backend;
  const { sources, channels, bandwidth } = request;
  const targets = asPoints(request.targets, sources.points);
  const points = targetPoints(targets, sources.points);
  const room = Math.floor(gpu.largest / (16 * Math.max(points.count, sources.points.count))) * 4 - 4;
  const perPass = Math.min(mostChannels, room);
  const result = {
    means: new Float64Array(points.count * channels),
    logSums: new Float64Array(points.count),
  };
  // The passes' results are read back together, as many at a time as a buffer holds.
  const passesPerRead = Math.floor(gpu.largest / (4 * points.count * (perPass + 1)));
  const known = new Float32Array(points.count);
  for (let first = 0; first < channels;) {
    const passes = [];
    for (; first < channels && passes.length < passesPerRead; first += perPass) {
      const packed = packChannels(request, first, Math.min(perPass, channels - first));
      const part = stretchOf(control, first, first + packed.channels, channels);
      passes.push({
        packed,
        ...(await backend.sweep({ ...request, targets, bandwidths: [bandwidth] }, part, packed)),
      });
    }
    const planes = new Float32Array(await gpu.read(...passes.map(({ sums }) => sums)));
    let start = 0;
    for (const { packed, sums, factors } of passes) {
      const own = planes.subarray(start, (start += sums.size / 4));
      unpackChannels(own, packed, factors[0], result);
      for (let i = 0; i < known.length; i++) known[i] = known[i] < 0 ? -1 : own[i];
      flagUnsettled(known, 0);
      gpu.free(sums);
    }
  }
  if (!known.includes(-1)) return result;
  const exact = await host.means({ ...request, targets }, stretchOf(control, 1, 1), known);
  known.forEach((sum, i) => {
    if (sum >= 0) return;
    result.logSums[i] = exact.logSums[i];
    result.means.set(exact.means.subarray(i * channels, (i + 1) * channels), i * channels);
  });
  return result;
}
