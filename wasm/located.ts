// A few consecutive points, each as its cell and its place in that. A store whose address comes late holds up the
// loads behind it, so these are worked out before the lattice is touched.
import { address } from './arrays';
import { anchorCell, anchorX, anchorY, perCell, stride } from './lattice';
import { halves, multiplyAdd, wholeNumbers } from './vector';

export const MOST_LOCATED = 128;
/** A column holds a float64 for each point, and a spare vector. */
export const COLUMN_BYTES = MOST_LOCATED * 8 + 16;

/** From the centre of the point's cell, in cells. */
export const offsetsX: usize = memory.data(COLUMN_BYTES, 16);
export const offsetsY: usize = memory.data(COLUMN_BYTES, 16);
/** The address of the first node of the point's stencil, at the same stride. */
export const corners: usize = memory.data(COLUMN_BYTES, 16);

/** For a spline of any order up to 8, row k holds the weight of node k in powers of the offset. Then its transpose. */
export const splineTable: usize = memory.data(2 * 8 * 8 * 8, 16);

/** Locates `count` points from `first` on, for a stencil `order` wide. It may read one point more. */
export function locate(x: usize, y: usize, first: i32, count: i32, order: i32): void {
  const originX = f64x2.splat(anchorX);
  const originY = f64x2.splat(anchorY);
  const scale = f64x2.splat(perCell);
  const rowStep = f64x2.splat(f64(stride));
  const base = i32x4.splat(i32(address(anchorCell, (1 - (order >> 1)) * (stride + 1))));
  for (let k = 0; k < count; k += 2) {
    const u = f64x2.mul(f64x2.sub(v128.load(address(x, first + k)), originX), scale);
    const v = f64x2.mul(f64x2.sub(v128.load(address(y, first + k)), originY), scale);
    const column = f64x2.floor(u);
    const row = f64x2.floor(v);
    const at = usize(k) << 3;
    v128.store(at, f64x2.sub(f64x2.sub(u, column), halves()), offsetsX);
    v128.store(at, f64x2.sub(f64x2.sub(v, row), halves()), offsetsY);
    v128.store(at, i32x4.add(base, i32x4.shl(wholeNumbers(multiplyAdd(row, rowStep, column)), 3)), corners);
  }
}

// @inline
export function cornerAt(k: i32): usize {
  return load<usize>(usize(k) << 3, corners);
}

/** Whether the located points come in at most `most` runs that each keep to one cell. */
export function inFewRuns(count: i32, most: i32): bool {
  let runs = 1;
  for (let k = 1; k < count && runs <= most; k++) runs += i32(cornerAt(k) != cornerAt(k - 1));
  return runs <= most;
}
