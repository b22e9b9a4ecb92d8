import type { Raster } from '../../raster/raster.js';
import { colourRamp, type ColourScale, rampIndex, rampSize } from '../../render/colour-scale.js';
import type { Pixels } from '../../render/pixels.js';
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

/** As `toPixels`, but NaN is the lowest colour made transparent: black would darken the edge as a map blends cells. */
export function paint({ values, width, height }: Raster, scale: ColourScale): Pixels {
  const bytes = colourRamp(scale);
  const [blank] = new Uint32Array(Uint8Array.of(bytes[0], bytes[1], bytes[2], 0).buffer);
  const [ramp, indexOf] = [new Uint32Array(bytes.buffer), rampIndex(scale)];
  const pixels = new Uint32Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const value = values[row * width + column];
      pixels[(height - 1 - row) * width + column] = Number.isNaN(value) ? blank : ramp[indexOf(value)];
    }
  }
  return { data: new Uint8ClampedArray(pixels.buffer), width, height };
}
