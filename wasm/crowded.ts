// Runs of points in one cell. There the spline is one polynomial in the offsets, so no point needs weights: targets
// evaluate the polynomial, and sources add up their moments.
import { address, read, write } from './arrays';
import { stride } from './lattice';
import { COLUMN_BYTES, cornerAt, offsetsX, offsetsY, splineTable } from './located';
import { broadcast, laneSum, multiplyAdd } from './vector';

/** Matrices have rows of eight. */
const ROW = 8;
const transposedTable = splineTable + ROW * ROW * 8;
/** Row i, column j belongs to yⁱ xʲ. */
const powers = memory.data(ROW * ROW * 8, 16);
const halfway = memory.data(ROW * ROW * 8, 16);
const scratch = memory.data(COLUMN_BYTES, 16);

/** The product of two square matrices, put in `into`, or with `adds` added to it. */
// @inline
function multiply(
  order: i32,
  left: usize,
  right: usize,
  rightRow: i32,
  into: usize,
  intoRow: i32,
  adds: bool,
): void {
  for (let i = 0; i < order; i++) {
    const to = address(into, i * intoRow);
    let a = adds ? v128.load(to) : f64x2.splat(0);
    let b = adds ? v128.load(to, 16) : a;
    let c = adds && order > 4 ? v128.load(to, 32) : a;
    let d = adds && order > 6 ? v128.load(to, 48) : a;
    for (let k = 0; k < order; k++) {
      const factor = broadcast(left, i * ROW + k);
      const from = address(right, k * rightRow);
      a = multiplyAdd(factor, v128.load(from), a);
      b = multiplyAdd(factor, v128.load(from, 16), b);
      if (order > 4) c = multiplyAdd(factor, v128.load(from, 32), c);
      if (order > 6) d = multiplyAdd(factor, v128.load(from, 48), d);
    }
    v128.store(to, a);
    v128.store(to, b, 16);
    if (order > 4) v128.store(to, c, 32);
    if (order > 6) v128.store(to, d, 48);
  }
}

// @inline
function runEnd(start: i32, count: i32): i32 {
  const corner = cornerAt(start);
  let end = start + 1;
  while (end < count && cornerAt(end) == corner) end++;
  return end;
}

/** The terms in x^j and x^(j + 1) of a row of `powers`, over x^j. */
// @inline
function termPair(row: usize, j: i32, x: v128): v128 {
  return multiplyAdd(broadcast(row, j + 1), x, broadcast(row, j));
}

// @inline
function rowAt(order: i32, row: usize, x: v128, square: v128): v128 {
  let total = termPair(row, order - 2, x);
  if (order > 6) total = multiplyAdd(total, square, termPair(row, 4, x));
  if (order > 4) total = multiplyAdd(total, square, termPair(row, 2, x));
  return multiplyAdd(total, square, termPair(row, 0, x));
}

/** Adds the spline at each located target to `sums`. If the first run `continues` the last call's, it has its polynomial. */
// @inline
export function gatherRuns(order: i32, count: i32, sums: usize, continues: bool): void {
  for (let start = 0; start < count;) {
    const end = runEnd(start, count);
    if (start > 0 || !continues) {
      multiply(order, transposedTable, cornerAt(start), stride, halfway, ROW, false);
      multiply(order, halfway, splineTable, ROW, powers, ROW, false);
    }
    // Row by row over the whole run, which keeps each chain of operations short. The next run mends an odd end.
    for (let i = order - 2; i >= 0; i -= 2) {
      const row = address(powers, i * ROW);
      for (let at = usize(start) << 3; at < usize(end) << 3; at += 16) {
        const x = v128.load(at, offsetsX);
        const y = v128.load(at, offsetsY);
        const square = f64x2.mul(x, x);
        let total = multiplyAdd(rowAt(order, row + ROW * 8, x, square), y, rowAt(order, row, x, square));
        if (i < order - 2) total = multiplyAdd(v128.load(at, scratch), f64x2.mul(y, y), total);
        v128.store(at, total, scratch);
      }
    }
    start = end;
  }
  for (let k = 0; k < count; k++) write(sums, k, read(sums, k) + read(scratch, k));
}

/** Sums a run's scratch times each power of x into a row, then multiplies the scratch by y. */
// @inline
function sumMoments(order: i32, start: i32, end: i32, row: usize): void {
  let a = f64x2.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let e = a;
  let f = a;
  let g = a;
  let h = a;
  for (let at = usize(start) << 3; at < usize(end) << 3; at += 16) {
    const x = v128.load(at, offsetsX);
    let term = v128.load(at, scratch);
    v128.store(at, f64x2.mul(term, v128.load(at, offsetsY)), scratch);
    a = f64x2.add(a, term);
    b = f64x2.add(b, (term = f64x2.mul(term, x)));
    c = f64x2.add(c, (term = f64x2.mul(term, x)));
    d = f64x2.add(d, (term = f64x2.mul(term, x)));
    if (order > 4) e = f64x2.add(e, (term = f64x2.mul(term, x)));
    if (order > 4) f = f64x2.add(f, (term = f64x2.mul(term, x)));
    if (order > 6) g = f64x2.add(g, (term = f64x2.mul(term, x)));
    if (order > 6) h = f64x2.add(h, f64x2.mul(term, x));
  }
  write(row, 0, laneSum(a));
  write(row, 1, laneSum(b));
  write(row, 2, laneSum(c));
  write(row, 3, laneSum(d));
  if (order > 4) write(row, 4, laneSum(e));
  if (order > 4) write(row, 5, laneSum(f));
  if (order > 6) write(row, 6, laneSum(g));
  if (order > 6) write(row, 7, laneSum(h));
}

/** Adds the located sources, whose amplitudes are at `amplitudes`, to the lattice. */
// @inline
export function spreadRuns(order: i32, count: i32, amplitudes: usize): void {
  // An odd run takes the next point along with no weight, so that must be finite.
  write(offsetsX, count, 0);
  write(offsetsY, count, 0);
  for (let start = 0; start < count;) {
    const end = runEnd(start, count);
    for (let k = start; k < end; k += 2) v128.store(address(scratch, k), v128.load(address(amplitudes, k)));
    write(scratch, end, 0);
    for (let i = 0; i < order; i++) sumMoments(order, start, end, address(powers, i * ROW));
    multiply(order, splineTable, powers, ROW, halfway, ROW, false);
    multiply(order, halfway, transposedTable, ROW, cornerAt(start), stride, true);
    start = end;
  }
}
