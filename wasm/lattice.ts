// Between points and a lattice. The lattice has one plane for the plain sum, then one for each channel.
import {
  address,
  channels,
  channelSums,
  amplitudes,
  read,
  sharpness,
  sourceX,
  sourceY,
  sums,
  targetX,
  targetY,
  values,
  write,
} from './arrays';
import { BATCH_SIZE, LONGEST_SIDE, setMember, spreadBatch } from './batch';
import { exponential, halves, laneSum, multiplyAdd, ones, wholeNumbers } from './vector';

/** For each of a spline's first four weights, eight coefficients in powers of (fraction − ½). */
export const splineTable: usize = memory.data(4 * 8 * 8, 16);
/** A stencil's weights as (x, y) pairs. */
const stencil = memory.data(128 * 16, 16);

const BATCH = 64;
/** For each source of a batch, its fraction of a cell and the address of its stencil. */
const located = memory.data(BATCH * 32, 16);

let cells: usize = 0;
let stride: i32 = 0;
let planeSize: i32 = 0;
let anchorX: f64 = 0;
let anchorY: f64 = 0;
let perCell: f64 = 0;
let anchorCell: usize = 0;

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
  cells = start;
  stride = rowStride;
  planeSize = planeStride;
  anchorX = x;
  anchorY = y;
  perCell = 1 / spacing;
  anchorCell = address(cells, margin * stride + margin);
}

// @inline
function positionOf(x: usize, y: usize, index: i32): v128 {
  const position = v128.load_lane<f64>(address(y, index), v128.load64_zero(address(x, index)), 1);
  return f64x2.mul(f64x2.sub(position, f64x2(anchorX, anchorY)), f64x2.splat(perCell));
}

/** The address of the first node of a stencil `width` wide about the cell whose lower corner is `cell`. */
// @inline
function cornerOf(cell: v128, width: i32): usize {
  const back = (width >> 1) - 1;
  const whole = wholeNumbers(cell);
  const column = i32x4.extract_lane(whole, 0) - back;
  const row = i32x4.extract_lane(whole, 2) - back;
  return address(anchorCell, row * stride + column);
}

// @inline
function coefficient(weight: i32, power: i32): v128 {
  return v128.load64_splat(splineTable + usize(weight * 64 + power * 8));
}

/** Weights k and order − 1 − k mirror each other, so they share their even and odd parts. */
// @inline
function storeWeightPair(order: i32, k: i32, offset: v128, square: v128): void {
  let even = coefficient(k, order - 2);
  let odd = coefficient(k, order - 1);
  if (order > 6) even = multiplyAdd(even, square, coefficient(k, 4));
  if (order > 6) odd = multiplyAdd(odd, square, coefficient(k, 5));
  if (order > 4) even = multiplyAdd(even, square, coefficient(k, 2));
  if (order > 4) odd = multiplyAdd(odd, square, coefficient(k, 3));
  even = multiplyAdd(even, square, coefficient(k, 0));
  odd = f64x2.mul(multiplyAdd(odd, square, coefficient(k, 1)), offset);
  v128.store(stencil + usize(k * 16), f64x2.add(even, odd));
  v128.store(stencil + usize((order - 1 - k) * 16), f64x2.sub(even, odd));
}

/** Fills the stencil with B-spline weights. */
// @inline
function splineStencil(order: i32, fraction: v128): void {
  const offset = f64x2.sub(fraction, halves());
  const square = f64x2.mul(offset, offset);
  storeWeightPair(order, 0, offset, square);
  storeWeightPair(order, 1, offset, square);
  if (order > 4) storeWeightPair(order, 2, offset, square);
  if (order > 6) storeWeightPair(order, 3, offset, square);
}

/** The x weights of columns k and k + 1. */
// @inline
function columnPair(k: i32): v128 {
  const at = stencil + usize(k * 16);
  return v128.shuffle<f64>(v128.load(at), v128.load(at, 16), 0, 2);
}

/** Adds `amount` times the stencil's columns from `first`, of which there are `count` (2 to 8), to `rows` rows. */
// @inline
function addColumns(corner: usize, first: i32, count: i32, rows: i32, amount: f64): void {
  const factor = f64x2.splat(amount);
  const a = f64x2.mul(columnPair(first), factor);
  const b = f64x2.mul(columnPair(first + 2), factor);
  const c = count > 4 ? f64x2.mul(columnPair(first + 4), factor) : a;
  const d = count > 6 ? f64x2.mul(columnPair(first + 6), factor) : a;
  const step = usize(stride) << 3;
  let at = address(corner, first);
  for (let row: usize = 0; row < usize(rows * 16); row += 16, at += step) {
    const weight = v128.load64_splat(row, stencil + 8);
    v128.store(at, multiplyAdd(a, weight, v128.load(at)));
    if (count > 2) v128.store(at, multiplyAdd(b, weight, v128.load(at, 16)), 16);
    if (count > 4) v128.store(at, multiplyAdd(c, weight, v128.load(at, 32)), 32);
    if (count > 6) v128.store(at, multiplyAdd(d, weight, v128.load(at, 48)), 48);
  }
}

