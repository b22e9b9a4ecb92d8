// Edge weights on the globe come from an outline that strays a little from the true one, and so say nothing of how much
// of a minute kernel the true window holds. One that the boundary cuts gives its whole weight to the slot of its point.
import { scaleRange } from '../../engine/sources.js';
import { yToRow } from '../../raster/cells.js';
import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';
import { Batch } from './batch.js';
import type { CellProblem } from './cell-problem.js';
import { type GaussianSet, coordinatesOf } from './gaussian-set.js';

/** Against the root of the window's area: a hundred times what its outline in the plane strays from the true one. */
const speckSize = 1e-4;
/** Cells are no use to a kernel this many times narrower than they are, beyond the one that it is in. */
const cellsPerDeviation = 16;

/** The deviation up to which a kernel is a speck. */
export function widestSpeck({ state, grid }: Omit<CellProblem, 'model'>): number {
  return state.projection
    ? Math.min(speckSize * Math.sqrt(state.window.size), grid.cellSize / cellsPerDeviation)
    : 0;
}

/** Adds the batch's specks that the boundary cuts to `masses`, and leaves them no weight. */
export function takeSpecks(whole: Omit<CellProblem, 'model'>, batch: Batch, masses: Float64Array): void {
  const { grid, territories } = whole;
  const { members, points, weights, set } = batch;
  const corrected = set.sources.weights;
  const widest = widestSpeck(whole);
  if (!corrected || batch.narrowest > widest) return;
  const across = (grid.extent[2] - grid.extent[0]) / grid.width;
  const rowOf = yToRow(grid);
  for (let k = 0; k < batch.count; k++) {
    const edgeWeight = (set.given ? set.given[members[k]] : 1) / corrected[members[k]];
    if (edgeWeight > 0.999 || batch.deviationOf(k) > widest) continue;
    for (const shift of territories.shifts) {
      const slot = territories.slotAt(
        (batch.x[points[k]] + shift - grid.extent[0]) / across,
        rowOf(batch.y[points[k]]),
      );
      if (slot >= 0) masses[slot] += weights[k] * edgeWeight;
    }
    weights[k] = 0;
  }
}

/** The same for a whole set of any kernels, whose weights it changes. */
export async function dropSpecks(
  pace: Pace,
  whole: Omit<CellProblem, 'model'>,
  set: GaussianSet,
  masses: Float64Array,
): Promise<void> {
  if (set.bandwidth * scaleRange(set.sources)[0] > widestSpeck(whole)) return;
  const [x, y] = await coordinatesOf(pace, whole.state);
  const batch = new Batch({ ...whole.state, weights: undefined }, x, y);
  batch.use(set);
  await inChunks(x.length, chunkSizes.medium, pace, (from, to) => {
    batch.fill([from, to]);
    takeSpecks(whole, batch, masses);
    for (let k = 0; k < batch.count; k++) set.sources.weights![batch.members[k]] = batch.weights[k];
  });
}
