import type { Job } from '../../engine/job.js';
import { type Points, pointsOf } from '../../geometry/points.js';
import { spatialOrder } from '../../geometry/spatial-order.js';
import { gather, positiveIndices, range } from '../../support/arrays.js';
import { inChunks } from '../../support/pace.js';

/** Ordering this many rows takes a few tens of milliseconds. */
const blockSize = 131_072;

/** Orders `rows` in place, halving their bounding box until each block can be sorted between two pauses. */
async function orderRows(job: Job, axes: readonly Float64Array[], rows: Uint32Array): Promise<void> {
  const own: Float64Array[] = [];
  for (const axis of axes) {
    await job.pause();
    own.push(gather(axis, rows));
  }
  if (rows.length <= blockSize) return rows.set(gather(rows, spatialOrder(own)));

  await job.pause();
  const ranges = own.map(range);
  const spans = ranges.map(([low, high]) => high - low);
  const widest = spans.indexOf(Math.max(...spans));
  const middle = ranges[widest][0] + spans[widest] / 2;
  const [given, column] = [rows.slice(), own[widest]];
  let split = 0;
  for (let i = 0, last = rows.length; i < given.length; i++)
    rows[column[i] < middle ? split++ : --last] = given[i];
  // Nothing is below the middle only where the rows are equal, to within rounding.
  if (split === 0) return;
  own.length = 0;
  await orderRows(job, axes, rows.subarray(0, split));
  await orderRows(job, axes, rows.subarray(split));
}

/**
 * The rows of these columns as points in spatial order, with equal neighbours merged, and the point of each row.
 * A few equal rows may stay apart, which changes no sum.
 */
export async function mergeRows(
  job: Job,
  axes: readonly Float64Array[],
): Promise<{ sites: Points; rowSites: Uint32Array }> {
  const count = axes[0].length;
  const [rows, firsts, rowSites] = [0, 1, 2].map(() => new Uint32Array(count));
  for (let i = 0; i < count; i++) rows[i] = i;
  await orderRows(job, axes, rows);
  let site = -1;
  await inChunks(count, blockSize, job, (from, to) => {
    for (let i = from; i < to; i++) {
      let a = 0;
      while (i > 0 && a < axes.length && axes[a][rows[i]] === axes[a][rows[i - 1]]) a++;
      if (a < axes.length) firsts[++site] = rows[i];
      rowSites[rows[i]] = site;
    }
  });
  return { sites: pointsOf(axes.map((axis) => gather(axis, firsts.subarray(0, site + 1)))), rowSites };
}

/** The distinct values among `indices`, ascending, and each entry's rank among those. −1 stays −1. */
export function distinctIndices(
  indices: Int32Array,
  limit: number,
): { distinct: Uint32Array; ranks: Int32Array } {
  const rankOf = new Int32Array(limit);
  for (let i = 0; i < indices.length; i++) if (indices[i] >= 0) rankOf[indices[i]] = 1;
  const distinct = positiveIndices(rankOf);
  for (let rank = 0; rank < distinct.length; rank++) rankOf[distinct[rank]] = rank;
  return { distinct, ranks: indices.map((index) => (index < 0 ? -1 : rankOf[index])) };
}
