import { checkRaster as checkInput } from '../raster/check-raster.js';
import type { Raster } from '../raster/raster.js';
import { invalidOption } from '../support/options.js';

/** Rejects anything but a raster as the estimators give it. `owner` names the function that was given it. */
export function checkRaster(raster: Raster, owner: string): void {
  const name = `${owner}: raster`;
  // With no pattern to go by, the raster itself says whether it is geographic.
  const { values, extent } = checkInput({ projection: raster?.projection }, name, raster);
  if (extent[2] !== raster.extent[2]) {
    throw invalidOption(`${name}.extent`, 'one whose xmax passes 180 across the antimeridian', raster.extent);
  }
  const cell = Array.isArray(values) ? values.findIndex((value) => typeof value !== 'number') : -1;
  if (cell >= 0) throw invalidOption(`${name}.values[${cell}]`, 'a number, or NaN for no data', values[cell]);
}
