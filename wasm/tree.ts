// Walks the tree once for each block of neighbouring targets. A node is skipped, expanded or opened, so that
// the errors, which are bounded as it goes, stay within a share of each target's sum so far.
import {
  address,
  channels,
  channelSums,
  heights,
  read,
  shifts,
  sums,
  targetX,
  targetY,
  targetZ,
  write,
} from './arrays';
import { expansionError, GAUSSIAN, kind, precision, profileAt, profileBound } from './kernel';
import { addLeafChannels, LEAF_SIZE, leafSum, separations } from './leaf';
import {
  exists,
  expandedSum,
  farthest,
  holds,
  LEAST_SHARPNESS,
  leastSeparation,
  MASS,
  MOST_SHARPNESS,
  nodeAt,
  RADIUS,
  topLevel,
} from './node';

const BLOCK_SIZE = 8;
/** No one node may use more than this share of the error that is still allowed. */
const BUDGET_SHARE = 1.0 / 16;
/** A sum below this is done again with a shift. */
const TINY = 1e-200;

const stack = memory.data(64 * 16, 16);
/** For each target of the block, the error made so far by skipping leaves for it alone. */
const ownErrors = memory.data(BLOCK_SIZE * 8, 16);

let tolerance: f64 = 0;
let floorValue: f64 = 0;
let leaveOneOut = false;
let work = 0;

function coordinateZ(i: i32): f64 {
  return targetZ ? read(targetZ, i) : 0;
}

function push(depth: i32, level: i32, index: i32, separation: f64): i32 {
  const at = stack + (usize(depth) << 4);
  store<i32>(at, level);
  store<i32>(at, index, 4);
  store<f64>(at, separation, 8);
  return depth + 1;
}

/** Pushes a node's children, so that the one nearer to the box comes off first. */
function pushChildren(
  depth: i32,
  level: i32,
  index: i32,
  x: f64,
  y: f64,
  z: f64,
  hx: f64,
  hy: f64,
  hz: f64,
): i32 {
  const first = leastSeparation(nodeAt(level - 1, 2 * index), x, y, z, hx, hy, hz);
  if (!exists(level - 1, 2 * index + 1)) return push(depth, level - 1, 2 * index, first);
  const second = leastSeparation(nodeAt(level - 1, 2 * index + 1), x, y, z, hx, hy, hz);
  const nearer = i32(second < first);
  push(depth, level - 1, 2 * index + 1 - nearer, select(first, second, nearer));
  return push(depth + 1, level - 1, 2 * index + nearer, select(second, first, nearer));
}

/** The least s from target i to a source that counts. */
function nearestSeparation(i: i32): f64 {
  const x = read(targetX, i);
  const y = read(targetY, i);
  const z = coordinateZ(i);
  let least = Infinity;
  for (let depth = push(0, topLevel, 0, 0); depth > 0; work++) {
    const entry = stack + (usize(--depth) << 4);
    const level = load<i32>(entry);
    const index = load<i32>(entry, 4);
    if (load<f64>(entry, 8) >= least || read(nodeAt(level, index), MASS) == 0) continue;
    if (level > 0) depth = pushChildren(depth, level, index, x, y, z, 0, 0, 0);
    else {
      for (let j = index * LEAF_SIZE; j < (index + 1) * LEAF_SIZE; j++) {
        if (read(heights, j) == 0 || (leaveOneOut && j == i)) continue;
        const pair = separations(usize(j) << 3, f64x2.splat(x), f64x2.splat(y), f64x2.splat(z));
        least = min(least, f64x2.extract_lane(pair, 0));
      }
    }
  }
  return least;
}

/** The error that target i may still take on, before what the whole block has used. */
function allowance(i: i32, start: i32): f64 {
  const sum = read(sums, i);
  return tolerance * (sum > floorValue ? sum : floorValue) - read(ownErrors, i - start);
}

function addLeaf(node: usize, first: i32, i: i32, start: i32, shift: f64, used: f64): void {
  const x = read(targetX, i);
  const y = read(targetY, i);
  const z = coordinateZ(i);
  const bound =
    read(node, MASS) * inline.always(profileBound(leastSeparation(node, x, y, z, 0, 0, 0), shift));
  if (tolerance > 0 && bound <= BUDGET_SHARE * (allowance(i, start) - used)) {
    write(ownErrors, i - start, read(ownErrors, i - start) + bound);
    return;
  }
  const leftOut = leaveOneOut && u32(i - first) < u32(LEAF_SIZE);
  const height = leftOut ? read(heights, i) : 0;
  if (leftOut) write(heights, i, 0);
  write(sums, i, read(sums, i) + leafSum(first, x, y, z, shift));
  if (leftOut) write(heights, i, height);
  if (channels) addLeafChannels(first, i);
  work += 1 + (channels >> 1);
}

