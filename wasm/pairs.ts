// Sources near the block wait in a list, so that the loop over pairs is long, straight and free of stores.
import { leafSize } from '../src/geometry/leaf-size';
import {
  address,
  channels,
  channelSums,
  amplitudes,
  read,
  sharpness,
  sourceX,
  sourceY,
  sourceZ,
  values,
  write,
} from './arrays';
import { blockEnd, blockStart, blockSums, blockX, blockY, blockZ, gapsTo } from './block';
import {
  BETA,
  BOX,
  EPANECHNIKOV,
  GAUSSIAN,
  kind,
  precision,
  profile,
  profileBounds,
  QUARTIC,
} from './kernel';
import { accumulate, broadcast, laneSum, multiplyAdd } from './vector';

export const LIST_SIZE = 192;
const LIST_BYTES = (LIST_SIZE + leafSize + 8) * 8;

const listX = memory.data(LIST_BYTES, 16);
const listY = memory.data(LIST_BYTES, 16);
const listZ = memory.data(LIST_BYTES, 16);
/** What turns a squared distance into s. */
const listSteepness = memory.data(LIST_BYTES, 16);
const listAmplitudes = memory.data(LIST_BYTES, 16);
/** Each entry's index among the sources, at the same stride as the rest. */
const listSources = memory.data(LIST_BYTES, 16);
const terms = memory.data(LIST_BYTES, 16);

export let listBytes: usize = 0;

// @inline
function writeEntry(at: usize, source: i32, x: f64, y: f64, z: f64, steepness: f64, amplitude: f64): void {
  store<f64>(at, x, listX);
  store<f64>(at, y, listY);
  store<f64>(at, z, listZ);
  store<f64>(at, steepness, listSteepness);
  store<f64>(at, amplitude, listAmplitudes);
  store<i32>(at, source, listSources);
}

/** Lists something that is not one of the sources, such as a whole pile of them. */
export function listPoint(x: f64, y: f64, z: f64, steepness: f64, amplitude: f64): void {
  writeEntry(listBytes, -1, x, y, z, steepness, amplitude);
  listBytes += 8;
}

/** The least s between the block and the two sources from j. */
// @inline
export function separations(j: i32): v128 {
  const dx = gapsTo(0, v128.load(address(sourceX, j)));
  const dy = gapsTo(1, v128.load(address(sourceY, j)));
  let squared = multiplyAdd(dx, dx, f64x2.mul(dy, dy));
  if (sourceZ) {
    const dz = gapsTo(2, v128.load(address(sourceZ, j)));
    squared = multiplyAdd(dz, dz, squared);
  }
  return f64x2.mul(squared, f64x2.mul(v128.load(address(sharpness, j)), f64x2.splat(precision)));
}

/** Lists a leaf's sources, but for those whose terms are within `budget` each. Returns the error made. */
// @inline
export function listLeaf(form: i32, leaf: i32, budget: f64): f64 {
  const first = leaf * leafSize;
  let errors = f64x2.splat(0);
  let wanted = 0;
  for (let k = 0; k < leafSize; k += 2) {
    const bounds = f64x2.mul(
      v128.load(address(amplitudes, first + k)),
      profileBounds(form, separations(first + k)),
    );
    const needed = f64x2.gt(bounds, f64x2.splat(budget));
    errors = f64x2.add(errors, v128.andnot(bounds, needed));
    wanted |= i64x2.bitmask(needed) << k;
  }
  let at = listBytes;
  for (; wanted != 0; wanted &= wanted - 1, at += 8) {
    const j = first + ctz(wanted);
    const z = sourceZ ? read(sourceZ, j) : 0;
    writeEntry(
      at,
      j,
      read(sourceX, j),
      read(sourceY, j),
      z,
      read(sharpness, j) * precision,
      read(amplitudes, j),
    );
  }
  listBytes = at;
  return laneSum(errors);
}

// @inline
function termsAt(form: i32, spatial: bool, at: usize, x: v128, y: v128, z: v128): v128 {
  const dx = f64x2.sub(v128.load(at, listX), x);
  const dy = f64x2.sub(v128.load(at, listY), y);
  let squared = multiplyAdd(dx, dx, f64x2.mul(dy, dy));
  if (spatial) {
    const dz = f64x2.sub(v128.load(at, listZ), z);
    squared = multiplyAdd(dz, dz, squared);
  }
  return f64x2.mul(
    profile(form, f64x2.mul(squared, v128.load(at, listSteepness))),
    v128.load(at, listAmplitudes),
  );
}

// @inline
function sumTerms(form: i32, k: i32): f64 {
  const x = broadcast(blockX, k);
  const y = broadcast(blockY, k);
  const end = listBytes;
  let total = f64x2.splat(0);
  if (!sourceZ && !channels) {
    for (let at: usize = 0; at < end; at += 16) total = f64x2.add(total, termsAt(form, false, at, x, y, y));
    return laneSum(total);
  }
  const z = broadcast(blockZ, k);
  for (let at: usize = 0; at < end; at += 16) {
    const pair = termsAt(form, true, at, x, y, z);
    v128.store(at, pair, terms);
    total = f64x2.add(total, pair);
  }
  return laneSum(total);
}

function sumList(k: i32): f64 {
  if (kind == GAUSSIAN) return sumTerms(GAUSSIAN, k);
  if (kind == BOX) return sumTerms(BOX, k);
  if (kind == EPANECHNIKOV) return sumTerms(EPANECHNIKOV, k);
  return kind == QUARTIC ? sumTerms(QUARTIC, k) : sumTerms(BETA, k);
}

/** Adds the terms of the last sumList, times their sources' values, to a target's channels. */
function addChannels(target: i32): void {
  const row = address(channelSums, target * channels);
  for (let at: usize = 0; at < listBytes; at += 8) {
    const term = load<f64>(at, terms);
    if (term == 0) continue;
    const from = address(values, load<i32>(at, listSources) * channels);
    let c = 0;
    for (; c + 1 < channels; c += 2)
      accumulate(address(row, c), f64x2.splat(term), v128.load(address(from, c)));
    if (c < channels) write(row, c, read(row, c) + term * read(from, c));
  }
}

/** Adds the listed sources to the block's targets and empties the list. With `holdsOwn`, each skips itself. */
export function flushList(holdsOwn: bool): void {
  if (listBytes == 0) return;
  writeEntry(listBytes, -1, read(blockX, 0), read(blockY, 0), read(blockZ, 0), 0, 0);
  for (let i = blockStart; i < blockEnd; i++) {
    let own: usize = holdsOwn ? 0 : listBytes;
    while (own < listBytes && load<i32>(own, listSources) != i) own += 8;
    const amplitude = load<f64>(own, listAmplitudes);
    if (holdsOwn) store<f64>(own, 0, listAmplitudes);
    write(blockSums, i - blockStart, read(blockSums, i - blockStart) + sumList(i - blockStart));
    if (holdsOwn) store<f64>(own, amplitude, listAmplitudes);
    if (channels) addChannels(i);
  }
  listBytes = 0;
}
