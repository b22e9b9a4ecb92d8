// The layers' worker. The build embeds it as a string, and also writes it to dist/layer-worker.js.
import { LambdahatError } from '../../support/errors.js';
import type { Call, Reply, Request } from '../messages.js';
import type { Picture } from './paint.js';
import { Service } from './service.js';

const service = new Service() as unknown as Record<string, (argument: unknown, call: Call) => unknown>;
const running = new Map<number, AbortController>();

const reply = (message: Reply, transfer: Transferable[] = []): void =>
  self.postMessage(message, { transfer });

self.onmessage = async ({ data: request }: MessageEvent<Request>): Promise<void> => {
  if ('abort' in request) return running.get(request.abort)?.abort();
  const { id, method, argument } = request;
  const controller = new AbortController();
  running.set(id, controller);
  try {
    const result = await service[method](argument, {
      signal: controller.signal,
      onProgress: (fraction, stage) => reply({ id, progress: { fraction, stage } }),
    });
    const sheets = method === 'draw' ? (result as Picture).sheets : [];
    reply(
      { id, result },
      sheets.flatMap(({ pixels, raster }) => [pixels.data.buffer, raster.values.buffer]),
    );
  } catch (error) {
    const { code, wording } = error instanceof LambdahatError ? error : ({} as Partial<LambdahatError>);
    reply({ id, failure: { error, code, wording } });
  } finally {
    running.delete(id);
  }
};
