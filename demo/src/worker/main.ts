// The worker holds the pattern and does all the work, so that the page never waits on it.
import { readFields } from 'lambdahat/io';
import type { Control, Operations, Reply, Request } from '../protocol.js';
import { message } from '../words.js';
import { curve, estimate, significance } from './estimate.js';
import { exportFile } from './export-file.js';
import { load, type Loaded } from './load.js';

type Handlers = {
  [Name in keyof Operations]: (
    input: Operations[Name]['input'],
    control: Control,
  ) => Promise<Operations[Name]['output']>;
};

let loaded: Loaded;
const running = new Map<number, AbortController>();
const reply = (message: Reply): void => self.postMessage(message);

const handlers: Handlers = {
  fields: (file) => readFields(file),
  async load(source, { signal }) {
    const fresh = await load(source, signal);
    // A slow file must not take the place of one that was asked for after it.
    signal?.throwIfAborted();
    loaded = fresh;
    return loaded.dataset;
  },
  estimate: (settings, control) => estimate(loaded.pattern, settings, control),
  curve: (settings, control) => curve(loaded.pattern, settings, control),
  significance: (settings, control) => significance(loaded.pattern, settings, control),
  export: async (request) => exportFile(loaded, request),
};

self.onmessage = async ({ data: request }: MessageEvent<Request>): Promise<void> => {
  const { id } = request;
  if ('abort' in request) return running.get(id)?.abort();
  const controller = new AbortController();
  running.set(id, controller);
  try {
    const control = {
      signal: controller.signal,
      onProgress: (progress: number): void => reply({ id, progress }),
    };
    reply({ id, output: await handlers[request.name](request.input as never, control) });
  } catch (error) {
    reply({ id, error: message(error as Error) });
  }
  running.delete(id);
};
