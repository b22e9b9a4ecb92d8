import type { Extent } from '../geometry/extent.js';
import { cellLocator } from '../raster/cells.js';
import type { Raster } from '../raster/raster.js';
import type { Pixels } from '../render/pixels.js';
import { type Box, extentOf, overlap, type Patch, shifted, shiftsInto } from './patches.js';

/** A patch with its values and their colours. */
export interface Sheet {
  readonly patch: Patch;
  readonly raster: Raster;
  readonly pixels: Pixels;
}

/** An image for a map to draw, stretched evenly in Web Mercator. It is not premultiplied. */
export interface Piece {
  readonly image: ImageData;
  /** [west, south, east, north] in degrees. */
  readonly extent: Extent;
}

/** What is left of a box round a hole. */
function without(box: Box, hole: Box): Box[] {
  const cut = overlap(box, hole);
  if (!cut) return [box];
  const [west, south, east, north] = box;
  const sides: Box[] = [
    [west, south, east, cut[1]],
    [west, cut[3], east, north],
    [west, cut[1], cut[0], cut[3]],
    [cut[2], cut[1], east, cut[3]],
  ];
  return sides.filter((side) => side[0] < side[2] && side[1] < side[3]);
}

function crop({ patch: { box, cell }, pixels }: Sheet, part: Box): ImageData {
  if (part === box) return new ImageData(pixels.data, pixels.width, pixels.height);
  const [left, top] = [part[0] - box[0], box[3] - part[3]].map((gap) => Math.floor(gap / cell));
  const [right, bottom] = [part[2] - box[0], box[3] - part[1]].map((gap) => Math.ceil(gap / cell));
  const image = new ImageData(right - left, bottom - top);
  for (let row = top; row < bottom; row++) {
    const start = row * pixels.width;
    image.data.set(
      pixels.data.subarray(4 * (start + left), 4 * (start + right)),
      4 * (row - top) * image.width,
    );
  }
  return image;
}

/** Cuts each sheet round those before it, as translucent images would darken where they overlap. */
export function piecesOf(sheets: readonly Sheet[]): Piece[] {
  return sheets.flatMap((sheet, i) => {
    const { box } = sheet.patch;
    const holes = sheets
      .slice(0, i)
      .flatMap(({ patch }) => shiftsInto(patch.box, box).map((by) => shifted(patch.box, by)));
    const parts = holes.reduce((left, hole) => left.flatMap((part) => without(part, hole)), [box]);
    return parts.map((part) => ({ image: crop(sheet, part), extent: extentOf(part) }));
  });
}

/** The value that shows at a place, or NaN. */
export function valueIn(sheets: readonly Sheet[], longitude: number, latitude: number): number {
  for (const { raster } of sheets) {
    const cell = cellLocator(raster)(longitude, latitude);
    if (cell >= 0) return raster.values[cell];
  }
  return NaN;
}
