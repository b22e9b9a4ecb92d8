import type { Pixels } from '../pixels.js';
import type { Colour } from '../schemes.js';
import type { Box, Mask } from './mask.js';

/** Opaque pixels, white to begin with, and the few ways of marking them that a figure needs. */
export class Sheet implements Pixels {
  readonly data: Uint8ClampedArray<ArrayBuffer>;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.data = new Uint8ClampedArray(4 * width * height).fill(255);
  }

  /** Lays the RGBA colour that starts at `colours[start]` over one pixel. */
  blend(x: number, y: number, colours: ArrayLike<number>, start: number, coverage: number): void {
    if (x < 0 || y < 0 || x >= this.width || y >= this.height) return;
    const opacity = (coverage * colours[start + 3]) / 255;
    const pixel = 4 * (y * this.width + x);
    for (let i = 0; i < 3; i++) this.data[pixel + i] += (colours[start + i] - this.data[pixel + i]) * opacity;
  }

  paint({ left, top, width, coverage }: Mask, colour: Colour): void {
    for (let i = 0; i < coverage.length; i++) {
      if (coverage[i] > 1e-3)
        this.blend(left + (i % width), top + Math.floor(i / width), colour, 0, coverage[i]);
    }
  }

  /** Snapped to whole pixels and at least one thick, so that rules stay crisp. */
  rectangle(box: Box, colour: Colour): void {
    const [left, top] = [Math.round(box.left), Math.round(box.top)];
    const [width, height] = [Math.max(1, Math.round(box.width)), Math.max(1, Math.round(box.height))];
    for (let y = top; y < top + height; y++) {
      for (let x = left; x < left + width; x++) this.blend(x, y, colour, 0, 1);
    }
  }
}

export const ink: Colour = [28, 30, 38, 255];
export const muted: Colour = [104, 109, 122, 255];
export const faint: Colour = [229, 231, 236, 255];
