import type { Points } from './points.js';

const counts = new WeakMap<Points, number>();
/** Spatial order leaves only runs this short unsorted, so a twin is never further back. */
const lookBack = 32;
const chunk = 2 ** 17;

function countInRange({ axes, min, max }: Points, from: number, to: number): number {
  const [x, y = x, z = x] = axes;
  const span = Math.max(...max.map((high, a) => high - min[a]));
  // Points that share a key of the spatial order are at most this far apart.
  const tieWidth = span / (axes.length === 3 ? 1000 : 65000);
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
export async function countDuplicates(points: Points, pause: () => Promise<void>): Promise<number> {
  if (counts.has(points)) return counts.get(points)!;
  let duplicates = 0;
  for (let from = 0; from < points.count; from += chunk) {
    duplicates += countInRange(points, from, Math.min(points.count, from + chunk));
    await pause();
  }
  counts.set(points, duplicates);
  return duplicates;
}
