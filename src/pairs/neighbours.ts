import type { Points } from '../geometry/points.js';
import { cached, cacheSlot } from '../support/cache.js';

/** Reports the share done, and lets the event loop run. */
export type Pause = (share: number) => Promise<void>;

/** A complete binary tree over runs of spatially ordered points. Node k has the children 2k and 2k + 1. */
interface Tree {
  readonly firstLeaf: number;
  /** Six numbers for each node: the least x, y and z, then the greatest. */
  readonly boxes: Float64Array;
}

const leafSize = 16;
const trees = cacheSlot<Points, Tree>();

/** For each node, the least or greatest of the values under it, written at `node · stride + offset`. */
function fold(values: Float64Array, sign: 1 | -1, into: Float64Array, stride = 1, offset = 0): void {
  const firstLeaf = into.length / stride / 2;
  for (let node = 2 * firstLeaf - 1; node > 0; node--) {
    let most = -Infinity;
    if (node < firstLeaf) {
      const left = 2 * node * stride + offset;
      most = Math.max(sign * into[left], sign * into[left + stride]);
    } else {
      const start = (node - firstLeaf) * leafSize;
      const end = Math.min(start + leafSize, values.length);
      for (let i = start; i < end; i++) most = Math.max(most, sign * values[i]);
    }
    into[node * stride + offset] = sign * most;
  }
}

function treeOf(points: Points): Tree {
  return cached(trees, points, () => {
    const firstLeaf = 2 ** Math.ceil(Math.log2(Math.max(1, points.count / leafSize)));
    const boxes = new Float64Array(12 * firstLeaf);
    points.axes.forEach((axis, a) => {
      fold(axis, -1, boxes, 6, a);
      fold(axis, 1, boxes, 6, 3 + a);
    });
    return { firstLeaf, boxes };
  });
}

/** The distance along one axis from `at` to a node's box; infinite for a node without points. */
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
  pause: Pause,
  weights?: Float64Array,
  scales?: Float64Array,
): Promise<Float64Array> {
  const { firstLeaf, boxes } = treeOf(points);
  const { count } = points;
  const zeros = new Float64Array(points.axes.length < 3 ? count : 0);
  const [x, y = zeros, z = zeros] = points.axes;
  const reaches = new Float64Array(count);
  for (let j = 0; j < count; j++) reaches[j] = weights?.[j] === 0 ? 0 : scales ? scales[j] * scales[j] : 1;
  const widest = new Float64Array(2 * firstLeaf);
  fold(reaches, 1, widest);

  function search(node: number, i: number, least: number): number {
    const squared =
      gap(boxes, 6 * node, x[i]) ** 2 +
      gap(boxes, 6 * node + 1, y[i]) ** 2 +
      gap(boxes, 6 * node + 2, z[i]) ** 2;
    if (!(squared < least * widest[node])) return least;
    if (node < firstLeaf) return search(2 * node + 1, i, search(2 * node, i, least));
    const start = (node - firstLeaf) * leafSize;
    for (let j = start, end = Math.min(start + leafSize, count); j < end; j++) {
      const apart = (x[j] - x[i]) ** 2 + (y[j] - y[i]) ** 2 + (z[j] - z[i]) ** 2;
      if (apart < least * reaches[j] && j !== i) least = apart / reaches[j];
    }
    return least;
  }

  const distances = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    if ((i & 1023) === 0) await pause(i / count);
    if (reaches[i] === 0) continue;
    // Outwards from the point's own leaf, so that most nodes are ruled out at once.
    let node = firstLeaf + Math.floor(i / leafSize);
    let least = search(node, i, Infinity);
    for (; node > 1; node >>= 1) least = search(node ^ 1, i, least);
    distances[i] = Math.sqrt(least);
  }
  return distances;
}

/** The neighbours of one planar point at a time, in buffers that are reused. */
export class Neighbours {
  count = 0;
  readonly indices: Int32Array;
  readonly distances: Float64Array;
  private readonly tree: Tree;
  private readonly stack = new Int32Array(64);

  constructor(readonly points: Points) {
    this.tree = treeOf(points);
    this.indices = new Int32Array(points.count);
    this.distances = new Float64Array(points.count);
  }

  /** Finds the points other than i, from index `first` on, that are further from it than `from` but within `to`. */
  find(i: number, from: number, to: number, first = 0): void {
    const { indices, distances, stack, points } = this;
    const { firstLeaf, boxes } = this.tree;
    const x = points.axes[0];
    const y = points.axes[1];
    const u = x[i];
    const v = y[i];
    const least = from * Math.abs(from);
    const most = to * to;
    const leafDepth = Math.clz32(firstLeaf);
    let count = 0;
    stack[0] = 1;
    for (let top = 1; top > 0;) {
      const node = stack[--top];
      const levels = Math.clz32(node) - leafDepth;
      const end = Math.min((((node + 1) << levels) - firstLeaf) * leafSize, x.length);
      if (end <= first || gap(boxes, 6 * node, u) ** 2 + gap(boxes, 6 * node + 1, v) ** 2 > most) continue;
      const farthest = span(boxes, 6 * node, u) ** 2 + span(boxes, 6 * node + 1, v) ** 2;
      if (farthest <= least) continue;
      // Telling two leaves apart costs more than it saves.
      if (levels > 1 && (farthest > most || levels > 3)) {
        stack[top++] = 2 * node + 1;
        stack[top++] = 2 * node;
        continue;
      }
      for (let j = Math.max(first, ((node << levels) - firstLeaf) * leafSize); j < end; j++) {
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
