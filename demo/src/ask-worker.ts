import type { Control, Operations, Reply, Request } from './protocol.js';

const worker = new Worker(new URL('./worker/main.ts', import.meta.url), { type: 'module' });
const post = (request: Request): void => worker.postMessage(request);
const waiting = new Map<number, (reply: Reply) => void>();
let lastId = 0;
let failure: string | undefined;

worker.onmessage = ({ data }: MessageEvent<Reply>): void => waiting.get(data.id)?.(data);
worker.onerror = (event): void => {
  const error =
    (failure = `The worker stopped: ${event.message ?? 'it could not be loaded'}. Reload the page.`);
  for (const [id, receive] of waiting) receive({ id, error });
};

/** Runs an operation in the worker. An abort stops the work there, and rejects here at once. */
export function askWorker<Name extends keyof Operations>(
  name: Name,
  input: Operations[Name]['input'],
  { signal, onProgress }: Control = {},
): Promise<Operations[Name]['output']> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    if (failure) throw new Error(failure);
    const id = ++lastId;
    waiting.set(id, (reply) => {
      if ('progress' in reply) return onProgress?.(reply.progress);
      waiting.delete(id);
      if ('error' in reply) reject(Object.assign(new Error(reply.error), { name: reply.name ?? 'Error' }));
      else resolve(reply.output as Operations[Name]['output']);
    });
    signal?.addEventListener('abort', () => {
      if (waiting.delete(id)) post({ id, abort: true });
      reject(signal.reason);
    });
    post({ id, name, input });
  });
}
