import { cached } from '../support/arrays.js';
import type { Points } from './points.js';

const counts = new WeakMap<Points, number>();
/** Spatial order leaves only runs this short unsorted, so a twin is never further back. */
const lookBack = 32;

/** How many of these spatially ordered points repeat the position of an earlier one. */
export function countDuplicates(points: Points): number {
  return cached(counts, points, () => {
    const [x, y = x, z = x] = points.axes;
    const span = Math.max(...points.max.map((high, a) => high - points.min[a]));
    // Points that share a key of the spatial order are at most this far apart.
    const tieWidth = span / (points.axes.length === 3 ? 1000 : 65000);
    let duplicates = 0;
    for (let i = 1; i < points.count; i++) {
      for (let j = i - 1; j >= 0 && j >= i - lookBack && Math.abs(x[i] - x[j]) <= tieWidth; j--) {
        if (x[i] === x[j] && y[i] === y[j] && z[i] === z[j]) {
          duplicates++;
          break;
        }
      }
    }
    return duplicates;
  });
}
