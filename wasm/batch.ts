// Spreads a few neighbouring sources at once. Their stencils nearly coincide, so the lattice gains a product of two
// small matrices, which is summed in registers, in float32, four sources to a vector.
import { address } from './arrays';

export const BATCH_SIZE = 128;
/** The most nodes along a side of a batch's stencil. */
export const LONGEST_SIDE = 56;
/** An odd number of cache lines, so that the rows of a table do not evict each other. */
const ROW_BYTES: usize = BATCH_SIZE * 4 + 64;
/** Weights are scaled up by this along each axis, which keeps their products within float32's normal numbers. */
const HEADROOM: f32 = 1125899906842624;

/** For each source: its position in cells from the batch's middle node, its variance in cells², and its amount. */
const offsetsX = memory.data(i32(ROW_BYTES), 16);
const offsetsY = memory.data(i32(ROW_BYTES), 16);
const variances = memory.data(i32(ROW_BYTES), 16);
const amounts = memory.data(i32(ROW_BYTES), 16);
/** A row for each column of the stencil, with every source's weight there; and the same for its rows. */
const weightsX = memory.data((LONGEST_SIDE + 4) * i32(ROW_BYTES), 16);
const weightsY = memory.data((LONGEST_SIDE + 4) * i32(ROW_BYTES), 16);

/** 1.5 · 2^23, and then the series of 2^r about 0 from its first power on. */
const POWER = memory.data<f32>([
  12582912, 0.6931471805599453, 0.2402265069591007, 0.05550410866482158, 0.009618129107628477,
  0.0013333558146428443, 0.000154035303934, 0.00001525273380405984,
]);

// @inline
function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), c);
}

/** 2^x in four lanes, to float32's rounding, for x within ±120. */
// @inline
function powerOfTwo(x: v128): v128 {
  const rounder = v128.load32_splat(POWER);
  const biased = f32x4.add(x, rounder);
  const r = f32x4.sub(x, f32x4.sub(biased, rounder));
  let total = multiplyAdd(v128.load32_splat(POWER, 28), r, v128.load32_splat(POWER, 24));
  total = multiplyAdd(total, r, v128.load32_splat(POWER, 20));
  total = multiplyAdd(total, r, v128.load32_splat(POWER, 16));
  total = multiplyAdd(total, r, v128.load32_splat(POWER, 12));
  total = multiplyAdd(total, r, v128.load32_splat(POWER, 8));
  total = multiplyAdd(total, r, v128.load32_splat(POWER, 4));
  return i32x4.add(multiplyAdd(total, r, f32x4.splat(1)), i32x4.shl(biased, 23));
}

// @inline
export function setMember(index: i32, x: f64, y: f64, variance: f64, amount: f64): void {
  const at = usize(index) << 2;
  store<f32>(at, f32(x), offsetsX);
  store<f32>(at, f32(y), offsetsY);
  store<f32>(at, f32(variance), variances);
  store<f32>(at, f32(amount), amounts);
}

/** Gaussian weights at the nodes from `first` to `last`, and zeros at three more. They go outwards from node 0. */
function fillWeights(table: usize, offsets: usize, bytes: usize, first: i32, last: i32, scaled: bool): void {
  const middle = table + usize(-first) * ROW_BYTES;
  const end = middle + usize(last) * ROW_BYTES;
  for (let at: usize = 0; at < bytes; at += 16) {
    const rate = f32x4.div(f32x4.splat(f32(-0.5 * Math.LOG2E)), v128.load(at, variances));
    const offset = v128.load(offsets + at);
    const slope = f32x4.mul(rate, f32x4.add(offset, offset));
    const change = powerOfTwo(f32x4.add(rate, rate));
    let peak = f32x4.mul(powerOfTwo(f32x4.mul(rate, f32x4.mul(offset, offset))), f32x4.splat(HEADROOM));
    if (scaled) peak = f32x4.mul(peak, v128.load(at, amounts));
    v128.store(middle + at, peak);
    const rise = powerOfTwo(f32x4.sub(rate, slope));
    for (let row = middle, weight = peak, ratio = rise; row < end; ratio = f32x4.mul(ratio, change)) {
      weight = f32x4.mul(weight, ratio);
      v128.store((row += ROW_BYTES) + at, weight);
    }
    const fall = f32x4.div(change, rise);
    for (let row = middle, weight = peak, ratio = fall; row > table; ratio = f32x4.mul(ratio, change)) {
      weight = f32x4.mul(weight, ratio);
      v128.store((row -= ROW_BYTES) + at, weight);
    }
    v128.store(end + at, f32x4.splat(0), ROW_BYTES);
    v128.store(end + at, f32x4.splat(0), 2 * ROW_BYTES);
    v128.store(end + at, f32x4.splat(0), 3 * ROW_BYTES);
  }
}

