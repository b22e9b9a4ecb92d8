import type { Raster } from '../raster/raster.js';
import { optionError } from '../support/errors.js';
import { checkNames, invalidOption } from '../support/options.js';
import { checkRaster } from './check-raster.js';
import {
  colourOptionNames,
  type ColourOptions,
  colourRamp,
  type ColourScale,
  rampIndex,
  resolveScale,
} from './colour-scale.js';

/** RGBA bytes, not premultiplied, with the top row first: the layout of `ImageData`. */
export interface Pixels {
  data: Uint8ClampedArray<ArrayBuffer>;
  width: number;
  height: number;
}

/** `blank` is the colour of NaN, as a word of RGBA bytes. */
export function paintCells({ values, width, height }: Raster, scale: ColourScale, blank = 0): Pixels {
  const indexOf = rampIndex(scale);
  const ramp = new Uint32Array(colourRamp(scale).buffer);
  const pixels = new Uint32Array(width * height);
  for (let row = 0; row < height; row++) {
    const flipped = (height - 1 - row) * width;
    for (let column = 0; column < width; column++) {
      const value = values[row * width + column];
      pixels[flipped + column] = Number.isNaN(value) ? blank : ramp[indexOf(value)];
    }
  }
  return { data: new Uint8ClampedArray(pixels.buffer), width, height };
}

function paint(owner: string, raster: Raster, options: ColourOptions): Pixels {
  checkRaster(raster, owner);
  checkNames(options, colourOptionNames, owner);
  return paintCells(raster, resolveScale([raster], options));
}

function paintImage(owner: string, raster: Raster, options: ColourOptions): ImageData {
  if (typeof ImageData === 'undefined') {
    throw optionError(`${owner} needs a browser or a worker. Use toPixels here.`);
  }
  const { data, width, height } = paint(owner, raster, options);
  return new ImageData(data, width, height);
}

/** A pixel for each cell, north up, with NaN transparent. Runs anywhere. */
export function toPixels(raster: Raster, options: ColourOptions = {}): Pixels {
  return paint('toPixels', raster, options);
}

/** The same pixels as `toPixels`, as the browser's `ImageData`. */
export function toImageData(raster: Raster, options: ColourOptions = {}): ImageData {
  return paintImage('toImageData', raster, options);
}

/** The same pixels on a canvas: the one given, resized to fit, or else a new canvas element. */
export function toCanvas<Canvas extends HTMLCanvasElement | OffscreenCanvas = HTMLCanvasElement>(
  raster: Raster,
  options: ColourOptions & { readonly canvas?: Canvas } = {},
): Canvas {
  checkNames(options, [...colourOptionNames, 'canvas'], 'toCanvas');
  const { canvas = globalThis.document?.createElement('canvas') as Canvas, ...colours } = options;
  const image = paintImage('toCanvas', raster, colours);
  const context = (canvas as HTMLCanvasElement | undefined)?.getContext?.('2d');
  if (!context) throw invalidOption('canvas', 'a canvas or OffscreenCanvas that is free for 2D use', canvas);
  [canvas.width, canvas.height] = [image.width, image.height];
  context.putImageData(image, 0, 0);
  return canvas;
}
