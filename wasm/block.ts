// A few neighbouring targets that walk the tree together.
import { address, channels, channelSums, read, sums, targetX, targetY, targetZ, write } from './arrays';
import { broadcast } from './vector';

export const BLOCK_SIZE = 16;
const BLOCK_BYTES = BLOCK_SIZE * 8;

export const blockX: usize = memory.data(BLOCK_BYTES, 16);
export const blockY: usize = memory.data(BLOCK_BYTES, 16);
export const blockZ: usize = memory.data(BLOCK_BYTES, 16);
export const blockSums: usize = memory.data(BLOCK_BYTES, 16);
/** The bounding box: its centre, then its half sides. */
const bounds = memory.data(6 * 8, 16);

export let blockStart = 0;
export let blockEnd = 0;
/** The bytes in use in each array, in whole vectors. An odd block repeats its last target. */
export let blockBytes: usize = 0;

function loadAxis(from: usize, into: usize, axis: i32): void {
  let low = Infinity;
  let high = -Infinity;
  for (let k = 0; k < i32(blockBytes >> 3); k++) {
    const coordinate = from ? read(from, min(blockStart + k, blockEnd - 1)) : 0;
    write(into, k, coordinate);
    low = min(low, coordinate);
    high = max(high, coordinate);
  }
  const centre = low + 0.5 * (high - low);
  write(bounds, axis, centre);
  write(bounds, 3 + axis, max(high - centre, centre - low));
}

export function openBlock(start: i32, end: i32): void {
  blockStart = start;
  blockEnd = end;
  blockBytes = usize((end - start + 1) >> 1) << 4;
  loadAxis(targetX, blockX, 0);
  loadAxis(targetY, blockY, 1);
  loadAxis(targetZ, blockZ, 2);
  for (let at: usize = 0; at < blockBytes; at += 16) v128.store(blockSums + at, f64x2.splat(0));
  if (channels) memory.fill(address(channelSums, start * channels), 0, usize((end - start) * channels) << 3);
}

export function closeBlock(): void {
  for (let i = blockStart; i < blockEnd; i++) write(sums, i, read(blockSums, i - blockStart));
}

export function leastSum(): f64 {
  let least = read(blockSums, 0);
  for (let k = 1; k < blockEnd - blockStart; k++)
    least = select(least, read(blockSums, k), least < read(blockSums, k));
  return least;
}

/** The distance along an axis from the block to an interval with this centre and half length; 0 if they overlap. */
// @inline
export function gapTo(axis: i32, centre: f64, half: f64): f64 {
  const between = abs(centre - read(bounds, axis)) - half - read(bounds, 3 + axis);
  return 0.5 * (between + abs(between));
}

/** The same along x and y at once. */
// @inline
export function planarGapsTo(centres: v128, halves: v128): v128 {
  const between = f64x2.sub(f64x2.abs(f64x2.sub(centres, v128.load(bounds))), halves);
  return f64x2.pmax(f64x2.sub(between, v128.load(bounds, 3 * 8)), f64x2.splat(0));
}

/** The greatest distance along an axis between the block and such an interval. */
// @inline
export function spanTo(axis: i32, centre: f64, half: f64): f64 {
  return abs(centre - read(bounds, axis)) + half + read(bounds, 3 + axis);
}

/** The distances along an axis from the block to two coordinates. */
// @inline
export function gapsTo(axis: i32, coordinates: v128): v128 {
  const away = f64x2.sub(coordinates, broadcast(bounds, axis));
  const half = broadcast(bounds, 3 + axis);
  return f64x2.sub(f64x2.pmax(f64x2.pmax(away, f64x2.sub(f64x2.splat(0), away)), half), half);
}
