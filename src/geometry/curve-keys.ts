// A point's place along a space-filling curve, as a key of 32 bits.
import type { Points } from './points.js';

/** The cube that a curve fills, and the points in it. */
export interface Curve extends Pick<Points, 'axes' | 'min'> {
  readonly span: number;
}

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

function hilbertKeys(
  { axes, min, span }: Curve,
  keys: Int32Array,
  from: number,
  to: number,
  rough: boolean,
): void {
  const table = (hilbertTable ??= buildHilbertTable());
  const x = axes[0];
  const y = axes[1];
  const x0 = +min[0];
  const y0 = +min[1];
  const scale = cellsPerUnit(16, span);
  for (let i = from; i < to; i++) {
    const column = ((x[i] - x0) * scale) | 0;
    const row = ((y[i] - y0) * scale) | 0;
    const a = table[((column >> 8) & 0xf0) | (row >> 12)];
    let key = (a >> 2) << 24;
    if (!rough) {
      const b = table[((a & 3) << 8) | ((column >> 4) & 0xf0) | ((row >> 8) & 15)];
      const c = table[((b & 3) << 8) | (column & 0xf0) | ((row >> 4) & 15)];
      const d = table[((c & 3) << 8) | ((column & 15) << 4) | (row & 15)];
      key |= ((b >> 2) << 16) | ((c >> 2) << 8) | (d >> 2);
    }
    keys[i - from] = key;
  }
}

/** Interleaves the bits of the axes: a plain sort on the line, Morton's order in space. */
function interleavedKeys({ axes, min, span }: Curve, keys: Int32Array, from: number, to: number): void {
  const dimension = axes.length;
  const bits = Math.floor(30 / dimension);
  const scale = cellsPerUnit(bits, span);
  keys.fill(0, 0, to - from);
  axes.forEach((axis, a) => {
    for (let i = from; i < to; i++) {
      const cell = ((axis[i] - min[a]) * scale) | 0;
      if (dimension === 1) keys[i - from] = cell << 2;
      else for (let bit = 0; bit < bits; bit++) keys[i - from] |= ((cell >> bit) & 1) << (3 * bit + a + 2);
    }
  });
}

/** Writes the keys of the points `from` to `to` at the start of `keys`. If `rough`, only their top bytes count. */
export function fillKeys(curve: Curve, keys: Int32Array, from: number, to: number, rough = false): void {
  if (curve.axes.length === 2) hilbertKeys(curve, keys, from, to, rough);
  else interleavedKeys(curve, keys, from, to);
}
