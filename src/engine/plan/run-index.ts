import type { Points } from '../../geometry/points.js';
import { cached, cacheSlot } from '../../support/cache.js';

/** [xmin, ymin, xmax, ymax], closed. */
export type Box = readonly [number, number, number, number];

/** The points within a box. */
export interface Found {
  /** start, end, start, end, …: positions in the index's order. */
  readonly runs: number[];
  readonly count: number;
  readonly box: Box;
  /** An estimate of the number of pairs among them that are within the reach asked for. */
  readonly pairs: number;
}

const leafSize = 64;
/** Short enough that a caller can rest between runs. */
const longestRun = 16384;

/** Finds the points of a spatial order that lie in a box, as runs. Points on the line lie at y = 0. */
export class RunIndex {
  /** Bounding boxes of 2^level leaves each. */
  private readonly levels: Float64Array[] = [];
  private readonly x: Float64Array;
  private readonly y?: Float64Array;

  /** Covers the points `order[start]` to `order[end − 1]`, or all of them as they lie. */
  constructor(
    points: Points,
    private readonly order?: Uint32Array,
    private readonly start = 0,
    private readonly end = points.count,
  ) {
    [this.x, this.y] = points.axes;
    let boxes = this.leafBoxes();
    this.levels.push(boxes);
    while (boxes.length > 4) {
      const below = boxes;
      boxes = new Float64Array(4 * Math.ceil(below.length / 8));
      for (let k = 0; k < boxes.length; k++) {
        const left = 8 * (k >> 2) + (k & 3);
        const right = left + 4 < below.length ? left + 4 : left;
        boxes[k] = k & 2 ? Math.max(below[left], below[right]) : Math.min(below[left], below[right]);
      }
      this.levels.push(boxes);
    }
  }

  private leafBoxes(): Float64Array {
    const { x, y, order, start, end } = this;
    const boxes = new Float64Array(4 * Math.ceil((end - start) / leafSize));
    for (let from = start, at = 0; from < end; from += leafSize, at += 4) {
      let x0 = Infinity;
      let y0 = Infinity;
      let x1 = -Infinity;
      let y1 = -Infinity;
      for (let k = from; k < end && k < from + leafSize; k++) {
        const j = order ? order[k] : k;
        const up = y ? y[j] : 0;
        if (x[j] < x0) x0 = x[j];
        if (x[j] > x1) x1 = x[j];
        if (up < y0) y0 = up;
        if (up > y1) y1 = up;
      }
      boxes[at] = x0;
      boxes[at + 1] = y0;
      boxes[at + 2] = x1;
      boxes[at + 3] = y1;
    }
    return boxes;
  }

  /** With `scales`, the reach about point j is `reach` × scales[j]. */
  find([left, bottom, right, top]: Box, reach: number, scales?: Float64Array): Found {
    const { x, y, order, levels } = this;
    const runs: number[] = [];
    const box = Float64Array.of(Infinity, Infinity, -Infinity, -Infinity);
    const totals = new Float64Array(2);
    const most = this.end - this.start;
    // Nodes of this level are small enough to show the density, and few enough to visit quickly.
    const wholeLevel = Math.max(2, levels.length - 13);

    const take = (from: number, to: number, x0: number, y0: number, x1: number, y1: number): void => {
      const last = runs.length - 1;
      if (last > 0 && runs[last] === from && to - runs[last - 1] <= longestRun) runs[last] = to;
      else runs.push(from, to);
      if (x0 < box[0]) box[0] = x0;
      if (y0 < box[1]) box[1] = y0;
      if (x1 > box[2]) box[2] = x1;
      if (y1 > box[3]) box[3] = y1;
      totals[0] += to - from;
    };

    const visit = (level: number, node: number): void => {
      const boxes = levels[level];
      if (4 * node >= boxes.length) return;
      const x0 = boxes[4 * node];
      const y0 = boxes[4 * node + 1];
      const x1 = boxes[4 * node + 2];
      const y1 = boxes[4 * node + 3];
      if (x0 > right || x1 < left || y0 > top || y1 < bottom) return;
      const from = this.start + ((node * leafSize) << level);
      const to = Math.min(this.end, from + (leafSize << level));
      const within = x0 >= left && x1 <= right && y0 >= bottom && y1 <= top;
      if (level > (within ? wholeLevel : 0)) {
        visit(level - 1, 2 * node);
        return visit(level - 1, 2 * node + 1);
      }
      const before = totals[0];
      if (within) take(from, to, x0, y0, x1, y1);
      for (let k = from; k < to && !within; k++) {
        const j = order ? order[k] : k;
        const up = y ? y[j] : 0;
        if (x[j] >= left && x[j] <= right && up >= bottom && up <= top) take(k, k + 1, x[j], up, x[j], up);
      }
      // Each point is taken to have neighbours as dense as its node, along as many axes as the node is long.
      const side = 1.8 * reach * (scales ? scales[from] : 1);
      const [long, short] = [Math.max(x1 - x0, y1 - y0), Math.min(x1 - x0, y1 - y0)];
      const share = (side / long) * (short > long / 16 ? side / short : Math.min(1, side / short));
      totals[1] += (totals[0] - before) * Math.min(most, 1 + (to - from) * share);
    };

    visit(levels.length - 1, 0);
    const count = totals[0];
    return { runs, count, box: [box[0], box[1], box[2], box[3]], pairs: Math.min(totals[1], count * count) };
  }
}

const indexes = cacheSlot<Points, RunIndex>();

export function runIndexOf(points: Points): RunIndex {
  return cached(indexes, points, () => new RunIndex(points));
}

export const everywhere: Box = [-Infinity, -Infinity, Infinity, Infinity];

export function widen([x0, y0, x1, y1]: Box, by: number): Box {
  return [x0 - by, y0 - by, x1 + by, y1 + by];
}

export function overlap(a: Box, b: Box): Box {
  return [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])];
}

export function enclose(a: Box, b: Box): Box {
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])];
}