// A store whose address comes late holds up the loads behind it, so a batch's addresses are worked out first.
// @inline
function spreadWith(order: i32, start: i32, end: i32): void {
  for (let first = start; first < end; first += BATCH) {
    const last = min(first + BATCH, end);
    for (let j = first, at = located; j < last; j++, at += 32) {
      const position = positionOf(sourceX, sourceY, j);
      const cell = f64x2.floor(position);
      v128.store(at, f64x2.sub(position, cell));
      store<usize>(at, cornerOf(cell, order), 16);
    }
    for (let j = first, at = located; j < last; j++, at += 32) {
      const corner = load<usize>(at, 16);
      const amplitude = read(amplitudes, j);
      splineStencil(order, v128.load(at));
      addColumns(corner, 0, order, order, amplitude);
      for (let c = 0; c < channels; c++) {
        const value = read(values, j * channels + c);
        if (value != 0) addColumns(address(corner, (c + 1) * planeSize), 0, order, order, amplitude * value);
      }
    }
  }
}

/** Adds each source's amplitude to the order × order nodes about it. */
export function spreadSplines(order: i32, start: i32, end: i32): void {
  if (order == 4) spreadWith(4, start, end);
  else if (order == 6) spreadWith(6, start, end);
  else spreadWith(8, start, end);
}

/** One row of the stencil times its nodes, in two lanes, times the row's own weight. */
// @inline
function weighRow(order: i32, row: i32, corner: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  const at = address(corner, row * stride);
  let total = multiplyAdd(a, v128.load(at), f64x2.mul(b, v128.load(at, 16)));
  if (order > 4) total = multiplyAdd(c, v128.load(at, 32), total);
  if (order > 6) total = multiplyAdd(d, v128.load(at, 48), total);
  return f64x2.mul(total, v128.load64_splat(stencil + usize(row * 16 + 8)));
}

// @inline
function interpolate(order: i32, corner: usize): f64 {
  const a = columnPair(0);
  const b = columnPair(2);
  const c = order > 4 ? columnPair(4) : a;
  const d = order > 6 ? columnPair(6) : a;
  let even = f64x2.add(weighRow(order, 0, corner, a, b, c, d), weighRow(order, 2, corner, a, b, c, d));
  let odd = f64x2.add(weighRow(order, 1, corner, a, b, c, d), weighRow(order, 3, corner, a, b, c, d));
  if (order > 4) even = f64x2.add(even, weighRow(order, 4, corner, a, b, c, d));
  if (order > 4) odd = f64x2.add(odd, weighRow(order, 5, corner, a, b, c, d));
  if (order > 6) even = f64x2.add(even, weighRow(order, 6, corner, a, b, c, d));
  if (order > 6) odd = f64x2.add(odd, weighRow(order, 7, corner, a, b, c, d));
  return laneSum(f64x2.add(even, odd));
}

// @inline
function gatherWith(order: i32, start: i32, end: i32): void {
  for (let i = start; i < end; i++) {
    const position = positionOf(targetX, targetY, i);
    const cell = f64x2.floor(position);
    const corner = cornerOf(cell, order);
    splineStencil(order, f64x2.sub(position, cell));
    write(sums, i, read(sums, i) + interpolate(order, corner));
    for (let c = 0; c < channels; c++) {
      const at = address(channelSums, i * channels + c);
      store<f64>(at, load<f64>(at) + interpolate(order, address(corner, (c + 1) * planeSize)));
    }
  }
}

/** Adds the lattice, read as B-spline coefficients, to each target's sums. */
export function gatherSplines(order: i32, start: i32, end: i32): void {
  if (order == 4) gatherWith(4, start, end);
  else if (order == 6) gatherWith(6, start, end);
  else gatherWith(8, start, end);
}

/** Fills the stencil with Gaussian weights. Successive ratios change by a constant factor. */
// @inline
function gaussianStencil(fraction: v128, width: i32, variance: f64): void {
  const rate = f64x2.splat(-0.5 / variance);
  const distance = f64x2.sub(f64x2.splat(f64(1 - (width >> 1))), fraction);
  let weight = exponential(f64x2.mul(rate, f64x2.mul(distance, distance)));
  let ratio = exponential(f64x2.mul(rate, f64x2.add(f64x2.add(distance, distance), ones())));
  const change = exponential(f64x2.add(rate, rate));
  for (let k = 0; k < width; k++) {
    v128.store(stencil + usize(k * 16), weight);
    weight = f64x2.mul(weight, ratio);
    ratio = f64x2.mul(ratio, change);
  }
}

