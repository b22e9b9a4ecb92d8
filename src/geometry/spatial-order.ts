import { gather } from '../support/arrays.js';
import { chunkSizes } from '../support/pace.js';
import { atOnce, inSteps, type Steps } from '../support/steps.js';
import { type Points, pointsOf } from './points.js';

/** Three passes sort a key of 32 bits, and their counts stay in the cache. */
const radixBits = 11;
const digits = 2 ** radixBits;
/** Below this span, the scale from coordinates to cells could overflow. */
const leastSpan = 1e-290;
/** Runs with one key that are longer than this are ordered again, within their own bounding box. */
const longestTie = 32;

/** Just short of 2^bits cells over the span, so that the far side falls in the last. */
const cellsPerUnit = (bits: number, span: number): number => (2 ** bits - 0.01) / span;

let hilbertTable: Uint16Array | undefined;

/** Maps (orientation, 4 bits of x, 4 bits of y) to (8 bits of the key, the next orientation). */
function buildHilbertTable(): Uint16Array {
  return Uint16Array.from({ length: 1024 }, (_, entry) => {
    let swapped = (entry >> 8) & 1;
    let flipped = entry >> 9;
    let key = 0;
    for (let bit = 3; bit >= 0; bit--) {
      const first = ((entry >> (4 + bit)) & 1) ^ flipped;
      const second = ((entry >> bit) & 1) ^ flipped;
      const [right, upper] = swapped ? [second, first] : [first, second];
      key = (key << 2) | ((3 * right) ^ upper);
      if (!upper) {
        swapped ^= 1;
        flipped ^= right;
      }
    }
    return (key << 2) | (flipped << 1) | swapped;
  });
}

function hilbertKeys({ axes, min }: Points, span: number, keys: Int32Array, from: number, to: number): void {
  const table = (hilbertTable ??= buildHilbertTable());
  const [[x, y], [x0, y0]] = [axes, min];
  const scale = cellsPerUnit(16, span);
  for (let i = from; i < to; i++) {
    const column = ((x[i] - x0) * scale) | 0;
    const row = ((y[i] - y0) * scale) | 0;
    const a = table[((column >> 8) & 0xf0) | (row >> 12)];
    const b = table[((a & 3) << 8) | ((column >> 4) & 0xf0) | ((row >> 8) & 15)];
    const c = table[((b & 3) << 8) | (column & 0xf0) | ((row >> 4) & 15)];
    const d = table[((c & 3) << 8) | ((column & 15) << 4) | (row & 15)];
    keys[i] = ((a >> 2) << 24) | ((b >> 2) << 16) | ((c >> 2) << 8) | (d >> 2);
  }
}

/** Interleaves the bits of the axes: a plain sort on the line, Morton's order in space. */
function interleavedKeys(
  { axes, min }: Points,
  span: number,
  keys: Int32Array,
  from: number,
  to: number,
): void {
  const dimension = axes.length;
  const bits = Math.floor(30 / dimension);
  const scale = cellsPerUnit(bits, span);
  axes.forEach((axis, a) => {
    for (let i = from; i < to; i++) {
      const cell = ((axis[i] - min[a]) * scale) | 0;
      if (dimension === 1) keys[i] = cell;
      else for (let bit = 0; bit < bits; bit++) keys[i] |= ((cell >> bit) & 1) << (dimension * bit + a);
    }
  });
}

/** Keys, and the index of the point that each belongs to. */
type Keyed = readonly [keys: Int32Array, order: Uint32Array];

function countDigits(keys: Int32Array, counts: Int32Array, from: number, to: number): void {
  for (let i = from; i < to; i++) {
    const key = keys[i];
    counts[key & (digits - 1)]++;
    counts[digits + ((key >>> radixBits) & (digits - 1))]++;
    counts[2 * digits + (key >>> (2 * radixBits))]++;
  }
}

/** `next` holds the place for the next key with each digit. */
function dealByDigit(
  given: Keyed,
  into: Keyed,
  next: Int32Array,
  shift: number,
  from: number,
  to: number,
): void {
  const [[keys, order], [dealtKeys, dealtOrder]] = [given, into];
  for (let i = from; i < to; i++) {
    const key = keys[i];
    const place = next[(key >>> shift) & (digits - 1)]++;
    dealtKeys[place] = key;
    dealtOrder[place] = order[i];
  }
}

/** A stable sort that leaves its result in `second`. */
function* radixSort(first: Keyed, second: Keyed): Steps {
  const count = first[0].length;
  const counts = new Int32Array(3 * digits);
  yield* inSteps(count, chunkSizes.light, (from, to) => countDigits(first[0], counts, from, to));
  for (let pass = 0; pass < 3; pass++) {
    const next = counts.subarray(pass * digits, (pass + 1) * digits);
    for (let digit = 0, start = 0; digit < digits; digit++) {
      const size = next[digit];
      next[digit] = start;
      start += size;
    }
    const [given, into] = pass === 1 ? [second, first] : [first, second];
    yield* inSteps(count, chunkSizes.light, (from, to) =>
      dealByDigit(given, into, next, pass * radixBits, from, to),
    );
  }
}

/** The first long run of one key that starts at `from` or later. It is empty where there is none. */
function nextTie(keys: Int32Array, from: number): [start: number, end: number] {
  let start = from;
  while (start + longestTie < keys.length && keys[start] !== keys[start + longestTie]) start++;
  if (start + longestTie >= keys.length) return [0, 0];
  let end = start + longestTie;
  while (end < keys.length && keys[end] === keys[start]) end++;
  return [start, end];
}

export function fillIdentity(order: Uint32Array, from = 0, to = order.length): Uint32Array {
  for (let i = from; i < to; i++) order[i] = i;
  return order;
}

/** `room` is two arrays of zeros, as long as the axes, that the sort may overwrite. */
export function* orderingOf(points: Points, room: readonly Float64Array[] = []): Steps<Uint32Array> {
  const { count, axes, min, max } = points;
  const order = new Uint32Array(count);
  const span = Math.max(...max.map((high, a) => high - min[a]));
  if (!(span > leastSpan && span < Infinity)) return fillIdentity(order);

  const [one, other] = [0, 1].map((k) => (room[k] ?? new Float64Array(count)).buffer);
  const unsorted: Keyed = [new Int32Array(one, 0, count), new Uint32Array(one, 4 * count, count)];
  const keys = new Int32Array(other, 0, count);
  yield* inSteps(count, chunkSizes.light / 2, (from, to) => {
    (axes.length === 2 ? hilbertKeys : interleavedKeys)(points, span, unsorted[0], from, to);
    fillIdentity(unsorted[1], from, to);
  });
  yield* radixSort(unsorted, [keys, order]);

  for (let [start, end] = nextTie(keys, 0); end > start; [start, end] = nextTie(keys, end)) {
    const tied = order.slice(start, end);
    const within = yield* orderingOf(pointsOf(axes.map((axis) => gather(axis, tied))));
    for (let k = 0; k < within.length; k++) order[start + k] = tied[within[k]];
    yield;
  }
  return order;
}

/** An order in which any run of consecutive points is compact: Hilbert's curve in the plane. */
export function spatialOrder(axes: readonly Float64Array[]): Uint32Array {
  return atOnce(orderingOf(pointsOf(axes)));
}
