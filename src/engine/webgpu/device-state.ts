import type { Shader, Template, Variant } from '../../generated/shaders.js';
import { cached } from '../../support/cache.js';
import { LambdahatError } from '../../support/errors.js';
import { isSoftware } from './is-software.js';
import { ShaderTimes } from './shader-times.js';

interface Kept {
  readonly owner: WeakRef<object>;
  readonly key: string;
  readonly buffer: GPUBuffer;
  users: number;
}

export interface Loan {
  readonly buffer: GPUBuffer;
  done(faulty: boolean): void;
}

/** How many buffers stay on a device between calls, and their bytes: room for a few patterns, each with a picture. */
export const mostKept = 16;
const mostKeptBytes = 2 ** 28;
/** Not a cache slot: it counts the calls that are running on a device, so it must outlast `release`. */
const states = new WeakMap<GPUDevice, DeviceState>();
const withKeptBuffers = new Set<WeakRef<DeviceState>>();

/** What the library keeps for a device between calls. */
export class DeviceState {
  /** Why the device was lost, once it is. */
  lost?: string;
  /** Settles when the device has passed or failed its known-answer check. */
  check?: Promise<void>;
  readonly times: ShaderTimes;
  private readonly pipelines = new Map<Template, Map<string, Promise<GPUComputePipeline>>>();
  /** The least recently used comes first. */
  private kept: Kept[] = [];
  private readonly self = new WeakRef(this);
  private calls = 0;
  private whenIdle: (() => void)[] = [];

  private constructor(readonly device: GPUDevice) {
    this.times = new ShaderTimes(isSoftware(device.adapterInfo) ? 'software' : 'hardware');
    void device.lost.then(({ reason, message }) => (this.lost = message || reason || 'no reason given'));
  }

  static of(device: GPUDevice): DeviceState {
    return cached(states, device, () => new DeviceState(device));
  }

  /** Destroys the kept buffers of every device, each as soon as no call is using it. */
  static async releaseAll(): Promise<void> {
    for (const reference of [...withKeptBuffers]) {
      withKeptBuffers.delete(reference);
      await reference.deref()?.idle();
      reference.deref()?.trim(0);
    }
  }

  enter(): void {
    this.calls++;
  }

  leave(): void {
    if (--this.calls === 0) for (const resolve of this.whenIdle.splice(0)) resolve();
  }

  idle(): Promise<void> {
    return this.calls === 0 ? Promise.resolve() : new Promise((resolve) => this.whenIdle.push(resolve));
  }

  pipeline<Params>({ label, code }: Shader<Params>, variant: Variant): Promise<GPUComputePipeline> {
    const variants = cached(this.pipelines, code, () => new Map<string, Promise<GPUComputePipeline>>());
    const key = JSON.stringify(variant);
    return cached(variants, key, async () => {
      const module = this.device.createShaderModule({ label, code: code(variant) });
      try {
        return await this.device.createComputePipelineAsync({
          label,
          layout: 'auto',
          compute: { module, entryPoint: 'main' },
        });
      } catch (cause) {
        variants.delete(key);
        const { messages } = await module.getCompilationInfo();
        const faults = messages.map(
          ({ lineNum, linePos, message }) => `line ${lineNum}:${linePos} ${message}`,
        );
        const detail = faults.join('; ') || (cause as Error).message;
        throw new LambdahatError('gpu-error', `The shader "${label}" did not compile: ${detail}`, { cause });
      }
    });
  }

  keeps(owner: object, key: string): boolean {
    return this.entryFor(owner, key) !== undefined;
  }

  /** A buffer that outlives the call. Call `done` after its last submission; a faulty one is not kept. */
  borrow(owner: object, key: string, make: () => GPUBuffer): Loan {
    const entry = this.entryFor(owner, key) ?? {
      owner: new WeakRef(owner),
      key,
      buffer: make(),
      users: 0,
    };
    entry.users++;
    this.kept = [...this.kept.filter((each) => each !== entry), entry];
    withKeptBuffers.add(this.self);
    const done = (faulty: boolean): void => {
      if (faulty) this.kept = this.kept.filter((each) => each !== entry);
      if (--entry.users === 0 && !this.kept.includes(entry)) entry.buffer.destroy();
      this.trim(mostKept);
    };
    return { buffer: entry.buffer, done };
  }

  private entryFor(owner: object, key: string): Kept | undefined {
    return this.kept.find((each) => each.owner.deref() === owner && each.key === key);
  }

  private trim(most: number): void {
    let bytes = 0;
    const stale = this.kept.toReversed().filter(({ users, owner, buffer }, later) => {
      bytes += buffer.size;
      return users === 0 && (later >= most || bytes > mostKeptBytes || !owner.deref());
    });
    for (const { buffer } of stale) buffer.destroy();
    this.kept = this.kept.filter((each) => !stale.includes(each));
  }
}
