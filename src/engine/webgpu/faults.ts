import { LambdahatError } from '../../support/errors.js';
import { mention, worded } from '../../support/wording.js';
import type { DeviceState } from './device-state.js';
import { waitFor } from './wait.js';

/** A lost device fails its calls first and says that it is lost later: in Firefox, on a 100 ms timer. */
const lossNoticeMs = 250;
const filters = ['out-of-memory', 'validation', 'internal'] as const;

const isOutOfMemory = (fault: object): boolean => fault.constructor.name === 'GPUOutOfMemoryError';

/** Catches what goes wrong in one call's use of a device, and names it. */
export class Faults {
  private readonly scopes: Promise<GPUError | null>[] = [];

  constructor(private readonly state: DeviceState) {}

  /** Runs device calls inside error scopes. They close at once, so concurrent calls never see each other's faults. */
  guard<Result>(calls: () => Result): Result {
    const { device } = this.state;
    for (const filter of filters) device.pushErrorScope(filter);
    try {
      return calls();
    } catch (cause) {
      throw this.named(cause as Error);
    } finally {
      this.scopes.push(...filters.map(() => device.popErrorScope().catch(() => null)));
    }
  }

  /** Throws if the device has reported a fault so far, or is lost. */
  async check(): Promise<void> {
    const fault = await this.firstReported();
    if (fault || this.state.lost) await this.fail(fault ?? { message: '' });
  }

  /** Throws the deepest reason for a failure: the loss of the device, a fault reported earlier, or `cause`. */
  async fail(cause: unknown): Promise<never> {
    const { device } = this.state;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const notice = new Promise((resolve) => (timer = setTimeout(resolve, lossNoticeMs)));
    await waitFor(device, Promise.race([device.lost, notice]));
    clearTimeout(timer);
    const earlier = cause instanceof LambdahatError ? undefined : await this.firstReported();
    throw this.named(earlier ?? (cause as Error));
  }

  private async firstReported(): Promise<GPUError | undefined> {
    const reports = await waitFor(this.state.device, Promise.all(this.scopes.splice(0)));
    const faults = reports.filter((fault) => fault !== null);
    // An allocation that fails makes every later use of that buffer invalid too.
    return faults.find(isOutOfMemory) ?? faults[0];
  }

  private named(cause: { message: string }): LambdahatError {
    const { lost } = this.state;
    if (lost)
      return new LambdahatError(
        'device-lost',
        `The WebGPU device was lost (${lost}). Try again on a new device.`,
      );
    if (cause instanceof LambdahatError) return cause;
    const detail = cause.message.split('\n')[0];
    const full = isOutOfMemory(cause) || cause instanceof RangeError;
    const fault = full ? 'The GPU ran out of memory' : 'WebGPU refused the work';
    const message = worded`${fault} (${detail}). Use ${mention('backend', 'cpu')}.`;
    return new LambdahatError(full ? 'out-of-memory' : 'gpu-error', message, { cause });
  }
}
