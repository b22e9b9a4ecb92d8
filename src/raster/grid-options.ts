import type { Extent } from '../geometry/extent.js';
import { eastOf, isDegrees, mercatorNorthing } from '../geometry/geographic/degrees.js';
import type { StudyArea } from '../geometry/study-area.js';
import { roundingOf } from '../geometry/window/window.js';
import { describe, LambdahatError } from '../support/errors.js';
import { checkLimit } from '../support/limits.js';
import { checkNames, invalidOption, isList, numberBetween, oneOf, wholeNumber } from '../support/options.js';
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
  /** The value at each cell's centre (the default), or the mean over the cell. */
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

const longSide = 512;
/** Where the square world of Web Mercator ends. */
const mercatorLimit = 85.0511287798066;

function readExtent(area: StudyArea, given: unknown): Extent {
  const onLine = area.dimension === 1;
  const numbers = isList(given) && given.length <= 4 ? Array.from(given as ArrayLike<number>) : [];
  const [left, bottom, east, top] = onLine ? [numbers[0], 0, numbers[numbers.length / 2], 1] : numbers;
  const right = area.projection ? eastOf(left, east) : east;
  if (
    ![left, bottom, east, top, right - left, top - bottom].every(Number.isFinite) ||
    left >= right ||
    bottom >= top
  ) {
    const form = onLine ? '[min, max]' : '[xmin, ymin, xmax, ymax]';
    throw invalidOption('grid.extent', `${form}, with each minimum below its maximum`, given);
  }
  // A web map that is panned or zoomed out reports longitudes well past 180°.
  if (area.projection && !(isDegrees(left / 2, bottom) && isDegrees(right / 2, top))) {
    throw invalidOption('grid.extent', '[west, south, east, north] in degrees', given);
  }
  return [left, bottom, right, top];
}

function onMercatorMap(extent: Extent, isDefault: boolean): Extent {
  const [west, south, east, north] = extent;
  if (!isDefault && south > -90 && north < 90) return extent;
  const [bottom, top] = [Math.max(south, -mercatorLimit), Math.min(north, mercatorLimit)];
  if (isDefault && bottom < top) return [west, bottom, east, top];
  throw new LambdahatError(
    'invalid-option',
    `Web Mercator ends at latitude 85.05, so it cannot show ${describe(extent)}. Use grid.projection 'lonlat'.`,
  );
}

/** Width over height: on the ground, or on the map for Web Mercator. */
function aspectRatio([left, bottom, right, top]: Extent, projection: RasterLayout['projection']): number {
  if (projection === 'mercator') return (right - left) / (mercatorNorthing(top) - mercatorNorthing(bottom));
  return ((right - left) / (top - bottom)) * (projection ? Math.cos(((bottom + top) * Math.PI) / 360) : 1);
}

export function readGridOptions(area: StudyArea, options: GridOptions): GridSettings {
  checkNames(options, ['width', 'height', 'extent', 'cells', 'projection', 'z'], 'grid');
  const { dimension, window } = area;
  if (!area.projection && options.projection !== undefined) {
    throw invalidOption(
      'grid.projection',
      `left out unless the pattern's coordinates are 'lonlat'`,
      options.projection,
    );
  }
  if (dimension < 3 && options.z !== undefined) {
    throw invalidOption('grid.z', 'left out unless the pattern has 3 dimensions', options.z);
  }
  const projection =
    area.projection && oneOf('grid.projection', options.projection ?? 'lonlat', ['lonlat', 'mercator']);
  const cells = oneOf('grid.cells', options.cells ?? 'centre', ['centre', 'mean']);
  const [low, high] = [window.min[2], window.max[2]];
  const z = dimension === 3 ? numberBetween('grid.z', options.z ?? (low + high) / 2, low, high) : undefined;

  let extent = options.extent === undefined ? area.extent : readExtent(area, options.extent);
  if (projection === 'mercator') extent = onMercatorMap(extent, options.extent === undefined);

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
  return { width, height, extent, projection, cells, z };
}
