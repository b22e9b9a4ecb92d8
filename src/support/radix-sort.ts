import { chunkSizes } from './pace.js';
import { inSteps, type Steps } from './steps.js';

/** Keys, and the index that each belongs to. */
export interface Keyed {
  readonly keys: Int32Array;
  readonly order: Uint32Array;
}

export function fillIdentity(order: Uint32Array, from = 0, to = order.length): Uint32Array {
  for (let i = from; i < to; i++) order[i] = i;
  return order;
}

/** Turns counts into the place at which each one's stretch starts. */
export function toStarts(counts: Int32Array): Int32Array {
  for (let k = 0, start = 0; k < counts.length; k++) {
    const size = counts[k];
    counts[k] = start;
    start += size;
  }
  return counts;
}

function countBytes({ keys, order }: Keyed, counts: Int32Array, from: number, to: number): void {
  for (let i = from; i < to; i++) {
    const key = keys[i];
    order[i] = i;
    counts[key & 255]++;
    counts[256 + ((key >> 8) & 255)]++;
    counts[512 + ((key >> 16) & 255)]++;
  }
}

function countTopBytes({ keys }: Keyed, counts: Int32Array, from: number, to: number): void {
  for (let i = from; i < to; i++) counts[768 + (keys[i] >>> 24)]++;
}

/** `next` holds the place for the next key with each value of the byte. */
function dealByByte(
  given: Keyed,
  into: Keyed,
  next: Int32Array,
  shift: number,
  from: number,
  to: number,
): void {
  const { keys, order } = given;
  const { keys: dealtKeys, order: dealtOrder } = into;
  for (let i = from; i < to; i++) {
    const key = keys[i];
    const place = next[(key >> shift) & 255]++;
    dealtKeys[place] = key;
    dealtOrder[place] = order[i];
  }
}

/**
 * A stable sort of the first `count` keys of `given`, by their lowest three or four bytes. It works in both
 * arguments, and gives them back with the result first.
 */
export function* radixSort<Room extends Keyed>(
  given: Room,
  spare: Room,
  count: number,
  bytes: 3 | 4,
): Steps<[Room, Room]> {
  const counts = new Int32Array(256 * bytes);
  yield* inSteps(count, chunkSizes.light, (from, to) => {
    countBytes(given, counts, from, to);
    if (bytes === 4) countTopBytes(given, counts, from, to);
  });
  for (let byte = 0; byte < bytes; byte++, [given, spare] = [spare, given]) {
    const next = toStarts(counts.subarray(256 * byte, 256 * (byte + 1)));
    yield* inSteps(count, chunkSizes.light, (from, to) => dealByByte(given, spare, next, 8 * byte, from, to));
  }
  return [given, spare];
}
