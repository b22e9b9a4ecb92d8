import { workerCode } from '../generated/layer-worker.js';
import { LambdahatError, optionError } from '../support/errors.js';
import { mention, worded } from '../support/wording.js';
import type { Call, Reply, Request } from './messages.js';
import type { Service } from './worker/service.js';

interface Pending extends Call {
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** A worker, and calls of its methods. */
export class Connection {
  private readonly worker: Worker;
  private readonly blobUrl?: string;
  private readonly pending = new Map<number, Pending>();
  private lastId = 0;
  private readonly closing = new AbortController();
  /** Fires when the worker ends. */
  readonly closed = this.closing.signal;

  constructor(url?: string | URL) {
    // No bundler has to find code that is held as a string.
    url ??= this.blobUrl = URL.createObjectURL(new Blob([workerCode], { type: 'text/javascript' }));
    this.worker = new Worker(url, { name: 'lambdahat' });
    this.worker.onmessage = ({ data }): void => this.receive(data);
    this.worker.onerror = (event): void => {
      event.preventDefault();
      const advice = worded`Allow "worker-src blob:" in the page's content security policy, or serve lambdahat/dist/layer-worker.js from the page's origin and give its address as ${mention('workerUrl')}.`;
      this.close(
        optionError(
          worded`The layer's worker did not start${event.message ? ` (${event.message})` : ''}. ${advice}`,
        ),
      );
    };
  }

  call<Method extends keyof Service>(
    method: Method,
    argument: Parameters<Service[Method]>[0],
    { signal, onProgress }: Call = {},
  ): Promise<Awaited<ReturnType<Service[Method]>>> {
    const id = ++this.lastId;
    return new Promise((resolve, reject) => {
      this.closed.throwIfAborted();
      signal?.throwIfAborted();
      this.worker.postMessage({ id, method, argument } satisfies Request);
      this.pending.set(id, { resolve, reject, onProgress });
      signal?.addEventListener('abort', () => this.worker.postMessage({ abort: id } satisfies Request));
    });
  }

  /** Ends the worker, and with it all its memory and its GPU device. */
  close(reason: Error = new LambdahatError('aborted', 'The layer was removed, or given other data.')): void {
    this.closing.abort(reason);
    this.worker.terminate();
    if (this.blobUrl) URL.revokeObjectURL(this.blobUrl);
    for (const { reject } of this.pending.values()) reject(reason);
    this.pending.clear();
  }

  private receive(reply: Reply): void {
    const pending = this.pending.get(reply.id);
    if ('progress' in reply) return pending?.onProgress?.(reply.progress.fraction, reply.progress.stage);
    this.pending.delete(reply.id);
    if ('result' in reply) return pending?.resolve(reply.result);
    const { error, code, wording } = reply.failure;
    pending?.reject(code && wording ? new LambdahatError(code, wording) : error);
  }
}
