import { asPoints, targetCount } from '../../geometry/targets.js';
import type { Window } from '../../geometry/window/window.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import type {
  Backend,
  Control,
  CriterionRequest,
  MeanRequest,
  Means,
  ScreenRequest,
  SumRequest,
} from '../backend.js';
import { stretchOf } from '../control.js';
import { reduceCriterion, sumRequestFor } from '../criterion.js';
import { intensityFactor } from '../plan/amplitudes.js';
import { inSpatialOrder } from '../plan/in-spatial-order.js';
import type { RungEstimate } from '../screening.js';
import { sameSources } from '../sources.js';
import { denseRaster } from './dense-raster.js';
import { cpuEdgeWeights } from './edge-weights.js';
import { evaluate, type Extras, type RawSums } from './evaluate.js';
import { ResidentSources } from './resident-sources.js';
import { screenOnHost } from './screen.js';
import { Workspace } from './workspace.js';

/** More channels than this go in several passes, so that a region's planes stay small. */
const mostChannels = 127;

/** Raw sums, and what turns them into intensities. */
interface Evaluation extends RawSums {
  readonly factor: number;
}

function finishRange(
  { sums, shifts, factor }: Evaluation,
  into: Float64Array,
  log: boolean,
  from: number,
  to: number,
): void {
  const logFactor = Math.log(factor);
  for (let i = from; i < to; i++) {
    const shift = shifts ? shifts[i] : 0;
    // Far out in a tail, a lattice's rounding can leave a sum just below zero.
    const sum = sums[i] > 0 ? sums[i] : 0;
    if (log) into[i] = Math.log(sum) + logFactor - shift / 2;
    else into[i] = shift === 0 ? sum * factor : Math.exp(Math.log(sum) + logFactor - shift / 2);
  }
}

/** Writes the intensities, or their logarithms, to `into`. */
async function finish(
  raw: Evaluation,
  into: Float64Array,
  log: boolean,
  control: Control,
): Promise<Float64Array> {
  await inChunks(raw.sums.length, chunkSizes.light, stretchOf(control, 1, 1), (from, to) =>
    finishRange(raw, into, log, from, to),
  );
  return into;
}

function someChannels(request: MeanRequest, first: number, count: number): Float64Array {
  const { values, channels, sources } = request;
  if (count === channels) return values;
  const some = new Float64Array(sources.points.count * count);
  for (let j = 0; j < sources.points.count; j++) {
    some.set(values.subarray(j * channels + first, j * channels + first + count), j * count);
  }
  return some;
}

/** Float64 sums in WebAssembly SIMD on the calling thread. */
export class CpuBackend implements Backend {
  readonly name = 'cpu';
  readonly batchSize = 1;
  readonly edgeWeights = cpuEdgeWeights;
  private workspace?: Workspace;
  private resident?: ResidentSources;

  /** `known` has, for each bandwidth, sums in amplitudes of which only the negative ones are to be worked out. */
  async sums(
    request: SumRequest,
    control: Control,
    known?: readonly ArrayLike<number>[],
  ): Promise<Float64Array[]> {
    const dense = known ? undefined : await this.correctedSum(request, undefined, control);
    if (dense) return [dense];
    const results: Float64Array[] = [];
    for await (const [raw, part] of this.sweep(request, control, known)) {
      results.push(await finish(raw, new Float64Array(raw.sums.length), request.log === true, part));
    }
    return results;
  }

  async criteria(request: CriterionRequest, control: Control): Promise<number[]> {
    const sumRequest = sumRequestFor(request);
    const results: number[] = [];
    for await (const [raw, part] of this.sweep(sumRequest, control)) {
      if (!sumRequest.log && !raw.shifts) results.push(reduceCriterion(request, raw.sums) / raw.factor);
      else results.push(reduceCriterion(request, await finish(raw, raw.sums, sumRequest.log === true, part)));
    }
    return results;
  }

  screen(request: ScreenRequest, control: Control): Promise<RungEstimate[]> {
    return screenOnHost(this, request, control);
  }

  async means(request: MeanRequest, control: Control, known?: ArrayLike<number>): Promise<Means> {
    const { sources, channels, bandwidth } = request;
    const targets = asPoints(request.targets, sources.points);
    const count = targetCount(targets, sources.points);
    const [means, logSums] = [new Float64Array(count * channels), new Float64Array(count)];
    const perPass = Math.ceil(channels / Math.ceil(channels / mostChannels));
    for (let first = 0; first < channels; first += perPass) {
      const width = Math.min(perPass, channels - first);
      const part = stretchOf(control, first, first + width, channels);
      const extras = { values: someChannels(request, first, width), known };
      const raw = await this.evaluate({ ...request, targets }, bandwidth, part, extras);
      const { sums, channelSums } = raw;
      await inChunks(count, Math.ceil(chunkSizes.light / width), stretchOf(part, 1, 1), (from, to) => {
        for (let i = from; i < to; i++) {
          const inverse = 1 / sums[i];
          for (let c = 0; c < width; c++)
            means[i * channels + first + c] = channelSums[i * width + c] * inverse;
        }
      });
      if (first === 0) await finish(raw, logSums, true, part);
    }
    return { means, logSums };
  }

  async correctedSum(
    request: SumRequest,
    window: Window | undefined,
    control: Control,
  ): Promise<Float64Array | undefined> {
    const workspace = (this.workspace ??= await Workspace.acquire());
    const { top } = workspace;
    const values = await denseRaster(workspace, request, window, control);
    workspace.top = top;
    return values;
  }

  close(): void {
    this.workspace?.release();
    this.workspace = this.resident = undefined;
  }

  private async *sweep(
    request: SumRequest,
    control: Control,
    known?: readonly ArrayLike<number>[],
  ): AsyncGenerator<[Evaluation, Control]> {
    for (const [index, bandwidth] of request.bandwidths.entries()) {
      const part = stretchOf(control, index, index + 1, request.bandwidths.length);
      yield [await this.evaluate(request, bandwidth, part, { known: known?.[index] }), part];
    }
  }

  private async evaluate(
    request: Omit<SumRequest, 'bandwidths'>,
    bandwidth: number,
    control: Control,
    extras: Extras,
  ): Promise<Evaluation> {
    const { floor = 0 } = request;
    const sources = await inSpatialOrder(request.sources, stretchOf(control, 0, 0));
    const workspace = (this.workspace ??= await Workspace.acquire());
    if (!this.resident || !sameSources(this.resident.sources, sources)) {
      this.resident = await ResidentSources.load(workspace, sources, stretchOf(control, 0, 0));
    }
    const amplitudes = this.resident.summary;
    const factor = intensityFactor(request.kernel, sources.points.axes.length, bandwidth, amplitudes);
    const planes = 1 + (extras.values ? extras.values.length / sources.points.count : 0);
    const { tolerance } = control;
    const problem = {
      ...request,
      sources,
      amplitudes,
      bandwidth,
      floor: floor / factor,
      tolerance,
      planes,
      control,
    };
    const { top } = workspace;
    const raw = await evaluate(workspace, this.resident, problem, extras);
    workspace.top = top;
    return { ...raw, factor };
  }
}
