import type { Job } from '../../engine/job.js';
import { type Points, pointsOf } from '../../geometry/points.js';
import { spatialOrder } from '../../geometry/spatial-order.js';
import { gather, range } from '../../support/arrays.js';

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
  for (let i = 0; i < count; i++) {
    if (i % blockSize === 0) await job.pause();
    let a = 0;
    while (i > 0 && a < axes.length && axes[a][rows[i]] === axes[a][rows[i - 1]]) a++;
    if (a < axes.length) firsts[++site] = rows[i];
    rowSites[rows[i]] = site;
  }
  await job.pause();
  return { sites: pointsOf(axes.map((axis) => gather(axis, firsts.subarray(0, site + 1)))), rowSites };
}
