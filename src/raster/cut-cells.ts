import { cropRing, type Ring, splitRing } from '../geometry/window/clip-ring.js';
import { areaOf, ringsOf, signedArea, type Window } from '../geometry/window/window.js';
import type { Pace } from '../support/pace.js';
import { columnPosition, type RasterLayout, rowPosition } from './cells.js';

/** The part of a window within a cell that its boundary cuts. */
export interface CutCell {
  readonly column: number;
  readonly row: number;
  /** In the window's own coordinates, to whose x the raster adds `shift`. */
  readonly rings: readonly Ring[];
  readonly shift: number;
}

/** A smaller share of a block of cells is rounding. */
const leastShare = 1e-13;
const verticesPerPause = 2 ** 16;

function hasVertexWithin(ring: Ring, box: readonly number[]): boolean {
  for (let i = 0; i < ring.length; i += 2)
    if (ring[i] > box[0] && ring[i] < box[2] && ring[i + 1] > box[1] && ring[i + 1] < box[3]) return true;
  return false;
}

/** The cut cells of a raster and of `margin` cells round it. Blocks are halved until the boundary misses them. */
export async function cutCells(
  pace: Pace,
  window: Window,
  layout: RasterLayout,
  shift: number,
  margin: number,
): Promise<CutCell[]> {
  const lines = [
    (column: number): number => columnPosition(layout, column) - shift,
    (row: number): number => rowPosition(layout, row),
  ];
  const all = [-margin, -margin, layout.width + margin, layout.height + margin];
  const outer = all.map((line, side) => lines[side % 2](line));
  const blocks = [{ cells: all, box: outer, rings: ringsOf(window).map((ring) => cropRing(ring, outer)) }];
  const found: CutCell[] = [];
  for (let block, work = 0; (block = blocks.pop());) {
    const { cells, box } = block;
    const full = (box[2] - box[0]) * (box[3] - box[1]);
    const rings = block.rings.filter(
      (ring) => Math.abs(signedArea(ring)) > leastShare * full || hasVertexWithin(ring, box),
    );
    const area = areaOf(rings);
    const isPlain = Math.min(area, full - area) <= leastShare * full;
    if (isPlain && !rings.some((ring) => hasVertexWithin(ring, box))) continue;

    const axis = cells[2] - cells[0] >= cells[3] - cells[1] ? 0 : 1;
    if (cells[axis + 2] - cells[axis] === 1) {
      if (area > 0) found.push({ column: cells[0], row: cells[1], rings, shift });
      continue;
    }
    const middle = (cells[axis] + cells[axis + 2]) >> 1;
    const at = lines[axis](middle);
    const parts = rings.map((ring) => splitRing(ring, axis, at));
    for (const half of [1, 0]) {
      const next = { cells: cells.slice(), box: box.slice(), rings: parts.map((part) => part[half]) };
      next.cells[half ? axis : axis + 2] = middle;
      next.box[half ? axis : axis + 2] = at;
      blocks.push(next);
    }
    for (const ring of rings) work += ring.length;
    if (work < verticesPerPause) continue;
    work = 0;
    await pace.pause();
  }
  return found;
}
