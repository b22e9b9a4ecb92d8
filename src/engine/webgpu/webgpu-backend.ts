import { reduce } from '../../generated/shaders.js';
import { asPoints, targetCount, targetPoints } from '../../geometry/targets.js';
import { sum } from '../../support/arrays.js';
import type {
  Backend,
  Control,
  CriterionRequest,
  EdgeRequest,
  MeanRequest,
  Means,
  Picture,
  ScreenRequest,
  SumRequest,
} from '../backend.js';
import { stretchOf } from '../control.js';
import { CpuBackend } from '../cpu/cpu-backend.js';
import { reduceCriterion, sumRequestFor } from '../criterion.js';
import type { RungEstimate } from '../screening.js';
import { sameSources } from '../sources.js';
import { packChannels, unpackChannels } from './channels.js';
import { DeviceSources } from './device-sources.js';
import { webgpuEdgeWeights } from './edge-weights.js';
import { frameFor } from './frame.js';
import { Gpu, workgroupSize } from './gpu.js';
import { paintSums } from './paint.js';
import { meansInPieces, sumsInPieces } from './pieces.js';
import { type Sweep, sweep, type SweepExtras } from './sweep.js';
import { leastTrusted } from './tree-pass.js';

/** The most that a point needs in any one binding. */
const bytesPerPoint = 32;
const mostChannels = 32;
/** Sums that one workgroup of shaders/reduce.wgsl takes. */
const reducedPerGroup = 1024;

/** Flags with −1 the sums that float32 could not settle, and says whether there are any. */
function flagUnsettled(sums: Float32Array, floor: number): boolean {
  const least = floor < leastTrusted ? leastTrusted : -1;
  let found = false;
  for (let i = 0; i < sums.length; i++) {
    if (sums[i] >= least) sums[i] = Math.max(sums[i], 0);
    else [sums[i], found] = [-1, true];
  }
  return found;
}

/** Float32 sums in WGSL. The few that underflow, or that rounding at a rim could spoil, are redone in float64. */
export class WebGpuBackend implements Backend {
  readonly name = 'webgpu';
  readonly batchSize = 4;
  readonly gpu: Gpu;
  /** The most sources, and the most targets, in one piece. */
  readonly mostPoints: number;
  readonly host = new CpuBackend();
  private resident?: DeviceSources;

  constructor(device: GPUDevice) {
    this.gpu = new Gpu(device);
    this.mostPoints = Math.floor(this.gpu.largest / bytesPerPoint);
  }

  sums(request: SumRequest, control: Control): Promise<Float64Array[]> {
    if (!this.fits(request))
      return sumsInPieces(request, this.mostPoints, control, (piece, part) => this.sums(piece, part));
    return this.inGroups(request, control, async (group, part) => {
      const swept = await this.sweep(group, part);
      return this.bringBack(group, swept, part);
    });
  }

  async criteria(request: CriterionRequest, control: Control): Promise<number[]> {
    const whole = sumRequestFor(request);
    if (!this.fits(whole))
      return (await this.sums(whole, control)).map((sums) => reduceCriterion(request, sums));
    const { gpu } = this;
    const { points, weights } = request.sources;
    const reciprocal = request.term === 'reciprocal';
    const groups = Math.ceil(points.count / reducedPerGroup);
    return this.inGroups(whole, control, async (group, part) => {
      const swept = await this.sweep(group, part);
      const { scalings, summary } = this.resident!;
      const buffer = gpu.zeros('criterion', 8 * groups * swept.factors.length);
      const pass = {
        shader: reduce,
        variant: { reciprocal },
        params: { count: points.count, groups, dimension: points.axes.length, trusted: leastTrusted },
        bindings: [scalings, swept.sums, buffer],
      };
      await gpu.run(
        { ...pass, invocations: workgroupSize * groups * swept.factors.length, work: 200 },
        stretchOf(part, 1, 1),
      );
      const parts = new Float32Array(await gpu.read(buffer));
      gpu.free(buffer);
      if (parts.some((unsettled, k) => k % 2 === 1 && unsettled > 0)) {
        return (await this.bringBack(group, swept, part)).map((sums) => reduceCriterion(request, sums));
      }
      gpu.free(swept.sums);
      return swept.factors.map((factor, b) => {
        const total = summary.unit * sum(parts.subarray(2 * b * groups, 2 * (b + 1) * groups));
        return reciprocal
          ? total / factor
          : total + Math.log(factor) * (weights ? sum(weights) : points.count);
      });
    });
  }

  screen(request: ScreenRequest, control: Control): Promise<RungEstimate[]> {
    return this.host.screen(request, control);
  }

