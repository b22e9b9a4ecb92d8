import { cachedAsync, cacheSlot } from '../support/cache.js';
import { chunkSizes, inChunks, type Pace } from '../support/pace.js';
import { longestSide } from './extent.js';
import { pickPoints, type Points } from './points.js';

/** The distinct positions among some points, in spatial order. */
export interface Sites {
  readonly points: Points;
  /** Each point's site. Absent where no two points coincide. */
  readonly siteOf?: Uint32Array;
}

/** Spatial order leaves only runs this short unsorted, so a twin is never further back. */
const lookBack = 32;
/** Just under the steps along an axis of the spatial order's keys: 2¹⁶, or 2¹⁰ in 3 dimensions. */
const [planeSteps, spaceSteps] = [65_000, 1000];

/** For each point of a range that repeats an earlier one's position, adds the two indices to `pairs`. */
function findTwins(points: Points, from: number, to: number, pairs: number[]): void {
  const { axes } = points;
  const [x, y = x, z = x] = axes;
  // Points that share a key of the spatial order are at most this far apart.
  const tieWidth = longestSide(points) / (axes.length === 3 ? spaceSteps : planeSteps);
  for (let i = from; i < to; i++) {
    for (let j = i - 1; j >= 0 && j >= i - lookBack && Math.abs(x[i] - x[j]) <= tieWidth; j--) {
      if (x[i] === x[j] && y[i] === y[j] && z[i] === z[j]) {
        pairs.push(i, j);
        break;
      }
    }
  }
}

const counts = cacheSlot<Points, number>();

/** How many of these spatially ordered points repeat the position of an earlier one. */
export function countDuplicates(points: Points, pace: Pace): Promise<number> {
  return cachedAsync(counts, points, async () => {
    let duplicates = 0;
    await inChunks(points.count, chunkSizes.light, pace, (from, to) => {
      const pairs: number[] = [];
      findTwins(points, from, to, pairs);
      duplicates += pairs.length / 2;
    });
    return duplicates;
  });
}

export async function sitesOf(points: Points, pace: Pace): Promise<Sites> {
  const duplicates = await countDuplicates(points, pace);
  if (duplicates === 0) return { points };
  const siteOf = new Uint32Array(points.count);
  const firsts = new Uint32Array(points.count - duplicates);
  let count = 0;
  await inChunks(points.count, chunkSizes.light, pace, (from, to) => {
    const pairs: number[] = [];
    findTwins(points, from, to, pairs);
    for (let i = from, next = 0; i < to; i++) {
      if (pairs[next] === i) siteOf[i] = siteOf[pairs[(next += 2) - 1]];
      else firsts[(siteOf[i] = count++)] = i;
    }
  });
  return { points: pickPoints(points, firsts), siteOf };
}
