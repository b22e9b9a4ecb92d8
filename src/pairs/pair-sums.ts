import type { Points } from '../geometry/points.js';
import type { Pace } from '../support/pace.js';
import type { Neighbours } from './neighbours.js';

/** The edge weights eᵢⱼ. Either they are all symmetric, or they are 1 about those points that are not `lopsided`. */
export interface PairCorrection {
  lopsided(i: number, points: Points): boolean;
  /** Writes 1 / eᵢⱼ for each neighbour j: the share of such pairs that the window lets be seen. */
  fillShares(i: number, neighbours: Neighbours, shares: Float64Array): void;
}

export interface PairRequest {
  readonly neighbours: Neighbours;
  /** The factor of each point as the centre i of a pair, and as its neighbour j. */
  readonly centreWeights: Float64Array;
  readonly weights: Float64Array;
  readonly correction: PairCorrection;
  /** Ascending. Ring k holds the distances above radius k − 1 and up to radius k. */
  readonly radii: ArrayLike<number>;
  /** Pairs no further apart than this are passed over. */
  readonly from?: number;
}

/** A pair that spans the window has an unbounded edge weight. It is held to this, as is customary. */
export const greatestEdgeWeight = 100;
/** On a lattice, pairs that are exactly a radius apart count, however their distance was rounded. */
const slack = 1 + 1e-12;
/** Enough cells of distance that a pair's ring is nearly always its cell's first, and few enough for the cache. */
const lookup = { perRing: 32, fewest: 4096, most: 65536 };
/** Points differ widely in their neighbours, so pauses go by pairs. A search costs about as much as 200. */
const pairsPerSearch = 200;
const pairsPerPause = 20_000;

/** Σ wᵢ wⱼ eᵢⱼ over the ordered pairs in each ring, and how many pairs had their edge weight capped. */
export async function pairSums(
  { neighbours, centreWeights, weights, correction, radii, from = -1 }: PairRequest,
  pace: Pace,
): Promise<{ rings: Float64Array; capped: number }> {
  const { indices, distances, points } = neighbours;
  const bounds = Float64Array.from(radii, (radius) => radius * slack);
  const reach = bounds[bounds.length - 1];
  bounds[bounds.length - 1] = Infinity;
  const lookupCells = Math.min(lookup.most, Math.max(lookup.fewest, lookup.perRing * bounds.length));
  const cellsPerUnit = reach > 0 ? lookupCells / reach : 0;
  const firstRings = new Int32Array(lookupCells + 1);
  for (let cell = 0, ring = 0; cell <= lookupCells; cell++) {
    while (bounds[ring] * slack * cellsPerUnit < cell) ring++;
    firstRings[cell] = ring;
  }
  const rings = new Float64Array(bounds.length);
  const shares = new Float64Array(points.count);
  let capped = 0;

  // A pair is counted both ways from its earlier point. A lopsided point then adds what its own weights exceed 1 by.
  function addPairsOf(i: number): void {
    const lopsided = correction.lopsided(i, points);
    neighbours.find(i, from * slack, reach, lopsided ? 0 : i + 1);
    const { count } = neighbours;
    if (count > 0) correction.fillShares(i, neighbours, shares);
    const own = centreWeights[i];
    for (let k = 0; k < count; k++) {
      const j = indices[k];
      const distance = distances[k];
      let ring = firstRings[(distance * cellsPerUnit) | 0];
      while (distance > bounds[ring]) ring++;
      let edgeWeight = 1 / shares[k];
      if (!(shares[k] * greatestEdgeWeight >= 1)) {
        edgeWeight = greatestEdgeWeight;
        if (weights[j] > 0) capped += lopsided ? 1 : 2;
      }
      const term = own * weights[j] * (lopsided ? edgeWeight + (j > i ? 1 : -1) : 2 * edgeWeight);
      if (term > 0) rings[ring] += term;
    }
  }

  for (let i = 0, work = 0; i < points.count; i++) {
    if (centreWeights[i] === 0) continue;
    addPairsOf(i);
    work += pairsPerSearch + neighbours.count;
    if (work < pairsPerPause) continue;
    work = 0;
    await pace.pause(i / points.count);
  }
  return { rings, capped };
}
