import type { Extent } from '../geometry/extent.js';
import { eastOf, isDegrees, mercatorNorthing, parallelScale } from '../geometry/geographic/degrees.js';
import type { StudyArea } from '../geometry/study-area.js';
import { roundingOf } from '../geometry/window/window.js';
import { describe, optionError } from '../support/errors.js';
import { checkLimit } from '../support/limits.js';
import { checkNames, invalidOption, isList, numberBetween, oneOf, wholeNumber } from '../support/options.js';
import { mention, worded } from '../support/wording.js';
import type { RasterLayout } from './cells.js';

export interface GridOptions {
  /** Columns. What is not given makes the cells nearly square, with 512 on the long side by default. */
  readonly width?: number;
  readonly height?: number;
  /**
   * A viewport, [xmin, ymin, xmax, ymax] in the pattern's coordinates, or [min, max] on the line.
   * It never changes the values. The default is the window's bounding box.
   */
  readonly extent?: ArrayLike<number>;
  /** The value at each cell's centre, or the mean over the cell. Means are the default only with `multiscale`. */
  readonly cells?: 'centre' | 'mean';
  /** For 'lonlat' patterns: rows evenly spaced in latitude (the default), or on a Web Mercator map. */
  readonly projection?: 'lonlat' | 'mercator';
  /** For patterns in 3 dimensions: the height of the slice. The middle of the box by default. */
  readonly z?: number;
}

/** GridOptions, checked and complete. */
export interface GridSettings extends RasterLayout {
  readonly cells: 'centre' | 'mean';
  readonly z?: number;
}

/** Cells along the longer side of a default grid. */
const longSide = 512;
/** Where the square world of Web Mercator ends. */
const mercatorLimit = 85.0511287798066;

export function extentForm(onLine = false): string {
  return `${onLine ? '[min, max]' : '[xmin, ymin, xmax, ymax]'}, with each minimum below its maximum`;
}

/** Undefined unless the box is finite and has an area. In degrees it may cross the antimeridian. */
export function properExtent(
  [left, bottom, east, top]: readonly number[],
  geographic: boolean,
): Extent | undefined {
  const right = geographic ? eastOf(left, east) : east;
  const isFinite = [left, bottom, east, top, right - left, top - bottom].every(Number.isFinite);
  return isFinite && left < right && bottom < top ? [left, bottom, right, top] : undefined;
}

function readExtent(area: StudyArea, given: unknown): Extent {
  const onLine = area.dimension === 1;
  const numbers = isList(given) && given.length <= 4 ? Array.from(given as ArrayLike<number>) : [];
  const corners = onLine ? [numbers[0], 0, numbers[numbers.length / 2], 1] : numbers;
  const extent = properExtent(corners, !!area.projection);
  if (!extent) throw invalidOption('grid.extent', extentForm(onLine), given);
  const [left, bottom, right, top] = extent;
  // A web map that is panned or zoomed out reports longitudes well past 180°.
  if (area.projection && !(isDegrees(left / 2, bottom) && isDegrees(right / 2, top))) {
    throw invalidOption('grid.extent', '[west, south, east, north] in degrees', given);
  }
  return extent;
}

function onMercatorMap(extent: Extent, isDefault: boolean): Extent {
  const [west, south, east, north] = extent;
  if (!isDefault && south > -90 && north < 90) return extent;
  const [bottom, top] = [Math.max(south, -mercatorLimit), Math.min(north, mercatorLimit)];
  if (isDefault && bottom < top) return [west, bottom, east, top];
  throw optionError(
    worded`Web Mercator ends at latitude 85.05, so it cannot show ${describe(extent)}. Use ${mention('grid.projection', 'lonlat')}.`,
  );
}

/** Width over height: on the ground, or on the map for Web Mercator. */
export function aspectRatio(
  [left, bottom, right, top]: Extent,
  projection: RasterLayout['projection'],
): number {
  if (projection === 'mercator') return (right - left) / (mercatorNorthing(top) - mercatorNorthing(bottom));
  return ((right - left) / (top - bottom)) * (projection ? parallelScale((bottom + top) / 2) : 1);
}

/** Columns and rows. What is not given makes the cells nearly square. */
function cellCounts(
  dimension: number,
  options: GridOptions,
  extent: Extent,
  projection: RasterLayout['projection'],
): number[] {
  let [width, height] = (['width', 'height'] as const).map((name) =>
    options[name] === undefined ? undefined : wholeNumber(`grid.${name}`, options[name], 1),
  );
  if (dimension === 1 && (height ??= 1) !== 1)
    throw invalidOption('grid.height', '1 for points on a line', height);
  const aspect = dimension === 1 ? longSide : aspectRatio(extent, projection);
  width ??= Math.max(1, Math.round(height ? height * aspect : longSide * Math.min(aspect, 1)));
  height ??= Math.max(1, Math.round(options.width ? width / aspect : longSide / Math.max(aspect, 1)));
  checkLimit('cells', width * height, 'Use a coarser grid, or a viewport.');
  const tooFine = [width, height].some(
    (count, a) =>
      (extent[a + 2] - extent[a]) / count < roundingOf({ min: [extent[a]], max: [extent[a + 2]] }) / 8,
  );
  if (tooFine) throw invalidOption('grid.extent', 'wide enough for its cells to differ in float64', extent);
  return [width, height];
}

export function readGridOptions(
  area: StudyArea,
  options: GridOptions,
  usualCells: GridSettings['cells'] = 'centre',
): GridSettings {
  checkNames(options, ['width', 'height', 'extent', 'cells', 'projection', 'z'], 'grid');
  const { dimension, window } = area;
  const refuse = (name: keyof GridOptions, unless: string): void => {
    if (options[name] !== undefined)
      throw invalidOption(`grid.${name}`, `left out unless ${unless}`, options[name]);
  };
  if (!area.projection) refuse('projection', `the pattern's coordinates are 'lonlat'`);
  if (dimension < 3) refuse('z', 'the pattern has 3 dimensions');
  const projection =
    area.projection && oneOf('grid.projection', options.projection ?? 'lonlat', ['lonlat', 'mercator']);
  const cells = oneOf('grid.cells', options.cells ?? usualCells, ['centre', 'mean']);
  const [low, high] = [window.min[2], window.max[2]];
  const z = dimension === 3 ? numberBetween('grid.z', options.z ?? (low + high) / 2, low, high) : undefined;

  let extent = options.extent === undefined ? area.extent : readExtent(area, options.extent);
  if (projection === 'mercator') extent = onMercatorMap(extent, options.extent === undefined);
  const [width, height] = cellCounts(dimension, options, extent, projection);
  return { width, height, extent, projection, cells, z };
}
