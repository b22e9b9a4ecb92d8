import { furthestMove } from '../../raster/territories.js';
import { indexBelow } from '../../support/arrays.js';
import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';
import { gaussLegendre } from '../../support/quadrature.js';
import type { Canvas } from './canvas.js';
import { clamp, type Outlines, outlinesOf } from './outlines.js';
import type { Surface } from './surface.js';

/** Adds the masses in some pieces to their slots. */
function addMasses(
  surface: Surface,
  turn: number,
  { numbers, starts }: Outlines,
  pieces: readonly number[],
  slots: Float64Array,
): void {
  const { box, x, y, spline, masses } = surface;
  const { nodes, weights } = gaussLegendre(spline.order / 2);
  const [across, up] = [new Float64Array(x.count), new Float64Array(spline.order)];
  const stride = x.count | 0;
  // From here on, positions are in steps.
  const [firstX, firstY, perX, perY] = [x.first + turn, y.first, 1 / x.step, 1 / y.step];
  const [west, east] = [(box[0] - x.first) * perX, (box[2] - x.first) * perX];
  const [south, north] = [(box[1] - firstY) * perY, (box[3] - firstY) * perY];
  for (const piece of pieces) {
    const left = clamp((numbers[starts[piece]] - firstX) * perX, west, east);
    let mass = 0;
    for (let at = starts[piece] + 1; at < starts[piece + 1]; at += 4) {
      const u = (numbers[at] - firstX) * perX;
      const v = (numbers[at + 1] - firstY) * perY;
      const run = (numbers[at + 2] - numbers[at]) * perX;
      const rise = (numbers[at + 3] - numbers[at + 1]) * perY;
      // The shares of the edge between which it is level with the surface, and within that, over it.
      let [first, enters, leaves, last] = [0, 0, 1, 1];
      if (
        Math.min(u, u + run) < west ||
        Math.max(u, u + run) > east ||
        Math.min(v, v + rise) < south ||
        Math.max(v, v + rise) > north
      ) {
        first = clamp(((rise > 0 ? south : north) - v) / rise, 0, 1);
        last = clamp(((rise > 0 ? north : south) - v) / rise, 0, 1);
        enters = run === 0 ? first : clamp(((run > 0 ? west : east) - u) / run, first, last);
        leaves = run === 0 ? last : clamp(((run > 0 ? east : west) - u) / run, first, last);
      }
      for (let stretch = 0; stretch < 3; stretch++) {
        const from = stretch === 0 ? first : stretch === 1 ? enters : leaves;
        const share = (stretch === 0 ? enters : stretch === 1 ? leaves : last) - from;
        const parts = Math.ceil(share * Math.max(stretch === 1 ? Math.abs(run) : 0, Math.abs(rise)));
        for (let part = 0; part < parts; part++) {
          for (let k = 0; k < nodes.length; k++) {
            const along = from + (share * (part + nodes[k])) / parts;
            const count = spline.integrate(left, clamp(u + along * run, left, east), across, 0);
            spline.valuesAt(v + along * rise, up);
            let total = 0;
            for (
              let r = 0, row = spline.firstAt(v + along * rise) * stride + spline.firstAt(left);
              r < up.length;
              r++, row += stride
            ) {
              let inRow = 0;
              for (let c = 0; c < count; c++) inRow += across[c] * masses[row + c];
              total += up[r] * inRow;
            }
            mass += (weights[k] * share * rise * total) / parts;
          }
        }
      }
    }
    slots[piece] += mass;
  }
}

/** Adds a surface's masses to the slots of pieces. */
export async function addSurfacePieces(
  pace: Pace,
  surface: Surface,
  canvas: Canvas,
  turn: number,
): Promise<void> {
  const { columns, rows, territories, masses } = canvas;
  const [left, bottom, right, top] = surface.box.map(
    (side, k) => (k % 2 ? indexBelow(rows, side) : indexBelow(columns, side + turn)) - furthestMove,
  );
  const near = territories.piecesWithin(left, bottom, right, top);
  if (near.length === 0) return;
  const edges = outlinesOf(territories.pieces);
  await inChunks(near.length, chunkSizes.heavy, pace, (from, to) =>
    addMasses(surface, turn, edges, near.slice(from, to), masses.subarray(territories.cellCount)),
  );
}