function lowest(axis: usize, start: i32, end: i32, sign: f64): f64 {
  if (!axis) return 0;
  let least = Infinity;
  for (let i = start; i < end; i++) least = min(least, sign * read(axis, i));
  return least;
}

function sumBlock(start: i32, end: i32, shift: f64): void {
  const halfX = -0.5 * (lowest(targetX, start, end, -1) + lowest(targetX, start, end, 1));
  const halfY = -0.5 * (lowest(targetY, start, end, -1) + lowest(targetY, start, end, 1));
  const halfZ = -0.5 * (lowest(targetZ, start, end, -1) + lowest(targetZ, start, end, 1));
  const x = lowest(targetX, start, end, 1) + halfX;
  const y = lowest(targetY, start, end, 1) + halfY;
  const z = lowest(targetZ, start, end, 1) + halfZ;
  memory.fill(address(sums, start), 0, usize(end - start) << 3);
  if (channels) memory.fill(address(channelSums, start * channels), 0, usize((end - start) * channels) << 3);
  memory.fill(ownErrors, 0, BLOCK_SIZE * 8);

  let allowed = tolerance * floorValue;
  let used: f64 = 0;
  for (let depth = push(0, topLevel, 0, 0); depth > 0; work++) {
    const entry = stack + (usize(--depth) << 4);
    const level = load<i32>(entry);
    const index = load<i32>(entry, 4);
    const node = nodeAt(level, index);
    const bound = read(node, MASS) * inline.always(profileBound(load<f64>(entry, 8), shift));
    const budget = BUDGET_SHARE * (allowed - used);
    if (tolerance > 0 && (bound <= budget || bound == 0)) {
      used += bound;
      continue;
    }

    const far = inline.always(farthest(node, x, y, z, halfX, halfY, halfZ));
    const sharpest = read(node, MOST_SHARPNESS);
    const radius = read(node, RADIUS);
    const width =
      4 * radius * sqrt(far * precision) * sharpest + far * (sharpest - read(node, LEAST_SHARPNESS));
    const error = inline.always(expansionError(width, far * sharpest));
    const own = leaveOneOut && (holds(level, index, start) || holds(level, index, end - 1));
    const whole = tolerance > 0 && !own && !channels;
    if (whole && width == 0) {
      // A pile of duplicates is one source, also where the rim parts the block.
      for (let i = start; i < end; i++) {
        const s = leastSeparation(node, read(targetX, i), read(targetY, i), coordinateZ(i), 0, 0, 0);
        write(sums, i, read(sums, i) + read(node, MASS) * profileAt(s, shift));
      }
    } else if (whole && (error <= 2 * tolerance || error * bound <= budget)) {
      if (error > 2 * tolerance) used += error * bound;
      for (let i = start; i < end; i++) {
        const added = expandedSum(node, read(targetX, i), read(targetY, i), coordinateZ(i), width, shift);
        write(sums, i, read(sums, i) + added);
      }
    } else if (level == 0) {
      for (let i = start; i < end; i++)
        inline.always(addLeaf(node, index * LEAF_SIZE, i, start, shift, used));
    } else {
      depth = inline.always(pushChildren(depth, level, index, x, y, z, halfX, halfY, halfZ));
      continue;
    }
    allowed = Infinity;
    for (let i = start; i < end; i++) {
      const each = allowance(i, start);
      if (each < allowed) allowed = each;
    }
  }
}

function isNear(i: i32, other: i32, span: f64): bool {
  const across = abs(read(targetX, i) - read(targetX, other)) + abs(read(targetY, i) - read(targetY, other));
  return across + abs(coordinateZ(i) - coordinateZ(other)) <= span;
}

/**
 * Works out the sums that are negative, from target `start` on, and returns where it stopped for a rest.
 * Errors stay within 3 × `share` × max(sum, floor); a share of 0 visits every pair. Targets within `span` of
 * each other go together. Without a floor, a Gaussian sum too small to hold is stored times e^(shift / 2).
 */
export function treeSums(start: i32, count: i32, share: f64, floor: f64, leaveOut: bool, span: f64): i32 {
  tolerance = share;
  floorValue = max(floor, TINY);
  leaveOneOut = leaveOut;
  for (work = 0; start < count && work < 200000;) {
    let end = start + 1;
    if (read(sums, start) < 0) {
      while (end < count && end % BLOCK_SIZE != 0 && read(sums, end) < 0 && isNear(end, start, span)) end++;
      sumBlock(start, end, 0);
      for (let i = start; i < end && shifts && kind == GAUSSIAN; i++) {
        if (read(sums, i) >= TINY) continue;
        const shift = nearestSeparation(i);
        write(shifts, i, shift);
        if (shift < Infinity) sumBlock(i, i + 1, shift);
      }
    }
    start = end;
  }
  return start;
}
