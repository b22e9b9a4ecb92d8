import type { Job } from '../../engine/job.js';
import { cropRing, type Ring, ringBounds, ringCentroid, splitRing } from '../../geometry/window/clip-ring.js';
import { areaInConvex } from '../../geometry/window/clip.js';
import { territoryMeans } from '../../model/cells/territory-means.js';
import type { PatternState } from '../../pattern/state.js';
import { rowPosition } from '../../raster/cells.js';
import type { Grid } from '../../raster/grid.js';
import type { Raster } from '../../raster/raster.js';
import { cellRounding, furthestMove, territoriesOf } from '../../raster/territories.js';
import { chunkSizes } from '../../support/pace.js';
import type { Tile, TiledEstimate } from './tiles.js';

const goldenRatio = (1 + Math.sqrt(5)) / 2;
/** A sliver with the mass of a whole point is spread over this many places, so each has a thousandth of it. */
const placesPerPoint = 1024;
/** Columns and rows curve in a projection's plane. A piece over this many degrees of longitude counts as bent. */
const bentDegrees = 5;
/** The share of the window's span below which a piece's sides count as straight: any piece, and a bent one. */
const [straightShare, straightShareIfBent] = [1 / 128, 1 / 8192];

function mapRing(ring: Ring, map: (x: number, y: number) => readonly number[]): number[] {
  const mapped: number[] = [];
  for (let i = 0; i < ring.length; i += 2) mapped.push(...map(ring[i], ring[i + 1]));
  return mapped;
}

/** The first line between cells that cuts a ring near its middle, as [axis, at]. The ring is in columns and rows. */
function middleCut(bounds: readonly number[]): [number, number] | undefined {
  const [across, up] = [0, 1].map((axis) => Math.ceil(bounds[axis + 2]) - Math.floor(bounds[axis]));
  if (across <= 1 && up <= 1) return undefined;
  return across > up ? [0, Math.floor(bounds[0]) + (across >> 1)] : [1, Math.floor(bounds[1]) + (up >> 1)];
}

const middleOf = ([left, bottom, right, top]: readonly number[]): [number, number] => [
  (left + right) / 2,
  (bottom + top) / 2,
];

/** The two halves of a ring that is longer than `longest`. */
function halvesOf(ring: Ring, longest: number): Ring[] | undefined {
  const [left, bottom, right, top] = ringBounds(ring);
  if (!(Math.max(right - left, top - bottom) > longest)) return undefined;
  return right - left > top - bottom
    ? splitRing(ring, 0, (left + right) / 2)
    : splitRing(ring, 1, (bottom + top) / 2);
}

/** The ith of `count` places that are spread evenly over a triangular tile. */
function evenPlace({ x, y, ring }: Tile, i: number, count: number): [number, number] {
  const [out, turn] = [Math.sqrt((i + 0.5) / count), (0.5 + i * goldenRatio) % 1];
  const along = (axis: number): number => out * ((1 - turn) * ring[2 + axis] + turn * ring[4 + axis]);
  return [x + along(0), y + along(1)];
}

/** The mean of an estimate over each cell's territory. Every tile is cut along the grid. */
export async function tileMeans(
  job: Job,
  state: PatternState,
  estimate: TiledEstimate,
  grid: Grid,
): Promise<Raster> {
  const { projection } = state;
  const region = state.dimension === 2 ? state.window : state.footprint;
  const { width, height, extent } = grid;
  const territories = await territoriesOf(job, state, grid);
  const masses = territories.emptySlots();
  const margin = territories.pieces.length > 0 ? furthestMove : 0;
  const span = Math.max(region.max[0] - region.min[0], region.max[1] - region.min[1]);
  const degreesPerColumn = projection ? (extent[2] - extent[0]) / width : 0;

  const toCells = ({ x, y }: Tile, ring: Ring): Ring =>
    mapRing(ring, (dx, dy) => grid.locate(x + dx, y + dy));
  const toPlane = ({ x, y }: Tile, ring: Ring): Ring =>
    mapRing(ring, (column, row) => {
      const [atX, atY = rowPosition(grid, row)] = grid.planar(column, row);
      return [atX - x, atY - y];
    });

  function addSliver(tile: Tile, mass: number): void {
    const count = Math.ceil(placesPerPoint * Math.min(1, (mass * state.points.count) / state.totalWeight));
    for (let i = 0; i < count; i++) {
      const slot = territories.slotAt(...grid.locate(...evenPlace(tile, i, count)));
      if (slot >= 0) masses[slot] += mass / count;
    }
  }

  function add(tile: Tile, ring: Ring, column: number, row: number): void {
    const slot = territories.slotAt(column, row);
    const area = slot < 0 ? 0 : areaInConvex(region, ring, tile.x, tile.y);
    if (area > 0) masses[slot] += area * tile.valueAt(...ringCentroid(ring));
  }

  /** Convex pieces of tiles that are still to be cut: in the tile's plane at first, then in columns and rows. */
  const [planar, gridded]: { tile: Tile; ring: Ring }[][] = [[], []];

  function cutPlanar(tile: Tile, ring: Ring): void {
    const cells = toCells(tile, ring);
    const bounds = ringBounds(cells);
    const [across, up] = [bounds[2] - bounds[0], state.dimension === 1 ? 0 : bounds[3] - bounds[1]];
    // Pieces are bent near a pole, and where columns wrap at the far meridian.
    const bent = across * degreesPerColumn > bentDegrees;
    const halves = projection && halvesOf(ring, span * (bent ? straightShareIfBent : straightShare));
    if (halves) return void planar.push(...halves.map((half) => ({ tile, ring: half })));
    const shown = cropRing(cells, [-margin, -margin, width + margin, height + margin]);
    // What needs no cut, or is beyond the measure of columns and rows, keeps its planar ring and its digits.
    if (shown === cells && !middleCut(bounds)) add(tile, ring, ...middleOf(bounds));
    else if (!bent && Math.max(across, up) > cellRounding) gridded.push({ tile, ring: shown });
    else add(tile, ring, cells[0], cells[1]);
  }

  function cutGridded(tile: Tile, ring: Ring): void {
    const bounds = ringBounds(ring);
    const cut = middleCut(bounds);
    if (cut) gridded.push(...splitRing(ring, ...cut).map((half) => ({ tile, ring: half })));
    else add(tile, toPlane(tile, ring), ...middleOf(bounds));
  }

  function begin(tile: Tile | undefined): void {
    if (!tile) return;
    if (tile.sliverMass) return addSliver(tile, tile.sliverMass);
    const box = [...region.min, ...region.max].map((side, s) => side - (s % 2 ? tile.y : tile.x));
    planar.push({ tile, ring: cropRing(tile.ring, box) });
  }

  // Paced by cuts, not by tiles: one tile can cover the whole raster.
  const pass = job.pass();
  for (let index = 0, steps = 0; index < estimate.tileCount || planar.length + gridded.length > 0; steps++) {
    if (steps % chunkSizes.heavy === 0) await pass.pause(index / (estimate.tileCount || 1));
    const cut = gridded.length > 0 ? cutGridded : cutPlanar;
    const piece = gridded.pop() ?? planar.pop();
    if (!piece) begin(estimate.tileAt(index++));
    else if (piece.ring.length >= 6) cut(piece.tile, piece.ring);
  }

  return grid.toRaster(await territoryMeans(job, state, grid, masses));
}
