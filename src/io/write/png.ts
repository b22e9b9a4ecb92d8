import { zlibSync } from 'fflate';
import type { Raster } from '../../raster/raster.js';
import { type FigureOptions, renderFigure } from '../../render/figure/render-figure.js';
import type { Pixels } from '../../render/pixels.js';
import { invalidOption, isList, wholeNumber } from '../../support/options.js';
import { joinBytes } from '../read/file.js';
import type { FileBytes } from './bytes.js';

function crc32(bytes: Uint8Array): number {
  const table = Int32Array.from({ length: 256 }, (_, remainder) => {
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    return remainder;
  });
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = table[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc;
}

const bigEndian = (value: number): Uint8Array =>
  Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);

function chunk(type: string, ...parts: Uint8Array[]): Uint8Array[] {
  const body = joinBytes([new TextEncoder().encode(type), ...parts]);
  return [bigEndian(body.length - 4), body, bigEndian(crc32(body))];
}

/** A PNG of RGBA pixels, such as those from `toPixels` or an `ImageData`. */
export function encodePng(pixels: Pixels): FileBytes {
  if (!isList(pixels?.data))
    throw invalidOption('The first argument of encodePng', '{ data, width, height }', pixels);
  const { data, width, height } = pixels;
  const stride = 4 * wholeNumber('width', width, 1);
  if (data.length !== stride * wholeNumber('height', height, 1)) {
    throw invalidOption('The length of data', `4 × width × height = ${stride * height}`, data.length);
  }
  // The "up" filter stores each row's difference from the last, which is small on a smooth map.
  const filtered = new Uint8Array((stride + 1) * height);
  for (let row = 0, from = 0, to = 0; row < height; row++) {
    filtered[to++] = 2;
    for (let k = 0; k < stride; k++, from++)
      filtered[to++] = data[from] - (row > 0 ? data[from - stride] : 0);
  }
  const [bitDepth, rgba] = [8, 6];
  return joinBytes([
    Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a),
    ...chunk('IHDR', bigEndian(width), bigEndian(height), Uint8Array.of(bitDepth, rgba, 0, 0, 0)),
    ...chunk('IDAT', zlibSync(filtered, { level: 4 })),
    ...chunk('IEND'),
  ]);
}

/** A finished figure as a PNG: the map, its axes, the `outline` and a labelled colour scale. */
export function writePng(raster: Raster, options: FigureOptions = {}): FileBytes {
  return encodePng(renderFigure(raster, options));
}