// @inline
function spreadGaussian(j: i32, fullVariance: f64, filterVariance: f64, reach: f64): void {
  const variance = fullVariance - filterVariance;
  const width = 2 * i32(ceil(reach * sqrt(variance)));
  const position = positionOf(sourceX, sourceY, j);
  const cell = f64x2.floor(position);
  gaussianStencil(f64x2.sub(position, cell), width, variance);
  const amplitude = (read(amplitudes, j) * fullVariance) / variance;
  for (let plane = 0; plane <= channels; plane++) {
    const amount = plane == 0 ? amplitude : amplitude * read(values, j * channels + plane - 1);
    if (amount == 0) continue;
    const corner = address(cornerOf(cell, width), plane * planeSize);
    let first = 0;
    for (; first + 8 <= width; first += 8) addColumns(corner, first, 8, width, amount);
    if (first + 4 <= width) addColumns(corner, first, 4, width, amount);
    if (width & 2) addColumns(corner, width - 2, 2, width, amount);
  }
}

/** The side in cells of the box that a batch's sources may fill: wider while they are too few to pay for its upkeep. */
const LOOSE_SIDE: f64 = 3;
const TIGHT_SIDE: f64 = 1;
const FEW_MEMBERS = 16;
/** Fewer sources than this are quicker one by one. */
const FEWEST_MEMBERS = 2;

// @inline
function listed(order: usize, k: i32): i32 {
  return load<i32>(order + (usize(k) << 2));
}

/** Spreads the neighbours that are listed from `start` on as one batch, if that pays, and says how many it took. */
function spreadNeighbours(
  order: usize,
  start: i32,
  end: i32,
  unitVariance: f64,
  filterVariance: f64,
  reach: f64,
): i32 {
  let low = positionOf(sourceX, sourceY, listed(order, start));
  let high = low;
  const middle = f64x2.nearest(low);
  let widest = f64x2.splat(0);
  let count = 0;
  for (const most = min(BATCH_SIZE, end - start); count < most; count++) {
    const j = listed(order, start + count);
    const position = positionOf(sourceX, sourceY, j);
    const lower = f64x2.pmin(low, position);
    const higher = f64x2.pmax(high, position);
    const side = f64x2.splat(count < FEW_MEMBERS ? LOOSE_SIDE : TIGHT_SIDE);
    if (v128.any_true(f64x2.gt(f64x2.sub(higher, lower), side))) break;
    low = lower;
    high = higher;
    const fullVariance = unitVariance / read(sharpness, j);
    const variance = fullVariance - filterVariance;
    widest = f64x2.pmax(widest, f64x2.splat(variance));
    const offset = f64x2.sub(position, middle);
    const amount = (read(amplitudes, j) * fullVariance) / variance;
    setMember(count, f64x2.extract_lane(offset, 0), f64x2.extract_lane(offset, 1), variance, amount);
  }
  const radius = reach * sqrt(f64x2.extract_lane(widest, 0));
  if (count < FEWEST_MEMBERS || 2 * radius + LOOSE_SIDE + 1 > LONGEST_SIDE) return 0;
  const half = f64x2.mul(f64x2.sub(high, low), halves());
  const centre = f64x2.sub(f64x2.add(low, half), middle);
  spreadBatch(
    count,
    cornerOf(middle, 2),
    stride,
    f64x2.extract_lane(centre, 0),
    f64x2.extract_lane(centre, 1),
    f64x2.extract_lane(half, 0),
    f64x2.extract_lane(half, 1),
    radius,
  );
  return count;
}

/**
 * Spreads the sources listed in `order` with what is left of their variances once `filterVariance` is taken off, out to
 * `reach` standard deviations. Variances are in cells²; `unitVariance` is that of a source with scale 1. With
 * `inBatches`, terms may err by a few millionths.
 */
export function spreadGaussians(
  order: usize,
  start: i32,
  end: i32,
  unitVariance: f64,
  filterVariance: f64,
  reach: f64,
  inBatches: bool,
): void {
  while (start < end) {
    const taken =
      inBatches && !channels ? spreadNeighbours(order, start, end, unitVariance, filterVariance, reach) : 0;
    const j = listed(order, start);
    if (taken == 0) spreadGaussian(j, unitVariance / read(sharpness, j), filterVariance, reach);
    start += max(1, taken);
  }
}
