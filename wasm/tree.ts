// Walks the tree once for each block of targets, nearer nodes first. A node is skipped, expanded or opened, so
// that the errors, which are bounded as it goes, stay within a share of the block's least sum so far.
import { leafSize } from '../src/geometry/leaf-size';
import * as layout from '../src/generated/node-layout';
import { channels, amplitudes, read, shifts, sums, targetX, targetY, targetZ, write } from './arrays';
import { BLOCK_SIZE, blockEnd, blockStart, closeBlock, leastSum, openBlock } from './block';
import {
  BETA,
  BOX,
  EPANECHNIKOV,
  expansionError,
  GAUSSIAN,
  kind,
  precision,
  profileBounds,
  QUARTIC,
  setShift,
} from './kernel';
import { addExpansion, exists, farthest, hasMoments, leastSeparation, nodeAt, topLevel } from './node';
import { flushList, LIST_SIZE, listBytes, listLeaf, listPoint, separations } from './pairs';
import { broadcast } from './vector';

/** No one node may use more than this share of the error that is still allowed. */
const BUDGET_SHARE = 1.0 / 16;
/** A sum below this is done again with a shift. */
const TINY = 1e-200;
/** Roughly ten milliseconds. */
const WORK_BETWEEN_RESTS = 400000;

const stack = memory.data(64 * 16, 16);

let tolerance: f64 = 0;
let floorValue: f64 = 0;
let leaveOneOut = false;
let work = 0;

// @inline
function push(depth: i32, level: i32, index: i32, separation: f64): i32 {
  const at = stack + (usize(depth) << 4);
  store<i32>(at, level);
  store<i32>(at, index, 4);
  store<f64>(at, separation, 8);
  return depth + 1;
}

/** Pushes a node's children, so that the nearer one comes off first. */
// @inline
function pushChildren(depth: i32, level: i32, index: i32): i32 {
  const first = leastSeparation(nodeAt(level - 1, 2 * index));
  if (!exists(level - 1, 2 * index + 1)) return push(depth, level - 1, 2 * index, first);
  const second = leastSeparation(nodeAt(level - 1, 2 * index + 1));
  const nearer = i32(second < first);
  push(depth + nearer, level - 1, 2 * index + 1, second);
  push(depth + 1 - nearer, level - 1, 2 * index, first);
  return depth + 2;
}

/** For a block of one target, the least s to a source that counts. */
function nearestSeparation(): f64 {
  let least = Infinity;
  for (let depth = push(0, topLevel, 0, 0); depth > 0; work++) {
    const entry = stack + (usize(--depth) << 4);
    const level = load<i32>(entry);
    const index = load<i32>(entry, 4);
    if (load<f64>(entry, 8) >= least || read(nodeAt(level, index), layout.mass) == 0) continue;
    if (level > 0) depth = pushChildren(depth, level, index);
    else {
      for (let j = index * leafSize; j < (index + 1) * leafSize; j++) {
        if (read(amplitudes, j) > 0 && !(leaveOneOut && j == blockStart))
          least = min(least, f64x2.extract_lane(separations(j), 0));
      }
    }
  }
  return least;
}

// @inline
function walk(form: i32): void {
  const polynomial = form != GAUSSIAN && form != BETA;
  const whole = tolerance > 0 && !channels;
  let allowed = tolerance * floorValue;
  let used: f64 = 0;
  let flushAt: usize = polynomial ? LIST_SIZE * 8 : 32;
  for (let depth = push(0, topLevel, 0, 0); depth > 0; work++) {
    const entry = stack + (usize(--depth) << 4);
    const level = load<i32>(entry);
    const index = load<i32>(entry, 4);
    const node = nodeAt(level, index);
    const bound = read(node, layout.mass) * f64x2.extract_lane(profileBounds(form, broadcast(entry, 1)), 0);
    const budget = BUDGET_SHARE * (allowed - used);
    if (bound <= budget && tolerance > 0) {
      used += bound;
      continue;
    }

    const sharpest = read(node, layout.mostSharpness);
    let width: f64 = Infinity;
    let error: f64 = Infinity;
    if (hasMoments || read(node, layout.radius) == 0) {
      const far = farthest(node);
      width =
        4 * read(node, layout.radius) * sharpest * sqrt(far * precision) +
        far * (sharpest - read(node, layout.leastSharpness));
      error = expansionError(form, width, far * sharpest);
    }
    const first = (index * leafSize) << level;
    const own = leaveOneOut && first < blockEnd && first + (leafSize << level) > blockStart;
    if (whole && !own && width == 0) {
      // A pile of duplicates is one source, also where the rim parts the block.
      listPoint(
        read(node, layout.centre),
        read(node, layout.centre + 1),
        read(node, layout.centre + 2),
        sharpest * precision,
        read(node, layout.mass),
      );
    } else if (whole && hasMoments && !own && (error <= 2 * tolerance || error * bound <= budget)) {
      if (error > 2 * tolerance) used += error * bound;
      addExpansion(form, node, width);
    } else if (level == 0) {
      if (own) flushList(false);
      used += listLeaf(form, index, budget / leafSize);
      if (own) flushList(true);
      work += (blockEnd - blockStart) * (1 + (channels >> 2));
    } else {
      depth = pushChildren(depth, level, index);
      continue;
    }
    // The nearest sources go at once: their sum is what lets the farther ones be skipped.
    if (listBytes < flushAt && listBytes > 0) continue;
    flushList(false);
    flushAt = min(4 * flushAt, LIST_SIZE * 8);
    if (!polynomial) allowed = tolerance * max(leastSum(), floorValue);
  }
  flushList(false);
}

function sumBlock(): void {
  if (kind == GAUSSIAN) walk(GAUSSIAN);
  else if (kind == BOX) walk(BOX);
  else if (kind == EPANECHNIKOV) walk(EPANECHNIKOV);
  else if (kind == QUARTIC) walk(QUARTIC);
  else walk(BETA);
  closeBlock();
}

function isNear(i: i32, other: i32, span: f64): bool {
  const across = abs(read(targetX, i) - read(targetX, other)) + abs(read(targetY, i) - read(targetY, other));
  return across + (targetZ ? abs(read(targetZ, i) - read(targetZ, other)) : 0) <= span;
}

/**
 * Works out the sums that are negative, from target `start` on, and returns where it stopped for a rest.
 * Errors stay within 3 × `share` × max(sum, floor); a share of 0 visits every pair. Targets within `span` of
 * each other go as one block, and so do the first `together` of any. Where there are shifts, a sum
 * too small to hold is stored times e^(shift / 2).
 */
export function treeSums(
  start: i32,
  count: i32,
  share: f64,
  floor: f64,
  leaveOut: bool,
  span: f64,
  together: i32,
): i32 {
  tolerance = share;
  floorValue = max(floor, TINY);
  leaveOneOut = leaveOut;
  for (work = 0; start < count && work < WORK_BETWEEN_RESTS;) {
    let end = start + 1;
    if (read(sums, start) < 0) {
      while (
        end < count &&
        end % BLOCK_SIZE != 0 &&
        read(sums, end) < 0 &&
        (end - start < together || isNear(end, start, span))
      )
        end++;
      setShift(0);
      openBlock(start, end);
      sumBlock();
      for (let i = start; i < end && shifts; i++) {
        if (read(sums, i) >= TINY) continue;
        openBlock(i, i + 1);
        const shift = nearestSeparation();
        write(shifts, i, shift);
        setShift(shift);
        if (shift < Infinity) sumBlock();
      }
    }
    start = end;
  }
  return start;
}
