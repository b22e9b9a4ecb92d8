import { pointsOf } from '../geometry/points.js';
import { chunkSizes, inChunks, type Pace } from '../support/pace.js';
import type { Sources } from './sources.js';

/** Sources whose scales differ by more than this share stay apart. */
const scaleSpan = 0.1;
/** Merging is first tried on this many runs of this many sources. */
const [trialRuns, trialLength] = [128, 16];

/** Room for the weight, scale and coordinates of `rows` groups. Pages that are never written take no memory. */
export function roomForGroups(rows: number, dimension: number): Float64Array[] {
  return Array.from({ length: 2 + dimension }, () => new Float64Array(rows));
}

/** Writes the groups of the sources `from` to `to` as rows from `count` on, and gives the new number of rows. */
function mergeRange(
  { points, weights, scales }: Sources,
  span: number,
  from: number,
  to: number,
  room: Float64Array[],
  count: number,
): number {
  const [x, y = x, z = x] = points.axes;
  const [totals, meanScales, meanX, meanY, meanZ] = room;
  for (let k = from; k < to; count++) {
    const x0 = x[k],
      y0 = y[k],
      z0 = z[k];
    const scale = scales ? scales[k] : 1;
    const reach = span * scale;
    let total = weights ? weights[k] : 1,
      sumX = 0,
      sumY = 0,
      sumZ = 0,
      sumScale = 0;
    for (k++; k < to; k++) {
      const dx = x[k] - x0,
        dy = y[k] - y0,
        dz = z[k] - z0;
      const change = scales ? scales[k] - scale : 0;
      if (Math.abs(dx) > reach || Math.abs(dy) > reach || Math.abs(dz) > reach) break;
      if (Math.abs(change) > scaleSpan * scale) break;
      const weight = weights ? weights[k] : 1;
      total += weight;
      sumX += weight * dx;
      sumY += weight * dy;
      sumZ += weight * dz;
      sumScale += weight * change;
    }
    const divisor = total || 1;
    totals[count] = total;
    meanX[count] = x0 + sumX / divisor;
    if (meanY) meanY[count] = y0 + sumY / divisor;
    if (meanZ) meanZ[count] = z0 + sumZ / divisor;
    if (scales) meanScales[count] = scale + sumScale / divisor;
  }
  return count;
}

/**
 * Rough stand-ins for many sources: consecutive ones within `span` × their scale become one, at their centre of mass.
 * The groups are views of `room`, so they last until it is used again.
 */
export async function mergeNeighbours(
  pace: Pace,
  sources: Sources,
  span: number,
  room: Float64Array[],
): Promise<Sources> {
  let count = 0;
  await inChunks(sources.points.count, chunkSizes.light, pace, (from, to) => {
    count = mergeRange(sources, span, from, to, room, count);
  });
  const [weights, scales, ...axes] = room.map((column) => column.subarray(0, count));
  return { points: pointsOf(axes), weights, scales: sources.scales && scales };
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
