import { leafSize } from '../geometry/leaf-size.js';
import { fillRanges, type PointTree, pointTreeOf } from '../geometry/point-tree.js';
import type { Points } from '../geometry/points.js';
import { chunkSizes, eachPaced, type Pace } from '../support/pace.js';

/** The distance along one axis from `at` to a node's box. */
function gap(boxes: Float64Array, side: number, at: number): number {
  return at < boxes[side] ? boxes[side] - at : at > boxes[side + 3] ? at - boxes[side + 3] : 0;
}

/** The same to the box's far side. */
function span(boxes: Float64Array, side: number, at: number): number {
  const below = at - boxes[side];
  const above = boxes[side + 3] - at;
  return below > above ? below : above;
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

  function search(level: number, index: number, i: number, least: number): number {
    const node = starts[level] + index;
    if (node >= starts[level + 1]) return least;
    const squared =
      gap(boxes, 6 * node, x[i]) ** 2 +
      gap(boxes, 6 * node + 1, y[i]) ** 2 +
      gap(boxes, 6 * node + 2, z[i]) ** 2;
    if (!(squared < least * reachRanges[2 * node + 1])) return least;
    if (level > 0) return search(level - 1, 2 * index + 1, i, search(level - 1, 2 * index, i, least));
    const start = index * leafSize;
    for (let j = start, end = Math.min(start + leafSize, count); j < end; j++) {
      const apart = (x[j] - x[i]) ** 2 + (y[j] - y[i]) ** 2 + (z[j] - z[i]) ** 2;
      if (apart < least * reaches[j] && j !== i) least = apart / reaches[j];
    }
    return least;
  }

  const distances = new Float64Array(count);
  await eachPaced(count, chunkSizes.heavy, pace, (i) => {
    if (reaches[i] === 0) return;
    // Outwards from the point's own leaf, so that most nodes are ruled out at once.
    const leaf = Math.floor(i / leafSize);
    let least = search(0, leaf, i, Infinity);
    for (let level = 0; level + 2 < starts.length; level++)
      least = search(level, (leaf >> level) ^ 1, i, least);
    distances[i] = Math.sqrt(least);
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
