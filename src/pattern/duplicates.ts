import type { Points } from '../geometry/points.js';
import { cachedAsync, cacheSlot } from '../support/cache.js';
import { chunkSizes, inChunks, type Pace } from '../support/pace.js';

const counts = cacheSlot<Points, number>();
/** Spatial order leaves only runs this short unsorted, so a twin is never further back. */
const lookBack = 32;
/** Just under the steps along an axis of the spatial order's keys: 2¹⁶, or 2¹⁰ in 3 dimensions. */
const [planeSteps, spaceSteps] = [65_000, 1000];

function countInRange({ axes, min, max }: Points, from: number, to: number): number {
  const [x, y = x, z = x] = axes;
  const span = Math.max(...max.map((high, a) => high - min[a]));
  // Points that share a key of the spatial order are at most this far apart.
  const tieWidth = span / (axes.length === 3 ? spaceSteps : planeSteps);
  let duplicates = 0;
  for (let i = from; i < to; i++) {
    for (let j = i - 1; j >= 0 && j >= i - lookBack && Math.abs(x[i] - x[j]) <= tieWidth; j--) {
      if (x[i] === x[j] && y[i] === y[j] && z[i] === z[j]) {
        duplicates++;
        break;
      }
    }
  }
  return duplicates;
}

/** How many of these spatially ordered points repeat the position of an earlier one. */
export function countDuplicates(points: Points, pace: Pace): Promise<number> {
  return cachedAsync(counts, points, async () => {
    let duplicates = 0;
    await inChunks(points.count, chunkSizes.light, pace, (from, to) => {
      duplicates += countInRange(points, from, to);
    });
    return duplicates;
  });
}
