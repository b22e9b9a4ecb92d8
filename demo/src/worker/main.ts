// The worker holds the pattern and does all the work, so that the page never waits on it.
import { readFields } from 'lambdahat/io';
import { message } from '../messages.js';
import type { Control, Operations, Reply, Request } from '../protocol.js';
import { dots } from './dots.js';
import { curve, type Fitted, fitters, significance } from './estimate.js';
import { exportFile } from './export-file.js';
import { load, type Loaded } from './load.js';
import { isWindow, topologyObjects } from './window-files.js';

type Handlers = {
  [Name in keyof Operations]: (
    input: Operations[Name]['input'],
    control: Control,
  ) => Promise<Operations[Name]['output']>;
};

/** Under three of the 256 steps of a colour scale. Exports have the library's default. */
const viewTolerance = 1e-2;

let loaded: Loaded;
/** Each panel's latest estimate. */
const estimates = new Map<number, Fitted & { id: number }>();
let lastEstimate = 0;
const running = new Map<number, AbortController>();
const reply = (message: Reply): void => self.postMessage(message);

function estimateWith(id: number): Fitted {
  const found = [...estimates.values()].find((each) => each.id === id);
  if (!found) throw new DOMException('The estimate has been replaced.', 'AbortError');
  return found;
}

const handlers: Handlers = {
  isWindow,
  objects: topologyObjects,
  fields: ({ file, table }) => readFields(file, { table }),
  async load(source, { signal }) {
    const fresh = await load(source, signal);
    // A slow file must not take the place of one that was asked for after it.
    signal?.throwIfAborted();
    loaded = fresh;
    estimates.clear();
    return loaded.dataset;
  },
  dots: async ({ extent, time }) => dots(loaded, extent, time),
  async estimate(settings, control) {
    const start = performance.now();
    const fitted = await fitters[settings.estimator](loaded, settings, control);
    control.signal?.throwIfAborted();
    const id = ++lastEstimate;
    estimates.set(settings.panel, { ...fitted, id });
    return { ...fitted.summary, id, milliseconds: performance.now() - start };
  },
  view: ({ grid, ...selection }, { signal }) =>
    estimateWith(selection.id).raster(selection, { grid, tolerance: viewTolerance, signal }),
  curve: (settings, control) => curve(loaded.pattern, settings, control),
  significance: (settings, control) => significance(loaded.pattern, settings, control),
  export: (request) => exportFile(loaded, estimateWith(request.id), request),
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
    reply({ id, error: message(error as Error), name: (error as Error).name });
  }
  running.delete(id);
};
