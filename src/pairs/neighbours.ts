import { leafSize } from '../geometry/leaf-size.js';
import { fillRanges, type PointTree, pointTreeOf } from '../geometry/point-tree.js';
import type { Points } from '../geometry/points.js';
import { chunkSizes, eachPaced, type Pace } from '../support/pace.js';

/** With no branch, which could not be predicted. */
const positivePart = (value: number): number => 0.5 * (value + Math.abs(value));

/** The distance along one axis from `at` to a node's box. */
function gap(boxes: Float64Array, side: number, at: number): number {
  return positivePart(boxes[side] - at) + positivePart(at - boxes[side + 3]);
}

/** The same to the box's far side. */
function span(boxes: Float64Array, side: number, at: number): number {
  const below = at - boxes[side];
  const above = boxes[side + 3] - at;
  return below > above ? below : above;
}

/** The distance along an axis between the boxes of two nodes. */
function between(boxes: Float64Array, one: number, other: number, axis: number): number {
  const above = boxes[6 * other + axis] - boxes[6 * one + axis + 3];
  const below = boxes[6 * one + axis] - boxes[6 * other + axis + 3];
  return positivePart(above) + positivePart(below);
}

const squaredLength = (x: number, y: number, z: number): number => x * x + y * y + z * z;

/** Lowers the distances of a leaf's points to those from the points of another. `nearestDistances` names the columns. */
function meet(columns: readonly Float64Array[], leaf: number, other: number): void {
  const [x, y, z, reaches, distances, boxes, reachRanges, worst] = columns;
  const start = (other * leafSize) | 0;
  const end = Math.min(start + leafSize, x.length) | 0;
  const widest = reachRanges[2 * other + 1];
  let most = 0;
  for (let i = (leaf * leafSize) | 0, last = Math.min(i + leafSize, x.length) | 0; i < last; i++) {
    let least = distances[i];
    const u = x[i];
    const v = y[i];
    const w = z[i];
    const squared = squaredLength(
      gap(boxes, 6 * other, u),
      gap(boxes, 6 * other + 1, v),
      gap(boxes, 6 * other + 2, w),
    );
    for (let j = squared < least * widest ? start : end; j < end; j++) {
      const apart = squaredLength(x[j] - u, y[j] - v, z[j] - w);
      if (apart < least * reaches[j] && j !== i) least = apart / reaches[j];
    }
    distances[i] = least;
    if (least > most) most = least;
  }
  worst[0] = most;
}

/**
 * For each point, the least distance to another, divided by that other's scale: the narrowest bandwidth at
 * which it is reached. Points without weight take no part, and get 0.
 */
export async function nearestDistances(
  points: Points,
  pace: Pace,
  weights?: Float64Array,
  scales?: Float64Array,
): Promise<Float64Array> {
  const tree = pointTreeOf(points);
  const { starts, boxes } = tree;
  const { count } = points;
  const zeros = new Float64Array(points.axes.length < 3 ? count : 0);
  const [x, y = zeros, z = zeros] = points.axes;
  const reaches = new Float64Array(count);
  for (let j = 0; j < count; j++) reaches[j] = weights?.[j] === 0 ? 0 : scales ? scales[j] * scales[j] : 1;
  const reachRanges = new Float64Array(2 * starts[starts.length - 1]);
  fillRanges(reaches, tree, reachRanges);

  /** Squared, until a leaf is finished. */
  const distances = new Float64Array(count);
  /** The greatest of those in the leaf at hand. */
  const worst = new Float64Array(1);

  const columns = [x, y, z, reaches, distances, boxes, reachRanges, worst];

  function search(leaf: number, level: number, index: number): void {
    const node = starts[level] + index;
    if (node >= starts[level + 1]) return;
    const squared = squaredLength(
      between(boxes, leaf, node, 0),
      between(boxes, leaf, node, 1),
      between(boxes, leaf, node, 2),
    );
    if (!(squared < worst[0] * reachRanges[2 * node + 1])) return;
    if (level === 0) return meet(columns, leaf, index);
    search(leaf, level - 1, 2 * index);
    search(leaf, level - 1, 2 * index + 1);
  }

  await eachPaced(Math.ceil(count / leafSize), chunkSizes.heavy / 4, pace, (leaf) => {
    const [start, end] = [leaf * leafSize, Math.min((leaf + 1) * leafSize, count)];
    for (let i = start; i < end; i++) distances[i] = reaches[i] === 0 ? 0 : Infinity;
    // A leaf's points go together, outwards from the leaf itself, so that most nodes are ruled out at once.
    meet(columns, leaf, leaf);
    for (let level = 0; level + 2 < starts.length; level++) search(leaf, level, (leaf >> level) ^ 1);
    for (let i = start; i < end; i++) distances[i] = Math.sqrt(distances[i]);
  });
  return distances;
}

/** The neighbours of one planar point at a time, in buffers that are reused. */
export class Neighbours {
  count = 0;
  readonly indices: Int32Array;
  readonly distances: Float64Array;
  private readonly tree: PointTree;
  /** The level and the index of each node that waits. */
  private readonly stack = new Int32Array(128);

  constructor(readonly points: Points) {
    this.tree = pointTreeOf(points);
    this.indices = new Int32Array(points.count);
    this.distances = new Float64Array(points.count);
  }

  /** Finds the points other than i, from index `first` on, that are further from it than `from` but within `to`. */
  find(i: number, from: number, to: number, first = 0): void {
    const { indices, distances, stack, points } = this;
    const { starts, boxes } = this.tree;
    const x = points.axes[0];
    const y = points.axes[1];
    const u = x[i];
    const v = y[i];
    const least = from * Math.abs(from);
    const most = to * to;
    let count = 0;
    stack[0] = starts.length - 2;
    stack[1] = 0;
    for (let top = 2; top > 0;) {
      const index = stack[--top];
      const level = stack[--top];
      const node = starts[level] + index;
      const start = (index << level) * leafSize;
      const end = Math.min(start + (leafSize << level), x.length);
      if (end <= start || end <= first) continue;
      if (gap(boxes, 6 * node, u) ** 2 + gap(boxes, 6 * node + 1, v) ** 2 > most) continue;
      const farthest = span(boxes, 6 * node, u) ** 2 + span(boxes, 6 * node + 1, v) ** 2;
      if (farthest <= least) continue;
      // Telling two leaves apart costs more than it saves.
      if (level > 1 && (farthest > most || level > 3)) {
        stack[top++] = level - 1;
        stack[top++] = 2 * index + 1;
        stack[top++] = level - 1;
        stack[top++] = 2 * index;
        continue;
      }
      for (let j = Math.max(first, start); j < end; j++) {
        const dx = x[j] - u;
        const dy = y[j] - v;
        const squared = dx * dx + dy * dy;
        indices[count] = j;
        distances[count] = squared;
        // A branch here could not be predicted.
        count += +(squared <= most) & +(squared > least) & +(j !== i);
      }
    }
    for (let k = 0; k < count; k++) distances[k] = Math.sqrt(distances[k]);
    this.count = count;
  }
}