  async means(request: MeanRequest, control: Control): Promise<Means> {
    if (!this.fits(request))
      return meansInPieces(request, this.mostPoints, control, (piece, part) => this.means(piece, part));
    const { sources, channels, bandwidth } = request;
    const targets = asPoints(request.targets, sources.points);
    const points = targetPoints(targets, sources.points);
    const room = Math.floor(this.gpu.largest / (16 * Math.max(points.count, sources.points.count))) * 4 - 4;
    const perPass = Math.min(mostChannels, room);
    const result = {
      means: new Float64Array(points.count * channels),
      logSums: new Float64Array(points.count),
    };
    // The passes' results are read back together, as many at a time as a buffer holds.
    const passesPerRead = Math.floor(this.gpu.largest / (4 * points.count * (perPass + 1)));
    const known = new Float32Array(points.count);
    for (let first = 0; first < channels;) {
      const passes = [];
      for (; first < channels && passes.length < passesPerRead; first += perPass) {
        const packed = packChannels(request, first, Math.min(perPass, channels - first));
        const part = stretchOf(control, first, first + packed.channels, channels);
        passes.push({
          packed,
          ...(await this.sweep({ ...request, targets, bandwidths: [bandwidth] }, part, packed)),
        });
      }
      const planes = new Float32Array(await this.gpu.read(...passes.map(({ sums }) => sums)));
      let start = 0;
      for (const { packed, sums, factors } of passes) {
        const own = planes.subarray(start, (start += sums.size / 4));
        unpackChannels(own, packed, factors[0], result);
        for (let i = 0; i < known.length; i++) known[i] = known[i] < 0 ? -1 : own[i];
        flagUnsettled(known, 0);
        this.gpu.free(sums);
      }
    }
    if (!known.includes(-1)) return result;
    const exact = await this.host.means({ ...request, targets }, stretchOf(control, 1, 1), known);
    known.forEach((sum, i) => {
      if (sum >= 0) return;
      result.logSums[i] = exact.logSums[i];
      result.means.set(exact.means.subarray(i * channels, (i + 1) * channels), i * channels);
    });
    return result;
  }

  edgeWeights(request: EdgeRequest, control: Control): Promise<Float64Array> {
    return webgpuEdgeWeights(this.gpu, request, control);
  }

  paint(request: SumRequest, picture: Picture, control: Control): Promise<GPUTexture> {
    return paintSums(this, request, picture, control);
  }

  close(): void {
    this.gpu.close();
    this.host.close();
  }

  /** Leaves the sums of a request that fits on the device. */
  async sweep(request: SumRequest, control: Control, extras?: SweepExtras): Promise<Sweep> {
    const frame = frameFor(request.sources.points, request.targets, request.bandwidths[0]);
    if (this.resident?.frame.unit !== frame.unit || !sameSources(this.resident.sources, request.sources)) {
      this.resident?.free();
      this.resident = await DeviceSources.load(this.gpu, request.sources, frame, stretchOf(control, 0, 0));
    }
    return sweep(this.gpu, this.resident, request, control, extras);
  }

  private fits({ sources: { points }, targets }: Pick<SumRequest, 'sources' | 'targets'>): boolean {
    return Math.max(points.count, targetCount(targets, points)) <= this.mostPoints;
  }

  /** Takes as many bandwidths at a time as have room for their sums. */
  private async inGroups<Result>(
    request: SumRequest,
    control: Control,
    work: (group: SumRequest, control: Control) => Promise<Result[]>,
  ): Promise<Result[]> {
    const { bandwidths, targets, sources } = request;
    const size = Math.floor(this.gpu.largest / (8 * targetCount(targets, sources.points)));
    const results: Result[] = [];
    for (let first = 0; first < bandwidths.length; first += size) {
      const part = stretchOf(control, first, Math.min(first + size, bandwidths.length), bandwidths.length);
      results.push(...(await work({ ...request, bandwidths: bandwidths.slice(first, first + size) }, part)));
    }
    return results;
  }

  private async bringBack(
    request: SumRequest,
    { sums, count, factors }: Sweep,
    control: Control,
  ): Promise<Float64Array[]> {
    const all = new Float32Array(await this.gpu.read(sums));
    this.gpu.free(sums);
    const results: Float64Array[] = [];
    for (const [b, factor] of factors.entries()) {
      const known = all.subarray(b * count, (b + 1) * count);
      if (flagUnsettled(known, (request.floor ?? 0) / factor)) {
        const single = { ...request, bandwidths: [request.bandwidths[b]] };
        results.push(...(await this.host.sums(single, stretchOf(control, 1, 1), [known])));
        continue;
      }
      const values = new Float64Array(count);
      for (let i = 0; i < count; i++)
        values[i] = request.log ? Math.log(known[i] * factor) : known[i] * factor;
      results.push(values);
    }
    return results;
  }
}
