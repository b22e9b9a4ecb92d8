import { LambdahatError } from '../../support/errors.js';
import { joinBytes } from '../read/file.js';

/** What every writer returns: ready for `writeFile` in Node, and for `new Blob([bytes])` anywhere. */
export type FileBytes = Uint8Array<ArrayBuffer>;

/** The largest array that every browser allows. */
const largestOutput = 2 ** 31 - 1;

export function checkOutputSize(bytes: number): void {
  if (bytes <= largestOutput) return;
  throw new LambdahatError('too-large', 'The output would be over the limit of 2 GiB. Use a coarser grid.');
}

/** Encodes in pieces, since the whole may be longer than a string can be. */
export function encodeLines(lines: Iterable<string>): FileBytes {
  const encoder = new TextEncoder();
  const parts: Uint8Array[] = [];
  let [pending, size] = ['', 0];
  for (const line of lines) {
    pending += `${line}\n`;
    if (pending.length < 1 << 16) continue;
    checkOutputSize((size += pending.length));
    parts.push(encoder.encode(pending));
    pending = '';
  }
  return joinBytes([...parts, encoder.encode(pending)]);
}
