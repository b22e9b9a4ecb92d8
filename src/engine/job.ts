import { targetCount } from '../geometry/targets.js';
import type { Window } from '../geometry/window/window.js';
import { LambdahatError, type Warning } from '../support/errors.js';
import { chunkSizes, inChunks, type Pace } from '../support/pace.js';
import type { Pacer } from '../support/pacer.js';
import type { Progress, Stage } from '../support/progress.js';
import type {
  Backend,
  Control,
  CriterionRequest,
  EdgeRequest,
  MeanRequest,
  Means,
  Picture,
  ScreenRequest,
  SumAlgorithm,
  SumRequest,
} from './backend.js';
import type { BackendChoice } from './choose-backend.js';
import { type Column, isHeld } from './columns.js';
import type { RungEstimate } from './screening.js';
import type { Sources } from './sources.js';

/** What all the steps of one public call have in common. */
export interface Call {
  readonly choice: BackendChoice;
  readonly pacer: Pacer;
  readonly progress: Progress;
  readonly algorithm: SumAlgorithm;
  readonly warnings: Warning[];
}

/** The share of a corrected estimate's tolerance that goes to its edge weights. The sums have the rest. */
export const edgeShare = 0.25;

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
    if (count === 0 || request.sources.points.count === 0) {
      return request.bandwidths.map(() => new Float64Array(count).fill(request.log ? -Infinity : 0));
    }
    return this.onBackend(async (backend, control) =>
      backend.sums(await this.suit(backend, request), control),
    );
  }

  /** The sums of requests that do not depend on each other. A device answers them all in one round trip. */
  async sumsOfAll(requests: readonly SumRequest[]): Promise<Float64Array[][]> {
    const isEmpty = ({ sources: { points }, targets }: SumRequest): boolean =>
      points.count === 0 || targetCount(targets, points) === 0;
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

  /** A column's numbers. From a device that costs a round trip, the first time. */
  async read(column: Column): Promise<Float64Array> {
    if (!isHeld(column)) return column;
    column.numbers ??= await this.onBackend(async (backend, control) =>
      backend.holds?.(column) ? backend.read!(column, control) : undefined,
    );
    return (column.numbers ??= await column.redo(this));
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
    const weights = await this.edgeWeights({ ...sources, ...at });
    const given = sources.weights;
    await inChunks(weights.length, chunkSizes.light, this, (from, to) => {
      for (let j = from; j < to; j++) weights[j] = (given ? given[j] : 1) / weights[j];
    });
    return { ...sources, weights };
  }

  /** The locally corrected sum for a request of one bandwidth, by a shortcut where the back end has one. */
  async correctedSum(request: SumRequest, window: Window): Promise<Float64Array> {
    const { kernel, bandwidths } = request;
    const { backend } = this.call.choice;
    if (request.sources.points.count > 0 && backend.correctedSum) {
      const shortcut = await backend.correctedSum(request, window, this.pass());
      if (shortcut) return shortcut;
    }
    const edgeJob = this.withTolerance(edgeShare * this.tolerance);
    const sources = await edgeJob.corrected(request.sources, { window, kernel, bandwidth: bandwidths[0] });
    const [sums] = await this.withTolerance((1 - edgeShare) * this.tolerance).sums({ ...request, sources });
    return sums;
  }

  paint(request: SumRequest, picture: Picture): Promise<GPUTexture> {
    return this.onBackend((backend, control) => {
      if (!backend.paint) throw new LambdahatError('no-webgpu', 'A texture needs the WebGPU back end.');
      return backend.paint(request, picture, control);
    });
  }

  /** The request with numbers in place of any column that the back end does not hold. */
  private async suit<Request extends { sources: Sources<Column> }>(
    backend: Backend,
    request: Request,
  ): Promise<Request & { sources: Sources }> {
    const sources = { ...request.sources };
    for (const name of ['weights', 'scales'] as const) {
      const column = sources[name];
      if (isHeld(column) && !backend.holds?.(column)) sources[name] = await this.read(column);
    }
    // Only a back end that holds columns is left with any, and its operations take them.
    return { ...request, sources: sources as Sources };
  }

  private onBackend<Result>(
    operation: (backend: Backend, control: Control) => Promise<Result>,
  ): Promise<Result> {
    const control = this.pass();
    return this.call.choice.run((backend) => operation(backend, control));
  }

  private pauseAt(fraction: number): Promise<void> {
    const { pacer, progress } = this.call;
    pacer.report(Math.min(fraction, nearlyDone), progress.stage);
    return pacer.pause();
  }
}
