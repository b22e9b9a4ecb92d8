import type { Extent } from '../../geometry/extent.js';
import { leafSize } from '../../geometry/leaf-size.js';
import type { PointTree } from '../../geometry/point-tree.js';

/** The points within a closed box. */
export interface Found {
  /** start, end, start, end, …: positions in the tree's order. */
  readonly runs: number[];
  readonly count: number;
  readonly box: Extent;
  /** An estimate of the number of pairs among them that are within the reach asked for. */
  readonly pairs: number;
}

/** The side of a square with the area of the unit disc: about √π. */
export const discSide = 1.8;
/** Short enough that a caller can rest between runs. */
const longestRun = 16384;
/** Nodes of this level that the box cuts are gone through point by point. */
const scannedLevel = 2;
/** Nodes within the box are taken whole where they are small enough to show the density, and at most 2^10 in all. */
const wholeLevelOf = (top: number): number => Math.max(scannedLevel + 2, top - 10);
/** A node this many times as long as it is wide is taken for points along a line. */
const thinNode = 16;

function extend(box: Float64Array, x0: number, y0: number, x1: number, y1: number): void {
  if (x0 < box[0]) box[0] = x0;
  if (y0 < box[1]) box[1] = y0;
  if (x1 > box[2]) box[2] = x1;
  if (y1 > box[3]) box[3] = y1;
}

/** Finds the tree's points in a box, with those on the line at y = 0. The reach about j is `reach` × scales[j]. */
export function findRuns(
  { points, order, start, end, starts, boxes }: PointTree,
  [left, bottom, right, top]: Extent,
  reach: number,
  scales?: Float64Array,
): Found {
  const [x, y] = points.axes;
  const runs: number[] = [];
  const box = Float64Array.of(Infinity, Infinity, -Infinity, -Infinity);
  // The count and the pairs. A closure would allocate at every change to a float variable.
  const totals = new Float64Array(2);
  const wholeLevel = wholeLevelOf(starts.length - 2);

  const take = (from: number, to: number): void => {
    const last = runs.length - 1;
    if (last > 0 && runs[last] === from && to - runs[last - 1] <= longestRun) runs[last] = to;
    else runs.push(from, to);
    totals[0] += to - from;
  };

  const visit = (level: number, index: number): void => {
    const from = start + ((index * leafSize) << level);
    const to = Math.min(end, from + (leafSize << level));
    if (from >= end) return;
    const at = 6 * (starts[level] + index);
    const x0 = boxes[at];
    const y0 = boxes[at + 1];
    const x1 = boxes[at + 3];
    const y1 = boxes[at + 4];
    if (x0 > right || x1 < left || y0 > top || y1 < bottom) return;
    const within = x0 >= left && x1 <= right && y0 >= bottom && y1 <= top;
    if (level > (within ? wholeLevel : scannedLevel)) {
      visit(level - 1, 2 * index);
      return visit(level - 1, 2 * index + 1);
    }
    const before = totals[0];
    if (within) {
      take(from, to);
      extend(box, x0, y0, x1, y1);
    }
    for (let k = from; k < to && !within; k++) {
      const j = order ? order[k] : k;
      const up = y ? y[j] : 0;
      if (x[j] < left || x[j] > right || up < bottom || up > top) continue;
      take(k, k + 1);
      extend(box, x[j], up, x[j], up);
    }
    // Each point is taken to have neighbours as dense as its node, along as many axes as the node is long.
    const side = discSide * reach * (scales ? scales[from] : 1);
    const long = Math.max(x1 - x0, y1 - y0);
    const short = Math.min(x1 - x0, y1 - y0);
    const share = (side / long) * (short > long / thinNode ? side / short : Math.min(1, side / short));
    totals[1] += (totals[0] - before) * Math.min(end - start, 1 + (to - from) * share);
  };

  visit(starts.length - 2, 0);
  const count = totals[0];
  return { runs, count, box: [box[0], box[1], box[2], box[3]], pairs: Math.min(totals[1], count * count) };
}

export const everywhere: Extent = [-Infinity, -Infinity, Infinity, Infinity];
