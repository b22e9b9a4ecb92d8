import type { Shader, Variant } from '../../generated/shaders.js';
import type { DeviceState } from './device-state.js';
import type { Faults } from './faults.js';
import { submissionMs } from './shader-times.js';
import { waitFor } from './wait.js';

/** The invocations of one dispatch. */
export type Dispatch = Record<'first' | 'end', number>;

/** One shader over a range of invocations, in workgroups of 64. Its results must not depend on where the range is cut. */
export interface Pass<Params> {
  readonly shader: Shader<Params>;
  readonly variant: Variant;
  /** The shader's Params at binding 0, but for the range from `first` to `end`, which each dispatch sets. */
  readonly params: Omit<NoInfer<Params>, keyof Dispatch>;
  /** Bindings 1, 2, …; a gap where the variant has no such binding. */
  readonly bindings: readonly (GPUBuffer | undefined)[];
  readonly invocations: number;
  /** The work of one invocation, in kernel values. */
  readonly work: number;
}

export type Command = (encoder: GPUCommandEncoder) => void;

interface Flight {
  readonly done: Promise<unknown>;
  /** When the host began to wait for it. */
  awaitedAt?: number;
}

export const workgroupSize = 64;
/** Each dispatch of a submission has a slot for its parameters. */
const slotBytes = 512;
const slotCount = 128;
export const parameterBytes = slotBytes * slotCount;
/** Work in the queue cannot be recalled, so little of it is left there for an abort to wait on. */
const mostInFlight = 2;

/** Gathers one call's dispatches into submissions of about 20 ms, and times them. */
export class Submissions {
  private commands: Command[] = [];
  private load = new Map<string, number>();
  private readonly wholes = new Int32Array(parameterBytes / 4);
  private readonly floats = new Float32Array(this.wholes.buffer);
  private slotsUsed = 0;
  private readonly inFlight: Flight[] = [];
  private lastDoneAt = 0;

  constructor(
    private readonly state: DeviceState,
    private readonly faults: Faults,
    /** Gives the uniform buffer, of `parameterBytes`. */
    private readonly parameters: () => GPUBuffer,
    private readonly onSubmitted: () => void,
  ) {}

  /** Records the next dispatch of a pass from invocation `first`, and says where it ends. */
  async dispatch(pass: Pass<Dispatch>, pipeline: GPUComputePipeline, first: number): Promise<number> {
    const { device, times } = this.state;
    const { label } = pass.shader;
    const groupWork = workgroupSize * pass.work;
    const most = Math.min(times.mostGroups(label, groupWork), device.limits.maxComputeWorkgroupsPerDimension);
    const left = Math.ceil((pass.invocations - first) / workgroupSize);
    // Even cuts leave no small dispatch at the end.
    const groups = Math.ceil(left / Math.ceil(left / most));
    const end = Math.min(pass.invocations, first + groups * workgroupSize);
    const ms = times.expectedMs(label, groups * groupWork);
    if (this.slotsUsed === slotCount || times.totalMs(this.load) + ms > submissionMs) await this.submit();

    const offset = this.fillSlot(pass.shader, { ...pass.params, first, end });
    const entries: GPUBindGroupEntry[] = [
      { binding: 0, resource: { buffer: this.parameters(), offset, size: slotBytes } },
    ];
    pass.bindings.forEach((buffer, i) => {
      if (buffer) entries.push({ binding: i + 1, resource: { buffer } });
    });
    this.load.set(label, (this.load.get(label) ?? 0) + groups * groupWork);
    this.record((encoder) => {
      const compute = encoder.beginComputePass({ label });
      compute.setPipeline(pipeline);
      compute.setBindGroup(
        0,
        device.createBindGroup({ label, layout: pipeline.getBindGroupLayout(0), entries }),
      );
      compute.dispatchWorkgroups(groups);
      compute.end();
    });
    return end;
  }

  record(command: Command): void {
    this.commands.push(command);
  }

  async submit(): Promise<void> {
    const { device } = this.state;
    if (this.commands.length === 0) return;
    this.faults.guard(() => {
      const bytes = this.slotsUsed * slotBytes;
      if (bytes > 0) device.queue.writeBuffer(this.parameters(), 0, this.wholes.buffer, 0, bytes);
      const encoder = device.createCommandEncoder({ label: 'lambdahat' });
      for (const record of this.commands) record(encoder);
      device.queue.submit([encoder.finish()]);
    });
    this.inFlight.push(this.timed());
    [this.commands, this.load, this.slotsUsed] = [[], new Map(), 0];
    this.onSubmitted();
    if (this.inFlight.length > mostInFlight) await this.waitOn(this.inFlight.splice(0, 1));
    if (this.state.lost) await this.faults.check();
  }

  /** Waits until the device has done all that was submitted. */
  done(): Promise<unknown> {
    return this.waitOn(this.inFlight.splice(0));
  }

  private waitOn(flights: Flight[]): Promise<unknown> {
    for (const flight of flights) flight.awaitedAt = performance.now();
    return waitFor(this.state.device, Promise.all(flights.map(({ done }) => done)));
  }

  /** Follows the submission just made. Its time runs from the end of the one before, if that is later. */
  private timed(): Flight {
    const { load } = this;
    const submittedAt = performance.now();
    const learn = (): void => {
      const [start, now] = [Math.max(submittedAt, this.lastDoneAt), performance.now()];
      this.lastDoneAt = now;
      this.state.times.learn(load, now - Math.max(start, flight.awaitedAt ?? now), now - start);
    };
    const flight: Flight = { done: this.state.device.queue.onSubmittedWorkDone().then(learn, () => null) };
    return flight;
  }

  /** Lays parameters out in the next slot, and gives its offset in bytes. */
  private fillSlot({ uniform }: Shader<Dispatch>, params: Dispatch): number {
    const start = (this.slotsUsed++ * slotBytes) / 4;
    this.wholes.fill(0, start, start + slotBytes / 4);
    for (const [name, value] of Object.entries<number | readonly number[]>(params)) {
      const { offset, float } = uniform[name as keyof Dispatch];
      (float ? this.floats : this.wholes).set(typeof value === 'number' ? [value] : value, start + offset);
    }
    return 4 * start;
  }
}
