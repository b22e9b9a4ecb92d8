import { longitudeNear } from '../../geometry/geographic/degrees.js';
import { columnPosition, yToRow } from '../../raster/cells.js';
import { chunkSizes, eachPaced, type Pace } from '../../support/pace.js';
import type { CellProblem } from './cell-problem.js';

/** Against the root of the window's area: a hundred times what its outline in the plane strays from the true one. */
const speckSize = 1e-4;
/** Cells are no use to a kernel this many times narrower than they are, beyond the one that it is in. */
const cellsPerDeviation = 16;

/**
 * Edge weights on the globe come from an outline that strays a little from the true one, and so say nothing of how
 * much of a minute kernel the true window holds. One that the boundary cuts gives its whole weight, `given`, to the
 * slot of its point. The result is the corrected weights of the rest.
 */
export async function addSpecks(
  pace: Pace,
  { state, model, grid, territories }: CellProblem,
  given: Float64Array | undefined,
  masses: Float64Array,
): Promise<Float64Array | undefined> {
  const { projection, points, weights, window, extent } = state;
  const scales = model.adaptation?.scales;
  const widest =
    Math.min(speckSize * Math.sqrt(window.size), grid.cellSize / cellsPerDeviation) / model.bandwidth;
  if (!projection || !weights || (!scales && widest < 1)) return weights;
  const across = columnPosition(grid, 1) - grid.extent[0];
  const rowOf = yToRow(grid);
  let rest = weights;
  await eachPaced(points.count, chunkSizes.medium, pace, (j) => {
    const weight = given ? given[j] : 1;
    if (weights[j] <= 1.001 * weight || (scales && scales[j] > widest)) return;
    if (rest === weights) rest = weights.slice();
    rest[j] = 0;
    const [east, latitude] = projection.inverse(points.axes[0][j], points.axes[1][j]);
    const longitude = longitudeNear((extent[0] + extent[2]) / 2, east);
    for (const shift of territories.shifts) {
      const slot = territories.slotAt((longitude + shift - grid.extent[0]) / across, rowOf(latitude));
      if (slot >= 0) masses[slot] += weight;
    }
  });
  return rest;
}
