import type { Sources } from '../engine/backend.js';
import type { Job } from '../engine/job.js';
import { pointsOf } from '../pattern/points.js';

const chunk = 1 << 19;
/** Sources whose scales differ by more than this share stay apart. */
const scaleSpan = 0.1;

/** Where each group of consecutive sources from `from` to `to` ends. */
function findGroups(
  { points, scales }: Sources,
  span: number,
  from: number,
  to: number,
  ends: Uint32Array,
  count: number,
): number {
  const [x, y = x, z = x] = points.axes;
  for (let first = from, j = from + 1; j <= to; j++) {
    const scale = scales ? scales[first] : 1;
    const near =
      j < to &&
      Math.abs(x[j] - x[first]) <= span * scale &&
      Math.abs(y[j] - y[first]) <= span * scale &&
      Math.abs(z[j] - z[first]) <= span * scale &&
      (!scales || Math.abs(scales[j] - scale) <= scaleSpan * scale);
    if (!near) ends[count++] = first = j;
  }
  return count;
}

/** Each group's weighted mean of `column`, or with no column its total weight. */
function groupMeans(ends: Uint32Array, weights?: Float64Array, column?: Float64Array): Float64Array {
  const means = new Float64Array(ends.length);
  for (let group = 0, j = 0; group < ends.length; group++) {
    const first = column ? column[j] : 0;
    let total = 0;
    let moment = 0;
    for (; j < ends[group]; j++) {
      const weight = weights ? weights[j] : 1;
      total += weight;
      if (column) moment += weight * (column[j] - first);
    }
    means[group] = !column ? total : total > 0 ? first + moment / total : first;
  }
  return means;
}

/**
 * Rough stand-ins for the sources: consecutive ones within `span` × their scale become one at their centre of
 * mass. Gives the sources themselves where that would save little.
 */
export async function mergeNeighbours(job: Job, sources: Sources, span: number): Promise<Sources> {
  const { points, weights, scales } = sources;
  const room = new Uint32Array(points.count);
  let count = 0;
  for (let from = 0; from < points.count; from += chunk) {
    count = findGroups(sources, span, from, Math.min(points.count, from + chunk), room, count);
    await job.pause();
  }
  if (count > 0.7 * points.count) return sources;
  const columns: Float64Array[] = [];
  for (const column of [undefined, ...points.axes, ...(scales ? [scales] : [])]) {
    columns.push(groupMeans(room.subarray(0, count), weights, column));
    await job.pause();
  }
  return { weights: columns.shift(), scales: scales && columns.pop(), points: pointsOf(columns) };
}
