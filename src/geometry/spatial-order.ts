import { gather, range } from '../support/arrays.js';

/** Three passes sort a key of 32 bits, and their counts stay in the cache. */
const radixBits = 11;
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
    let digits = 0;
    for (let bit = 3; bit >= 0; bit--) {
      const first = ((entry >> (4 + bit)) & 1) ^ flipped;
      const second = ((entry >> bit) & 1) ^ flipped;
      const [right, upper] = swapped ? [second, first] : [first, second];
      digits = (digits << 2) | ((3 * right) ^ upper);
      if (!upper) {
        swapped ^= 1;
        flipped ^= right;
      }
    }
    return (digits << 2) | (flipped << 1) | swapped;
  });
}

function hilbertKeys([x, y]: readonly Float64Array[], [x0, y0]: number[], span: number): Uint32Array {
  const table = (hilbertTable ??= buildHilbertTable());
  const keys = new Uint32Array(x.length);
  const scale = cellsPerUnit(16, span);
  for (let i = 0; i < keys.length; i++) {
    const column = ((x[i] - x0) * scale) | 0;
    const row = ((y[i] - y0) * scale) | 0;
    let key = 0;
    for (let shift = 12, entry = 0; shift >= 0; shift -= 4) {
      entry = table[((entry & 3) << 8) | (((column >> shift) & 15) << 4) | ((row >> shift) & 15)];
      key = (key << 8) | (entry >> 2);
    }
    keys[i] = key;
  }
  return keys;
}

/** Interleaves the bits of the axes: a plain sort on the line, Morton's order in space. */
function interleavedKeys(axes: readonly Float64Array[], origin: number[], span: number): Uint32Array {
  const dimension = axes.length;
  const bits = Math.floor(30 / dimension);
  const keys = new Uint32Array(axes[0].length);
  const scale = cellsPerUnit(bits, span);
  axes.forEach((axis, a) => {
    for (let i = 0; i < keys.length; i++) {
      const cell = ((axis[i] - origin[a]) * scale) | 0;
      if (dimension === 1) keys[i] = cell;
      else for (let bit = 0; bit < bits; bit++) keys[i] |= ((cell >> bit) & 1) << (dimension * bit + a);
    }
  });
  return keys;
}

function radixPass(keys: Uint32Array, order: Uint32Array, shift: number, into: Uint32Array[]): void {
  const mask = 2 ** radixBits - 1;
  const next = new Uint32Array(mask + 2);
  for (let i = 0; i < keys.length; i++) next[((keys[i] >>> shift) & mask) + 1]++;
  for (let digit = 0; digit < mask; digit++) next[digit + 1] += next[digit];
  const [sortedKeys, sortedOrder] = into;
  for (let i = 0; i < keys.length; i++) {
    const place = next[(keys[i] >>> shift) & mask]++;
    sortedKeys[place] = keys[i];
    sortedOrder[place] = order[i];
  }
}

function identity(count: number): Uint32Array {
  const order = new Uint32Array(count);
  for (let i = 0; i < count; i++) order[i] = i;
  return order;
}

/** An order in which any run of consecutive points is compact: Hilbert's curve in the plane. */
export function spatialOrder(axes: readonly Float64Array[]): Uint32Array {
  const count = axes[0].length;
  const ranges = axes.map(range);
  const span = Math.max(...ranges.map(([low, high]) => high - low));
  if (!(span > leastSpan && span < Infinity)) return identity(count);

  const origin = ranges.map(([low]) => low);
  let sorted = [(axes.length === 2 ? hilbertKeys : interleavedKeys)(axes, origin, span), identity(count)];
  let spare: Uint32Array[] = [new Uint32Array(count), new Uint32Array(count)];
  for (let shift = 0; shift < 32; shift += radixBits) {
    radixPass(sorted[0], sorted[1], shift, spare);
    [sorted, spare] = [spare, sorted];
  }

  const [keys, order] = sorted;
  for (let start = 0, end = 1; end <= count; end++) {
    if (end < count && keys[end] === keys[start]) continue;
    if (end - start > longestTie) {
      const tied = order.slice(start, end);
      order.set(gather(tied, spatialOrder(axes.map((axis) => gather(axis, tied)))), start);
    }
    start = end;
  }
  return order;
}
