import { cached, cacheSlot } from '../../support/cache.js';
import { spatialOrder } from '../spatial-order.js';
import { ringsOf, roundingOf, type Window } from './window.js';

/** The most edges in a leaf. Short leaves suit the edge weights, where each edge costs a quadrature. */
const leafEdges = 4;
/** Testing this many edges for contacts is quicker than testing more boxes. */
const shortRun = 8;
/** Up to this many rings keep the order in which they were given. */
const fewRings = 8;

type PairVisitor = (edge: number, later: number) => void;

/**
 * Bounding boxes over a boundary, as a binary tree in depth-first order. The rings are laid end to end, each with
 * its first vertex repeated, and edge i runs from vertex i to vertex i + 1. A node is a run of consecutive edges,
 * or a group of whole rings. The children of node k are k + 1 and `next[k + 1]`.
 */
export class BoundaryTree {
  /** V8 drops the code that it compiled for a class whenever no instance is alive, so this one stays. */
  static readonly specimen = /* @__PURE__ */ new BoundaryTree([], 0.5);

  readonly x: Float64Array;
  readonly y: Float64Array;
  /** For each vertex, the index of its ring's first. */
  readonly first: Uint32Array;
  /** The vertices at which each node's run starts and ends. Both are 0 for a group of rings. */
  readonly from: Uint32Array;
  readonly to: Uint32Array;
  /** The node after each node's descendants. */
  readonly next: Uint32Array;
  /** xmin, ymin, xmax, ymax of each node, grown by `reach`. */
  readonly boxes: Float64Array;

  /** A position within `reach` of an edge counts as lying on it. */
  constructor(
    rings: readonly Float64Array[],
    readonly reach: number,
  ) {
    const count = rings.reduce((total, ring) => total + ring.length / 2 + 1, 0);
    const x = (this.x = new Float64Array(count));
    const y = (this.y = new Float64Array(count));
    this.first = new Uint32Array(count + 1).fill(count);
    // Rings that are near each other must be near in the tree too.
    const corners = [0, 1].map((axis) => Float64Array.from(rings, (ring) => ring[axis]));
    const starts = [0];
    for (const index of rings.length > fewRings ? spatialOrder(corners) : rings.keys()) {
      const ring = rings[index];
      let vertex = starts[starts.length - 1];
      this.first.fill(vertex, vertex, vertex + ring.length / 2 + 1);
      for (let i = 0; i <= ring.length; i += 2, vertex++) {
        x[vertex] = ring[i < ring.length ? i : 0];
        y[vertex] = ring[i < ring.length ? i + 1 : 1];
      }
      starts.push(vertex);
    }
    [this.from, this.to, this.next] = linkNodes(starts);
    this.boxes = new Float64Array(4 * this.next.length);
    for (let node = this.next.length - 1; node >= 0; node--) this.bound(node);
  }

  isLeaf(node: number): boolean {
    return this.next[node] === node + 1;
  }

  isEdge(i: number): boolean {
    return this.first[i + 1] <= i;
  }

  /** Twice the signed area of edge i and a position: positive where that is to the edge's left. */
  side(i: number, px: number, py: number): number {
    const { x, y } = this;
    return (x[i + 1] - x[i]) * (py - y[i]) - (y[i + 1] - y[i]) * (px - x[i]);
  }

  touches(i: number, px: number, py: number): boolean {
    const { x, y, reach } = this;
    return (
      Math.abs(this.side(i, px, py)) <= reach * (Math.abs(x[i + 1] - x[i]) + Math.abs(y[i + 1] - y[i])) &&
      px >= Math.min(x[i], x[i + 1]) - reach &&
      px <= Math.max(x[i], x[i + 1]) + reach &&
      py >= Math.min(y[i], y[i + 1]) - reach &&
      py <= Math.max(y[i], y[i + 1]) + reach
    );
  }

  /**
   * How often the rings wind anticlockwise about a position, by the edges that cross a ray to its right.
   * Edges for which `skip` holds are not counted; it is asked only of those near the position.
   */
  winding(px: number, py: number, skip: (edge: number) => boolean): number {
    const { y, from, to, next, boxes } = this;
    let winding = 0;
    for (let node = 0; node < next.length;) {
      const at = 4 * node;
      if (!(py >= boxes[at + 1] && py <= boxes[at + 3] && px <= boxes[at + 2])) node = next[node];
      else if (px < boxes[at]) {
        // The net crossings of a path that lies wholly to the right depend on its ends alone.
        winding += +(y[to[node]] > py) - +(y[from[node]] > py);
        node = next[node];
      } else {
        for (let i = from[node], end = this.isLeaf(node) ? to[node] : 0; i < end; i++) {
          const rise = +(y[i + 1] > py) - +(y[i] > py);
          if (!skip(i) && rise * this.side(i, px, py) > 0) winding += rise;
        }
        node++;
      }
    }
    return winding;
  }

