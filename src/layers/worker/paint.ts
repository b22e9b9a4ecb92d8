import type { Raster } from '../../raster/raster.js';
import { colourRamp, type ColourScale, rampSize } from '../../render/colour-scale.js';
import { paintCells, type Pixels } from '../../render/pixels.js';
import type { Warning } from '../../support/errors.js';
import type { Sheet } from '../pieces.js';

export interface Picture {
  readonly sheets: readonly Sheet[];
  readonly scale: ColourScale;
  /** The same scale with the fade in its colours, as it shows on the map. */
  readonly fadedScale: ColourScale;
  /** The values at which contours were drawn. */
  readonly levels: readonly number[];
  /** True while a plain estimate stands in for the one that is being fitted. */
  readonly isPreview: boolean;
  readonly warnings: readonly Warning[];
}

/** Enough stops that straight steps between them follow any scheme. */
const fadedStops = 52;

/** The scale with its low end rising smoothly from transparent, over a share of its length. */
export function faded(scale: ColourScale, share: number): ColourScale {
  if (share === 0) return scale;
  const ramp = colourRamp(scale);
  const scheme = Array.from({ length: fadedStops }, (_, stop) => {
    const position = stop / (fadedStops - 1);
    const [red, green, blue, alpha] = ramp.subarray(4 * Math.round(position * (rampSize - 1)));
    const rise = Math.min(1, position / share);
    const bytes = [red, green, blue, Math.round(alpha * rise * (2 - rise) * Math.min(1, 4 * rise))];
    return `#${bytes.map((byte) => byte.toString(16).padStart(2, '0')).join('')}`;
  });
  return { ...scale, scheme, reverse: false };
}

/** NaN is the lowest colour made transparent: black would darken the edge as a map blends cells. */
export function paint(raster: Raster, scale: ColourScale): Pixels {
  const [red, green, blue] = colourRamp(scale);
  return paintCells(raster, scale, new Uint32Array(Uint8Array.of(red, green, blue, 0).buffer)[0]);
}
