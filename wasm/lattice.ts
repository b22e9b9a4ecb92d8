// The current lattice. It has one plane for the plain sum, then one for each channel.
import { address } from './arrays';
import { multiplyAdd, wholeNumbers } from './vector';

export let stride: i32 = 0;
export let planeSize: i32 = 0;
export let anchorX: f64 = 0;
export let anchorY: f64 = 0;
export let perCell: f64 = 0;
export let anchorCell: usize = 0;

/** The node in column `margin` and row `margin` lies at (x, y). */
export function setLattice(
  start: usize,
  rowStride: i32,
  planeStride: i32,
  x: f64,
  y: f64,
  spacing: f64,
  margin: i32,
): void {
  stride = rowStride;
  planeSize = planeStride;
  anchorX = x;
  anchorY = y;
  perCell = 1 / spacing;
  anchorCell = address(start, margin * stride + margin);
}

// @inline
export function positionOf(x: usize, y: usize, index: i32): v128 {
  const position = v128.load_lane<f64>(address(y, index), v128.load64_zero(address(x, index)), 1);
  return f64x2.mul(f64x2.sub(position, f64x2(anchorX, anchorY)), f64x2.splat(perCell));
}

/** The address of the first node of a stencil `width` wide about the cell whose lower corner is `cell`. */
// @inline
export function cornerOf(cell: v128, width: i32): usize {
  const back = (width >> 1) - 1;
  const whole = wholeNumbers(cell);
  const column = i32x4.extract_lane(whole, 0) - back;
  const row = i32x4.extract_lane(whole, 2) - back;
  return address(anchorCell, row * stride + column);
}

/** Adds `weight` times the first `count` (2 to 8) of the numbers in a, b, c and d to the nodes from `at` on. */
// @inline
export function addToRow(at: usize, count: i32, weight: v128, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(at, multiplyAdd(a, weight, v128.load(at)));
  if (count > 2) v128.store(at, multiplyAdd(b, weight, v128.load(at, 16)), 16);
  if (count > 4) v128.store(at, multiplyAdd(c, weight, v128.load(at, 32)), 32);
  if (count > 6) v128.store(at, multiplyAdd(d, weight, v128.load(at, 48)), 48);
}
