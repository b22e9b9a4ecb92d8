import type { Raster } from '../../raster/raster.js';
import { checkRaster } from '../../render/check-raster.js';
import { describe, optionError } from '../../support/errors.js';
import { invalidOption, isList } from '../../support/options.js';

/** One raster, or several on one grid, keyed by name. */
export type Bands = Raster | Readonly<Record<string, Raster>>;

const gridOf = ({ width, height, extent, projection }: Raster): string =>
  [width, height, ...extent, projection].join();

/** The bands with their names. A lone raster is called "value". */
export function namedBands(bands: Bands, owner: string): [string, Raster][] {
  const isKeyed = typeof bands === 'object' && bands !== null && !isList(bands.values);
  const named: [string, Raster][] = isKeyed ? Object.entries(bands) : [['value', bands as Raster]];
  if (named.length === 0) throw invalidOption(`The first argument of ${owner}`, 'a raster', bands);
  for (const [name, raster] of named) {
    checkRaster(raster, owner);
    if (gridOf(raster) === gridOf(named[0][1])) continue;
    const message = `The rasters ${describe(named[0][0])} and ${describe(name)} lie on different grids.`;
    throw optionError(`${message} Write them to separate files.`);
  }
  return named;
}
