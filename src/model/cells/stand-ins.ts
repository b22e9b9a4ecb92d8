import type { Sources } from '../../engine/sources.js';
import { pointsOf } from '../../geometry/points.js';
import { sum } from '../../support/arrays.js';
import { cached } from '../../support/cache.js';
import { chunkSizes, eachPaced, inChunks, type Pace } from '../../support/pace.js';
import { type Basis, gaussianBasis, trapezoidSpacing } from './taps.js';

// Gaussians compose. Spreading each source over evenly spaced nodes with a narrow one leaves weighted nodes whose
// slightly narrower kernels have the same sum, to a relative error. Where points are dense, the nodes are far fewer.

/** Round Gaussians in the plane, whose deviations lie within an octave or so. */
export interface GaussianSet {
  readonly sources: Sources;
  readonly bandwidth: number;
}

/** The share of the deviation that goes into spreading. More would give fewer nodes, and more work for each source. */
const spreadShare = 0.45;
const keptShare = Math.sqrt(1 - spreadShare ** 2);
/** Nodes are kept in square tiles of this side, wherever there are sources. A stencil is no wider. */
const side = 16;
/** Sources that need more tiles than one for this many are too sparse to gain. */
const sourcesPerTile = 48;
/** Tiles are numbered row by row, as if there were this many in a row. */
const tilesInRow = 2 ** 25;

/** The nodes' spacing in deviations, and the stencil that spreads a source over them. */
export function spreading(tail: number, tolerance: number): { spacing: number; basis: Basis } {
  const spacing = trapezoidSpacing(spreadShare, keptShare, tolerance);
  const radius = spreadShare * (spreadShare * tail + keptShare * Math.sqrt(-2 * Math.log(4 * tolerance)));
  return { spacing, basis: gaussianBasis(spreadShare / spacing, Math.min(side / 2, radius / spacing)) };
}

/** The stencil at `count` + 1 places from one node to the next, each summing to 1. */
function stencilTable(basis: Basis, count: number): Float64Array {
  const { size } = basis;
  const table = new Float64Array((count + 1) * size);
  for (let k = 0; k <= count; k++) {
    const stencil = new Float64Array(size);
    basis.add(size / 2 - 1 + k / count, 1, stencil, 0);
    const total = sum(stencil);
    table.set(
      stencil.map((weight) => weight / total),
      k * size,
    );
  }
  return table;
}

/** Tiles overlap the next ones by a stencil's width. This moves what lies there to the tile that owns it. */
function foldOverlaps(tiles: Map<number, Float64Array>, key: number, stride: number): void {
  const tile = tiles.get(key)!;
  for (const [across, up] of [
    [1, 0],
    [0, 1],
    [1, 1],
  ]) {
    const next = cached(tiles, key + up * tilesInRow + across, () => new Float64Array(stride * stride));
    const from = side * (up * stride + across);
    for (let r = 0; r < (up ? stride - side : side); r++) {
      for (let c = 0; c < (across ? stride - side : side); c++)
        next[r * stride + c] += tile[from + r * stride + c];
    }
  }
}

/**
 * Fewer Gaussians with the same sum, within tolerance × max(sum, floor), out to `tail` deviations from the sources.
 * Null where they would not be under half as many.
 */
export async function standIns(
  pace: Pace,
  { sources: { points, weights }, bandwidth }: GaussianSet,
  { tail, tolerance, floor }: { tail: number; tolerance: number; floor: number },
): Promise<GaussianSet | null> {
  const { spacing, basis } = spreading(tail, tolerance);
  const { size } = basis;
  const [step, stride] = [spacing * bandwidth, side + size - 1];
  const [[x, y], [left, bottom]] = [points.axes, points.min];
  if (Math.max(points.max[0] - left, points.max[1] - bottom) > step * side * (tilesInRow - 2)) return null;
  const places = Math.ceil(4 / Math.sqrt(tolerance));
  const table = stencilTable(basis, places);
  const across = new Float64Array(size);
  const tiles = new Map<number, Float64Array>();
  const mostTiles = points.count / sourcesPerTile;

  await inChunks(points.count, chunkSizes.medium, pace, (from, to) => {
    let [lastKey, tile]: [number, Float64Array] = [-1, across];
    for (let j = from; j < to && tiles.size <= mostTiles; j++) {
      const weight = weights ? weights[j] : 1;
      if (weight === 0) continue;
      const u = (x[j] - left) / step;
      const v = (y[j] - bottom) / step;
      const column = u | 0;
      const row = v | 0;
      const key = ((row / side) | 0) * tilesInRow + ((column / side) | 0);
      if (key !== lastKey) tile = cached(tiles, (lastKey = key), () => new Float64Array(stride * stride));
      const placeX = (u - column) * places;
      const placeY = (v - row) * places;
      const partX = placeX - (placeX | 0);
      const partY = placeY - (placeY | 0);
      for (let c = 0, k = (placeX | 0) * size; c < size; c++, k++)
        across[c] = weight * (table[k] + partX * (table[k + size] - table[k]));
      // Two rows at a time halve the reads.
      for (let r = 0, k = (placeY | 0) * size; r < size; r += 2, k += 2) {
        const lower = table[k] + partY * (table[k + size] - table[k]);
        const upper = table[k + 1] + partY * (table[k + 1 + size] - table[k + 1]);
        const at = ((row % side) + r) * stride + (column % side);
        for (let c = 0; c < size; c++) {
          const share = across[c];
          tile[at + c] += lower * share;
          tile[at + stride + c] += upper * share;
        }
      }
    }
  });
  if (tiles.size > mostTiles) return null;
  const reached = [...tiles.keys()];
  await eachPaced(reached.length, chunkSizes.heavy, pace, (k) => foldOverlaps(tiles, reached[k], stride));

  // Nodes this light would stay under the error allowed even if they were everywhere.
  const least = (tolerance * floor * step * step) / 2;
  const [xs, ys, masses]: number[][] = [[], [], []];
  const entries = [...tiles];
  await eachPaced(entries.length, chunkSizes.heavy, pace, (k) => {
    const [key, tile] = entries[k];
    for (let node = 0; node < side * side; node++) {
      // Four by four, so that a leaf of the point tree is compact.
      const column = (node & 3) + ((node >> 2) & 12);
      const row = ((node >> 2) & 3) + ((node >> 4) & 12);
      if (tile[row * stride + column] <= least) continue;
      xs.push(left + ((key % tilesInRow) * side + column - size / 2 + 1) * step);
      ys.push(bottom + (Math.floor(key / tilesInRow) * side + row - size / 2 + 1) * step);
      masses.push(tile[row * stride + column]);
    }
  });
  if (2 * masses.length > points.count) return null;
  const [nodeX, nodeY, nodeWeights] = [xs, ys, masses].map((column) => new Float64Array(column));
  return {
    sources: { points: pointsOf([nodeX, nodeY]), weights: nodeWeights },
    bandwidth: keptShare * bandwidth,
  };
}
