import type { Job } from '../../engine/job.js';
import type { PatternState } from '../../pattern/state.js';
import type { Grid } from '../../raster/grid.js';
import { territoriesOf } from '../../raster/territories.js';
import { counted } from '../../support/errors.js';
import { chunkSizes, inChunks } from '../../support/pace.js';

/**
 * The mass in each territory over its area: one value for each of the grid's targets. It takes the slots over.
 * `areas` is for an estimate that covers only some of the window, and gives NaN where it covers none of a territory.
 */
export async function territoryMeans(
  job: Job,
  state: PatternState,
  grid: Grid,
  masses: Float64Array,
  areas?: Float64Array,
): Promise<Float64Array> {
  const territories = await territoriesOf(job, state, grid);
  const share = territories.unshown(masses) / state.totalWeight;
  const points = share * state.points.count;
  if (share > job.tolerance || points >= 0.5) {
    const count = points < 10 ? Number(points.toPrecision(2)) : Math.round(points);
    const message =
      `The cell means lack the mass of ${counted(count, 'point')} in parts of the window too small to hold ` +
      `a cell's centre. Use a finer grid.`;
    job.warn({ code: 'coarse-grid', message });
  }
  const [totals, sizes] = [masses, areas ?? territories.areas()].map((slots) => territories.totals(slots));
  const cells = grid.cellIndices;
  const means = new Float64Array((cells ?? totals).length);
  await inChunks(means.length, chunkSizes.light, job, (from, to) => {
    for (let k = from; k < to; k++) {
      const cell = cells ? cells[k] : k;
      // Rules with negative weights can leave a mass in a far tail just below zero.
      means[k] = Math.max(0, totals[cell]) / sizes[cell];
    }
  });
  return means;
}
