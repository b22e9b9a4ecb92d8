import { targetCount } from '../geometry/targets.js';
import type { Window } from '../geometry/window/window.js';
import { LambdahatError, type Warning } from '../support/errors.js';
import type { Pace } from '../support/pace.js';
import type { Pacer } from '../support/pacer.js';
import type { Progress, Stage } from '../support/progress.js';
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
  SumAlgorithm,
  SumRequest,
} from './backend.js';
import type { BackendChoice } from './choose-backend.js';
import { type Column, type HeldColumn, isHeld } from './columns.js';
import { edgeShare } from './control.js';
import type { HeldOutRequest, NeighbourRequest, NeighbourSweep } from './ladder-steps.js';
import type { RungEstimate } from './screening.js';
import { dividedBy, type Sources } from './sources.js';

/** What all the steps of one public call have in common. */
export interface Call {
  readonly choice: BackendChoice;
  readonly pacer: Pacer;
  readonly progress: Progress;
  readonly algorithm: SumAlgorithm;
  readonly warnings: Warning[];
  /** The columns that it has had a device hold. */
  held?: HeldColumn[];
}

const isEmpty = ({ sources: { points }, targets }: SumRequest<Column>): boolean =>
  points.count === 0 || targetCount(targets, points) === 0;

/** Only the finished call reports 1. */
const nearlyDone = 0.999;

/**
 * A method's handle on the engine. Await one operation at a time. Each operation moves the progress bar by
 * itself. A loop on the host rests with the job as its `Pace`, or with `pass()` if it is long enough to show.
 */
export class Job implements Pace {
  constructor(
    private readonly call: Call,
    readonly tolerance: number,
  ) {}

  get algorithm(): SumAlgorithm {
    return this.call.algorithm;
  }

  get batchSize(): number {
    return this.call.choice.backend.batchSize;
  }

  withTolerance(tolerance: number): Job {
    return new Job(this.call, tolerance);
  }

  /** The same job on the calling thread, for many small dependent steps that a GPU's round trips would slow. */
  onHost(): Job {
    const { host } = this.call.choice.backend;
    if (!host) return this;
    const choice: BackendChoice = { backend: host, run: (operation) => operation(host) };
    return new Job({ ...this.call, choice }, this.tolerance);
  }

  /** Adds to the result's warnings, once for each message. */
  warn(...warnings: readonly Warning[]): void {
    for (const warning of warnings) {
      if (!this.call.warnings.some(({ message }) => message === warning.message))
        this.call.warnings.push(warning);
    }
  }

  begin(stage: Stage): void {
    this.call.progress.begin(stage);
  }

  /** Counts through a loop that is the rest of the stage, such as the simulations of a test. */
  rounds(count: number, step?: number): Iterable<number> {
    return this.call.progress.rounds(count, step);
  }

  /** One pass over the data, with its own stretch of the progress bar. */
  pass(): Control {
    const { from, to } = this.call.progress.nextPass();
    const { tolerance, algorithm } = this;
    return { tolerance, algorithm, pause: (share = 0) => this.pauseAt(from + share * (to - from)) };
  }

  pause(): Promise<void> {
    return this.pauseAt(this.call.progress.reached);
  }

  async sums(request: SumRequest<Column>): Promise<Float64Array[]> {
    const count = targetCount(request.targets, request.sources.points);
    if (isEmpty(request)) {
      return request.bandwidths.map(() => new Float64Array(count).fill(request.log ? -Infinity : 0));
    }
    return this.onBackend(async (backend, control) =>
      backend.sums(await this.suit(backend, request), control),
    );
  }

  /** The sums of requests that do not depend on each other. A device answers them all in one round trip. */
  async sumsOfAll(requests: readonly SumRequest[]): Promise<Float64Array[][]> {
    const full = requests.filter((request) => !isEmpty(request));
    const together = this.call.choice.backend.sumsOfAll
      ? await this.onBackend(async (backend, control) => backend.sumsOfAll?.(full, control))
      : undefined;
    const results: Float64Array[][] = [];
    for (const request of requests)
      results.push(together && !isEmpty(request) ? together.shift()! : await this.sums(request));
    return results;
  }

  async criteria(request: CriterionRequest<Column>): Promise<number[]> {
    if (request.sources.points.count === 0) return request.bandwidths.map(() => 0);
    return this.onBackend(async (backend, control) =>
      backend.criteria(await this.suit(backend, request), control),
    );
  }

  screen(request: ScreenRequest<Column>): Promise<RungEstimate[]> {
    return this.onBackend(async (backend, control) =>
      backend.screen(await this.suit(backend, request), control),
    );
  }

  /** A column's numbers. From a device that costs a round trip. */
  async read(column: Column): Promise<Float64Array> {
    if (!isHeld(column)) return column;
    column.numbers ??= await this.onBackend(async (backend) =>
      backend.holds?.(column) ? backend.read!(column) : undefined,
    );
    return (column.numbers ??= await column.redo(this));
  }

  async withNumbers(sources: Sources<Column>): Promise<Sources> {
    return { ...sources, scales: sources.scales && (await this.read(sources.scales)) };
  }

