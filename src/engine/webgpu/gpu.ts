import { sum } from '../../support/arrays.js';
import type { Pace } from '../../support/pace.js';
import { DeviceState, type Loan, mostKept } from './device-state.js';
import { Faults } from './faults.js';
import { type Command, type Dispatch, parameterBytes, type Pass, Submissions } from './submissions.js';
import { waitFor } from './wait.js';

export { type Pass, workgroupSize } from './submissions.js';

/** A pass that is not yet recorded, because its pipeline or an earlier one is still compiling. */
interface Waiting {
  readonly pass: Pass<Dispatch>;
  readonly pipeline: Promise<GPUComputePipeline>;
  readonly pace: Pace;
  /** Buffers that no later pass needs. */
  readonly spent: GPUBuffer[];
}

/** Data to upload that is never whole on the host. Each part may overwrite the one before. */
export interface InParts {
  readonly byteLength: number;
  readonly parts: Iterable<ArrayBufferView>;
}

// GPUBufferUsage is not a global under every host.
const usage = { storage: 0x80 | 0x08 | 0x04, uniform: 0x40 | 0x08, readback: 0x01 | 0x08 };
/** Freed buffers live until their passes are submitted. Beyond this many bytes of them, that is done at once. */
const mostSpentBytes = 2 ** 27;

/** One call's use of a device: owns its buffers, runs its passes in order, and catches its faults. */
export class Gpu {
  /** The most bytes in one binding. */
  readonly largest: number;
  private readonly state: DeviceState;
  private readonly faults: Faults;
  private readonly submissions: Submissions;
  private readonly buffers = new Set<GPUBuffer>();
  /** Kept buffers that are in use, and those that were: whether they are sound is known only at the end. */
  private readonly loans: Loan[] = [];
  private readonly idleLoans: Loan[] = [];
  private readonly bequests: { owner: object; key: string; buffer: GPUBuffer }[] = [];
  private readonly waiting: Waiting[] = [];
  /** Buffers that nothing needs after the next submission. */
  private readonly spent: GPUBuffer[] = [];
  private parameters?: GPUBuffer;
  /** Whether everything so far is known to have gone well. */
  private sound = true;

  constructor(readonly device: GPUDevice) {
    this.state = DeviceState.of(device);
    this.state.enter();
    this.largest = Math.min(device.limits.maxStorageBufferBindingSize, device.limits.maxBufferSize, 2 ** 30);
    this.faults = new Faults(this.state);
    this.submissions = new Submissions(
      this.state,
      this.faults,
      () => (this.parameters ??= this.create('parameters', parameterBytes, usage.uniform)),
      () => this.spent.splice(0).forEach((buffer) => this.destroy(buffer)),
    );
  }

  zeros(label: string, bytes: number): GPUBuffer {
    return this.create(label, bytes, usage.storage);
  }

  upload(label: string, data: ArrayBufferView | InParts): GPUBuffer {
    const buffer = this.zeros(label, data.byteLength);
    let offset = 0;
    for (const part of 'parts' in data ? data.parts : [data]) {
      this.guard(() =>
        this.device.queue.writeBuffer(buffer, offset, part.buffer, part.byteOffset, part.byteLength),
      );
      offset += part.byteLength;
    }
    return buffer;
  }

  /** Like `upload`, but the buffer stays on the device for later calls with the same owner and key. */
  keep(owner: object, key: string, data: () => ArrayBufferView | InParts): GPUBuffer {
    return this.borrow(owner, key, () => this.upload(key, data()));
  }

  /** What has been left on the device for this owner and key, if anything. */
  find(owner: object, key: string): GPUBuffer | undefined {
    const own = this.bequests.find((each) => each.owner === owner && each.key === key);
    return own?.buffer ?? (this.state.keeps(owner, key) ? this.borrow(owner, key) : undefined);
  }

  /** Leaves a buffer, which the passes so far fill, for later calls to `find`, if this call ends well. */
  bequeath(owner: object, key: string, buffer: GPUBuffer): void {
    if (this.bequests.push({ owner, key, buffer }) > mostKept) this.free(this.bequests.shift()!.buffer);
  }

  /** Destroys buffers, or gives back kept ones, once the passes so far have been submitted. */
  free(...buffers: (GPUBuffer | undefined)[]): void {
    const { spent } = this.waiting.at(-1) ?? { spent: this.spent };
    for (const buffer of buffers) if (buffer) spent.push(buffer);
  }

