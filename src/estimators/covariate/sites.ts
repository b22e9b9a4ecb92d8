import type { Job } from '../../engine/job.js';
import type { Sources } from '../../engine/sources.js';
import { pickPoints, type Points, pointsOf } from '../../geometry/points.js';
import { spatialOrder } from '../../geometry/spatial-order.js';
import { gather, positiveIndices, range } from '../../support/arrays.js';
import { inChunks } from '../../support/pace.js';

/** The sites of one class, which run `from` one index `to` another among all the sites. */
export interface ClassSites {
  readonly from: number;
  readonly to: number;
  /** Those sites on their own, once a sum has needed them. Back ends cache by this object. */
  alone?: Sources;
}

/** Positions in the covariates' space, class after class, and in spatial order within each. */
export interface Sites {
  readonly points: Points;
  readonly classes: Uint32Array;
  readonly weights?: Float64Array;
  /** Only the classes that have sites. */
  readonly byClass: ReadonlyMap<number, ClassSites>;
}

export interface WeightedSites extends Sites {
  readonly weights: Float64Array;
}

export function sitesOf(points: Points, classes: Uint32Array): Sites {
  const byClass = new Map<number, ClassSites>();
  for (let from = 0, to = 0; from < classes.length; from = to) {
    while (to < classes.length && classes[to] === classes[from]) to++;
    byClass.set(classes[from], { from, to });
  }
  return { points, classes, byClass };
}

/** The sites of a class that has some, for the engine. */
export function inClass({ points, weights, byClass }: Sites, c: number): Sources {
  if (byClass.size === 1) return { points, weights };
  const run = byClass.get(c)!;
  const own = (column: Float64Array): Float64Array => column.slice(run.from, run.to);
  return (run.alone ??= { points: pointsOf(points.axes.map(own)), weights: weights && own(weights) });
}

/** The weight of a class's sites. */
export function classTotal({ weights, byClass }: WeightedSites, c: number): number {
  const run = byClass.get(c);
  let total = 0;
  if (run) for (let site = run.from; site < run.to; site++) total += weights[site];
  return total;
}

/** The sites at these ascending indices. */
export function pickSites({ points, classes }: Sites, indices: Uint32Array): Sites {
  const picked = indices.map((site) => classes[site]);
  return sitesOf(pickPoints(points, indices), picked);
}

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

/** The rows class after class, and where each class ends among them. */
function rowsByClass(classes: Uint32Array): { rows: Uint32Array; ends: Uint32Array } {
  const ends = new Uint32Array(Math.max(0, range(classes)[1]) + 2);
  for (let i = 0; i < classes.length; i++) ends[classes[i] + 1]++;
  for (let c = 1; c < ends.length; c++) ends[c] += ends[c - 1];
  const rows = new Uint32Array(classes.length);
  for (let i = 0; i < classes.length; i++) rows[ends[classes[i]]++] = i;
  return { rows, ends };
}

/**
 * The rows of these columns as points, by class and then in spatial order, with equal neighbours merged, and the
 * point of each row. A few equal rows may stay apart, which changes no sum. With no columns a class is one point.
 */
export async function mergeRows(
  job: Job,
  axes: readonly Float64Array[],
  rowClasses: Uint32Array,
): Promise<{ points: Points; classes: Uint32Array; rowSites: Uint32Array }> {
  const { rows, ends } = rowsByClass(rowClasses);
  for (let c = 0, from = 0; axes.length > 0 && c < ends.length; from = ends[c++])
    if (ends[c] > from) await orderRows(job, axes, rows.subarray(from, ends[c]));
  const [firsts, rowSites] = [0, 1].map(() => new Uint32Array(rows.length));
  let site = -1;
  await inChunks(rows.length, blockSize, job, (from, to) => {
    for (let i = from; i < to; i++) {
      let same = i > 0 && rowClasses[rows[i]] === rowClasses[rows[i - 1]];
      for (let a = 0; same && a < axes.length; a++) same = axes[a][rows[i]] === axes[a][rows[i - 1]];
      if (!same) firsts[++site] = rows[i];
      rowSites[rows[i]] = site;
    }
  });
  const kept = firsts.subarray(0, site + 1);
  const columns = axes.length > 0 ? axes.map((axis) => gather(axis, kept)) : [new Float64Array(kept.length)];
  return { points: pointsOf(columns), classes: kept.map((row) => rowClasses[row]), rowSites };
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
