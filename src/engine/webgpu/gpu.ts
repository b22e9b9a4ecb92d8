import type { Shader, Variant } from '../../generated/shaders.js';
import { sum } from '../../support/arrays.js';
import { LambdahatError } from '../../support/errors.js';
import type { Pace } from '../../support/pace.js';
import { mention, worded } from '../../support/wording.js';
import { DeviceState } from './device-state.js';
import { isSoftware } from './device.js';

type Dispatch = Record<'first' | 'end', number>;

/** One shader over a range of invocations, in workgroups of 64. */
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

// GPUBufferUsage is not a global under every host.
const usage = { storage: 0x80 | 0x08 | 0x04, uniform: 0x40 | 0x08, readback: 0x01 | 0x08 };
const slotBytes = 512;
const slotCount = 128;
export const workgroupSize = 64;

function encodeParams<Params>({ uniform }: Shader<Params>, params: object): Int32Array<ArrayBuffer> {
  const wholes = new Int32Array(slotBytes / 4);
  const floats = new Float32Array(wholes.buffer);
  for (const [name, value] of Object.entries(params)) {
    const { offset, float } = uniform[name as keyof Params];
    (float ? floats : wholes).set(typeof value === 'number' ? [value] : value, offset);
  }
  return wholes;
}

/** One call's use of a device: owns its buffers, cuts its work into short submissions, and catches its faults. */
export class Gpu {
  /** The most bytes in one binding. */
  readonly largest: number;
  /** Kernel values in one submission: some tens of milliseconds on a slow adapter of this kind. */
  readonly submissionWork: number;
  private readonly state: DeviceState;
  private readonly buffers = new Set<GPUBuffer>();
  private readonly loans: ((faulty: boolean) => void)[] = [];
  private readonly inFlight: Promise<unknown>[] = [];
  private faults: Promise<GPUError | null>[] = [];
  private spent: GPUBuffer[] = [];
  private commands: ((encoder: GPUCommandEncoder) => void)[] = [];
  private uniforms?: GPUBuffer;
  private work = 0;
  /** Whether everything so far is known to have gone well. */
  private sound = true;

  constructor(readonly device: GPUDevice) {
    this.state = DeviceState.of(device);
    this.state.enter();
    this.largest = Math.min(device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize, 2 ** 30);
    this.submissionWork = isSoftware(device.adapterInfo) ? 3.4e7 : 1e8;
  }

  zeros(label: string, bytes: number): GPUBuffer {
    return this.create(label, bytes, usage.storage);
  }

  upload(label: string, data: ArrayBufferView): GPUBuffer {
    const buffer = this.zeros(label, data.byteLength);
    this.guard(() => this.device.queue.writeBuffer(buffer, 0, data.buffer, data.byteOffset, data.byteLength));
    return buffer;
  }

  /** Like `upload`, but the buffer stays on the device for later calls with the same owner and key. */
  keep(owner: object, key: string, data: () => ArrayBufferView): GPUBuffer {
    const { buffer, done } = this.state.borrow(owner, key, () => this.upload(key, data()));
    this.buffers.delete(buffer);
    this.loans.push(done);
    return buffer;
  }

  /** Destroys buffers once the work recorded so far has been submitted. Kept buffers are passed over. */
  free(...buffers: (GPUBuffer | undefined)[]): void {
    for (const buffer of buffers) if (buffer && this.buffers.has(buffer)) this.spent.push(buffer);
  }

  async run<Params extends Dispatch>(pass: Pass<Params>, pace: Pace): Promise<void> {
    const { shader, invocations, work } = pass;
    const { label } = shader;
    const pipeline = await this.guard(() => this.state.pipeline(shader, pass.variant)).catch(
      (error: unknown) => this.fail(error),
    );
    const uniforms = (this.uniforms ??= this.create('parameters', slotCount * slotBytes, usage.uniform));
    const groups = Math.max(2, Math.floor(this.submissionWork / work / workgroupSize));
    const step = workgroupSize * Math.min(groups, this.device.limits.maxComputeWorkgroupsPerDimension);

    for (let first = 0; first < invocations; first += step) {
      const count = Math.min(step, invocations - first);
      if (this.commands.length === slotCount || this.work + count * work > this.submissionWork)
        await this.submit();
      const offset = this.commands.length * slotBytes;
      const parameters = encodeParams(shader, { ...pass.params, first, end: first + count });
      const entries: GPUBindGroupEntry[] = [
        { binding: 0, resource: { buffer: uniforms, offset, size: slotBytes } },
      ];
      pass.bindings.forEach((buffer, i) => {
        if (buffer) entries.push({ binding: i + 1, resource: { buffer } });
      });
      this.guard(() => this.device.queue.writeBuffer(uniforms, offset, parameters));
      this.commands.push((encoder) => {
        const compute = encoder.beginComputePass({ label });
        compute.setPipeline(pipeline);
        compute.setBindGroup(
          0,
          this.device.createBindGroup({ label, layout: pipeline.getBindGroupLayout(0), entries }),
        );
        compute.dispatchWorkgroups(Math.ceil(count / workgroupSize));
        compute.end();
      });
      this.work += count * work;
      await pace.pause(first / invocations);
    }
  }

