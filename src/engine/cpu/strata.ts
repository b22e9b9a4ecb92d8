import { leafSize } from '../../geometry/leaf-size.js';
import { pointTreeOf } from '../../geometry/point-tree.js';
import { pickPoints, type Points } from '../../geometry/points.js';
import { sum } from '../../support/arrays.js';
import type { Pace } from '../../support/pace.js';
import { seededRandom } from '../../support/random.js';
import type { Sources } from '../sources.js';

/** Stretches of the spatial order, each with two of its points drawn at random. */
interface Strata {
  readonly sizes: readonly number[];
  readonly indices: readonly number[];
  readonly points: Points;
}

/** The shares of the strata that are dealt out by volume, by number of points and by weight. */
const allocation = { volume: 0.7, count: 0.15, weight: 0.15 };

/** The volume of a cube round each leaf of the points' tree. */
function leafVolumes(points: Points): Float64Array {
  const { boxes, starts } = pointTreeOf(points);
  const span = (leaf: number, axis: number): number => boxes[6 * leaf + 3 + axis] - boxes[6 * leaf + axis];
  return new Float64Array(starts[1]).map((_, leaf) => {
    const side = Math.max(span(leaf, 0), span(leaf, 1), span(leaf, 2));
    return points.axes.length === 2 ? side * side : side ** points.axes.length;
  });
}

/** Strata of about equal volume, since 1 / λ̂ is about the volume that a point has; heavy points stand alone. */
export async function stratify(
  pace: Pace,
  { points, weights }: Sources,
  strataCount: number,
): Promise<Strata> {
  const volumes = leafVolumes(points);
  await pace.pause();
  const perVolume = (allocation.volume * strataCount) / (sum(volumes) * leafSize || Infinity);
  const perPoint = (allocation.count * strataCount) / points.count;
  const perWeight = (allocation.weight * strataCount) / (weights ? sum(weights) : points.count);
  const random = seededRandom(1);
  const [sizes, indices]: number[][] = [[], []];
  for (let i = 0, start = 0, filled = 0; i <= points.count; i++) {
    const share =
      i < points.count
        ? volumes[(i / leafSize) | 0] * perVolume + perPoint + (weights ? weights[i] : 1) * perWeight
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

/** T = Σᵢ wᵢ / λ̂(xᵢ) and its standard error, from λ̂ at the points drawn. */
export function estimateTotal(
  { indices, sizes }: Strata,
  sums: Float64Array,
  weights?: Float64Array,
): { total: number; error: number } {
  const terms = sums.map((intensity, k) =>
    weights?.[indices[k]] === 0 ? 0 : (weights?.[indices[k]] ?? 1) / intensity,
  );
  let [total, variance] = [0, 0];
  sizes.forEach((size, k) => {
    total += (size * (terms[2 * k] + terms[2 * k + 1])) / 2;
    variance += ((size * (terms[2 * k] - terms[2 * k + 1])) / 2) ** 2;
  });
  return { total, error: Math.sqrt(variance) };
}
