import type { Extent } from '../geometry/extent.js';
import { isDegrees } from '../geometry/geographic/degrees.js';
import { coordinateMismatch, counted, describe, optionError } from '../support/errors.js';
import { checkLimit } from '../support/limits.js';
import { invalidOption, isList, oneOf, wholeNumber } from '../support/options.js';
import { mention, worded } from '../support/wording.js';
import { extentForm, properExtent } from './grid-options.js';
import type { Raster } from './raster.js';

/** A raster from the caller, in the coordinates of the pattern that it goes with. */
export interface RasterInput extends Pick<Raster, 'width' | 'height' | 'projection'> {
  /** Row-major with row 0 at ymin. NaN or null where there is no data. */
  readonly values: ArrayLike<number | null>;
  /** [xmin, ymin, xmax, ymax], at the outer cell edges. */
  readonly extent: ArrayLike<number>;
}

function checkExtent(name: string, given: unknown, geographic: boolean): Extent {
  const extent = properExtent(
    isList(given) && given.length === 4 ? Array.from(given as Extent) : [],
    geographic,
  );
  if (!extent) throw invalidOption(name, extentForm(), given);
  const [left, bottom, right, top] = extent;
  // Global grids with a cell centre on each pole overhang by half a cell.
  if (geographic && !(isDegrees(left / 2, bottom / 1.1) && isDegrees(right / 2, top / 1.1))) {
    throw coordinateMismatch(
      `${name} is ${describe(given)}, but the pattern is in degrees. Reproject the raster to longitude and latitude.`,
    );
  }
  return extent;
}

/** Checks the shape of a caller's raster, and that it can be in the pattern's coordinates. Copies no values. */
export function checkRaster(
  state: { readonly projection?: unknown },
  name: string,
  given: unknown,
): RasterInput & { readonly extent: Extent } {
  const raster = given as RasterInput | undefined;
  if (!isList(raster?.values))
    throw invalidOption(name, 'a raster, { values, width, height, extent }', given);
  const { values } = raster;
  const width = wholeNumber(`${name}.width`, raster.width, 1);
  const height = wholeNumber(`${name}.height`, raster.height, 1);
  checkLimit('cells', width * height, `Crop ${name} to the window, or coarsen it.`);
  if (values.length !== width * height) {
    throw optionError(
      `${name} has ${counted(values.length, 'value')}, but its width and height make ${width} × ${height} cells.`,
    );
  }
  if (raster.projection !== undefined && !state.projection) {
    throw coordinateMismatch(
      worded`${name} is in degrees, but the pattern is planar. Make the pattern with ${mention('coordinates', 'lonlat')}, or reproject the raster to the pattern's system.`,
    );
  }
  const projection = state.projection
    ? oneOf(`${name}.projection`, raster.projection ?? 'lonlat', ['lonlat', 'mercator'])
    : undefined;
  const extent = checkExtent(`${name}.extent`, raster.extent, !!projection);
  return { values, width, height, projection, extent };
}
