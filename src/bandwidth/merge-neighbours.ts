import type { Sources } from '../engine/sources.js';
import { pointsOf } from '../geometry/points.js';
import { chunkSizes, inChunks, type Pace } from '../support/pace.js';

/** Rough stand-ins for many sources, under kernels too wide to tell them apart. */
export interface Groups extends Sources {
  readonly weights: Float64Array;
  /** Group g stands for the weighted sources from `ends[g − 1]` up to `ends[g]`. */
  readonly ends: Float64Array;
}

/** Sources whose scales differ by more than this share stay apart. */
const scaleSpan = 0.1;
/** Merging is first tried on this many runs of this many sources. */
const [trialRuns, trialLength] = [128, 16];

/** Room for the weight, end, scale and coordinates of `rows` groups. Pages that are never written take no memory. */
export function roomForGroups(rows: number, dimension: number): Float64Array[] {
  return Array.from({ length: 3 + dimension }, () => new Float64Array(rows));
}

/** Writes the groups of sources `from` to `to` as rows from `count` on, and gives the new number of rows. */
function mergeRange(
  { points, weights, scales }: Sources,
  span: number,
  from: number,
  to: number,
  room: Float64Array[],
  count: number,
): number {
  const [x, y = x, z = x] = points.axes;
  const [totals, ends, meanScales, meanX, meanY, meanZ] = room;
  for (let j = from; ; count++) {
    if (weights) while (j < to && weights[j] === 0) j++;
    if (j === to) return count;
    const first = j;
    const scale = scales ? scales[first] : 1;
    const reach = span * scale;
    let total = 0,
      sumX = 0,
      sumY = 0,
      sumZ = 0,
      sumScale = 0;
    for (; j < to; j++) {
      const weight = weights ? weights[j] : 1;
      if (weight === 0) continue;
      const dx = x[j] - x[first],
        dy = y[j] - y[first],
        dz = z[j] - z[first];
      const change = scales ? scales[j] - scale : 0;
      if (Math.abs(dx) > reach || Math.abs(dy) > reach || Math.abs(dz) > reach) break;
      if (Math.abs(change) > scaleSpan * scale) break;
      total += weight;
      sumX += weight * dx;
      sumY += weight * dy;
      sumZ += weight * dz;
      sumScale += weight * change;
    }
    totals[count] = total;
    ends[count] = j;
    meanX[count] = x[first] + sumX / total;
    if (meanY) meanY[count] = y[first] + sumY / total;
    if (meanZ) meanZ[count] = z[first] + sumZ / total;
    if (scales) meanScales[count] = scale + sumScale / total;
  }
}

/**
 * Consecutive sources within `span` × their scale become one, at their centre of mass. Those without weight go.
 * The groups are views of `room`, so they last until it is used again.
 */
export async function mergeNeighbours(
  pace: Pace,
  sources: Sources,
  span: number,
  room = roomForGroups(sources.points.count, sources.points.axes.length),
): Promise<Groups> {
  let count = 0;
  await inChunks(sources.points.count, chunkSizes.light, pace, (from, to) => {
    count = mergeRange(sources, span, from, to, room, count);
  });
  const [weights, ends, scales, ...axes] = room.map((column) => column.subarray(0, count));
  return { points: pointsOf(axes), weights, scales: sources.scales && scales, ends };
}

/** Whether a trial on some runs shows that merging would take away half of the sources. */
export function mergingPays(sources: Sources, span: number): boolean {
  const { count, axes } = sources.points;
  const tried = trialRuns * trialLength;
  if (count <= tried) return false;
  const room = roomForGroups(tried, axes.length);
  let kept = 0;
  for (let run = 0; run < trialRuns; run++) {
    const from = Math.floor((run * count) / trialRuns);
    kept = mergeRange(sources, span, from, from + trialLength, room, kept);
  }
  return kept <= tried / 2;
}
