// Between points and a lattice, through B-splines.
import {
  address,
  amplitudes,
  channels,
  channelSums,
  read,
  sourceX,
  sourceY,
  sums,
  targetX,
  targetY,
  values,
} from './arrays';
import { gatherRuns, spreadRuns } from './crowded';
import { addToRow, planeSize, stride } from './lattice';
import {
  COLUMN_BYTES,
  cornerAt,
  inFewRuns,
  locate,
  MOST_LOCATED,
  offsetsX,
  offsetsY,
  splineTable,
} from './located';
import { broadcast, laneSum, multiplyAdd } from './vector';

/** A run in one cell pays for its two products of matrices from about this many points for each order. */
const RUN_PER_ORDER = 2;

/** For each located point, its weights along x in a row of eight. */
const weightsX = memory.data((MOST_LOCATED + 1) * 64, 16);
/** For each node of the stencil, a column of its weights along y. */
const weightsY = memory.data(8 * COLUMN_BYTES, 16);

/** The even or the odd terms of node k's weight. Node order − 1 − k mirrors it, and so shares both. */
// @inline
function termsOf(order: i32, k: i32, odd: i32, square: v128): v128 {
  const row = address(splineTable, 8 * k + odd);
  let total = broadcast(row, order - 2);
  if (order > 6) total = multiplyAdd(total, square, broadcast(row, 4));
  if (order > 4) total = multiplyAdd(total, square, broadcast(row, 2));
  return multiplyAdd(total, square, broadcast(row, 0));
}

/** Works out two points' weights for node k and its mirror image. */
// @inline
function weighNodes(order: i32, k: i32, at: usize, x: v128, y: v128): void {
  let even = termsOf(order, k, 0, f64x2.mul(x, x));
  let odd = f64x2.mul(termsOf(order, k, 1, f64x2.mul(x, x)), x);
  const row = weightsX + (at << 3);
  v128.store_lane<f64>(address(row, k), f64x2.add(even, odd), 0);
  v128.store_lane<f64>(address(row, 8 + k), f64x2.add(even, odd), 1);
  v128.store_lane<f64>(address(row, order - 1 - k), f64x2.sub(even, odd), 0);
  v128.store_lane<f64>(address(row, 7 + order - k), f64x2.sub(even, odd), 1);
  even = termsOf(order, k, 0, f64x2.mul(y, y));
  odd = f64x2.mul(termsOf(order, k, 1, f64x2.mul(y, y)), y);
  v128.store(at + usize(k * COLUMN_BYTES), f64x2.add(even, odd), weightsY);
  v128.store(at + usize((order - 1 - k) * COLUMN_BYTES), f64x2.sub(even, odd), weightsY);
}

// @inline
function weighLocated(order: i32, count: i32): void {
  for (let at: usize = 0; at < usize(count) << 3; at += 16) {
    const x = v128.load(at, offsetsX);
    const y = v128.load(at, offsetsY);
    weighNodes(order, 0, at, x, y);
    weighNodes(order, 1, at, x, y);
    if (order > 4) weighNodes(order, 2, at, x, y);
    if (order > 6) weighNodes(order, 3, at, x, y);
  }
}

/** Located point k's weights for the columns 2 · pair and 2 · pair + 1. */
// @inline
function columnWeights(k: i32, pair: i32): v128 {
  return v128.load(usize((k << 6) + 16 * pair), weightsX);
}

// @inline
function rowWeight(k: i32, row: i32): v128 {
  return v128.load64_splat(usize((k << 3) + row * COLUMN_BYTES), weightsY);
}

// @inline
function addStencil(order: i32, k: i32, at: usize, step: usize, amount: v128): void {
  const a = f64x2.mul(columnWeights(k, 0), amount);
  const b = f64x2.mul(columnWeights(k, 1), amount);
  const c = order > 4 ? f64x2.mul(columnWeights(k, 2), amount) : a;
  const d = order > 6 ? f64x2.mul(columnWeights(k, 3), amount) : a;
  addToRow(at, order, rowWeight(k, 0), a, b, c, d);
  addToRow((at += step), order, rowWeight(k, 1), a, b, c, d);
  addToRow((at += step), order, rowWeight(k, 2), a, b, c, d);
  addToRow((at += step), order, rowWeight(k, 3), a, b, c, d);
  if (order > 4) addToRow((at += step), order, rowWeight(k, 4), a, b, c, d);
  if (order > 4) addToRow((at += step), order, rowWeight(k, 5), a, b, c, d);
  if (order > 6) addToRow((at += step), order, rowWeight(k, 6), a, b, c, d);
  if (order > 6) addToRow(at + step, order, rowWeight(k, 7), a, b, c, d);
}