/** The sums of lanes 0 and 2 and of lanes 1 and 3, of `a` and `b` in turn. */
// @inline
function foldPair(a: v128, b: v128): v128 {
  return f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
}

/** Adds the lanes of `a` to the node at `to`, and those of `b` to the next. */
// @inline
function addToNodes(to: usize, a: v128, b: v128, scale: v128): void {
  const folded = foldPair(a, b);
  const totals = f64x2.promote_low_f32x4(f32x4.add(folded, v128.shuffle<f64>(folded, folded, 1, 1)));
  v128.store(to, f64x2.add(v128.load(to), f64x2.mul(totals, scale)));
}

/** Adds the batch to four columns of two rows. */
// @inline
function addTile(to: usize, step: usize, columns: usize, rows: usize, bytes: usize): void {
  let a = f32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let e = a;
  let f = a;
  let g = a;
  let h = a;
  const end = rows + bytes;
  do {
    const lower = v128.load(rows);
    const upper = v128.load(rows, ROW_BYTES);
    let weight = v128.load(columns);
    a = multiplyAdd(weight, lower, a);
    e = multiplyAdd(weight, upper, e);
    weight = v128.load(columns, ROW_BYTES);
    b = multiplyAdd(weight, lower, b);
    f = multiplyAdd(weight, upper, f);
    weight = v128.load(columns, 2 * ROW_BYTES);
    c = multiplyAdd(weight, lower, c);
    g = multiplyAdd(weight, upper, g);
    weight = v128.load(columns, 3 * ROW_BYTES);
    d = multiplyAdd(weight, lower, d);
    h = multiplyAdd(weight, upper, h);
    columns += 16;
    rows += 16;
  } while (rows < end);
  const scale = f64x2.splat(1 / (f64(HEADROOM) * f64(HEADROOM)));
  addToNodes(to, a, b, scale);
  addToNodes(to + 16, c, d, scale);
  addToNodes(to + step, e, f, scale);
  addToNodes(to + step + 16, g, h, scale);
}

/**
 * Adds the first `count` members to the nodes within `radius` of their box, which has its centre at (x, y) from the
 * node at `middle`. It may add zeros to one more row and three more columns.
 */
export function spreadBatch(
  count: i32,
  middle: usize,
  stride: i32,
  x: f64,
  y: f64,
  halfX: f64,
  halfY: f64,
  radius: f64,
): void {
  for (; count & 3; count++) setMember(count, 0, 0, 1, 0);
  const bytes = usize(count) << 2;
  const left = i32(ceil(x - halfX - radius));
  const bottom = i32(ceil(y - halfY - radius));
  const top = i32(floor(y + halfY + radius));
  fillWeights(weightsX, offsetsX, bytes, left, i32(floor(x + halfX + radius)), false);
  fillWeights(weightsY, offsetsY, bytes, bottom, top, true);
  for (let row = bottom; row <= top; row += 2) {
    const away = max(0, abs(f64(row) + 0.5 - y) - 0.5 - halfY);
    const across = min(radius, sqrt(max(0, radius * radius - away * away)));
    const rows = weightsY + usize(row - bottom) * ROW_BYTES;
    const last = i32(floor(x + halfX + across));
    for (let column = i32(ceil(x - halfX - across)); column <= last; column += 4) {
      const columns = weightsX + usize(column - left) * ROW_BYTES;
      addTile(address(middle, row * stride + column), usize(stride) << 3, columns, rows, bytes);
    }
  }
}
