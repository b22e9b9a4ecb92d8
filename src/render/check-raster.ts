import type { Raster } from '../raster/raster.js';
import { counted, LambdahatError } from '../support/errors.js';
import { invalidOption, isList, oneOf, wholeNumber } from '../support/options.js';

/** Rejects anything that is not a raster. `owner` names the function that was given it. */
export function checkRaster(raster: Raster, owner: string): void {
  if (!isList(raster?.values) || !isList(raster.extent)) {
    throw invalidOption(
      `The first argument of ${owner}`,
      'a raster { values, width, height, extent }',
      raster,
    );
  }
  const { values, width, height, extent, projection } = raster;
  const cells = wholeNumber("The raster's width", width, 1) * wholeNumber("The raster's height", height, 1);
  if (values.length !== cells) {
    throw new LambdahatError(
      'invalid-option',
      `The raster is ${width} by ${height} cells, but has ${counted(values.length, 'value')}.`,
    );
  }
  const sides = [extent[2] - extent[0], extent[3] - extent[1]];
  if (extent.length !== 4 || !extent.every(Number.isFinite) || !sides.every((s) => s > 0 && s < Infinity)) {
    throw invalidOption("The raster's extent", '[xmin, ymin, xmax, ymax] with a positive area', extent);
  }
  if (projection !== undefined) oneOf("The raster's projection", projection, ['lonlat', 'mercator']);
}
