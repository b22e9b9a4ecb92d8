import type { Colour } from '../schemes.js';
import type { Box, Point } from './mask.js';
import type { TextStyle } from './text.js';

export type Lines = readonly (readonly Point[])[];

/** Lays the RGBA colour that starts at `colours[start]` on a pixel, counted from an image's top left. */
export type SetPixel = (
  x: number,
  y: number,
  colours: ArrayLike<number>,
  start: number,
  coverage: number,
) => void;

export interface DotStyle {
  readonly radius: number;
  readonly opacity: number;
  readonly colour: Colour;
}

/** White paper, and the few ways of marking it that a figure needs. Marks stay `within` a box of whole pixels. */
export interface Sheet {
  readonly width: number;
  readonly height: number;
  rectangle(box: Box, colour: Colour): void;
  fill(ring: readonly Point[], within: Box, colour: Colour): void;
  stroke(lines: Lines, within: Box, thickness: number, colour: Colour): void;
  dots(centres: Iterable<Point>, count: number, within: Box, style: DotStyle): void;
  /** `paint` sets each pixel once at most. */
  image(box: Box, paint: (set: SetPixel) => void): void;
  /** One line, anchored on its baseline. */
  text(text: string, anchor: Point, style: TextStyle): void;
}

/** A box on whole pixels and at least one thick, so that rules stay crisp. */
export function snapped({ left, top, width, height }: Box): Box {
  const length = (given: number): number => Math.max(1, Math.round(given));
  return { left: Math.round(left), top: Math.round(top), width: length(width), height: length(height) };
}

export const ink: Colour = [28, 30, 38, 255];
export const muted: Colour = [104, 109, 122, 255];
export const faint: Colour = [229, 231, 236, 255];
