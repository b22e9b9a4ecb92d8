import { targetCount } from '../../geometry/targets.js';
import type { Window } from '../../geometry/window/window.js';
import { sum } from '../../support/arrays.js';
import type {
  Backend,
  Control,
  CriterionRequest,
  EdgeRequest,
  HeldScales,
  MeanRequest,
  Means,
  Picture,
  PilotRequest,
  RungMasses,
  RungRequest,
  ScreenRequest,
  SumRequest,
} from '../backend.js';
import type { Column, HeldColumn } from '../columns.js';
import { edgeControl, stretchOf, sumControl } from '../control.js';
import { CpuBackend } from '../cpu/cpu-backend.js';
import { reduceCriterion, sumRequestFor } from '../criterion.js';
import type { GroupLadder, HeldOutRequest, NeighbourRequest, NeighbourSweep } from '../ladder-steps.js';
import { inSpatialOrder } from '../plan/in-spatial-order.js';
import type { RungEstimate } from '../screening.js';
import { dividedBy, type Sources } from '../sources.js';
import { meansOnDevice } from './channels.js';
import { corrected } from './correction.js';
import { denseRaster } from './dense-raster.js';
import type { DeviceSources } from './device-sources.js';
import { webgpuEdgeWeights } from './edge-weights.js';
import { type Frame, frameFor, placeBytes } from './frame.js';
import { Gpu } from './gpu.js';
import { Canvas } from './paint.js';
import { meansInPieces, piecesOf, sumsInPieces } from './pieces.js';
import { adapted } from './pilot.js';
import { runReduce, totalOf } from './reduce-pass.js';
import { Residents } from './residents.js';
import { screenOnDevice } from './screen-pass.js';
import { type Sweep, sweep, type SweepExtras } from './sweep.js';
import { flagUnsettled } from './tree-pass.js';

/** With a window, the sums are locally corrected, and there is one bandwidth. */
interface Task extends SumRequest<Column> {
  readonly window?: Window;
}

/** The most that a point needs in any one binding. */
const bytesPerPoint = 32;
/** A census counts sites exactly, which float32 does up to this many. */
const mostSitesCounted = 2 ** 24;

function intensitiesOf(sums: Float32Array, factor: number, log = false): Float64Array {
  const values = new Float64Array(sums.length);
  for (let i = 0; i < sums.length; i++) values[i] = log ? Math.log(sums[i] * factor) : sums[i] * factor;
  return values;
}

/** Float32 sums in WGSL. The few that underflow, or that rounding at a rim could spoil, are redone in float64. */
export class WebGpuBackend implements Backend {
  readonly name = 'webgpu';
  readonly batchSize = 4;
  readonly gpu: Gpu;
  readonly host = new CpuBackend();
  /** The most sources, and the most targets, in one piece. */
  private readonly mostPoints: number;
  private readonly residents: Residents;

  constructor(device: GPUDevice) {
    this.gpu = new Gpu(device);
    this.mostPoints = Math.floor(this.gpu.largest / bytesPerPoint);
    this.residents = new Residents(this.gpu);
  }

  async sums(task: Task, control: Control): Promise<Float64Array[]> {
    return (await this.sumsOfAll([task], control))[0];
  }

  async sumsOfAll(tasks: readonly Task[], control: Control): Promise<Float64Array[][]> {
    const { gpu } = this;
    const results = tasks.map((): Float64Array[] => []);
    const waiting: { task: Task; swept: Sweep; into: Float64Array[] }[] = [];
    const bringBack = async (part: Control): Promise<void> => {
      if (waiting.length === 0) return;
      let floats = new Float32Array(await gpu.read(...waiting.map(({ swept }) => swept.sums)));
      for (const { task, swept, into } of waiting.splice(0)) {
        into.push(...(await this.settle(task, swept, floats, part)));
        floats = floats.subarray(swept.sums.size / 4);
        gpu.free(swept.sums);
      }
    };
    for (const [t, whole] of tasks.entries()) {
      const share = stretchOf(control, t, t + 1, tasks.length);
      if (!this.fits(whole)) {
        const request = await this.onHost(whole, stretchOf(share, 0, 0));
        results[t] = await sumsInPieces(
          request,
          this.mostPoints,
          whole.window ? sumControl(share) : share,
          (piece, part) => this.sums(piece, part),
        );
        continue;
      }
      for (const [task, part] of this.groups(whole, share)) {
        if (2 * sum(waiting.map(({ swept }) => swept.sums.size)) > gpu.largest)
          await bringBack(stretchOf(part, 0, 0));
        waiting.push({ task, swept: await this.sweep(task, part), into: results[t] });
      }
    }
    await bringBack(stretchOf(control, 1, 1));
    return results;
  }

  async correctedSum(request: SumRequest<Column>, window: Window, control: Control): Promise<Float64Array> {
    return (await this.sums({ ...request, window }, control))[0];
  }

