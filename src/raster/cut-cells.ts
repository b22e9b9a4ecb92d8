import { cropRing, type Ring, splitRing } from '../geometry/window/clip-ring.js';
import { ringsOf, signedArea, type Window } from '../geometry/window/window.js';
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

/** Some cells, with the window's rings in them. */
interface Block {
  /** The lines at its left, bottom, right and top, counted from the margin's. */
  readonly sides: readonly number[];
  readonly rings: readonly Ring[];
}

function hasVertexWithin(ring: Ring, left: number, bottom: number, right: number, top: number): boolean {
  for (let i = 0; i < ring.length; i += 2)
    if (ring[i] > left && ring[i] < right && ring[i + 1] > bottom && ring[i + 1] < top) return true;
  return false;
}

/** Adds the two halves of a block to `blocks`, or a cut cell to `found`, unless the boundary misses it. Gives the work. */
function divide(
  { sides, rings: given }: Block,
  lines: readonly Float64Array[],
  blocks: Block[],
  found: Block[],
): number {
  const left = lines[0][sides[0]];
  const bottom = lines[1][sides[1]];
  const right = lines[0][sides[2]];
  const top = lines[1][sides[3]];
  const full = (right - left) * (top - bottom);
  const rings: Ring[] = [];
  let area = 0;
  let work = 0;
  let hasVertex = false;
  for (const ring of given) {
    const own = signedArea(ring);
    const isWithin = hasVertexWithin(ring, left, bottom, right, top);
    if (!isWithin && Math.abs(own) <= leastShare * full) continue;
    rings.push(ring);
    area += own;
    work += ring.length;
    hasVertex ||= isWithin;
  }
  if (!hasVertex && Math.min(area, full - area) <= leastShare * full) return work;

  const axis = sides[2] - sides[0] >= sides[3] - sides[1] ? 0 : 1;
  if (sides[axis + 2] - sides[axis] === 1) {
    // Copies take a third of the room of arrays that have grown, and a map keeps thousands.
    if (area > 0) found.push({ sides, rings: rings.map((ring) => (ring as number[]).slice()) });
    return work;
  }
  const middle = (sides[axis] + sides[axis + 2]) >> 1;
  const lower = { sides: sides.slice(), rings: [] as Ring[] };
  const upper = { sides: sides.slice(), rings: [] as Ring[] };
  lower.sides[axis + 2] = upper.sides[axis] = middle;
  for (const ring of rings) {
    const parts = splitRing(ring, axis, lines[axis][middle]);
    if (parts[0].length > 0) lower.rings.push(parts[0]);
    if (parts[1].length > 0) upper.rings.push(parts[1]);
  }
  blocks.push(upper, lower);
  return work;
}

/** The cut cells of a raster and of `margin` cells round it. Blocks are halved until the boundary misses them. */
export async function cutCells(
  pace: Pace,
  window: Window,
  layout: RasterLayout,
  shift: number,
  margin: number,
): Promise<CutCell[]> {
  const [columns, rows] = cellLines(layout, margin);
  const lines = [columns.map((x) => x - shift), rows];
  const sides = [0, 0, columns.length - 1, rows.length - 1];
  const outer = sides.map((line, side) => lines[side % 2][line]);
  const blocks: Block[] = [
    { sides, rings: ringsOf(window).map((ring) => cropRing(Array.from(ring), outer)) },
  ];
  const found: Block[] = [];
  for (let block, work = 0; (block = blocks.pop());) {
    if ((work += divide(block, lines, blocks, found)) < verticesPerPause) continue;
    work = 0;
    await pace.pause();
  }
  return found.map(({ sides, rings }) => ({
    column: sides[0] - margin,
    row: sides[1] - margin,
    rings,
    shift,
  }));
}

/** The lines between a raster's columns and between its rows, with those of `margin` more cells on every side. */
export function cellLines(layout: RasterLayout, margin: number): Float64Array[] {
  return [
    new Float64Array(layout.width + 1 + 2 * margin).map((_, line) => columnPosition(layout, line - margin)),
    new Float64Array(layout.height + 1 + 2 * margin).map((_, line) => rowPosition(layout, line - margin)),
  ];
}
