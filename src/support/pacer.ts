import { LambdahatError } from './errors.js';

/** Long enough that yielding costs little, short enough that input and aborts are seen promptly. */
const sliceMilliseconds = 25;

function nextTask(): Promise<void> {
  const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => unknown };
  return new Promise((resolve) => {
    if (setImmediate) return void setImmediate(resolve);
    // Unlike a timer, a message is not clamped to 4 ms, nor to a second in a background tab.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = (): void => resolve(port1.close());
    port2.postMessage(null);
  });
}

/** Shares the thread with the event loop, and passes on aborts and progress. One for each public call. */
export class Pacer {
  private sliceEnd: number;
  private reported = -1;

  /** `began` is when the call took the thread. */
  constructor(
    private readonly signal?: AbortSignal,
    private readonly onProgress?: (fraction: number, stage: string) => void,
    began = performance.now(),
  ) {
    this.sliceEnd = began + sliceMilliseconds;
  }

  throwIfAborted(): void {
    if (!this.signal?.aborted) return;
    throw new LambdahatError('aborted', 'The call was aborted by its signal.', { cause: this.signal.reason });
  }

  /** Progress never runs backwards, and comes in steps of at least half a percent. */
  report(fraction: number, stage: string): void {
    if (fraction < 1 ? fraction < this.reported + 0.005 : this.reported === 1) return;
    this.reported = fraction;
    this.onProgress?.(fraction, stage);
  }

  async pause(): Promise<void> {
    if (performance.now() > this.sliceEnd) {
      await nextTask();
      this.sliceEnd = performance.now() + sliceMilliseconds;
    }
    this.throwIfAborted();
  }
}
