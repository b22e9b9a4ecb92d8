// Spreads sources that each have a Gaussian of their own.
import { address, amplitudes, channels, read, sharpness, sourceX, sourceY, values } from './arrays';
import { BATCH_SIZE, LONGEST_SIDE, setMember, spreadBatch } from './batch';
import { addToRow, cornerOf, planeSize, positionOf, stride } from './lattice';
import { exponential, halves, ones } from './vector';

/** A stencil's weights as (x, y) pairs. */
const stencil = memory.data(128 * 16, 16);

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
  for (let row: usize = 0; row < usize(rows * 16); row += 16, at += step)
    addToRow(at, count, v128.load64_splat(row, stencil + 8), a, b, c, d);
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