  /** Waits for all the work so far and brings buffers back, end to end. Throws if anything on the way has failed. */
  async read(...sources: GPUBuffer[]): Promise<ArrayBuffer> {
    const staging = this.create('readback', sum(sources.map(({ size }) => size)), usage.readback);
    await this.finish((encoder) => {
      let offset = 0;
      for (const source of sources) {
        encoder.copyBufferToBuffer(source, 0, staging, offset, source.size);
        offset += source.size;
      }
    });
    try {
      await this.guard(() => staging.mapAsync(1));
      return staging.getMappedRange().slice(0);
    } catch (cause) {
      return await this.fail(cause);
    } finally {
      this.buffers.delete(staging);
      staging.destroy();
    }
  }

  /** Submits what is recorded and then `last`, and throws if the device has reported a fault. */
  async finish(last: (encoder: GPUCommandEncoder) => void): Promise<void> {
    this.commands.push(last);
    await this.submit();
    await this.checkFaults();
    this.sound = true;
  }

  close(): void {
    for (const buffer of this.buffers) buffer.destroy();
    for (const done of this.loans) done(!this.sound);
    this.state.leave();
  }

  /** Runs device calls inside error scopes. They close at once, so concurrent calls never see each other's faults. */
  guard<Result>(calls: () => Result): Result {
    const filters = ['out-of-memory', 'validation', 'internal'] as const;
    for (const filter of filters) this.device.pushErrorScope(filter);
    try {
      return calls();
    } catch (cause) {
      throw cause instanceof LambdahatError ? cause : this.faultFrom(cause as Error);
    } finally {
      this.faults.push(...filters.map(() => this.device.popErrorScope().catch(() => null)));
    }
  }

  private create(label: string, bytes: number, flags: number): GPUBuffer {
    const buffer = this.guard(() =>
      this.device.createBuffer({ label: `lambdahat ${label}`, size: bytes, usage: flags }),
    );
    this.buffers.add(buffer);
    this.sound = false;
    return buffer;
  }

  private async submit(): Promise<void> {
    const { device, commands } = this;
    if (commands.length === 0) return;
    this.guard(() => {
      const encoder = device.createCommandEncoder({ label: 'lambdahat' });
      for (const record of commands) record(encoder);
      device.queue.submit([encoder.finish()]);
    });
    for (const buffer of this.spent) if (this.buffers.delete(buffer)) buffer.destroy();
    [this.commands, this.spent, this.work] = [[], [], 0];
    // Work in the queue cannot be recalled, so little of it is left there for an abort to wait on.
    this.inFlight.push(device.queue.onSubmittedWorkDone().catch(() => null));
    if (this.inFlight.length > 2) await this.inFlight.shift();
    if (this.state.lost) await this.checkFaults();
  }

  private async checkFaults(): Promise<void> {
    const faults = (await Promise.all(this.faults.splice(0))).filter((fault) => fault !== null);
    // An allocation that fails makes every later use of that buffer invalid too.
    const first = faults.find((fault) => fault.constructor.name === 'GPUOutOfMemoryError') ?? faults[0];
    if (first || this.state.lost) throw this.faultFrom(first ?? { message: '' });
  }

  private async fail(cause: unknown): Promise<never> {
    this.sound = false;
    // A lost device rejects its promises first and says that it is lost a moment later.
    await Promise.race([this.device.lost, new Promise((resolve) => setTimeout(resolve, 50))]);
    if (cause instanceof LambdahatError && !this.state.lost) throw cause;
    await this.checkFaults();
    throw this.faultFrom(cause as Error);
  }

  private faultFrom(cause: { message: string }): LambdahatError {
    this.sound = false;
    const { lost } = this.state;
    if (lost)
      return new LambdahatError(
        'device-lost',
        `The WebGPU device was lost (${lost}). Try again on a new device.`,
      );
    const detail = cause.message.split('\n')[0];
    const full = cause.constructor.name === 'GPUOutOfMemoryError' || cause instanceof RangeError;
    const fault = full ? 'The GPU ran out of memory' : 'WebGPU refused the work';
    const message = worded`${fault} (${detail}). Use ${mention('backend', 'cpu')}.`;
    return new LambdahatError(full ? 'out-of-memory' : 'gpu-error', message, { cause });
  }
}
