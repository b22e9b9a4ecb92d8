import type { Neighbours, Pause } from './neighbours.js';

/** Writes, for each neighbour of point i, the share of such pairs that the window lets be seen: 1 / eᵢⱼ. */
export type PairCorrection = (i: number, neighbours: Neighbours, shares: Float64Array) => void;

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
const lookupCells = 4096;

/** Σ wᵢ wⱼ eᵢⱼ over the ordered pairs in each ring, and how many pairs had their edge weight capped. */
export async function pairSums(
  { neighbours, centreWeights, weights, correction, radii, from = -1 }: PairRequest,
  pause: Pause,
): Promise<{ rings: Float64Array; capped: number }> {
  const { indices, distances, points } = neighbours;
  const bounds = Float64Array.from(radii, (radius) => radius * slack);
  const reach = bounds[bounds.length - 1];
  bounds[bounds.length - 1] = Infinity;
  const cellsPerUnit = reach > 0 ? lookupCells / reach : 0;
  const firstRings = new Int32Array(lookupCells + 1);
  for (let cell = 0, ring = 0; cell <= lookupCells; cell++) {
    while (bounds[ring] * slack * cellsPerUnit < cell) ring++;
    firstRings[cell] = ring;
  }
  const rings = new Float64Array(bounds.length);
  const shares = new Float64Array(points.count);
  let capped = 0;

  function addPairsOf(i: number): void {
    neighbours.find(i, from * slack, reach);
    const { count } = neighbours;
    if (count > 0) correction(i, neighbours, shares);
    const own = centreWeights[i];
    for (let k = 0; k < count; k++) {
      const distance = distances[k];
      let ring = firstRings[(distance * cellsPerUnit) | 0];
      while (distance > bounds[ring]) ring++;
      const product = own * weights[indices[k]];
      if (!(product > 0)) continue;
      if (shares[k] >= 1 / greatestEdgeWeight) rings[ring] += product / shares[k];
      else {
        rings[ring] += product * greatestEdgeWeight;
        capped++;
      }
    }
  }

  for (let i = 0, work = 0; i < points.count; i++) {
    if (centreWeights[i] === 0) continue;
    addPairsOf(i);
    work += 200 + neighbours.count;
    if (work < 20_000) continue;
    work = 0;
    await pause(i / points.count);
  }
  return { rings, capped };
}
