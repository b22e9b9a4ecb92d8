import { adapt, pick } from '../../generated/shaders.js';
import { leafSize } from '../../geometry/leaf-size.js';
import { range } from '../../support/arrays.js';
import type { Pace } from '../../support/pace.js';
import type { PilotRequest } from '../backend.js';
import { evenSample, type HeldColumn } from '../columns.js';
import type { DeviceSources } from './device-sources.js';
import type { Gpu } from './gpu.js';
import { runReduce, totalOf } from './reduce-pass.js';
import { extremeScale, rescaled, type Scalings } from './scalings.js';
import type { Sweep } from './sweep.js';

/** The floats in the Summary of shaders/adapt.wgsl. */
const summaryLength = 6;

export interface Adapted extends Pick<HeldColumn, 'range' | 'volume' | 'sample'> {
  readonly scalings: Scalings;
  /** The weighted mean of the pilot's logarithm. */
  readonly centre: number;
}

function sumUp(
  summaries: Float32Array,
): Record<'total' | 'least' | 'largest' | 'volume', number> & { leafSharpness: Float32Array } {
  const leafSharpness = new Float32Array((2 * summaries.length) / summaryLength);
  let [total, least, largest, volume] = [0, Infinity, 0, 0];
  for (let at = 0, to = 0; at < summaries.length; at += summaryLength) {
    leafSharpness[to++] = summaries[at];
    leafSharpness[to++] = summaries[at + 1];
    total += summaries[at + 2];
    least = Math.min(least, summaries[at + 3]);
    largest = Math.max(largest, summaries[at + 4]);
    volume += summaries[at + 5];
  }
  return { leafSharpness, total, least, largest, volume };
}

/** From rows of `length` floats, each of which ends in a sharpness. */
function scalesOf(rows: Float32Array, length: number): Float64Array {
  const scales = new Float64Array(rows.length / length);
  for (let k = 0; k < scales.length; k++) scales[k] = 1 / Math.sqrt(rows[length * (k + 1) - 1]);
  return scales;
}

/** Turns the pilot's sums at the sources into their scales, in one readback. Nothing where float32 falls short. */
export async function adapted(
  gpu: Gpu,
  sources: DeviceSources,
  pilots: Sweep,
  { alpha, trim }: Pick<PilotRequest, 'alpha' | 'trim'>,
  pace: Pace,
): Promise<Adapted | undefined> {
  const { count, axes } = sources.points;
  const { buffer: unscaled, summary } = sources.scalings;
  const leaves = Math.ceil(count / leafSize);
  const parts = await runReduce(gpu, sources, pilots, false, pace);
  const [given, summaries] = [
    gpu.zeros('scalings', 8 * count),
    gpu.zeros('summaries', 4 * summaryLength * leaves),
  ];
  // Scales beyond float32 are clamped just past what is allowed, so that they show.
  const [leastScale, mostScale] = [0.5 / extremeScale, Math.min(trim, 2 * extremeScale)];
  const pass = {
    shader: adapt,
    variant: { leafSize },
    params: { count, dimension: axes.length, alpha, totalWeight: summary.total, leastScale, mostScale },
    bindings: [unscaled, pilots.sums, parts, given, summaries],
  };
  await gpu.run({ ...pass, invocations: leaves, work: 40 * leafSize }, pace);
  const picks = gpu.upload('picks', evenSample(count));
  const picking = { shader: pick, variant: {}, params: {}, bindings: [given, picks] };
  await gpu.run({ ...picking, invocations: picks.size / 4, work: 10 }, pace);
  const floats = new Float32Array(await gpu.read(parts, summaries, picks));
  const sampleStart = (parts.size + summaries.size) / 4;
  const logTotal = totalOf(floats.subarray(0, parts.size / 4));
  const { leafSharpness, total, least, largest, volume } = sumUp(
    floats.subarray(parts.size / 4, sampleStart),
  );
  const [most, narrowest] = range(leafSharpness).map((sharpness) => sharpness ** -0.5);
  const serves = logTotal !== undefined && largest > 0 && narrowest > 1 / extremeScale && most < extremeScale;
  const buffer = serves && (await rescaled(gpu, count, { given, factor: 1 / largest }, pace));
  gpu.free(parts, summaries, given, picks);
  if (!buffer) return undefined;
  const amplitudes = {
    ...summary,
    unit: summary.unit * largest,
    total: total / largest,
    least: least / largest,
    leastScale: narrowest,
  };
  return {
    scalings: { buffer, summary: amplitudes, leafSharpness },
    centre: logTotal / summary.total + Math.log(pilots.factors[0]),
    range: [narrowest, most],
    volume,
    sample: scalesOf(floats.subarray(sampleStart), 1),
  };
}

export async function readScales(gpu: Gpu, { buffer }: Scalings): Promise<Float64Array> {
  return scalesOf(new Float32Array(await gpu.read(buffer)), 2);
}
