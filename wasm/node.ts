// Reads the tree's nodes. Their layout is set out in shaders/include/node.wgsl.
import * as layout from '../src/generated/node-layout';
import { read, sourceZ } from './arrays';
import { blockBytes, blockSums, blockX, blockY, blockZ, gapTo, planarGapsTo, spanTo } from './block';
import { meanProfile, precision } from './kernel';
import { accumulate, broadcast, laneSum, multiplyAdd } from './vector';

let nodes: usize = 0;
let nodeBytes: usize = 0;
/** The index of each level's first node, from the leaves up, and then the number of nodes. */
let levelStarts: usize = 0;
export let topLevel = 0;
export let hasMoments = false;

/** `length` is the count of numbers in a node, which may end before its moments. */
export function setTree(firstNode: usize, starts: usize, levels: i32, length: i32): void {
  hasMoments = length > layout.means;
  nodeBytes = 8 * usize(length);
  nodes = firstNode;
  levelStarts = starts;
  topLevel = levels - 1;
}

// @inline
function levelStart(level: i32): i32 {
  return load<i32>(levelStarts + (usize(level) << 2));
}

// @inline
export function nodeAt(level: i32, index: i32): usize {
  return nodes + usize(levelStart(level) + index) * nodeBytes;
}

// @inline
export function exists(level: i32, index: i32): bool {
  return levelStart(level) + index < levelStart(level + 1);
}

/** The least s between the node's sources and the block. */
// @inline
export function leastSeparation(node: usize): f64 {
  const gaps = planarGapsTo(v128.load(node, layout.centre * 8), v128.load(node, layout.half * 8));
  let squared = laneSum(f64x2.mul(gaps, gaps));
  if (sourceZ) {
    const dz = gapTo(2, read(node, layout.centre + 2), read(node, layout.half + 2));
    squared += dz * dz;
  }
  return squared * (read(node, layout.leastSharpness) * precision);
}

/** The greatest squared distance between them, in units of h². */
// @inline
export function farthest(node: usize): f64 {
  const dx = spanTo(0, read(node, layout.centre), read(node, layout.half));
  const dy = spanTo(1, read(node, layout.centre + 1), read(node, layout.half + 1));
  const dz = spanTo(2, read(node, layout.centre + 2), read(node, layout.half + 2));
  return (dx * dx + dy * dy + dz * dz) * precision;
}

/** (a, b, c, d, e) · the five numbers from `at`. */
// @inline
function dot(at: usize, a: v128, b: v128, c: v128, d: v128, e: v128): v128 {
  const rest = multiplyAdd(d, broadcast(at, 3), f64x2.mul(e, broadcast(at, 4)));
  return multiplyAdd(
    a,
    broadcast(at, 0),
    multiplyAdd(b, broadcast(at, 1), multiplyAdd(c, broadcast(at, 2), rest)),
  );
}

/** Adds the node to every target through the mean and variance of s, which spans at most `width`. */
// @inline
export function addExpansion(form: i32, node: usize, width: f64): void {
  const radius = read(node, layout.radius);
  const cross = f64x2.splat(-2 * radius * precision);
  const e = f64x2.splat(radius * radius * precision);
  const p = node + layout.products * 8;
  for (let at: usize = 0; at < blockBytes; at += 16) {
    const dx = f64x2.sub(v128.load(at, blockX), broadcast(node, layout.centre));
    const dy = f64x2.sub(v128.load(at, blockY), broadcast(node, layout.centre + 1));
    const dz = f64x2.sub(v128.load(at, blockZ), broadcast(node, layout.centre + 2));
    const a = f64x2.mul(multiplyAdd(dx, dx, multiplyAdd(dy, dy, f64x2.mul(dz, dz))), f64x2.splat(precision));
    const b = f64x2.mul(dx, cross);
    const c = f64x2.mul(dy, cross);
    const d = f64x2.mul(dz, cross);
    const mean = dot(node + layout.means * 8, a, b, c, d, e);
    // Where the kernel needs no variance, the compiler drops what follows.
    const rowB = multiplyAdd(
      b,
      broadcast(p, 5),
      multiplyAdd(c, broadcast(p, 6), multiplyAdd(d, broadcast(p, 7), f64x2.mul(e, broadcast(p, 8)))),
    );
    const rowC = multiplyAdd(
      c,
      broadcast(p, 9),
      multiplyAdd(d, broadcast(p, 10), f64x2.mul(e, broadcast(p, 11))),
    );
    const rowD = multiplyAdd(d, broadcast(p, 12), f64x2.mul(e, broadcast(p, 13)));
    const lower = multiplyAdd(c, rowC, multiplyAdd(d, rowD, f64x2.mul(f64x2.mul(e, e), broadcast(p, 14))));
    const meanSquare = multiplyAdd(a, dot(p, a, b, c, d, e), multiplyAdd(b, rowB, lower));
    // Rounding can leave the difference outside what is possible.
    const difference = f64x2.pmax(f64x2.sub(meanSquare, f64x2.mul(mean, mean)), f64x2.splat(0));
    const variance = f64x2.pmin(difference, f64x2.splat(0.25 * width * width));
    accumulate(blockSums + at, broadcast(node, layout.mass), meanProfile(form, mean, variance));
  }
}
