import { furthestMove } from '../../raster/territories.js';
import { indexBelow } from '../../support/arrays.js';
import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';
import { gaussLegendre } from '../../support/quadrature.js';
import type { Canvas } from './canvas.js';
import { clamp, type Outlines, outlinesOf } from './outlines.js';
import type { Surface } from './surface.js';

/** Gauss nodes along edges, as their piece, its left side, u, v and a weight. Floats passed one by one would allocate. */
const queue = new Float64Array(5 * 512);

/** Adds to each queued node's piece its weight times the surface's integral along its level, from the left side. */
function settle({ x, spline, masses }: Surface, length: number, slots: Float64Array): void {
  const [across, up] = [new Float64Array(x.count), new Float64Array(spline.order)];
  for (let at = 0; at < length; at += 5) {
    const count = spline.integrate(queue[at + 1], queue[at + 2], across, 0);
    spline.valuesAt(queue[at + 3], up);
    let total = 0;
    let row = spline.firstAt(queue[at + 3]) * x.count + spline.firstAt(queue[at + 1]);
    for (let r = 0; r < up.length; r++, row += x.count)
      for (let c = 0; c < count; c++) total += up[r] * across[c] * masses[row + c];
    slots[queue[at] | 0] += queue[at + 4] * total;
  }
}

/** The same for cubic splines, written out: it is much of the work of a view of a long coast. */
function settleCubic(masses: Float64Array, stride: number, length: number, slots: Float64Array): void {
  for (let at = 0; at < length; at += 5) {
    const left = queue[at + 1];
    const right = queue[at + 2];
    const t = queue[at + 3] - (queue[at + 3] | 0);
    const first = (1 - t) * (1 - t) * (1 - t);
    const second = 4 - t * t * (6 - 3 * t);
    const fourth = t * t * t;
    const third = 6 - first - second - fourth;
    let node = (((queue[at + 3] | 0) - 1) * stride + (left | 0) - 1) | 0;
    let [b, c, d] = [0, 0, 0];
    let total = 0;
    // Once four columns are at hand, the surface is a cubic over the step between the middle two.
    for (let step = (left | 0) - 3; step <= (right | 0); step++, node++) {
      const a = b;
      b = c;
      c = d;
      d =
        first * masses[node] +
        second * masses[node + stride] +
        (third * masses[node + 2 * stride] + fourth * masses[node + 3 * stride]);
      if (step < (left | 0)) continue;
      const low = left > step ? left - step : 0;
      const high = right < step + 1 ? right - step : 1;
      const squares = low * low + high * high;
      const rising = (c - a) * 1.5 + ((d - a) / 4 + 0.75 * (b - c)) * squares;
      total +=
        (high - low) * (a + 4 * b + c + (low + high) * rising + (a - 2 * b + c) * (squares + low * high));
    }
    slots[queue[at] | 0] += (queue[at + 4] * total) / 36;
  }
}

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
  const empty = (length: number): void =>
    spline.order === 4 ? settleCubic(masses, x.count | 0, length, slots) : settle(surface, length, slots);
  // From here on, positions are in steps.
  const [firstX, firstY, perX, perY] = [x.first + turn, y.first, 1 / x.step, 1 / y.step];
  const [west, east] = [(box[0] - x.first) * perX, (box[2] - x.first) * perX];
  const [south, north] = [(box[1] - firstY) * perY, (box[3] - firstY) * perY];
  let queued = 0;
  for (const piece of pieces) {
    const left = clamp((numbers[starts[piece]] - firstX) * perX, west, east);
    for (let at = starts[piece] + 1; at < starts[piece + 1]; at += 4) {
      const u = (numbers[at] - firstX) * perX;
      const v = (numbers[at + 1] - firstY) * perY;
      const run = (numbers[at + 2] - numbers[at]) * perX;
      const rise = (numbers[at + 3] - numbers[at + 1]) * perY;
      // The shares of the edge between which it is level with the surface, and within that, over it.
      const first = clamp(((rise > 0 ? south : north) - v) / rise, 0, 1);
      const last = clamp(((rise > 0 ? north : south) - v) / rise, 0, 1);
      const enters = run === 0 ? first : clamp(((run > 0 ? west : east) - u) / run, first, last);
      const leaves = run === 0 ? last : clamp(((run > 0 ? east : west) - u) / run, first, last);
      for (let stretch = 0; stretch < 3; stretch++) {
        const from = stretch === 0 ? first : stretch === 1 ? enters : leaves;
        const share = (stretch === 0 ? enters : stretch === 1 ? leaves : last) - from;
        if (share === 0) continue;
        const parts = Math.ceil(share * Math.max(stretch === 1 ? Math.abs(run) : 0, Math.abs(rise)));
        for (let part = 0, length = share / parts; part < parts; part++) {
          for (let k = 0; k < nodes.length; k++) {
            const along = from + length * (part + nodes[k]);
            queue[queued++] = piece;
            queue[queued++] = left;
            queue[queued++] = clamp(u + along * run, left, east);
            queue[queued++] = v + along * rise;
            queue[queued++] = weights[k] * length * rise;
            if (queued < queue.length) continue;
            empty(queued);
            queued = 0;
          }
        }
      }
    }
  }
  empty(queued);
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
