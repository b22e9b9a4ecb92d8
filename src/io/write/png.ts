import { encode } from 'fast-png';
import type { Raster } from '../../raster/raster.js';
import type { FigureOptions } from '../../render/figure/layout.js';
import { renderFigure } from '../../render/figure/render-figure.js';
import type { Pixels } from '../../render/pixels.js';
import { invalidOption, isList, wholeNumber } from '../../support/options.js';
import type { FileBytes } from './bytes.js';

/** zlib's own default. It makes a figure a fifth smaller than level 4 does, in the same time. */
const compressionLevel = 6;

/** A PNG of RGBA pixels, such as those from `toPixels` or an `ImageData`. */
export function encodePng(pixels: Pixels): FileBytes {
  if (!isList(pixels?.data))
    throw invalidOption('The first argument of encodePng', '{ data, width, height }', pixels);
  const { data, width, height } = pixels;
  const stride = 4 * wholeNumber('width', width, 1);
  if (data.length !== stride * wholeNumber('height', height, 1)) {
    throw invalidOption('The length of data', `4 × width × height = ${stride * height}`, data.length);
  }
  // Copied out of the encoder's larger buffer.
  return encode({ data, width, height }, { zlib: { level: compressionLevel } }).slice();
}

/** A finished figure as a PNG: the map, its axes, the `outline` and a labelled colour scale. */
export function writePng(raster: Raster, options: FigureOptions = {}): FileBytes {
  return encodePng(renderFigure(raster, options));
}
