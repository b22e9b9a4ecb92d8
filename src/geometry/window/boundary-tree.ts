import { spatialOrder } from '../spatial-order.js';

const leafSize = 8;

/**
 * Bounding boxes over runs of consecutive edges, as a complete binary tree. The rings are laid end to end,
 * each with its first vertex repeated, and edge i runs from vertex i to vertex i + 1 of the same ring.
 */
export class EdgeTree {
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** For each vertex, the index of its ring's first. */
  readonly first: Uint32Array;
  private readonly leaves: number;
  /** xmin, ymin, xmax, ymax of each node, grown by `reach`. Node 1 is the root; k has children 2k and 2k + 1. */
  private readonly boxes: Float64Array;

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
    const starts = [0, 1].map((axis) => Float64Array.from(rings, (ring) => ring[axis]));
    let next = 0;
    for (const index of rings.length > leafSize ? spatialOrder(starts) : rings.keys()) {
      const ring = rings[index];
      this.first.fill(next, next, next + ring.length / 2 + 1);
      for (let i = 0; i <= ring.length; i += 2, next++) {
        x[next] = ring[i < ring.length ? i : 0];
        y[next] = ring[i < ring.length ? i + 1 : 1];
      }
    }

    const leaves = (this.leaves = 2 ** Math.ceil(Math.log2(Math.max(1, count / leafSize))));
    const boxes = (this.boxes = new Float64Array(8 * leaves));
    for (let node = 2 * leaves - 1; node > 0; node--) {
      for (let side = 0; side < 2; side++) {
        const at = 4 * node + side;
        let low = node < leaves ? Math.min(boxes[8 * node + side], boxes[8 * node + side + 4]) : Infinity;
        let high =
          node < leaves ? Math.max(boxes[8 * node + side + 2], boxes[8 * node + side + 6]) : -Infinity;
        const axis = side ? y : x;
        const from = (node - leaves) * leafSize;
        for (let i = from; from >= 0 && i <= from + leafSize && i < count; i++) {
          low = Math.min(low, axis[i] - reach);
          high = Math.max(high, axis[i] + reach);
        }
        boxes[at] = low;
        boxes[at + 2] = high;
      }
    }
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
    const { y, first, boxes, leaves } = this;
    const last = y.length - 1;
    let winding = 0;
    for (let node = 1, span = leaves; ; node++) {
      const from = (node * span - leaves) * leafSize;
      const to = Math.min(from + span * leafSize, last);
      if (py >= boxes[4 * node + 1] && py <= boxes[4 * node + 3] && px <= boxes[4 * node + 2]) {
        if (px < boxes[4 * node]) {
          // The net crossings of a path that lies wholly to the right depend on its ends alone.
          winding += +(y[to] > py) - +(y[first[to]] > py) - +(y[from] > py) + +(y[first[from]] > py);
        } else if (span > 1) {
          node = 2 * node - 1;
          span >>= 1;
          continue;
        } else {
          for (let i = from; i < to; i++) {
            if (!this.isEdge(i) || skip(i)) continue;
            const rise = +(y[i + 1] > py) - +(y[i] > py);
            if (rise * this.side(i, px, py) > 0) winding += rise;
          }
        }
      }
      for (; node & 1; node >>= 1) span *= 2;
      if (node === 0) return winding;
    }
  }

  /** Visits every edge that comes within reach of the level line at `py`, and some that do not. */
  forEachEdgeAt(py: number, visit: (edge: number) => void, node = 1): void {
    if (!(py >= this.boxes[4 * node + 1] && py <= this.boxes[4 * node + 3])) return;
    if (node < this.leaves) {
      this.forEachEdgeAt(py, visit, 2 * node);
      this.forEachEdgeAt(py, visit, 2 * node + 1);
      return;
    }
    const from = (node - this.leaves) * leafSize;
    for (let i = from; i < from + leafSize; i++) if (this.isEdge(i)) visit(i);
  }

  /** Visits once every pair of edges that cross or touch, and some that do not. */
  forEachPair(visit: (edge: number, later: number) => void, a = 1, b = 1): void {
    const { boxes, leaves } = this;
    for (let side = 0; side < 2; side++) {
      if (boxes[4 * a + side] > boxes[4 * b + side + 2] || boxes[4 * b + side] > boxes[4 * a + side + 2])
        return;
    }
    if (a < leaves) {
      this.forEachPair(visit, 2 * a, 2 * b);
      this.forEachPair(visit, 2 * a, 2 * b + 1);
      if (a !== b) this.forEachPair(visit, 2 * a + 1, 2 * b);
      this.forEachPair(visit, 2 * a + 1, 2 * b + 1);
      return;
    }
    for (let i = (a - leaves) * leafSize, end = i + leafSize; i < end; i++) {
      if (this.isEdge(i)) this.forEachAstride(i, (b - leaves) * leafSize, visit);
    }
  }

  /** Visits the later edges of one leaf that are not wholly on one side of edge i's line. */
  private forEachAstride(i: number, leafStart: number, visit: (edge: number, later: number) => void): void {
    const { x, y } = this;
    const across = x[i + 1] - x[i];
    const up = y[i + 1] - y[i];
    const margin = this.reach * (Math.abs(across) + Math.abs(up));
    const end = Math.min(leafStart + leafSize, x.length - 1);
    for (let j = Math.max(leafStart, i + 1), start = j, before = 0; j <= end; j++) {
      const side = across * (y[j] - y[i]) - up * (x[j] - x[i]);
      const now = side > margin ? 1 : side < -margin ? -1 : 0;
      if (j > start && now * before <= 0 && this.isEdge(j - 1)) visit(i, j - 1);
      before = now;
    }
  }
}
