import type { Pixels } from '../pixels.js';
import type { Colour } from '../schemes.js';
import { type Box, dotMask, fillMask, type Mask, type Point, strokeMask } from './mask.js';
import { type DotStyle, type Lines, type SetPixel, type Sheet, snapped } from './sheet.js';
import { missingGlyphs, textMask, type TextStyle } from './text.js';

/** A sheet of opaque pixels. */
export class PixelSheet implements Sheet, Pixels {
  readonly data: Uint8ClampedArray<ArrayBuffer>;
  /** The characters that could not be drawn as they are. */
  readonly missing = new Set<string>();

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.data = new Uint8ClampedArray(4 * width * height).fill(255);
  }

  private blend(x: number, y: number, colours: ArrayLike<number>, start: number, coverage: number): void {
    if (x < 0 || y < 0 || x >= this.width || y >= this.height) return;
    const opacity = (coverage * colours[start + 3]) / 255;
    const pixel = 4 * (y * this.width + x);
    for (let i = 0; i < 3; i++) this.data[pixel + i] += (colours[start + i] - this.data[pixel + i]) * opacity;
  }

  private paint({ left, top, width, coverage }: Mask, colour: Colour): void {
    for (let i = 0; i < coverage.length; i++) {
      if (coverage[i] > 1e-3)
        this.blend(left + (i % width), top + Math.floor(i / width), colour, 0, coverage[i]);
    }
  }

  rectangle(box: Box, colour: Colour): void {
    const { left, top, width, height } = snapped(box);
    for (let y = top; y < top + height; y++) {
      for (let x = left; x < left + width; x++) this.blend(x, y, colour, 0, 1);
    }
  }

  fill(ring: readonly Point[], within: Box, colour: Colour): void {
    this.paint(fillMask([ring], within, 'nonzero'), colour);
  }

  stroke(lines: Lines, within: Box, thickness: number, colour: Colour): void {
    this.paint(strokeMask(lines, within, thickness), colour);
  }

  dots(centres: Iterable<Point>, _count: number, within: Box, { radius, opacity, colour }: DotStyle): void {
    this.paint(dotMask(centres, within, radius, opacity), colour);
  }

  image({ left, top }: Box, paint: (set: SetPixel) => void): void {
    paint((x, y, colours, start, coverage) => this.blend(left + x, top + y, colours, start, coverage));
  }

  text(text: string, anchor: Point, style: TextStyle): void {
    for (const character of missingGlyphs(text)) this.missing.add(character);
    this.paint(textMask(text, anchor, style), style.colour);
  }

  /** Copies another sheet, which must fit, with its top left at a pixel. */
  paste({ data, width, height }: Pixels, [left, top]: Point): void {
    for (let row = 0; row < height; row++) {
      this.data.set(
        data.subarray(4 * row * width, 4 * (row + 1) * width),
        4 * ((top + row) * this.width + left),
      );
    }
  }
}
