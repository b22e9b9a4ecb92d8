import type { Raster } from '../../raster/raster.js';
import { type ColourOptions, type ColourScale, resolveScale } from '../../render/colour-scale.js';

/** The colour scale of an intensity. */
export function intensityScale(rasters: readonly Raster[], colours: ColourOptions): ColourScale {
  return resolveScale(rasters, { transform: 'auto', ...colours });
}
