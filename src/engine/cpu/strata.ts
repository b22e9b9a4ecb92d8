import { leafSize } from '../../geometry/leaf-size.js';
import { pointTreeOf } from '../../geometry/point-tree.js';
import type { Points } from '../../geometry/points.js';
import { sum } from '../../support/arrays.js';
import { seededRandom } from '../../support/random.js';
import { pickSources, type Sources } from '../sources.js';

/** Stretches of the spatial order, each with two of its points drawn at random. */
export interface Strata {
  readonly sizes: readonly number[];
  readonly points: Points;
  /** For each point drawn: its weight, and that over its scale to the power of the dimension. */
  readonly weights: Float64Array;
  readonly heights: Float64Array;
}

/** Each point's claim on the sample. Its leaf sets one part of that, and its weight the other. They add up to 1. */
export interface Claims {
  readonly sources: Sources;
  /** Of the kernels. On the globe it is less than that of the points. */
  readonly dimension: number;
  readonly byLeaf: Float64Array;
  readonly perWeight: number;
}

/** The shares of the strata that are dealt out by volume, by number of points and by weight. */
const allocation = { volume: 0.7, count: 0.15, weight: 0.15 };

/** The volume of a cube round each leaf of the points' tree. */
function leafVolumes(points: Points, dimension: number): Float64Array {
  const { boxes, starts } = pointTreeOf(points);
  const volumes = new Float64Array(starts[1]);
  for (let leaf = 0, at = 0; leaf < volumes.length; leaf++, at += 6) {
    const side = Math.max(
      boxes[at + 3] - boxes[at],
      boxes[at + 4] - boxes[at + 1],
      boxes[at + 5] - boxes[at + 2],
    );
    volumes[leaf] = dimension === 2 ? side * side : side ** dimension;
  }
  return volumes;
}

/** Claims go mostly by volume, since 1 / λ̂ is about the volume that a point has. */
export function claimsOf(sources: Sources, dimension = sources.points.axes.length): Claims {
  const { points, weights } = sources;
  const byLeaf = leafVolumes(points, dimension);
  const perVolume = allocation.volume / (sum(byLeaf) * leafSize || Infinity);
  const perPoint = (allocation.count + (weights ? 0 : allocation.weight)) / points.count;
  for (let leaf = 0; leaf < byLeaf.length; leaf++) byLeaf[leaf] = byLeaf[leaf] * perVolume + perPoint;
  return { sources, dimension, byLeaf, perWeight: weights ? allocation.weight / sum(weights) : 0 };
}

/** Where the stratum that begins at `start` ends. A point whose claim is larger than `room` stands alone. */
function stratumEnd({ sources, byLeaf, perWeight }: Claims, start: number, room: number): number {
  const { points, weights } = sources;
  let end = start;
  for (let filled = 0; end < points.count;) {
    const claim = byLeaf[(end / leafSize) | 0] + (weights ? weights[end] * perWeight : 0);
    // Without weights, the rest of a leaf has the same claim.
    const step = weights ? 1 : leafSize - (end % leafSize);
    if (filled + step * claim > room) {
      end += Math.floor((room - filled) / claim);
      break;
    }
    filled += step * claim;
    end += step;
  }
  return Math.max(start + 1, Math.min(end, points.count)) | 0;
}

/** The size of each stratum, and the two points that are drawn from it. */
export function drawStrata(claims: Claims, strataCount: number): Record<'sizes' | 'indices', number[]> {
  const { count } = claims.sources.points;
  const random = seededRandom(1);
  const [sizes, indices]: number[][] = [[], []];
  for (let start = 0; start < count;) {
    const size = stratumEnd(claims, start, 1 / strataCount) - start;
    sizes.push(size);
    indices.push(start + random.below(size), start + random.below(size));
    start += size;
  }
  return { sizes, indices };
}

export function stratify(claims: Claims, strataCount: number): Strata {
  const { dimension } = claims;
  const { sizes, indices } = drawStrata(claims, strataCount);
  const drawn = pickSources(claims.sources, new Uint32Array(indices));
  const { points, scales, weights = new Float64Array(points.count).fill(1) } = drawn;
  const heights = scales
    ? weights.map((weight, k) => weight / (dimension === 2 ? scales[k] * scales[k] : scales[k] ** dimension))
    : weights;
  return { sizes, points, weights, heights };
}

export interface TotalEstimate {
  readonly total: number;
  readonly error: number;
  /** The harmonic mean of λ̂ over the terms of T, each by its size. As a floor, it at most doubles T's tolerance. */
  readonly typicalSum: number;
}

/**
 * T = Σᵢ wᵢ / λ̂(xᵢ) and its standard error, from λ̂ at the points drawn. A rough sum may have skipped even its point's
 * own term, so it is held to that: the point's height times the kernel's `peak`.
 */
export function estimateTotal(
  { sizes, weights, heights }: Strata,
  sums: Float64Array,
  peak: number,
): TotalEstimate {
  let total = 0;
  let variance = 0;
  let overSums = 0;
  for (let k = 0, previous = 0; k < sums.length; k++) {
    const weight = weights[k];
    const inverse = weight > 0 ? 1 / Math.max(sums[k], peak * heights[k]) : 0;
    const term = (sizes[k >> 1] * weight * inverse) / 2;
    total += term;
    overSums += term * inverse;
    if (k & 1) variance += (term - previous) ** 2;
    previous = term;
  }
  return { total, error: Math.sqrt(variance), typicalSum: total / overSums };
}