// @inline
function spreadLocated(order: i32, first: i32, count: i32): void {
  const own = address(amplitudes, first);
  if (!channels && inFewRuns(count, count / (RUN_PER_ORDER * order))) return spreadRuns(order, count, own);
  const step = usize(stride) << 3;
  weighLocated(order, count);
  for (let k = 0; k < count; k++) addStencil(order, k, cornerAt(k), step, broadcast(own, k));
  for (let c = 0; c < channels; c++) {
    for (let k = 0; k < count; k++) {
      const amount = read(own, k) * read(values, (first + k) * channels + c);
      if (amount != 0)
        addStencil(order, k, address(cornerAt(k), (c + 1) * planeSize), step, f64x2.splat(amount));
    }
  }
}

/** Adds each source's amplitude to the order × order nodes about it. */
export function spreadSplines(order: i32, start: i32, end: i32): void {
  for (let first = start; first < end; first += MOST_LOCATED) {
    const count = min(MOST_LOCATED, end - first);
    locate(sourceX, sourceY, first, count, order);
    if (order == 4) spreadLocated(4, first, count);
    else if (order == 6) spreadLocated(6, first, count);
    else spreadLocated(8, first, count);
  }
}

/** The nodes from `at` on times a, b, c and d, in two lanes, times the row's own weight. */
// @inline
function weighRow(order: i32, at: usize, weight: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  let total = multiplyAdd(a, v128.load(at), f64x2.mul(b, v128.load(at, 16)));
  if (order > 4) total = multiplyAdd(c, v128.load(at, 32), total);
  if (order > 6) total = multiplyAdd(d, v128.load(at, 48), total);
  return f64x2.mul(total, weight);
}

/** Adds the stencil's weighted sum to the number at `into`. */
// @inline
function interpolate(order: i32, k: i32, at: usize, step: usize, into: usize): void {
  const a = columnWeights(k, 0);
  const b = columnWeights(k, 1);
  const c = order > 4 ? columnWeights(k, 2) : a;
  const d = order > 6 ? columnWeights(k, 3) : a;
  let even = weighRow(order, at, rowWeight(k, 0), a, b, c, d);
  let odd = weighRow(order, (at += step), rowWeight(k, 1), a, b, c, d);
  even = f64x2.add(even, weighRow(order, (at += step), rowWeight(k, 2), a, b, c, d));
  odd = f64x2.add(odd, weighRow(order, (at += step), rowWeight(k, 3), a, b, c, d));
  if (order > 4) even = f64x2.add(even, weighRow(order, (at += step), rowWeight(k, 4), a, b, c, d));
  if (order > 4) odd = f64x2.add(odd, weighRow(order, (at += step), rowWeight(k, 5), a, b, c, d));
  if (order > 6) even = f64x2.add(even, weighRow(order, (at += step), rowWeight(k, 6), a, b, c, d));
  if (order > 6) odd = f64x2.add(odd, weighRow(order, at + step, rowWeight(k, 7), a, b, c, d));
  store<f64>(into, load<f64>(into) + laneSum(f64x2.add(even, odd)));
}

/** Gives the corner of the cell whose polynomial it leaves behind, or 0, and takes the same from the call before. */
// @inline
function gatherLocated(order: i32, first: i32, count: i32, known: usize): usize {
  const own = address(sums, first);
  if (!channels && inFewRuns(count, count / (RUN_PER_ORDER * order))) {
    gatherRuns(order, count, own, cornerAt(0) == known);
    return cornerAt(count - 1);
  }
  const step = usize(stride) << 3;
  weighLocated(order, count);
  for (let k = 0; k < count; k++) interpolate(order, k, cornerAt(k), step, address(own, k));
  for (let c = 0; c < channels; c++) {
    for (let k = 0; k < count; k++) {
      const into = address(channelSums, (first + k) * channels + c);
      interpolate(order, k, address(cornerAt(k), (c + 1) * planeSize), step, into);
    }
  }
  return 0;
}

/** Adds the lattice, read as B-spline coefficients, to each target's sums. */
export function gatherSplines(order: i32, start: i32, end: i32): void {
  let known: usize = 0;
  for (let first = start; first < end; first += MOST_LOCATED) {
    const count = min(MOST_LOCATED, end - first);
    locate(targetX, targetY, first, count, order);
    if (order == 4) known = gatherLocated(4, first, count, known);
    else if (order == 6) known = gatherLocated(6, first, count, known);
    else known = gatherLocated(8, first, count, known);
  }
}
