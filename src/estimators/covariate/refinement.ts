import type { Job } from '../../engine/job.js';
import { longitudeNear } from '../../geometry/geographic/degrees.js';
import type { Points } from '../../geometry/points.js';
import { roundingOf } from '../../geometry/window/window.js';
import type { PatternState } from '../../pattern/state.js';
import { cellAreas } from '../../raster/cell-areas.js';
import { columnPosition, type RasterLayout, rowPosition } from '../../raster/cells.js';
import { indexBelow } from '../../support/arrays.js';
import { checkLimit } from '../../support/limits.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';

/** The window cut into pieces along the cell edges of several rasters, so that each is constant on a piece. */
export interface Refinement {
  /** The size of the window within each piece, row by row. */
  readonly areas: Float64Array;
  /** Visits each piece that has area, with its centre in the caller's coordinates. */
  forEachPiece(job: Job, visit: (piece: number, x: number, y: number) => void): Promise<void>;
  /** The piece under each of these planar positions in the window. */
  piecesAt(job: Job, points: Points): Promise<Int32Array>;
}

/** Edges closer than this share of the window are one edge, written twice with different rounding. */
const sameEdge = 1e-10;
/** A smaller share of the window is rounding error in a piece that only touches it. */
const leastArea = 1e-14;

interface Cuts {
  readonly edges: Float64Array;
  /** The half-open interval that holds a position, to within rounding; the nearest one beyond the ends. */
  indexOf(position: number): number;
}

const centre = ({ edges }: Cuts, i: number): number => (edges[i] + edges[i + 1]) / 2;
const gap = ({ edges }: Cuts, i: number, at: number): number => Math.max(0, edges[i] - at, at - edges[i + 1]);

function cutsAlong(state: PatternState, layouts: readonly RasterLayout[], axis: number): Cuts {
  const { extent, projection } = state;
  const [low, high] = [extent[axis], extent[axis + 2]];
  const slack = sameEdge * (high - low) + roundingOf({ min: [low], max: [high] });
  const turns = projection && axis === 0 ? [-720, -360, 0, 360, 720] : [0];
  const inner: number[] = [];
  for (const layout of layouts) {
    for (let i = 0; i <= (axis ? layout.height : layout.width); i++) {
      const edge = (axis ? rowPosition : columnPosition)(layout, i);
      for (const turn of turns)
        if (edge + turn > low + slack && edge + turn < high - slack) inner.push(edge + turn);
    }
  }
  const distinct = Float64Array.from(inner)
    .sort()
    .filter((edge, i, all) => i === 0 || edge - all[i - 1] > slack);
  const edges = Float64Array.from([low, ...distinct, high]);
  const starts = edges.subarray(0, -1);
  return { edges, indexOf: (position) => Math.max(0, indexBelow(starts, position + slack)) };
}

export async function commonRefinement(
  job: Job,
  state: PatternState,
  layouts: readonly RasterLayout[],
): Promise<Refinement> {
  const { extent, projection, window } = state;
  const [across, up] = [0, 1].map((axis) => cutsAlong(state, layouts, axis));
  const [width, height] = [across.edges.length - 1, up.edges.length - 1];
  checkLimit('cells', width * height, 'Resample the covariates to one grid, or to a coarser one.');
  const areas = await cellAreas(state, across.edges, up.edges, job);
  for (let piece = 0; piece < areas.length; piece++)
    if (areas[piece] < leastArea * window.size) areas[piece] = 0;

  // A position on the window's boundary can fall in a piece that only touches the window. It takes the nearest
  // piece that counts, since a covariate value that covers no area would give it an infinite intensity.
  function pieceAt(x: number, y: number): number {
    const column = across.indexOf(x);
    const row = up.indexOf(y);
    let found = row * width + column;
    if (areas[found] > 0) return found;
    let nearest = Infinity;
    for (let r = Math.max(0, row - 1); r <= Math.min(height - 1, row + 1); r++) {
      for (let c = Math.max(0, column - 1); c <= Math.min(width - 1, column + 1); c++) {
        const distance = areas[r * width + c] > 0 ? gap(across, c, x) + gap(up, r, y) : Infinity;
        if (distance < nearest) [nearest, found] = [distance, r * width + c];
      }
    }
    return found;
  }

  return {
    areas,
    forEachPiece: (job, visit) =>
      eachPaced(areas.length, chunkSizes.medium, job.pass(), (piece) => {
        if (areas[piece] > 0)
          visit(piece, centre(across, piece % width), centre(up, Math.floor(piece / width)));
      }),
    async piecesAt(job, { count, axes: [x, y] }) {
      const pieces = new Int32Array(count);
      const middle = (extent[0] + extent[2]) / 2;
      await eachPaced(count, chunkSizes.medium, job.pass(), (i) => {
        const degrees = projection?.inverse(x[i], y[i]);
        pieces[i] = degrees ? pieceAt(longitudeNear(middle, degrees[0]), degrees[1]) : pieceAt(x[i], y[i]);
      });
      return pieces;
    },
  };
}