  /** Visits every edge that comes within reach of a rectangle, and some that do not. */
  forEachEdgeIn(
    left: number,
    bottom: number,
    right: number,
    top: number,
    visit: (edge: number) => void,
  ): void {
    const { from, to, next, boxes } = this;
    for (let node = 0; node < next.length;) {
      const at = 4 * node;
      const meets =
        top >= boxes[at + 1] && bottom <= boxes[at + 3] && right >= boxes[at] && left <= boxes[at + 2];
      if (meets && this.isLeaf(node)) for (let i = from[node]; i < to[node]; i++) visit(i);
      node = meets ? node + 1 : next[node];
    }
  }

  /** Visits once every pair of edges that cross or touch, and some that do not. */
  forEachPair(visit: PairVisitor, a = 0, b = 0): void {
    const { from, to, next, boxes } = this;
    for (let side = 0; side < 2; side++) {
      if (!(boxes[4 * a + side] <= boxes[4 * b + side + 2] && boxes[4 * b + side] <= boxes[4 * a + side + 2]))
        return;
    }
    const splitsA = !this.isShort(a);
    const splitsB = !this.isShort(b);
    if (splitsA && a === b) {
      this.forEachPair(visit, a + 1, a + 1);
      this.forEachPair(visit, a + 1, next[a + 1]);
      this.forEachPair(visit, next[a + 1], next[a + 1]);
    } else if (splitsA && !(splitsB && next[b] - b > next[a] - a)) {
      this.forEachPair(visit, a + 1, b);
      this.forEachPair(visit, next[a + 1], b);
    } else if (splitsB) {
      this.forEachPair(visit, a, b + 1);
      this.forEachPair(visit, a, next[b + 1]);
    } else
      for (let i = from[a]; i < to[a]; i++) this.forEachAstride(i, Math.max(from[b], i + 1), to[b], visit);
  }

  private isShort(node: number): boolean {
    return this.to[node] > 0 ? this.to[node] - this.from[node] <= shortRun : this.isLeaf(node);
  }

  /** Visits the edges of a run that are not wholly on one side of edge i's line. */
  private forEachAstride(i: number, start: number, end: number, visit: PairVisitor): void {
    const { x, y } = this;
    const across = x[i + 1] - x[i];
    const up = y[i + 1] - y[i];
    const margin = this.reach * (Math.abs(across) + Math.abs(up));
    for (let j = start, before = 0; j <= end; j++) {
      const side = across * (y[j] - y[i]) - up * (x[j] - x[i]);
      const now = side > margin ? 1 : side < -margin ? -1 : 0;
      if (j > start && now * before <= 0) visit(i, j - 1);
      before = now;
    }
  }

  /** Fills in a node's box from its vertices, or from its children's boxes. */
  private bound(node: number): void {
    const { from, to, next, boxes, reach } = this;
    for (let a = 0; a < 2; a++) {
      const axis = a ? this.y : this.x;
      let low = Infinity;
      let high = -Infinity;
      for (let child = node + 1; child < next[node]; child = next[child]) {
        low = Math.min(low, boxes[4 * child + a]);
        high = Math.max(high, boxes[4 * child + a + 2]);
      }
      for (let i = from[node]; this.isLeaf(node) && i <= to[node]; i++) {
        low = Math.min(low, axis[i] - reach);
        high = Math.max(high, axis[i] + reach);
      }
      boxes[4 * node + a] = low;
      boxes[4 * node + a + 2] = high;
    }
  }
}

/** A tree's `from`, `to` and `next`, where ring r has the vertices from `starts[r]` up to `starts[r + 1]`. */
function linkNodes(starts: readonly number[]): Uint32Array[] {
  const links = [0, 1, 2].map(() => new Uint32Array(starts[starts.length - 1]));
  const [from, to, next] = links;
  let count = 0;
  const addRun = (start: number, end: number): void => {
    const node = count++;
    if (end - start > leafEdges) {
      addRun(start, (start + end) >> 1);
      addRun((start + end) >> 1, end);
    }
    from[node] = start;
    to[node] = end;
    next[node] = count;
  };
  const addRings = (start: number, end: number): void => {
    if (end - start === 1) return addRun(starts[start], starts[end] - 1);
    const node = count++;
    addRings(start, (start + end) >> 1);
    addRings((start + end) >> 1, end);
    next[node] = count;
  };
  if (starts.length > 1) addRings(0, starts.length - 1);
  return links.map((column) => column.slice(0, count));
}

const trees = cacheSlot<Window, BoundaryTree>();

export function boundaryTreeOf(window: Window): BoundaryTree {
  return cached(trees, window, () => new BoundaryTree(ringsOf(window), roundingOf(window)));
}
