import { describe, LambdahatError, tooLarge } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { checkNames, invalidOption } from '../../support/options.js';
import { Pacer } from '../../support/pacer.js';
import type { Wording } from '../../support/wording.js';

/** A file's contents. A string is the text itself, never a path. Node's streams are async iterables. */
export type FileInput =
  | string
  | Uint8Array
  | ArrayBuffer
  | Blob
  | Response
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array | string>;

/** The options that every reader takes. */
export interface ReadOptions {
  /** A label that `TextDecoder` knows. By default UTF-8, UTF-16 and Windows-1252 are told apart. */
  readonly encoding?: string;
  readonly signal?: AbortSignal;
  /** Called as the file is read, with the number of its bytes so far. */
  readonly onProgress?: (bytesRead: number) => void;
}

export interface OpenFile {
  /** The first block, from which the format is told. */
  readonly head: Uint8Array;
  /** Every block, the first included. Can be read once. */
  readonly blocks: AsyncIterable<Uint8Array>;
  readonly encoding?: string;
}

/** Blocks have one size however the bytes arrive, so that a result never depends on the kind of input. */
const blockBytes = 1 << 17;

/** The largest array that every browser allows. */
export const mostArrayBytes = 2 ** 31 - 1;

export function invalidFile(message: string | Wording, cause?: unknown): LambdahatError {
  return new LambdahatError('invalid-file', message, { cause });
}

export function checkFileSize(bytes: number): void {
  checkLimit('fileBytes', bytes, 'Keep only the rows and columns that you need.');
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  parts.reduce((offset, part) => (joined.set(part, offset), offset + part.length), 0);
  return joined;
}

export function viewOf({ buffer, byteOffset, byteLength }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, byteLength);
}

/** For the formats that cannot be read from start to end. */
export async function allBytes(blocks: AsyncIterable<Uint8Array>): Promise<Uint8Array<ArrayBuffer>> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const block of blocks) {
    parts.push(block);
    if ((size += block.length) <= mostArrayBytes) continue;
    throw tooLarge('A file in this format is limited to 2 GiB. Crop it, or keep only what you need.');
  }
  return joinBytes(parts);
}

function bodyOf({ ok, status, statusText, bodyUsed, body }: Response): FileInput {
  if (!ok)
    throw invalidFile(`The request for the file failed, with status ${`${status} ${statusText}`.trim()}.`);
  if (bodyUsed) throw invalidFile('The Response has been read already. Fetch it again, or pass a clone.');
  return body ?? '';
}

async function* chunksOf(input: FileInput): AsyncGenerator<unknown> {
  if (typeof input !== 'object' || input === null) yield input;
  else if ('bodyUsed' in input) yield* chunksOf(bodyOf(input));
  else if ('getReader' in input) {
    // Safari's streams are not async iterables.
    const reader = input.getReader();
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
    } finally {
      await reader.cancel();
    }
  } else if ('size' in input && 'arrayBuffer' in input) {
    checkFileSize(input.size);
    const step = 16 * blockBytes;
    for (let at = 0; at < input.size; at += step) yield await input.slice(at, at + step).arrayBuffer();
  } else if (Symbol.asyncIterator in input) yield* input;
  else yield input;
}

function asBytes(chunk: unknown): Uint8Array {
  if (typeof chunk === 'string') return new TextEncoder().encode(chunk);
  if (ArrayBuffer.isView(chunk)) return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  if (chunk instanceof ArrayBuffer) return new Uint8Array(chunk);
  throw invalidOption('The file', 'text, bytes, a Blob, a stream or an async iterable', chunk);
}

async function* blocksOf(input: FileInput, { signal, onProgress }: ReadOptions): AsyncGenerator<Uint8Array> {
  const pacer = new Pacer(signal);
  pacer.throwIfAborted();
  let [block, filled, total] = [new Uint8Array(blockBytes), 0, 0];
  for await (const chunk of chunksOf(input)) {
    for (let bytes = asBytes(chunk); bytes.length > 0;) {
      await pacer.pause();
      const taken = Math.min(bytes.length, blockBytes - filled);
      block.set(bytes.subarray(0, taken), filled);
      bytes = bytes.subarray(taken);
      if ((filled += taken) < blockBytes) continue;
      checkFileSize((total += filled));
      onProgress?.(total);
      yield block;
      [block, filled] = [new Uint8Array(blockBytes), 0];
    }
  }
  onProgress?.(total + filled);
  if (filled > 0) yield block.subarray(0, filled);
}

export function readBytes(input: FileInput, signal?: AbortSignal): Promise<Uint8Array> {
  return allBytes(blocksOf(input, { signal }));
}

/** Text that is known to be in UTF-8. */
export async function* textBlocks(input: FileInput, signal?: AbortSignal): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  for await (const block of blocksOf(input, { signal })) yield decoder.decode(block, { stream: true });
}

export async function* prepend<Item>(first: Item, rest: AsyncIterable<Item>): AsyncGenerator<Item> {
  yield first;
  yield* rest;
}

/** Rejects unknown option names. `own` are those beyond the ones in ReadOptions. */
export function checkReadOptions(owner: string, options: ReadOptions, own: readonly string[]): void {
  checkNames(options, [...own, 'encoding', 'signal', 'onProgress'], owner);
  if (options.onProgress !== undefined && typeof options.onProgress !== 'function') {
    throw invalidOption('onProgress', 'a function', options.onProgress);
  }
}

/** Runs `read` on the input, and closes a stream however that ends. */
export async function withFile<Result>(
  input: FileInput,
  options: ReadOptions,
  read: (file: OpenFile) => Promise<Result>,
): Promise<Result> {
  const isText = typeof input === 'string';
  if (isText && /^[^\n\r{]{1,500}\.[a-z]{3,8}$/i.test(input)) {
    throw invalidFile(`${describe(input)} looks like a file's name. Pass its text, its bytes or a stream.`);
  }
  const blocks = blocksOf(input, options);
  try {
    const { done, value: head } = await blocks.next();
    if (done) throw invalidFile('The file is empty.');
    return await read({ head, blocks: prepend(head, blocks), encoding: isText ? 'utf-8' : options.encoding });
  } finally {
    await blocks.return(undefined);
  }
}