  criteria(request: CriterionRequest<Column>, control: Control): Promise<number[]> {
    return this.correctedCriteria(request, undefined, control);
  }

  async correctedCriteria(
    request: CriterionRequest<Column>,
    window: Window | undefined,
    control: Control,
  ): Promise<number[]> {
    const { gpu } = this;
    const whole = { ...sumRequestFor(request), window };
    const reciprocal = request.term === 'reciprocal';
    const fromSums = async (task: Task, part: Control): Promise<number[]> => {
      const tasks = window ? [...this.groups(task, part)].map(([each]) => each) : [task];
      return (await this.sumsOfAll(tasks, part)).flat().map((sums) => reduceCriterion(request, sums));
    };
    if (!this.fits(whole)) return fromSums(whole, control);

    const reduced: { parts: GPUBuffer; factors: readonly number[] }[] = [];
    const resident = await this.load(whole, control);
    for (const [task, part] of this.groups(whole, control)) {
      const swept = await this.sweep(task, part, { logs: !reciprocal });
      const parts = await runReduce(
        gpu,
        await this.load(task, part),
        swept,
        reciprocal,
        stretchOf(part, 1, 1),
      );
      reduced.push({ parts, factors: swept.factors });
      gpu.free(swept.sums);
    }
    const floats = new Float32Array(await gpu.read(...reduced.map(({ parts }) => parts)));
    gpu.free(...reduced.map(({ parts }) => parts));

    const { weights, points } = request.sources;
    const totalWeight = reciprocal || !weights ? points.count : sum(weights);
    const length = floats.length / request.bandwidths.length;
    const values: number[] = [];
    for (const [b, factor] of reduced.flatMap(({ factors }) => factors).entries()) {
      const total = totalOf(floats.subarray(b * length, (b + 1) * length));
      const { unit } = resident.scalings.summary;
      if (total !== undefined)
        values.push(reciprocal ? (unit * total) / factor : unit * total + totalWeight * Math.log(factor));
      else
        values.push(
          ...(await fromSums({ ...whole, bandwidths: [request.bandwidths[b]] }, stretchOf(control, 1, 1))),
        );
    }
    return values;
  }

  async screen(request: ScreenRequest<Column>, control: Control): Promise<RungEstimate[]> {
    const task = { ...request, bandwidths: [request.lowest], targets: { kind: 'sources' } as const };
    if (!this.fits(task)) return this.host.screen(request as ScreenRequest, control);
    return screenOnDevice(
      this.gpu,
      await this.load(task, control),
      request.sources.weights,
      request,
      control,
    );
  }

  async holdScales(
    request: PilotRequest,
    redo: HeldColumn['redo'],
    control: Control,
  ): Promise<HeldScales | undefined> {
    if (!this.fits(request)) return undefined;
    const pilots = await this.sweep(request, control);
    const found = await adapted(
      this.gpu,
      await this.load(request, control),
      pilots,
      request,
      stretchOf(control, 1, 1),
    );
    this.gpu.free(pilots.sums);
    if (!found) return undefined;
    const { scalings, centre, ...summary } = found;
    const scales = { ...summary, redo };
    this.residents.held.set(scales, { weights: request.sources.weights, scalings });
    return { scales, centre };
  }

  async rungMasses(request: RungRequest, control: Control): Promise<RungMasses | undefined> {
    if (request.sources.points.count > this.mostPoints) return undefined;
    const load = (frame: Frame): Promise<DeviceSources> =>
      this.residents.load(request.sources, frame, stretchOf(control, 0, 0));
    return (await import('./rung-masses.js')).rungMasses(this.gpu, request, load, control);
  }

  async sweepNeighbours(request: NeighbourRequest, control: Control): Promise<NeighbourSweep | undefined> {
    if (!this.takes(request.ladder, control) || sum(request.sizes) > mostSitesCounted) return undefined;
    return (await import('./neighbour-passes.js')).sweepOnDevice(this.gpu, request, control);
  }

  async heldOutTerms(request: HeldOutRequest, control: Control): Promise<Float64Array[] | undefined> {
    if (!this.takes(request.ladder, control)) return undefined;
    return (await import('./held-out-passes.js')).heldOutOnDevice(this.gpu, request, control);
  }

  holds(column: HeldColumn): boolean {
    return this.residents.held.has(column);
  }

  read(column: HeldColumn): Promise<Float64Array> {
    return this.residents.read(column);
  }

  means(request: MeanRequest, control: Control): Promise<Means> {
    if (this.fits(request)) return meansOnDevice(this, request, control);
    return meansInPieces(request, this.mostPoints, control, (piece, part) => this.means(piece, part));
  }

  edgeWeights(request: EdgeRequest, control: Control): Promise<Float64Array> {
    return webgpuEdgeWeights(this.gpu, request, control);
  }

