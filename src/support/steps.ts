import type { Pace } from './pace.js';

/** Work that a job does with pauses and a synchronous caller without. It yields every few milliseconds. */
export type Steps<Result = void> = Generator<void, Result, void>;

/** `inChunks` for such work. */
export function* inSteps(count: number, size: number, work: (from: number, to: number) => void): Steps {
  for (let from = 0; from < count; from += size) {
    work(from, Math.min(count, from + size));
    yield;
  }
}

export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

export async function paced<Result>(steps: Steps<Result>, pace: Pace): Promise<Result> {
  for (; ; await pace.pause()) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** A value that is worked out when first needed. Calls that run at once share the work, and an abort loses none. */
export class Deferred<Value extends object> {
  private running?: Steps<Value>;
  private value?: Value;

  constructor(private readonly start: () => Steps<Value>) {}

  *steps(): Steps<Value> {
    while (!this.value) {
      const running = this.running ?? this.start();
      // Steps that have thrown cannot go on, so the next caller starts afresh.
      this.running = undefined;
      const step = running.next();
      if (step.done) return (this.value = step.value);
      this.running = running;
      yield;
    }
    return this.value;
  }

  now(): Value {
    return this.value ?? atOnce(this.steps());
  }
}
