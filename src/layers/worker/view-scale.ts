import type { Raster } from '../../raster/raster.js';
import { type ColourOptions, type ColourScale, resolveScale } from '../../render/colour-scale.js';
import { survey } from '../../render/fit-scale.js';
import { range, sum } from '../../support/arrays.js';

// These were set by eye, on maps of earthquakes, crimes and post codes.
/** An even view takes a colour this far up the scale at most, through which the base map still shows. */
const evenPosition = 0.25;
/** The scale ends no lower than this share of the window's mean, or the faintest tail would light up an empty view. */
export const leastTop = 0.2;

/** A scale is fitted to about this many cells. Ranking all of a screen's would take longer than estimating them. */
const sampledCells = 2 ** 15;

/** An even sample of the values as one row, with the least and the greatest. */
function sampleOf(rasters: readonly Raster[]): Raster {
  // A stride that is no whole number cannot fall into step with the columns.
  const cells = sum(rasters.map(({ values }) => values.length));
  const stride = cells > sampledCells ? cells / sampledCells + Math.SQRT1_2 : 1;
  const sample: number[] = [];
  for (const { values } of rasters) {
    for (let at = 0; at < values.length; at += stride) sample.push(values[Math.floor(at)]);
    sample.push(...range(values).map((extreme) => (Number.isFinite(extreme) ? extreme : NaN)));
  }
  return { values: Float64Array.from(sample), width: sample.length, height: 1, extent: [0, 0, 1, 1] };
}

/** The colour scale of an intensity. `mean` is that over the window, and is needed only for a faint view. */
export function intensityScale(given: readonly Raster[], options: ColourOptions, mean = 0): ColourScale {
  // Most base maps are pale.
  const colours: ColourOptions = { scheme: 'ember', transform: 'auto', ...options };
  if (colours.transform !== 'auto') return resolveScale(given, colours);
  const rasters = [sampleOf(given)];
  const scale = resolveScale(rasters, colours);
  if (colours.domain) return scale;
  const { low, high } = survey(rasters);
  const top = Math.max(leastTop * mean, low <= high ? low / evenPosition : 0);
  return top > scale.domain[1]
    ? resolveScale(rasters, { ...colours, transform: 'linear', domain: [0, top] })
    : scale;
}