  async paint(
    request: SumRequest<Column>,
    window: Window | undefined,
    picture: Picture,
    control: Control,
  ): Promise<GPUTexture> {
    const task = { ...request, window };
    const canvas = new Canvas(this.gpu, picture);
    const end = stretchOf(control, 1, 1);
    if (request.sources.points.count === 0 || picture.cellIndices?.length === 0)
      await canvas.add(undefined, 0, end);
    else if (this.fits(task)) await canvas.add(await this.sweep(task, control, { painting: true }), 0, end);
    else {
      const whole = await this.onHost(task, stretchOf(control, 0, 0));
      for (const { firstTarget, sharers, control: part, ...piece } of piecesOf(
        whole,
        this.mostPoints,
        sumControl(control),
      )) {
        const swept = await this.sweep({ ...whole, ...piece, floor: (whole.floor ?? 0) / sharers }, part, {
          painting: true,
        });
        await canvas.add(swept, firstTarget, stretchOf(part, 1, 1));
      }
    }
    return canvas.toTexture(control);
  }

  close(): void {
    this.gpu.close();
    this.host.close();
  }

  /** Leaves the sums of a task that fits on the device. */
  async sweep(task: Task, control: Control, extras?: SweepExtras): Promise<Sweep> {
    const { gpu, residents } = this;
    const {
      sources,
      window,
      kernel,
      bandwidths: [bandwidth],
    } = task;
    const setup = stretchOf(control, 0, 0);
    const load = (frame: Frame): Promise<DeviceSources> => residents.load(sources, frame, setup);
    const dense = await denseRaster(gpu, task as SumRequest, window, load, control);
    if (dense) return dense;

    const resident = await this.load(task, control);
    if (!window) return sweep(gpu, resident, task, control, extras);
    const hostScales = async (): Promise<Float64Array | undefined> =>
      (await residents.onHost(sources)).scales;
    const divided = await corrected(
      gpu,
      resident,
      { window, kernel, bandwidth, hostScales },
      edgeControl(setup),
    );
    const swept = await sweep(gpu, divided, task, sumControl(control), extras);
    divided.freeAmplitudes();
    return swept;
  }

  private async load({ sources, targets, bandwidths }: Task, control: Control): Promise<DeviceSources> {
    const setup = stretchOf(control, 0, 0);
    // Columns are held only for points that are in order already.
    const sorted = await inSpatialOrder(sources as Sources, setup);
    return this.residents.load(sorted, frameFor(sources.points, targets, bandwidths[0]), setup);
  }

  private fits({ sources: { points }, targets }: Pick<Task, 'sources' | 'targets'>): boolean {
    return Math.max(points.count, targetCount(targets, points)) <= this.mostPoints;
  }

  /** Whether a ladder's tree, with two nodes for each point, fits a binding, and no other algorithm was asked for. */
  private takes({ tree: { points } }: GroupLadder, { algorithm }: Control): boolean {
    return (
      algorithm === 'auto' && points.count > 0 && 2 * placeBytes(points) * points.count <= this.gpu.largest
    );
  }

  /** As many bandwidths at a time as have room for their sums, or one where each has its own edge weights. */
  private *groups(task: Task, control: Control): Generator<[Task, Control]> {
    const { bandwidths, targets, sources, window } = task;
    const size = window ? 1 : Math.floor(this.gpu.largest / (8 * targetCount(targets, sources.points)));
    for (let first = 0; first < bandwidths.length; first += size) {
      const part = stretchOf(control, first, Math.min(first + size, bandwidths.length), bandwidths.length);
      yield [{ ...task, bandwidths: bandwidths.slice(first, first + size) }, part];
    }
  }

  /** The same sums as a plain request, with numbers for columns and any correction made. */
  private async onHost({ window, ...request }: Task, control: Control): Promise<SumRequest> {
    const sources = await inSpatialOrder(await this.residents.onHost(request.sources), control);
    if (!window) return { ...request, sources };
    const at = { ...sources, window, kernel: request.kernel, bandwidth: request.bandwidths[0] };
    return {
      ...request,
      sources: await dividedBy(sources, await this.edgeWeights(at, edgeControl(control)), control),
    };
  }

  /** From a sweep's floats to intensities or their logarithms. The host redoes those that float32 left unsettled. */
  private async settle(
    task: Task,
    { count, factors }: Sweep,
    floats: Float32Array,
    control: Control,
  ): Promise<Float64Array[]> {
    const results: Float64Array[] = [];
    for (const [b, factor] of factors.entries()) {
      const known = floats.subarray(b * count, (b + 1) * count);
      const unsettled = flagUnsettled(known, (task.floor ?? 0) / factor);
      const values = intensitiesOf(known, factor, task.log);
      results.push(values);
      if (!unsettled) continue;
      const single = await this.onHost({ ...task, bandwidths: [task.bandwidths[b]] }, control);
      const [exact] = await this.host.sums(single, task.window ? sumControl(control) : control, [known]);
      for (let i = 0; i < count; i++) if (known[i] < 0) values[i] = exact[i];
    }
    return results;
  }
}
