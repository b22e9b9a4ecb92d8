import type { Job } from '../../engine/job.js';
import type { Sources } from '../../engine/sources.js';
import { pickPoints, type Points } from '../../geometry/points.js';
import { sum } from '../../support/arrays.js';
import { cached, cacheSlot } from '../../support/cache.js';
import { seededRandom } from '../../support/random.js';

/** Stretches of the spatial order, each with two of its points drawn at random. */
export interface Strata {
  readonly sizes: readonly number[];
  readonly indices: readonly number[];
  readonly points: Points;
}

const runLength = 16;
const volumesOf = cacheSlot<Points, Float64Array>();

/** The room that each run of consecutive points takes up. */
function runVolumes({ axes, count }: Points): Float64Array {
  const volumes = new Float64Array(Math.ceil(count / runLength));
  for (const axis of axes) {
    for (let run = 0; run < volumes.length; run++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = run * runLength, end = Math.min(count, i + runLength); i < end; i++) {
        if (axis[i] < low) low = axis[i];
        if (axis[i] > high) high = axis[i];
      }
      volumes[run] = Math.max(volumes[run], high - low);
    }
  }
  return volumes.map((span) => (axes.length === 2 ? span * span : span ** axes.length));
}

/** Strata of about equal room, since a point's term 1 / λ̂ is about the room it has; heavy points stand alone. */
export async function stratify(job: Job, { points, weights }: Sources, strataCount: number): Promise<Strata> {
  const volumes = cached(volumesOf, points, () => runVolumes(points));
  await job.pause();
  const perVolume = (0.7 * strataCount) / (sum(volumes) * runLength || Infinity);
  const perPoint = (0.15 * strataCount) / points.count;
  const perWeight = weights ? (0.15 * strataCount) / sum(weights) : perPoint;
  const random = seededRandom(1);
  const [sizes, indices]: number[][] = [[], []];
  for (let i = 0, start = 0, filled = 0; i <= points.count; i++) {
    const share =
      i < points.count
        ? volumes[(i / runLength) | 0] * perVolume + perPoint + (weights ? weights[i] : 1) * perWeight
        : Infinity;
    if (filled + share > 1 && i > start) {
      sizes.push(i - start);
      indices.push(start + random.below(i - start), start + random.below(i - start));
      start = i;
      filled = 0;
    }
    filled += share;
  }
  return { sizes, indices, points: pickPoints(points, indices) };
}
