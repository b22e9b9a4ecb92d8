import type { StudyArea } from '../../geometry/study-area.js';
import { boundaryTreeOf } from '../../geometry/window/boundary-tree.js';
import { cropRing, type Ring } from '../../geometry/window/clip-ring.js';
import { gaussian } from '../../kernels/kernel.js';
import { PathMass } from '../../kernels/path-mass.js';
import { furthestMove } from '../../raster/territories.js';
import type { Accuracy } from './accuracy.js';
import type { Batch } from './batch.js';
import type { Box } from './boxes.js';
import type { Canvas } from './canvas.js';
import { chordsNeeded } from './kernel-cells.js';
import type { KernelShape } from './kernel-shape.js';
import type { NormalMasses } from './normal-masses.js';

/** Whether the window's boundary may pass through a box in the caller's coordinates. */
export function meetsBoundary({ footprint }: StudyArea, [left, bottom, right, top]: Box): boolean {
  const tree = boundaryTreeOf(footprint);
  const { x, y } = tree;
  let meets = false;
  tree.forEachEdgeIn(left, bottom, right, top, (i) => {
    meets ||=
      Math.max(x[i], x[i + 1]) >= left &&
      Math.min(x[i], x[i + 1]) <= right &&
      Math.max(y[i], y[i + 1]) >= bottom &&
      Math.min(y[i], y[i + 1]) <= top;
  });
  return meets;
}

/** Takes the masses of a scatter's kernels in pieces from the polygon formula, where the boundary cuts them. */
export class CutKernels {
  private readonly path = new PathMass(gaussian);
  /** Pairs of a cut cell and what it held before the latest kernel. */
  private readonly saved: number[] = [];

  constructor(
    private readonly canvas: Canvas,
    private readonly area: StudyArea,
    private readonly cells: Float64Array,
    private readonly across: NormalMasses,
    private readonly up: NormalMasses,
  ) {}

  /** For kernel k, which `across`, `up` and `shape` are at. False where its masses in the cut cells will do. */
  addToPieces(batch: Batch, k: number, turn: number, shape: KernelShape, accuracy: Accuracy): boolean {
    const { across, up, cells, path, saved } = this;
    const { territories, masses, columns } = this.canvas;
    const [left, bottom] = [across.first - furthestMove, up.first - furthestMove];
    const near = territories.piecesWithin(left, bottom, left + across.count - 1, bottom + up.count - 1);
    if (near.length === 0) return false;
    const [x, y, deviation] = [batch.x[batch.points[k]], batch.y[batch.points[k]], batch.deviationOf(k)];
    const [wide, high] = [accuracy.reach * across.deviation, accuracy.reach * up.deviation];
    if (!meetsBoundary(this.area, [x - wide, y - high, x + wide, y + high])) return false;

    for (const index of near) {
      const { rings, shift, column, row } = territories.pieces[index];
      const cell = (row + furthestMove) * (columns.length - 1) + column + furthestMove;
      saved.push(cell, cells[cell]);
      const centre = x + turn - shift;
      if (shape.offsetOf) path.begin(0, 0, deviation, Math.exp(-(accuracy.reach ** 2) / 2));
      else path.begin(centre, y, deviation, Math.exp(-(accuracy.reach ** 2) / 2));
      for (const given of rings) {
        const ring = shape.offsetOf
          ? this.offsets(
              cropRing(given, [centre - wide, y - high, centre + wide, y + high]),
              centre,
              y,
              shape,
              (deviation * accuracy.tolerance) / accuracy.tail,
            )
          : given;
        for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2)
          path.edge(ring, from, to);
      }
      masses[territories.cellCount + index] += batch.weights[k] * Math.max(0, path.finish());
    }
    return true;
  }

  /** Takes the latest kernel out of the cut cells again. */
  restoreCells(): void {
    const { saved, cells } = this;
    for (let k = 0; k < saved.length; k += 2) cells[saved[k]] = saved[k + 1];
    saved.length = 0;
  }

  /** A ring in the plane where the kernel at (x, y) is round. Its edges curve there, and are followed to within `stray`. */
  private offsets(ring: Ring, x: number, y: number, shape: KernelShape, stray: number): Ring {
    const planar: number[] = [];
    for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2) {
      const [dx, dy] = [ring[to] - ring[from], ring[to + 1] - ring[from + 1]];
      const length = Math.abs(dx) / shape.across + Math.abs(dy) / shape.up;
      const chords = chordsNeeded(length, length * shape.curvature, stray);
      for (let k = chords - 1; k >= 0; k--)
        planar.push(
          ...shape.offsetOf!(ring[to] - x - (dx * k) / chords, ring[to + 1] - y - (dy * k) / chords),
        );
    }
    return planar;
  }
}
