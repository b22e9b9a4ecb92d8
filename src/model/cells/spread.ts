import { selectSpline } from '../../engine/cpu/planes.js';
import type { Workspace } from '../../engine/cpu/workspace.js';
import { inChunks, type Pace } from '../../support/pace.js';
import type { Batch } from './batch.js';
import { type Mesh, nodeCount } from './surface.js';

/** Three columns of this many kernels stay in the processor's cache. */
const chunk = 4096;

/** Writes some kernels' positions in steps of the mesh, and their weights: none for those that lie off it. */
function place(
  { x, y, points, weights }: Batch,
  from: number,
  to: number,
  mesh: Mesh,
  into: Float64Array,
): void {
  const [left, bottom, right, top] = mesh.box;
  const [firstX, firstY, perX, perY] = [mesh.x.first, mesh.y.first, 1 / mesh.x.step, 1 / mesh.y.step];
  for (let k = from, at = 0; k < to; k++, at++) {
    const east = x[points[k]];
    const north = y[points[k]];
    const isOff = east < left || east > right || north < bottom || north > top;
    into[at] = ((isOff ? left : east) - firstX) * perX;
    into[at + chunk] = ((isOff ? bottom : north) - firstY) * perY;
    into[at + 2 * chunk] = isOff ? 0 : weights[k];
  }
}

/** Spreads the batch's weights to the nodes round them, and gives the address of those. */
export async function spread(pace: Pace, workspace: Workspace, batch: Batch, mesh: Mesh): Promise<number> {
  const { loops } = workspace;
  const { order } = mesh.spline;
  const [nodes, columns] = [workspace.allocate(nodeCount(mesh)), workspace.allocate(3 * chunk)];
  workspace.view(nodes, nodeCount(mesh)).fill(0);
  loops.setSources(columns, columns + 8 * chunk, 0, columns + 16 * chunk, 0, 0, 0);
  loops.setLattice(nodes, mesh.x.count, nodeCount(mesh), 0, 0, 1, 0);
  selectSpline(workspace, order);
  const placed = workspace.view(columns, 3 * chunk);
  await inChunks(batch.count, chunk, pace, (from, to) => {
    place(batch, from, to, mesh, placed);
    loops.spreadSplines(order, 0, to - from);
  });
  return nodes;
}
