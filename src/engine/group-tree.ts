import { type Points, pointsOf } from '../geometry/points.js';
import { cached, cacheSlot } from '../support/cache.js';
import { chunkSizes, inChunks, type Pace } from '../support/pace.js';
import type { Sources } from './sources.js';

/**
 * A binary tree down to single points: a node holds the 2^l points from a multiple of 2^l, or those of them that
 * exist. A group is a largest node whose box is small beside a kernel, and it acts as one source at its centre of
 * mass. Groups do not depend on weights, and those of a narrower kernel lie within those of a wider one.
 */
export interface GroupTree {
  readonly points: Points;
  /** Entry j is the diagonal of the node whose second half starts at point j, in the unit that the tree was built for. */
  readonly diagonals: Float32Array;
}

/** The points at ascending `indices`, with a positive weight at each of those. */
export interface Members {
  readonly weights: Float64Array;
  readonly indices: Uint32Array;
}

export interface Groups extends Sources {
  readonly weights: Float64Array;
  /** Group g stands for the members from `ends[g − 1]` up to `ends[g]`. */
  readonly ends: Float64Array;
}

function addSquaredSides(axis: Float64Array, unit: number, squares: Float32Array): void {
  const [lows, highs] = [axis.slice(), axis.slice()];
  for (let half = 1, nodes = axis.length; nodes > 1; half *= 2, nodes = (nodes + 1) >> 1) {
    for (let left = 0; left < nodes; left += 2) {
      const right = left + 1 < nodes ? left + 1 : left;
      const low = (lows[left >> 1] = Math.min(lows[left], lows[right]));
      const high = (highs[left >> 1] = Math.max(highs[left], highs[right]));
      const side = (high - low) / unit;
      if (right > left) squares[right * half] += side * side;
    }
  }
}

export async function buildGroupTree(points: Points, unit: number, pace: Pace): Promise<GroupTree> {
  const diagonals = new Float32Array(points.count);
  for (const axis of points.axes) {
    addSquaredSides(axis, unit, diagonals);
    await pace.pause();
  }
  for (let j = 0; j < diagonals.length; j++) diagonals[j] = Math.sqrt(diagonals[j]);
  return { points, diagonals };
}

/** Past the last point of the group that holds point j, as `groupLevel` in shaders/include/groups.wgsl finds it. */
function groupEnd(diagonals: Float32Array, j: number, span: number): number {
  for (let half = 1; half < diagonals.length; half *= 2) {
    const middle = (j & -half) | half;
    if (middle < diagonals.length && diagonals[middle] > span) return (j & -half) + half;
  }
  return diagonals.length;
}

/** Adds to the `count` rows in `room` the further groups that start before member `to`, and gives the new count. */
function mergeRange(
  { points, diagonals }: GroupTree,
  { weights, indices }: Members,
  span: number,
  to: number,
  room: Float64Array[],
  count: number,
): number {
  const [x, y = x, z] = points.axes;
  const [totals, ends, meanX, meanY, meanZ] = room;
  for (let k = count > 0 ? ends[count - 1] | 0 : 0; k < to; count++) {
    const first = indices[k];
    const end = groupEnd(diagonals, first, span);
    let total = weights[first],
      sumX = 0,
      sumY = 0,
      sumZ = 0;
    for (k++; k < indices.length && indices[k] < end; k++) {
      const j = indices[k];
      total += weights[j];
      sumX += weights[j] * (x[j] - x[first]);
      sumY += weights[j] * (y[j] - y[first]);
      if (z) sumZ += weights[j] * (z[j] - z[first]);
    }
    const divisor = total || 1;
    totals[count] = total;
    ends[count] = k;
    meanX[count] = x[first] + sumX / divisor;
    if (meanY) meanY[count] = y[first] + sumY / divisor;
    if (z) meanZ[count] = z[first] + sumZ / divisor;
  }
  return count;
}

const rooms = cacheSlot<GroupTree, Float64Array[]>();

/** The members in groups with diagonals up to `span`. The result lasts until the next one for this tree. */
export async function groupsOf(pace: Pace, tree: GroupTree, members: Members, span: number): Promise<Groups> {
  const { count: rows, axes: given } = tree.points;
  const room = cached(rooms, tree, () =>
    Array.from({ length: 2 + given.length }, () => new Float64Array(rows)),
  );
  let count = 0;
  await inChunks(members.indices.length, chunkSizes.light, pace, (_, to) => {
    // A device compares in float32.
    count = mergeRange(tree, members, Math.fround(span), to, room, count);
  });
  const [weights, ends, ...axes] = room.map((column) => column.subarray(0, count));
  return { points: pointsOf(axes), weights, ends };
}
