import type { Job } from '../../engine/job.js';
import { type Box, widen } from '../../geometry/extent.js';
import { radians } from '../../geometry/geographic/degrees.js';
import { pointTreeOf } from '../../geometry/point-tree.js';
import { pointsOf } from '../../geometry/points.js';
import { type Ring, ringBounds } from '../../geometry/window/clip-ring.js';
import { groundCubature, type Piece } from '../../raster/territories.js';
import { range, sum } from '../../support/arrays.js';
import { cached, cacheSlot } from '../../support/cache.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { kernelEstimate } from '../kernel-estimate.js';
import { type CellProblem, coarseness, toPlane } from './cell-problem.js';
import { chordsNeeded, KernelCells } from './kernel-cells.js';
import { forEachRunIn } from './runs-in-box.js';

const nodesPerBatch = 2 ** 18;

/** Adds the mass in the pieces, from the sums at `size` × `size` nodes in each. */
export async function addSampledPieces(
  job: Job,
  { state, model, grid, territories }: CellProblem,
  masses: Float64Array,
  size: number,
): Promise<void> {
  const indices = [...territories.pieces.keys()];
  const perBatch = Math.ceil(nodesPerBatch / size ** 2);
  for (let from = 0; from < indices.length; from += perBatch) {
    const batch = indices.slice(from, from + perBatch);
    const shares = new Float64Array(batch.length * size ** 2);
    const axes = state.points.axes.map(() => new Float64Array(shares.length));
    await eachPaced(batch.length, Math.ceil(chunkSizes.heavy / size), job, (k) => {
      const { x, y, weights } = groundCubature(state, territories.pieces[batch[k]].rings, size);
      shares.set(weights, k * size ** 2);
      for (let node = 0; node < weights.length; node++) {
        const place = toPlane(state, grid, x[node % size], y[Math.floor(node / size)]);
        for (let a = 0; a < axes.length; a++) axes[a][k * size ** 2 + node] = place[a];
      }
    });
    const targets = { kind: 'points', points: pointsOf(axes) } as const;
    const values = await kernelEstimate(job, state, { ...model, edge: 'none' }, targets);
    for (let i = 0; i < values.length; i++)
      masses[territories.cellCount + batch[Math.floor(i / size ** 2)]] += shares[i] * values[i];
  }
}

/** A piece's rings in the plane. On the globe their edges curve, and are followed to within `stray`. */
function planarRings({ state, grid }: CellProblem, { rings }: Piece, stray: number): readonly Ring[] {
  const { projection } = state;
  if (!projection) return rings;
  return rings.map((ring) => {
    const planar: number[] = [];
    for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2) {
      const [dx, dy] = [ring[to] - ring[from], ring[to + 1] - ring[from + 1]];
      const share = Math.min(
        1,
        Math.hypot(
          (dx * grid.width) / (grid.extent[2] - grid.extent[0]),
          (dy * grid.height) / (grid.extent[3] - grid.extent[1]),
        ),
      );
      const chords = chordsNeeded(share * grid.cellSize, (Math.abs(dx) + Math.abs(dy)) * radians, stray);
      for (let k = chords - 1; k >= 0; k--)
        planar.push(...projection.forward(ring[to] - (dx * k) / chords, ring[to + 1] - (dy * k) / chords));
    }
    return planar;
  });
}

const planarBoxes = cacheSlot<readonly Piece[], Box[]>();

/** A box in the plane round each piece. */
function boxesOf({ state: { projection, dimension }, territories: { pieces } }: CellProblem): Box[] {
  return cached(planarBoxes, pieces, () =>
    pieces.map(({ bounds: [left, bottom, right, top] }) => {
      if (!projection) return dimension === 1 ? [left, 0, right, 0] : [left, bottom, right, top];
      const bend = (right - left + top - bottom) * radians;
      if (bend > 1) return [-Infinity, -Infinity, Infinity, Infinity];
      const corners = [left, right].flatMap((x) => [
        ...projection.forward(x, bottom),
        ...projection.forward(x, top),
      ]);
      const box = ringBounds(corners);
      return widen(box, (bend * (box[2] - box[0] + box[3] - box[1])) / 4);
    }),
  );
}

/** Whether an edge of the rings may pass through a box. */
function mayCross(rings: readonly Ring[], box: readonly number[]): boolean {
  for (const ring of rings) {
    for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2) {
      if (ring[from] < box[0] ? ring[to] < box[0] : ring[from] > box[2] && ring[to] > box[2]) continue;
      if (
        ring[from + 1] < box[1] ? ring[to + 1] >= box[1] : ring[from + 1] <= box[3] || ring[to + 1] <= box[3]
      )
        return true;
    }
  }
  return false;
}

/** Adds to each piece's slot the mass of kernels of like width, by the polygon formula for each that reaches it. */
export async function addPieceMasses(job: Job, problem: CellProblem, masses: Float64Array): Promise<void> {
  const { state, model, grid, territories } = problem;
  const { points, weights } = state;
  const { pieces, cellCount } = territories;
  if (pieces.length === 0) return;
  const [least, most] = model.adaptation ? range(model.adaptation.scales) : [1, 1];
  const kernel = new KernelCells(problem, job.tolerance);
  const radius = kernel.radiusAt(most);
  const stray = (job.tolerance * grid.cellSize) / coarseness(problem, least);
  const tree = pointTreeOf(points);
  const boxes = boxesOf(problem);

  const pass = job.pass();
  for (let k = 0, work = 0; k < pieces.length; k++) {
    const near = widen(boxes[k], radius);
    let count = 0;
    forEachRunIn(tree, near, (from, to) => (count += to - from));
    if (count === 0) continue;
    const edges = sum(pieces[k].rings.map((ring) => ring.length / 2));
    const rings = planarRings(problem, pieces[k], stray);
    const paths = kernel.pathsOf(rings);
    // A run of kernels that no edge comes near lies wholly in the piece or wholly out of it.
    const isClear = (box: readonly number[]): boolean =>
      state.dimension === 2 && !mayCross(rings, widen(box, radius));
    const runs: [number, number, boolean][] = [];
    forEachRunIn(tree, near, (from, to, clear) => runs.push([from, to, clear]), isClear);
    for (const [from, to, clear] of runs) {
      if (clear) {
        if (kernel.select(from) && kernel.massIn(paths) > 0.5)
          masses[cellCount + k] += weights ? sum(weights.subarray(from, to)) : to - from;
        continue;
      }
      for (let j = from; j < to; j++) {
        const weight = weights ? weights[j] : 1;
        if (weight > 0 && kernel.select(j) && kernel.reaches(boxes[k]))
          masses[cellCount + k] += weight * kernel.massIn(paths);
      }
      if ((work += (to - from) * edges) < chunkSizes.medium) continue;
      work = 0;
      await pass.pause(k / pieces.length);
    }
  }
}
