import type { Job } from '../../engine/job.js';
import type { Sources } from '../../engine/sources.js';
import { pointsOf } from '../../geometry/points.js';
import { chunkSizes, inChunks } from '../../support/pace.js';

/** Sources whose scales differ by more than this share stay apart. */
const scaleSpan = 0.1;
/** Merging is first tried on this many runs of this many sources. */
const [trialRuns, trialLength] = [128, 16];

/** Writes the groups of sources `from` to `to` as rows from `count` on, and gives the new number of rows. */
function mergeRange(
  { points, weights, scales }: Sources,
  span: number,
  from: number,
  to: number,
  merged: Float64Array[],
  count: number,
): number {
  const [x, y = x, z = x] = points.axes;
  const [totals, meanScales, meanX, meanY, meanZ] = merged;
  for (let j = from; j < to; count++) {
    const first = j;
    const scale = scales ? scales[first] : 1;
    const reach = span * scale;
    let total = 0,
      sumX = 0,
      sumY = 0,
      sumZ = 0,
      sumScale = 0;
    for (; j < to; j++) {
      const dx = x[j] - x[first],
        dy = y[j] - y[first],
        dz = z[j] - z[first];
      const change = scales ? scales[j] - scale : 0;
      if (Math.abs(dx) > reach || Math.abs(dy) > reach || Math.abs(dz) > reach) break;
      if (Math.abs(change) > scaleSpan * scale) break;
      const weight = weights ? weights[j] : 1;
      total += weight;
      sumX += weight * dx;
      sumY += weight * dy;
      sumZ += weight * dz;
      sumScale += weight * change;
    }
    const divisor = total || 1;
    totals[count] = total;
    meanX[count] = x[first] + sumX / divisor;
    if (meanY) meanY[count] = y[first] + sumY / divisor;
    if (meanZ) meanZ[count] = z[first] + sumZ / divisor;
    if (scales) meanScales[count] = scale + sumScale / divisor;
  }
  return count;
}

/** Rough stand-ins for the sources: consecutive ones within `span` × their scale become one, at their centre of
 * mass. Gives the sources themselves unless a trial on some runs shows that half of them would go. */
export async function mergeNeighbours(job: Job, sources: Sources, span: number): Promise<Sources> {
  const { points, scales } = sources;
  const columnsOf = (rows: number): Float64Array[] =>
    Array.from({ length: 2 + points.axes.length }, () => new Float64Array(rows));
  const trial = columnsOf(trialRuns * trialLength);
  let kept = 0;
  for (let run = 0; run < trialRuns && points.count > trialRuns * trialLength; run++) {
    const from = Math.floor((run * points.count) / trialRuns);
    kept = mergeRange(sources, span, from, from + trialLength, trial, kept);
  }
  if (kept === 0 || kept > 0.5 * trialRuns * trialLength) return sources;

  // Room for every source; the pages that are never written take no memory.
  const merged = columnsOf(points.count);
  let count = 0;
  await inChunks(points.count, chunkSizes.light, job, (from, to) => {
    count = mergeRange(sources, span, from, to, merged, count);
  });
  const [weights, meanScales, ...axes] = merged.map((column) => column.subarray(0, count));
  return { points: pointsOf(axes), weights, scales: scales && meanScales };
}
