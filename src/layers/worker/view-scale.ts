import type { Raster } from '../../raster/raster.js';
import { type ColourOptions, type ColourScale, resolveScale } from '../../render/colour-scale.js';
import { survey } from '../../render/fit-scale.js';

// These were set by eye, on maps of earthquakes, crimes and post codes.
/** An even view takes a colour this far up the scale at most, through which the base map still shows. */
const evenPosition = 0.25;
/** The scale ends no lower than this share of the window's mean, or the faintest tail would light up an empty view. */
export const leastTop = 0.2;

/** The colour scale of an intensity. `mean` is that over the window, and is needed only for a faint view. */
export function intensityScale(rasters: readonly Raster[], options: ColourOptions, mean = 0): ColourScale {
  // Most base maps are pale.
  const colours: ColourOptions = { scheme: 'ember', transform: 'auto', ...options };
  const scale = resolveScale(rasters, colours);
  if (colours.domain || colours.transform !== 'auto') return scale;
  const { low, high } = survey(rasters);
  const top = Math.max(leastTop * mean, low <= high ? low / evenPosition : 0);
  return top > scale.domain[1]
    ? resolveScale(rasters, { ...colours, transform: 'linear', domain: [0, top] })
    : scale;
}