  /**
   * Adds a pass to the work. It does not wait for the shader to compile, so those of a whole plan compile together.
   * The pass and its parameters must not change afterwards.
   */
  async run<Params extends Dispatch>(pass: Pass<Params>, pace: Pace): Promise<void> {
    const pipeline = this.guard(() => this.state.pipeline(pass.shader, pass.variant));
    // A failure is thrown when the pass has its turn.
    pipeline.catch(() => null);
    this.waiting.push({ pass, pipeline, pace, spent: [] });
    const spent = [...this.spent, ...this.waiting.flatMap((each) => each.spent)];
    const crowded = sum(spent.map(({ size }) => size)) > mostSpentBytes;
    await this.recordWaiting(crowded ? 'all' : 'compiled');
    if (crowded) await this.submissions.submit();
  }

  /** Waits for all the work so far and brings buffers back, end to end. Throws if anything on the way has failed. */
  async read(...sources: GPUBuffer[]): Promise<ArrayBuffer> {
    await this.recordWaiting('all');
    const staging = this.create('readback', sum(sources.map(({ size }) => size)), usage.readback);
    this.submissions.record((encoder) => {
      let offset = 0;
      for (const source of sources) {
        encoder.copyBufferToBuffer(source, 0, staging, offset, source.size);
        offset += source.size;
      }
    });
    await this.submissions.submit();
    try {
      // Asked for together, these cost one round trip.
      const mapped = waitFor(
        this.device,
        this.guard(() => staging.mapAsync(1)),
      );
      await Promise.all([mapped, this.submissions.done()]);
      const bytes = staging.getMappedRange().slice(0);
      await this.faults.check();
      this.sound = true;
      return bytes;
    } catch (cause) {
      return await this.faults.fail(cause);
    } finally {
      this.destroy(staging);
    }
  }

  /** Submits the work so far and then `last`, and throws if the device has reported a fault. */
  async finish(last: Command): Promise<void> {
    await this.recordWaiting('all');
    this.submissions.record(last);
    await this.submissions.submit();
    await this.faults.check();
    this.sound = true;
  }

  close(): void {
    for (const { owner, key, buffer } of this.sound ? this.bequests : [])
      if (!this.state.keeps(owner, key)) this.borrow(owner, key, () => buffer);
    for (const buffer of this.buffers) buffer.destroy();
    for (const { done } of [...this.idleLoans, ...this.loans]) done(!this.sound);
    this.state.leave();
  }

  /** Runs device calls so that their faults are caught. */
  guard<Result>(calls: () => Result): Result {
    this.sound = false;
    return this.faults.guard(calls);
  }

  private create(label: string, bytes: number, flags: number): GPUBuffer {
    const buffer = this.guard(() =>
      this.device.createBuffer({ label: `lambdahat ${label}`, size: bytes, usage: flags }),
    );
    this.buffers.add(buffer);
    return buffer;
  }

  private destroy(buffer: GPUBuffer): void {
    if (this.buffers.delete(buffer)) return buffer.destroy();
    const index = this.loans.findIndex((loan) => loan.buffer === buffer);
    if (index >= 0) this.idleLoans.push(...this.loans.splice(index, 1));
    // A call that goes through many patterns, as a bootstrap does, must not hold them all.
    if (this.idleLoans.length > mostKept) this.idleLoans.shift()!.done(true);
  }

  private borrow(owner: object, key: string, make?: () => GPUBuffer): GPUBuffer {
    const loan = this.state.borrow(owner, key, make!);
    this.buffers.delete(loan.buffer);
    this.loans.push(loan);
    return loan.buffer;
  }

  /** Records the waiting passes in order: all of them, or up to the first that is still compiling. */
  private async recordWaiting(which: 'all' | 'compiled'): Promise<void> {
    while (this.waiting.length > 0) {
      const { pass, pipeline, pace, spent } = this.waiting[0];
      // Of two settled promises, the first wins a race.
      const asked = which === 'all' ? pipeline : Promise.race([pipeline, undefined]);
      const compiled = await asked.catch((error: unknown) => this.faults.fail(error));
      if (!compiled) return;
      for (let first = 0; first < pass.invocations;) {
        first = await this.submissions.dispatch(pass, compiled, first);
        await pace.pause(first / pass.invocations);
      }
      this.waiting.shift();
      this.spent.push(...spent);
    }
  }
}
