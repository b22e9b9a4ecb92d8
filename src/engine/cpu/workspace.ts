import { type Loops, wasmBase64 } from '../../generated/wasm.js';
import { LambdahatError } from '../../support/errors.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import type { Control } from '../backend.js';
import { stretchOf } from '../control.js';

const pageBytes = 65536;
/** The module's own tables lie below this. */
const firstFree = 2 * pageBytes;
/** Vector loops read a little past the end of an array. */
const slack = 256;
/** Growing is slow and untouched pages cost nothing, so a memory grows by this many more than it needs. */
const sparePages = 64;
/** A memory never shrinks, so a larger one is let go, not kept for the next call. */
const largestKept = 128 * 2 ** 20;

let compiled: Promise<WebAssembly.Module> | undefined;
let idle: Workspace | undefined;

/** An instance of the SIMD loops with its memory, used as a stack. Each running call has its own. */
export class Workspace {
  /** Set this back to an earlier value to free all that was allocated since. */
  top = firstFree;

  private constructor(readonly loops: Loops) {}

  static async acquire(): Promise<Workspace> {
    const kept = idle;
    idle = undefined;
    if (kept) return kept;
    compiled ??= WebAssembly.compile(Uint8Array.from(atob(wasmBase64), (letter) => letter.charCodeAt(0)));
    return new Workspace((await WebAssembly.instantiate(await compiled)).exports as unknown as Loops);
  }

  static dropIdle(): void {
    idle = undefined;
  }

  clear(): void {
    this.top = firstFree;
  }

  release(): void {
    this.clear();
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    if (this.loops.memory.buffer.byteLength <= largestKept) idle = this;
  }

  /** The address of room for `count` float64s, whose contents are left over. Views made earlier go stale. */
  allocate(count: number): number {
    const { memory } = this.loops;
    const start = this.top;
    // In whole cache lines.
    this.top += Math.ceil(count / 8) * 64;
    const missing = this.top + slack - memory.buffer.byteLength;
    try {
      if (missing > 0) memory.grow(Math.ceil(missing / pageBytes) + sparePages);
    } catch (cause) {
      const message = `The sums need over ${Math.ceil(this.top / 2 ** 20)} MB of memory. Use fewer points or cells.`;
      throw new LambdahatError('out-of-memory', message, { cause });
    }
    return start;
  }

  /** Room for `count` float64s: the values, then zeros. Fresh memory is slow to touch, so this takes rests. */
  async load(count: number, control: Control, values: Float64Array = new Float64Array(0)): Promise<number> {
    const address = this.allocate(count);
    const room = this.view(address, count);
    await inChunks(count, chunkSizes.light, stretchOf(control, 0, 0), (from, to) => {
      room.fill(0, Math.max(from, values.length), to).set(values.subarray(from, to), from);
    });
    return address;
  }

  copy(values: Float64Array): number {
    const address = this.allocate(values.length);
    this.view(address, values.length).set(values);
    return address;
  }

  copyIntegers(values: ArrayLike<number>): number {
    const address = this.allocate(values.length / 2);
    new Int32Array(this.loops.memory.buffer, address, values.length).set(values);
    return address;
  }

  view(address: number, count: number): Float64Array {
    return new Float64Array(this.loops.memory.buffer, address, count);
  }
}
