import { mercatorNorthing, parallelScale } from '../geometry/geographic/degrees.js';
import { degreeLength } from '../geometry/geographic/projection.js';
import { placeOf, placesOf, sortingPlaces } from '../geometry/places.js';
import { type Points, pointsOnDemand } from '../geometry/points.js';
import type { StudyArea } from '../geometry/study-area.js';
import type { Targets, Ticks } from '../geometry/targets.js';
import { scatter } from '../support/arrays.js';
import { cacheSlot } from '../support/cache.js';
import { atOnce } from '../support/steps.js';
import { cellCentres, columnPosition, rowPosition, xToColumn, yToRow } from './cells.js';
import { type GridOptions, type GridSettings, readGridOptions } from './grid-options.js';
import { cellMask } from './mask.js';
import type { Raster } from './raster.js';

export type { GridOptions };

/** The `grid` option, ready for the engine. */
export interface Grid extends Readonly<GridSettings> {
  /** The longer side of a cell, in the plane of the pattern's state. */
  readonly cellSize: number;
  /** The planar cell centres: all of them for kind 'grid', else those in the window, in spatial order. */
  readonly targets: Targets;
  /** As `cellMask` gives it. */
  readonly mask?: Uint8Array;
  /** The raster cell of each target, where the targets are not the whole grid in row-major order. */
  readonly cellIndices?: Uint32Array;
  /** The planar position of a fractional column and row. (0, 0) is the raster's lower left corner. */
  planar(column: number, row: number): number[];
  /** The inverse of `planar`. In both, whole numbers are cell corners, and may lie beyond the raster. */
  locate(x: number, y?: number): [number, number];
  /** From one value per target to a raster, with NaN outside the window. May take `values` over. */
  toRaster(values: Float64Array): Raster;
}

/** Each pattern's latest grid: a slider asks for it again and again, and back ends cache by its targets. */
const latest = cacheSlot<StudyArea, { key: string; grid: Grid }>();
/** A grid of more than 2,048² cells holds too much memory to keep. */
const mostCellsKept = 2 ** 22;

function ticks(low: number, high: number, count: number): Ticks {
  const step = (high - low) / count;
  return { first: low + step / 2, step, count };
}

function longerCellSide({ dimension, projection }: StudyArea, settings: GridSettings): number {
  const { width, height, extent } = settings;
  const [across, up] = [(extent[2] - extent[0]) / width, (extent[3] - extent[1]) / height];
  if (!projection) return dimension === 1 ? across : Math.max(across, up);
  // Cells are largest nearest the equator, and those of Web Mercator shrink in height as they do in width.
  const widest = parallelScale(Math.min(Math.max(0, extent[1]), extent[3]));
  const tallest =
    settings.projection === 'mercator'
      ? (widest * (mercatorNorthing(extent[3]) - mercatorNorthing(extent[1]))) / height
      : up;
  return Math.max(across * widest, tallest) * degreeLength(projection.unit);
}

/** The side of the squares in which cells are listed, so that neighbours stay together. */
const tileSide = 8;

/** The cells in the mask, square by square. */
function cellsByTile({ width, height }: GridSettings, mask?: Uint8Array): Uint32Array {
  const cells = new Uint32Array(width * height);
  let count = 0;
  for (let bottom = 0; bottom < height; bottom += tileSide) {
    for (let left = 0; left < width; left += tileSide) {
      const columns = Math.min(tileSide, width - left);
      for (let row = bottom; row < Math.min(height, bottom + tileSide); row++)
        for (let cell = row * width + left, end = cell + columns; cell < end; cell++)
          if (!mask || mask[cell]) cells[count++] = cell;
    }
  }
  return cells.subarray(0, count);
}

function centresOf(area: StudyArea, settings: GridSettings, cells: Uint32Array): Float64Array[] {
  const { width, z = 0 } = settings;
  const centres = cellCentres(settings);
  const [x, y] = [0, 1].map(() => new Float64Array(cells.length));
  for (let k = 0; k < cells.length; k++) {
    x[k] = centres.x[cells[k] % width];
    y[k] = centres.y[(cells[k] / width) | 0];
  }
  const axes: Float64Array[] = [x, y].slice(0, area.dimension);
  if (area.dimension === 3) axes.push(new Float64Array(cells.length).fill(z));
  return axes;
}

/** The planar cell centres: as a grid where they form one, or else as a list of those in the mask. */
function cellTargets(
  area: StudyArea,
  settings: GridSettings,
  mask?: Uint8Array,
): Pick<Grid, 'targets' | 'cellIndices'> {
  const { width, height, extent } = settings;
  if (area.dimension === 2 && !area.projection) {
    const [x, y] = [ticks(extent[0], extent[2], width), ticks(extent[1], extent[3], height)];
    return { targets: { kind: 'grid', x, y } };
  }
  const cells = cellsByTile(settings, mask);
  if (settings.cells === 'mean') {
    // Means seldom need the centres.
    let centres: Points | undefined;
    const points = pointsOnDemand(
      cells.length,
      () => (centres ??= placesOf(area, centresOf(area, settings, cells))),
    );
    return { targets: { kind: 'points', points }, cellIndices: cells };
  }
  const { points, order } = atOnce(sortingPlaces(area, centresOf(area, settings, cells)));
  for (let k = 0; k < cells.length; k++) order[k] = cells[order[k]];
  return { targets: { kind: 'points', points }, cellIndices: order };
}

function makeGrid(area: StudyArea, settings: GridSettings): Grid {
  const { dimension, projection: plane } = area;
  const { width, height, extent, projection, z = 0 } = settings;
  const [columnOf, rowOf] = [xToColumn(settings), yToRow(settings)];
  const mask = cellMask(settings, area.footprint);
  const { targets, cellIndices } = cellTargets(area, settings, mask);
  return {
    ...settings,
    cellSize: longerCellSide(area, settings),
    targets,
    mask,
    cellIndices,
    planar(column, row) {
      const [x, y] = [columnPosition(settings, column), rowPosition(settings, row)];
      return dimension === 2 ? placeOf(area, x, y) : dimension === 1 ? [x] : [x, y, z];
    },
    locate(x, y = (extent[1] + extent[3]) / 2) {
      const position = plane ? plane.inverse(x, y) : [x, y];
      return [columnOf(position[0]), rowOf(position[1])];
    },
    toRaster(given) {
      const values = cellIndices ? scatter(given, cellIndices, width * height) : given;
      if (mask && !cellIndices)
        for (let cell = 0; cell < mask.length; cell++) if (!mask[cell]) values[cell] = NaN;
      return { values, width, height, extent: [...extent], ...(plane && { projection, unit: plane.unit }) };
    },
  };
}

export function resolveGrid(area: StudyArea, options: GridOptions = {}, usualCells?: Grid['cells']): Grid {
  const settings = readGridOptions(area, options, usualCells);
  const key = JSON.stringify(settings);
  const known = latest.get(area);
  if (known?.key === key) return known.grid;
  const grid = makeGrid(area, settings);
  if (grid.width * grid.height <= mostCellsKept) latest.set(area, { key, grid });
  return grid;
}
