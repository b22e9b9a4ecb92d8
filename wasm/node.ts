// Reads the tree's nodes. Their layout is set out in src/engine/plan/moment-tree.ts.
import { read } from './arrays';
import { LEAF_SIZE } from './leaf';
import { meanProfile, precision } from './kernel';

export const CENTRE = 0;
export const HALF = 3;
export const LEAST_SHARPNESS = 6;
export const MOST_SHARPNESS = 7;
export const MASS = 8;
export const RADIUS = 9;
const MEANS = 10;
const PRODUCTS = 15;
const NODE_BYTES = 256;

let nodes: usize = 0;
/** The index of each level's first node, from the leaves up, and then the number of nodes. */
let levelStarts: usize = 0;
export let topLevel = 0;

export function setTree(firstNode: usize, starts: usize, levels: i32): void {
  nodes = firstNode;
  levelStarts = starts;
  topLevel = levels - 1;
}

function levelStart(level: i32): i32 {
  return load<i32>(levelStarts + (usize(level) << 2));
}

export function nodeAt(level: i32, index: i32): usize {
  return nodes + usize(levelStart(level) + index) * NODE_BYTES;
}

export function exists(level: i32, index: i32): bool {
  return levelStart(level) + index < levelStart(level + 1);
}

export function holds(level: i32, index: i32, source: i32): bool {
  return (source / LEAF_SIZE) >> level == index;
}

function gap(node: usize, axis: i32, centre: f64, half: f64): f64 {
  const between = abs(read(node, CENTRE + axis) - centre) - read(node, HALF + axis) - half;
  return 0.5 * (between + abs(between));
}

/** The least s between the node's sources and a box with this centre and these half sides. */
export function leastSeparation(
  node: usize,
  x: f64,
  y: f64,
  z: f64,
  halfX: f64,
  halfY: f64,
  halfZ: f64,
): f64 {
  const dx = inline.always(gap(node, 0, x, halfX));
  const dy = inline.always(gap(node, 1, y, halfY));
  const dz = inline.always(gap(node, 2, z, halfZ));
  return (dx * dx + dy * dy + dz * dz) * read(node, LEAST_SHARPNESS) * precision;
}

/** The greatest squared distance to such a box, in units of h². */
export function farthest(node: usize, x: f64, y: f64, z: f64, halfX: f64, halfY: f64, halfZ: f64): f64 {
  const dx = abs(read(node, CENTRE) - x) + read(node, HALF) + halfX;
  const dy = abs(read(node, CENTRE + 1) - y) + read(node, HALF + 1) + halfY;
  const dz = abs(read(node, CENTRE + 2) - z) + read(node, HALF + 2) + halfZ;
  return (dx * dx + dy * dy + dz * dz) * precision;
}

/** The node's sum at a target from the mean and variance of s, which spans at most `width`. */
export function expandedSum(node: usize, x: f64, y: f64, z: f64, width: f64, shift: f64): f64 {
  const dx = x - read(node, CENTRE);
  const dy = y - read(node, CENTRE + 1);
  const dz = z - read(node, CENTRE + 2);
  const radius = read(node, RADIUS);
  const cross = -2 * radius * precision;
  const a = (dx * dx + dy * dy + dz * dz) * precision;
  const b = dx * cross;
  const c = dy * cross;
  const d = dz * cross;
  const e = radius * radius * precision;
  const m = node + MEANS * 8;
  const mean = a * read(m, 0) + b * read(m, 1) + c * read(m, 2) + d * read(m, 3) + e * read(m, 4);
  const p = node + PRODUCTS * 8;
  const meanSquare =
    a * (a * read(p, 0) + b * read(p, 1) + c * read(p, 2) + d * read(p, 3) + e * read(p, 4)) +
    b * (b * read(p, 5) + c * read(p, 6) + d * read(p, 7) + e * read(p, 8)) +
    c * (c * read(p, 9) + d * read(p, 10) + e * read(p, 11)) +
    d * (d * read(p, 12) + e * read(p, 13)) +
    e * e * read(p, 14);
  // Rounding can leave the difference outside what is possible.
  const difference = meanSquare - mean * mean;
  const most = 0.25 * width * width;
  const variance = difference < 0 ? 0 : difference > most ? most : difference;
  return read(node, MASS) * inline.always(meanProfile(mean, variance, shift));
}
