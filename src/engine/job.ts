import { targetCount } from '../pattern/targets.js';
import type { Window } from '../pattern/window/window.js';
import type { Warning } from '../support/errors.js';
import type {
  SumAlgorithm,
  Backend,
  Control,
  CriterionRequest,
  EdgeRequest,
  MeanRequest,
  Means,
  SumRequest,
} from './backend.js';
import type { BackendChoice } from './choose-backend.js';
import { inChunks } from './control.js';
import type { Pacer } from './pacer.js';

/** What all the parts of one public call have in common. */
export interface Call {
  readonly choice: BackendChoice;
  readonly pacer: Pacer;
  readonly algorithm: SumAlgorithm;
  readonly warnings: Warning[];
}

/** A method's handle on the engine, for one stretch of the progress bar. Await one operation at a time. */
export class Job implements Control {
  constructor(
    private readonly call: Call,
    readonly tolerance: number,
    private readonly stage = 'estimate',
    private readonly start = 0,
    private readonly end = 1,
  ) {}

  get algorithm(): SumAlgorithm {
    return this.call.algorithm;
  }

  get batchSize(): number {
    return this.call.choice.backend.batchSize;
  }

  /** The stretch from `from` to `to` of this job, both between 0 and 1. */
  part(from: number, to: number, stage = this.stage): Job {
    return new Job(this.call, this.tolerance, stage, this.fractionAt(from), this.fractionAt(to));
  }

  /** The stretch for step 0, 1, 2, … of a loop of unknown length that takes about `expected` steps. */
  step(index: number, expected: number): Job {
    return this.part(1 - Math.exp((-2 * index) / expected), 1 - Math.exp((-2 * (index + 1)) / expected));
  }

  withTolerance(tolerance: number): Job {
    return new Job(this.call, tolerance, this.stage, this.start, this.end);
  }

  /** The same job on the calling thread, for many small dependent steps that a GPU's round trips would slow. */
  onHost(): Job {
    const { host } = this.call.choice.backend;
    if (!host) return this;
    const choice: BackendChoice = { backend: host, run: (operation) => operation(host) };
    return new Job({ ...this.call, choice }, this.tolerance, this.stage, this.start, this.end);
  }

  /** Adds to the result's warnings, once for each message. */
  warn(...warnings: readonly Warning[]): void {
    for (const warning of warnings) {
      if (!this.call.warnings.some(({ message }) => message === warning.message))
        this.call.warnings.push(warning);
    }
  }

  pause(share = 0): Promise<void> {
    // Only the finished call reports 1.
    this.call.pacer.report(Math.min(this.fractionAt(share), 0.999), this.stage);
    return this.call.pacer.pause();
  }

  async sums(request: SumRequest): Promise<Float64Array[]> {
    const count = targetCount(request.targets, request.sources.points);
    if (count === 0 || request.sources.points.count === 0) {
      return request.bandwidths.map(() => new Float64Array(count).fill(request.log ? -Infinity : 0));
    }
    return this.onBackend((backend) => backend.sums(request, this));
  }

  async criteria(request: CriterionRequest): Promise<number[]> {
    if (request.sources.points.count === 0) return request.bandwidths.map(() => 0);
    return this.onBackend((backend) => backend.criteria(request, this));
  }

  async means(request: MeanRequest): Promise<Means> {
    const count = targetCount(request.targets, request.sources.points);
    if (count === 0 || request.sources.points.count === 0) {
      const means = new Float64Array(count * request.channels).fill(NaN);
      return { means, logSums: new Float64Array(count).fill(-Infinity) };
    }
    return this.onBackend((backend) => backend.means(request, this));
  }

  async edgeWeights(request: EdgeRequest): Promise<Float64Array> {
    if (request.points.count === 0) return new Float64Array(0);
    return this.onBackend((backend) => backend.edgeWeights(request, this));
  }

  /** A request for one bandwidth, with each source's weight divided by its edge weight in `window`. */
  async corrected(request: SumRequest, window: Window): Promise<SumRequest> {
    const { sources, kernel, bandwidths } = request;
    const edgeRequest = { ...sources, window, kernel, bandwidth: bandwidths[0] };
    const weights = await this.withTolerance(this.tolerance / 4).edgeWeights(edgeRequest);
    const given = sources.weights;
    await inChunks(weights.length, 1 << 20, this.part(1, 1), (from, to) => {
      for (let j = from; j < to; j++) weights[j] = (given ? given[j] : 1) / weights[j];
    });
    return { ...request, sources: { ...sources, weights } };
  }

  /** The sum for the corrected request, by a shortcut where the back end has one. */
  async correctedSum(request: SumRequest, window: Window): Promise<Float64Array> {
    if (request.sources.points.count > 0) {
      const shortcut = await this.onBackend(async (backend) => backend.correctedSum?.(request, window, this));
      if (shortcut) return shortcut;
    }
    const corrected = await this.part(0, 0.3).corrected(request, window);
    return (
      await this.part(0.3, 1)
        .withTolerance(this.tolerance * 0.75)
        .sums(corrected)
    )[0];
  }

  /** For work that only one back end can do. Methods use the operations above. */
  onBackend<Result>(operation: (backend: Backend) => Promise<Result>): Promise<Result> {
    return this.call.choice.run(operation);
  }

  private fractionAt(share: number): number {
    return this.start + share * (this.end - this.start);
  }
}
