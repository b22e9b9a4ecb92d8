import { tooLarge } from '../../support/errors.js';
import { joinBytes, mostArrayBytes } from '../read/file.js';

/** What every writer returns: ready for `writeFile` in Node, and for `new Blob([bytes])` anywhere. */
export type FileBytes = Uint8Array<ArrayBuffer>;

/** In characters. Encoding line by line would cost a call for each. */
const pieceLength = 1 << 16;

export function checkOutputSize(bytes: number): void {
  if (bytes <= mostArrayBytes) return;
  throw tooLarge('The output would be over the limit of 2 GiB. Use a coarser grid.');
}

/** Encodes in pieces, since the whole may be longer than a string can be. */
export function encodeLines(lines: Iterable<string>): FileBytes {
  const encoder = new TextEncoder();
  const parts: Uint8Array[] = [];
  let [pending, size] = ['', 0];
  for (const line of lines) {
    pending += `${line}\n`;
    if (pending.length < pieceLength) continue;
    checkOutputSize((size += pending.length));
    parts.push(encoder.encode(pending));
    pending = '';
  }
  return joinBytes([...parts, encoder.encode(pending)]);
}