  async means(request: MeanRequest): Promise<Means> {
    const count = targetCount(request.targets, request.sources.points);
    if (count === 0 || request.sources.points.count === 0) {
      const means = new Float64Array(count * request.channels).fill(NaN);
      return { means, logSums: new Float64Array(count).fill(-Infinity) };
    }
    return this.onBackend((backend, control) => backend.means(request, control));
  }

  async edgeWeights(request: EdgeRequest): Promise<Float64Array> {
    if (request.points.count === 0) return new Float64Array(0);
    return this.onBackend((backend, control) => backend.edgeWeights(request, control));
  }

  /** The sources with each weight divided by its edge weight: local correction. */
  async corrected(sources: Sources, at: Omit<EdgeRequest, 'points' | 'scales'>): Promise<Sources> {
    return dividedBy(sources, await this.edgeWeights({ ...sources, ...at }), this);
  }

  /** The locally corrected sum for a request of one bandwidth, by a shortcut where the back end has one. */
  async correctedSum(request: SumRequest<Column>, window: Window): Promise<Float64Array> {
    const { kernel, bandwidths } = request;
    if (!isEmpty(request) && this.call.choice.backend.correctedSum) {
      const shortcut = await this.onBackend(async (backend, control) =>
        backend.correctedSum?.(await this.suit(backend, request), window, control),
      );
      if (shortcut) return shortcut;
    }
    const edgeJob = this.withTolerance(edgeShare * this.tolerance);
    const given = await this.withNumbers(request.sources);
    const sources = await edgeJob.corrected(given, { window, kernel, bandwidth: bandwidths[0] });
    const [sums] = await this.withTolerance((1 - edgeShare) * this.tolerance).sums({ ...request, sources });
    return sums;
  }

  /** Criteria of locally corrected sums, if there is a device to work them out. */
  async correctedCriteria(request: CriterionRequest, window: Window): Promise<number[] | undefined> {
    if (!this.call.choice.backend.correctedCriteria) return undefined;
    return this.onBackend(async (backend, control) => backend.correctedCriteria?.(request, window, control));
  }

  /** Scales that stay on the device, if there is one and it can. `redo` is to give the same without it. */
  async holdScales(request: PilotRequest, redo: HeldColumn['redo']): Promise<HeldScales | undefined> {
    if (isEmpty(request) || !this.call.choice.backend.holdScales) return undefined;
    const held = await this.onBackend(async (backend, control) =>
      backend.holdScales?.(request, redo, control),
    );
    if (held) (this.call.held ??= []).push(held.scales);
    return held;
  }

  /** The multiscale fit's sweep, if there is a device and it can take it whole. */
  async sweepNeighbours(request: NeighbourRequest): Promise<NeighbourSweep | undefined> {
    if (!this.call.choice.backend.sweepNeighbours) return undefined;
    return this.onBackend(async (backend, control) => backend.sweepNeighbours?.(request, control));
  }

  /** The terms of that fit at held-out places, likewise. */
  async heldOutTerms(request: HeldOutRequest): Promise<Float64Array[] | undefined> {
    if (!this.call.choice.backend.heldOutTerms) return undefined;
    return this.onBackend(async (backend, control) => backend.heldOutTerms?.(request, control));
  }

  /** The cell masses of those rungs of a mixture that a device can take, if there is one. */
  async rungMasses(request: RungRequest): Promise<RungMasses | undefined> {
    if (request.sources.points.count === 0 || !this.call.choice.backend.rungMasses) return undefined;
    return this.onBackend(async (backend, control) => backend.rungMasses?.(request, control));
  }

  /** Reads every column that the call holds, for a result that is to outlive it. */
  async readHeld(): Promise<void> {
    for (const column of this.call.held ?? []) await this.read(column);
  }

  paint(request: SumRequest<Column>, window: Window | undefined, picture: Picture): Promise<GPUTexture> {
    return this.onBackend(async (backend, control) => {
      if (!backend.paint) throw new LambdahatError('no-webgpu', 'A texture needs the WebGPU back end.');
      return backend.paint(await this.suit(backend, request), window, picture, control);
    });
  }

  /** The request with numbers in place of a column that the back end does not hold. */
  private async suit<Request extends { sources: Sources<Column> }>(
    backend: Backend,
    request: Request,
  ): Promise<Request & { sources: Sources }> {
    const { scales } = request.sources;
    // A back end that holds a column takes it in any operation.
    if (!isHeld(scales) || backend.holds?.(scales)) return request as Request & { sources: Sources };
    return { ...request, sources: await this.withNumbers(request.sources) };
  }

  private async onBackend<Result>(
    operation: (backend: Backend, control: Control) => Promise<Result>,
  ): Promise<Result> {
    const { choice, progress } = this.call;
    const { reached } = progress;
    const control = this.pass();
    const result = await choice.run((backend) => operation(backend, control));
    if (result === undefined) progress.rewind(reached);
    return result;
  }

  private pauseAt(fraction: number): Promise<void> {
    const { pacer, progress } = this.call;
    pacer.report(Math.min(fraction, nearlyDone), progress.stage);
    return pacer.pause();
  }
}
