type Task = (signal: AbortSignal) => Promise<void>;

/** Runs one task at a time, the newest. An older one is aborted, and whatever it throws is dropped. */
export class Latest {
  private running?: { controller: AbortController; since: number };
  private next?: { task: Task; timer: ReturnType<typeof setTimeout> };

  constructor(private readonly onError: (message: string) => void) {}

  /** A running task may reach the age of `grace` ms, so that a dragged slider still gets some answers. */
  run(task: Task, grace = 0): void {
    const wait = this.running ? this.running.since + grace - performance.now() : 0;
    if (wait <= 0) return void this.start(task);
    clearTimeout(this.next?.timer);
    this.next = { task, timer: setTimeout(() => this.start(task), wait) };
  }

  cancel(): void {
    clearTimeout(this.next?.timer);
    this.running?.controller.abort();
    this.running = this.next = undefined;
  }

  private async start(task: Task): Promise<void> {
    this.cancel();
    const controller = new AbortController();
    this.running = { controller, since: performance.now() };
    try {
      await task(controller.signal);
    } catch (error) {
      if (!controller.signal.aborted) this.onError((error as Error).message);
    }
    if (controller.signal.aborted) return;
    this.running = undefined;
    if (this.next) this.run(this.next.task);
  }
}
