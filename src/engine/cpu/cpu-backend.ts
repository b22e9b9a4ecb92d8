import { targetPoints } from '../../pattern/targets.js';
import type { Window } from '../../pattern/window/window.js';
import type {
  Backend,
  Control,
  CriterionRequest,
  MeanRequest,
  Means,
  Sources,
  SumRequest,
} from '../backend.js';
import { reduceCriterion, sumRequestFor } from '../criterion.js';
import { intensityFactor } from '../plan/heights.js';
import { stretchOf } from '../plan/problem.js';
import { denseRaster } from './dense-raster.js';
import { cpuEdgeWeights } from './edge-weights.js';
import { evaluate, type Extras, type RawSums } from './evaluate.js';
import { ResidentSources } from './resident-sources.js';
import { Workspace } from './workspace.js';

/** More channels than this go in several passes, so that a region's planes stay small. */
const mostChannels = 127;

/** Turns raw sums into intensities or their logarithms, in place. */
function finish({ sums, shifts }: RawSums, factor: number, log = false): Float64Array {
  const logFactor = Math.log(factor);
  for (let i = 0; i < sums.length; i++) {
    const shift = shifts ? shifts[i] : 0;
    if (!log && shift === 0) sums[i] *= factor;
    else if (log) sums[i] = Math.log(sums[i]) + logFactor - shift / 2;
    else sums[i] = Math.exp(Math.log(sums[i]) + logFactor - shift / 2);
  }
  return sums;
}

/** Copies `count` neighbouring columns from one row-major table to another. */
function copyColumns(
  from: Float64Array,
  fromColumn: number,
  to: Float64Array,
  toColumn: number,
  count: number,
  rows: number,
): void {
  const [fromWidth, toWidth] = [from.length / rows, to.length / rows];
  for (let row = 0; row < rows; row++) {
    const start = row * fromWidth + fromColumn;
    to.set(from.subarray(start, start + count), row * toWidth + toColumn);
  }
}

/** Float64 sums in WebAssembly SIMD on the calling thread. */
export class CpuBackend implements Backend {
  readonly name = 'cpu';
  readonly batchSize = 1;
  readonly edgeWeights = cpuEdgeWeights;
  private workspace?: Workspace;
  private resident?: ResidentSources;

  /** `known` has, for each bandwidth, sums in heights of which only the negative ones are left to work out. */
  async sums(
    request: SumRequest,
    control: Control,
    known?: readonly ArrayLike<number>[],
  ): Promise<Float64Array[]> {
    const dense = known ? undefined : await this.correctedSum(request, undefined, control);
    return dense ? [dense] : this.sweep(request, control, (sums) => sums.slice(), known);
  }

  criteria(request: CriterionRequest, control: Control): Promise<number[]> {
    return this.sweep(sumRequestFor(request), control, (sums) => reduceCriterion(request, sums));
  }

  async means(request: MeanRequest, control: Control, known?: ArrayLike<number>): Promise<Means> {
    const { sources, values, channels, bandwidth } = request;
    const points = targetPoints(request.targets, sources.points);
    const targets = request.targets.kind === 'grid' ? ({ kind: 'points', points } as const) : request.targets;
    const result = {
      means: new Float64Array(points.count * channels),
      logSums: new Float64Array(points.count),
    };
    const perPass = Math.ceil(channels / Math.ceil(channels / mostChannels));
    for (let first = 0; first < channels; first += perPass) {
      const count = Math.min(perPass, channels - first);
      const some = count === channels ? values : new Float64Array(sources.points.count * count);
      if (some !== values) copyColumns(values, first, some, 0, count, sources.points.count);
      const part = stretchOf(control, first / channels, (first + count) / channels);
      const [raw, factor] = await this.raw({ ...request, targets }, bandwidth, part, { values: some, known });
      const { sums, channelSums } = raw;
      for (let i = 0; i < points.count; i++) {
        for (let c = 0; c < count; c++)
          result.means[i * channels + first + c] = channelSums[i * count + c] / sums[i];
      }
      if (first === 0) result.logSums.set(finish(raw, factor, true));
    }
    return result;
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

  private async sweep<Result>(
    request: SumRequest,
    control: Control,
    take: (sums: Float64Array) => Result,
    known?: readonly ArrayLike<number>[],
  ): Promise<Result[]> {
    const results: Result[] = [];
    const { length } = request.bandwidths;
    for (const [index, bandwidth] of request.bandwidths.entries()) {
      const part = stretchOf(control, index / length, (index + 1) / length);
      const [raw, factor] = await this.raw(request, bandwidth, part, { known: known?.[index] });
      results.push(take(finish(raw, factor, request.log)));
    }
    return results;
  }

  private async raw(
    { sources, kernel, targets, floor = 0 }: Omit<SumRequest, 'bandwidths'>,
    bandwidth: number,
    control: Control,
    extras: Extras,
  ): Promise<[raw: RawSums, factor: number]> {
    const workspace = (this.workspace ??= await Workspace.acquire());
    const resident = this.residentIn(workspace, sources);
    const heights = resident.summary;
    const factor = intensityFactor(kernel, sources.points.axes.length, bandwidth, heights);
    const planes = 1 + (extras.values ? extras.values.length / sources.points.count : 0);
    const { tolerance } = control;
    const problem = {
      sources,
      heights,
      kernel,
      bandwidth,
      targets,
      floor: floor / factor,
      tolerance,
      planes,
      control,
    };
    const { top } = workspace;
    const raw = await evaluate(workspace, resident, problem, extras);
    workspace.top = top;
    return [raw, factor];
  }

  private residentIn(workspace: Workspace, sources: Sources): ResidentSources {
    if (!this.resident?.holds(sources)) this.resident = new ResidentSources(workspace, sources);
    return this.resident;
  }
}
