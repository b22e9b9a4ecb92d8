import { degreeLength } from '../../geometry/geographic/projection.js';
import { degreesOf } from '../../geometry/globe.js';
import type { PatternState } from '../../pattern/state.js';
import { columnPosition, rowPosition, xToColumn, yToRow } from '../../raster/cells.js';
import type { Grid } from '../../raster/grid.js';
import { rowAreas } from '../../raster/row-areas.js';
import { furthestMove } from '../../raster/territories.js';
import { chunkSizes, eachPaced, type Pace } from '../../support/pace.js';
import { normalDensity } from '../../support/special.js';
import { paced } from '../../support/steps.js';
import type { Blend } from './blend.js';
import { isBent, reach, reachInLongitude } from './ground-masses.js';
import { type Cells, Stencil } from './stencil.js';

/** The nodes at which kernels are sampled in cut cells: in all, and the fewest and most for one point. */
const [allNodes, fewestNodes, mostNodes] = [1e6, 16, 1024];

/** For each row, the width and the height of its cells on the ground. */
export function cellSides({ projection }: PatternState, grid: Grid): [Float64Array, Float64Array] {
  const areas = rowAreas({ ...grid, unit: projection?.unit });
  const perUnit = projection ? degreeLength(projection.unit) : 1;
  const up = areas.map((_, row) => perUnit * (rowPosition(grid, row + 1) - rowPosition(grid, row)));
  return [areas.map((area, row) => area / up[row]), up];
}

/**
 * What kernels narrower than `leastWide` add to the variance of each cell's mean: Σⱼ vⱼ n̄ⱼ (n̄ⱼ + 2 w̄ⱼ), where n̄ⱼ and
 * w̄ⱼ are the cell's means of the narrow part of point j's kernel and of the rest.
 */
export async function narrowVariance(
  pace: Pace,
  cells: Cells,
  { components, flat }: Blend,
  leastWide: number,
): Promise<Float64Array> {
  const { state, grid, territories } = cells;
  const { weights, points, dimension } = state;
  const [x, y, z] = state.globe ? await paced(degreesOf(points), pace) : points.axes;
  const [columnOf, rowOf] = [xToColumn(grid), yToRow(grid)];
  const [across, up] = cellSides(state, grid);
  const unit = state.projection?.unit;
  const perDegree = grid.width / (grid.extent[2] - grid.extent[0]);
  const variances = new Float64Array(territories.cellCount);
  const stencil = new Stencil(cells);
  const widthOf = (c: number, j: number): number =>
    components[c].bandwidth * (components[c].scales?.[j] ?? 1);

  /** Without `nodes`, it leaves out a point whose kernel the boundary cuts, and says so. */
  function addPoint(j: number, nodes = 0): boolean {
    let widest = 0;
    for (let c = 0; c < components.length && widthOf(c, j) < leastWide; c++) {
      if (components[c].masses[j] > 0) widest = widthOf(c, j);
    }
    if (widest === 0 || weights?.[j] === 0) return true;
    const [column, row] = state.globe ? [columnOf(x[j]), rowOf(y[j])] : grid.locate(x[j], y?.[j]);
    const nearest = Math.max(0, Math.min(grid.height - 1, Math.floor(row)));
    // On the line, a kernel lies wholly in the one row.
    const [perColumn, perRow] = [1 / across[nearest], dimension === 1 ? 0 : 1 / up[nearest]];
    const margin = nodes > 0 ? furthestMove : 0;
    const latitude = unit ? rowPosition(grid, row) : 0;
    const columns =
      unit && isBent(latitude, widest, unit)
        ? perDegree * reachInLongitude({ latitude, deviation: widest, unit })
        : reach * widest * perColumn;
    if (!stencil.open(column, row, columns + margin, reach * widest * perRow + margin)) return true;
    if (nodes === 0 && stencil.isCut()) return false;
    for (let c = 0; c < components.length; c++) {
      const width = widthOf(c, j);
      const mass = components[c].masses[j] * (z ? normalDensity((z[j] - grid.z!) / width) / width : 1);
      if (mass === 0) continue;
      if (width < leastWide && unit && isBent(latitude, width, unit))
        stencil.addOnGround({
          longitude: columnPosition(grid, column),
          latitude,
          deviation: width,
          mass,
          unit,
        });
      else stencil.add(width < leastWide, mass, width * perColumn, width * perRow);
      if (width < leastWide && nodes > 0) stencil.sample(mass, width * perColumn, width * perRow, nodes);
    }
    stencil.addSquares(variances, weights ? weights[j] : 1, flat, 1 / (across[nearest] * up[nearest]));
    return true;
  }

  const cut: number[] = [];
  await eachPaced(points.count, chunkSizes.medium / 4, pace, (j) => addPoint(j) || cut.push(j));
  const nodes = Math.max(fewestNodes, Math.min(mostNodes, Math.floor(allNodes / cut.length)));
  await eachPaced(cut.length, Math.ceil(chunkSizes.medium / nodes), pace, (k) => addPoint(cut[k], nodes));
  return variances;
}
