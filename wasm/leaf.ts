// Every pair between one target and one leaf of the tree.
import {
  address,
  channels,
  channelSums,
  heights,
  read,
  sharpness,
  sourceX,
  sourceY,
  sourceZ,
  values,
  write,
} from './arrays';
import { BETA, BOX, EPANECHNIKOV, GAUSSIAN, kind, precision, profile, QUARTIC } from './kernel';
import { accumulate, laneSum, multiplyAdd } from './vector';

export const LEAF_SIZE = 16;
const terms = memory.data(LEAF_SIZE * 8, 16);

/** s for the two sources at byte `offset`. */
export function separations(offset: usize, x: v128, y: v128, z: v128): v128 {
  const dx = f64x2.sub(v128.load(sourceX + offset), x);
  const dy = f64x2.sub(v128.load(sourceY + offset), y);
  let squared = multiplyAdd(dx, dx, f64x2.mul(dy, dy));
  if (sourceZ) {
    const dz = f64x2.sub(v128.load(sourceZ + offset), z);
    squared = multiplyAdd(dz, dz, squared);
  }
  return f64x2.mul(squared, f64x2.mul(v128.load(sharpness + offset), f64x2.splat(precision)));
}

function sumTerms(form: i32, first: i32, x: v128, y: v128, z: v128, shift: v128): f64 {
  const start = usize(first) << 3;
  let total = f64x2.splat(0);
  for (let k: usize = 0; k < usize(LEAF_SIZE * 8); k += 16) {
    const term = f64x2.mul(
      profile(form, separations(start + k, x, y, z), shift),
      v128.load(heights + start + k),
    );
    v128.store(terms + k, term);
    total = f64x2.add(total, term);
  }
  return laneSum(total);
}

/** The sum over the leaf that starts at source `first`. */
export function leafSum(first: i32, atX: f64, atY: f64, atZ: f64, shifted: f64): f64 {
  const x = f64x2.splat(atX);
  const y = f64x2.splat(atY);
  const z = f64x2.splat(atZ);
  const shift = f64x2.splat(shifted);
  if (kind == GAUSSIAN) return inline.always(sumTerms(GAUSSIAN, first, x, y, z, shift));
  if (kind == EPANECHNIKOV) return inline.always(sumTerms(EPANECHNIKOV, first, x, y, z, shift));
  if (kind == QUARTIC) return inline.always(sumTerms(QUARTIC, first, x, y, z, shift));
  if (kind == BOX) return inline.always(sumTerms(BOX, first, x, y, z, shift));
  return inline.always(sumTerms(BETA, first, x, y, z, shift));
}

/** Adds the terms of the last leafSum, times their sources' values, to a target's channels. */
export function addLeafChannels(first: i32, target: i32): void {
  const row = address(channelSums, target * channels);
  for (let k = 0; k < LEAF_SIZE; k++) {
    const term = read(terms, k);
    if (term == 0) continue;
    const from = address(values, (first + k) * channels);
    let c = 0;
    for (; c + 1 < channels; c += 2)
      accumulate(address(row, c), f64x2.splat(term), v128.load(address(from, c)));
    if (c < channels) write(row, c, read(row, c) + term * read(from, c));
  }
}
