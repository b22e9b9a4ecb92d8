import type { Job } from '../../engine/job.js';
import type { PatternState } from '../../pattern/state.js';
import { targetCount } from '../../pattern/targets.js';
import { cropRing, type Ring, ringBounds, ringCentroid, splitRing } from '../../pattern/window/clip-ring.js';
import { areaInConvex } from '../../pattern/window/clip.js';
import { cellAreas, edgesOf } from '../../raster/cell-areas.js';
import { rowPosition } from '../../raster/cells.js';
import type { Grid } from '../../raster/grid.js';
import type { Raster } from '../../raster/raster.js';
import { type Field, paced, type Tile } from './field.js';

const goldenRatio = (1 + Math.sqrt(5)) / 2;

function mapRing(ring: Ring, map: (x: number, y: number) => readonly number[]): number[] {
  const mapped: number[] = [];
  for (let i = 0; i < ring.length; i += 2) mapped.push(...map(ring[i], ring[i + 1]));
  return mapped;
}

/** The parts of a ring, cut until none is longer than `longest`. */
function shortParts(ring: Ring, longest: number): Ring[] {
  const bounds = ringBounds(ring);
  const axis = bounds[2] - bounds[0] > bounds[3] - bounds[1] ? 0 : 1;
  if (!(bounds[axis + 2] - bounds[axis] > longest)) return ring.length < 6 ? [] : [ring];
  return splitRing(ring, axis, (bounds[axis] + bounds[axis + 2]) / 2).flatMap((half) =>
    shortParts(half, longest),
  );
}

/** The first line between cells that cuts a ring near its middle, as [axis, at]. The ring is in columns and rows. */
function middleCut(bounds: readonly number[]): [number, number] | undefined {
  const [across, up] = [0, 1].map((axis) => Math.ceil(bounds[axis + 2]) - Math.floor(bounds[axis]));
  if (across <= 1 && up <= 1) return undefined;
  return across > up ? [0, Math.floor(bounds[0]) + (across >> 1)] : [1, Math.floor(bounds[1]) + (up >> 1)];
}

/** The mean of an estimate over the part of each cell that is within the window. Every tile is cut along the grid. */
export async function tileMeans(job: Job, state: PatternState, field: Field, grid: Grid): Promise<Raster> {
  const { projection } = state;
  const region = state.dimension === 1 ? state.footprint : state.window;
  const raster = grid.toRaster(new Float64Array(targetCount(grid.targets, state.points)));
  const { values, width, height } = raster;
  // Columns and rows are curved in a projection's plane, but all but straight over so short a stretch.
  const longest = projection
    ? Math.max(region.max[0] - region.min[0], region.max[1] - region.min[1]) / 128
    : Infinity;

  const cellAt = (column: number, row: number): number =>
    Math.max(0, Math.min(height - 1, Math.floor(row))) * width +
    Math.max(0, Math.min(width - 1, Math.floor(column)));
  const toCells = ({ x, y }: Tile, ring: Ring): Ring =>
    mapRing(ring, (dx, dy) => grid.locate(x + dx, y + dy));
  const toPlane = ({ x, y }: Tile, ring: Ring): Ring =>
    mapRing(ring, (column, row) => {
      const [atX, atY = rowPosition(grid, row)] = grid.planar(column, row);
      return [atX - x, atY - y];
    });

  /** Shares a sliver's mass among places spread evenly over it. */
  function sprinkle({ x, y, ring }: Tile, mass: number): void {
    const count = Math.ceil(1024 * Math.min(1, (mass * state.points.count) / state.totalWeight));
    for (let i = 0; i < count; i++) {
      const [out, turn] = [Math.sqrt((i + 0.5) / count), (0.5 + i * goldenRatio) % 1];
      const along = (axis: number): number => out * ((1 - turn) * ring[2 + axis] + turn * ring[4 + axis]);
      const [column, row] = grid.locate(x + along(0), y + along(1));
      if (column >= 0 && column <= width && row >= 0 && row <= height)
        values[cellAt(column, row)] += mass / count;
    }
  }

  /** Pieces still to be cut or added. A piece that was never cut keeps its planar ring, and so all its digits. */
  const pending: { tile: Tile; cells: Ring; planar?: Ring }[] = [];
  function advance(): void {
    const { tile, cells, planar } = pending.pop()!;
    if (cells.length < 6) return;
    const bounds = ringBounds(cells);
    if (!(bounds[0] <= width && bounds[1] <= height && bounds[2] >= 0 && bounds[3] >= 0)) return;
    // Columns and rows are too coarse a measure for a speck, which goes whole to the nearest cell.
    const speck =
      planar && bounds[2] - bounds[0] < 1e-7 && bounds[3] - bounds[1] < (state.dimension === 1 ? 2 : 1e-7);
    const cut = speck ? undefined : middleCut(bounds);
    if (cut) return void pending.push(...splitRing(cells, ...cut).map((half) => ({ tile, cells: half })));
    if (!speck && (bounds[0] < 0 || bounds[1] < 0 || bounds[2] > width || bounds[3] > height)) return;
    const ring = planar ?? toPlane(tile, cells);
    const area = areaInConvex(region, ring, tile.x, tile.y);
    if (!(area > 0)) return;
    const [dx, dy] = ringCentroid(ring);
    values[cellAt(bounds[0], bounds[1])] += area * tile.valueAt(dx, dy);
  }

  for (let index = 0, steps = 0; index < field.tileCount || pending.length > 0; steps++) {
    if (steps % 256 === 0) await job.pause((0.9 * index) / Math.max(1, field.tileCount));
    if (pending.length > 0) {
      advance();
      continue;
    }
    const tile = field.tileAt(index++);
    if (tile?.sliverMass) sprinkle(tile, tile.sliverMass);
    if (!tile || tile.sliverMass) continue;
    const box = [...region.min, ...region.max].map((side, s) => side - (s % 2 ? tile.y : tile.x));
    for (const planar of shortParts(cropRing(tile.ring, box), longest)) {
      pending.push({ tile, planar, cells: toCells(tile, planar) });
    }
  }

  const areas = await cellAreas(state, ...edgesOf(raster), (share) => job.pause(0.9 + 0.1 * share));
  await paced(job.part(1, 1), values.length, (cell) => void (values[cell] /= areas[cell] || 1), 65_536);
  return raster;
}
