import { longitudeNear, mercatorLatitude, mercatorNorthing } from '../geometry/geographic/degrees.js';
import type { Raster } from './raster.js';

/** Where a raster's cells lie. Positions are in the raster's own coordinates: degrees if it is geographic. */
export type RasterLayout = Pick<Raster, 'width' | 'height' | 'extent' | 'projection'>;

/** The x of a fractional column. Column 0 is the raster's left edge, and 0.5 the first cell's centre. */
export function columnPosition({ width, extent }: RasterLayout, column: number): number {
  return column === width ? extent[2] : extent[0] + (column * (extent[2] - extent[0])) / width;
}

/** The y of a fractional row. Row 0 is the raster's lower edge. */
export function rowPosition({ height, extent, projection }: RasterLayout, row: number): number {
  const [, bottom, , top] = extent;
  if (row === 0 || row === height) return row === 0 ? bottom : top;
  if (projection !== 'mercator') return bottom + (row * (top - bottom)) / height;
  const [south, north] = [mercatorNorthing(bottom), mercatorNorthing(top)];
  return mercatorLatitude(south + (row * (north - south)) / height);
}

/** The x of each column's centre and the y of each row's. */
export function cellCentres(layout: RasterLayout): { x: Float64Array; y: Float64Array } {
  return {
    x: new Float64Array(layout.width).map((_, column) => columnPosition(layout, column + 0.5)),
    y: new Float64Array(layout.height).map((_, row) => rowPosition(layout, row + 0.5)),
  };
}

/** The inverse of `columnPosition`. A longitude is taken the short way round from the raster's middle. */
export function xToColumn({ width, extent, projection }: RasterLayout): (x: number) => number {
  const [left, , right] = extent;
  return (x) => (((projection ? longitudeNear((left + right) / 2, x) : x) - left) * width) / (right - left);
}

/** The inverse of `rowPosition`. */
export function yToRow({ height, extent, projection }: RasterLayout): (y: number) => number {
  const even = projection === 'mercator' ? mercatorNorthing : (y: number): number => y;
  const [low, high] = [even(extent[1]), even(extent[3])];
  return (y) => ((even(y) - low) * height) / (high - low);
}

/**
 * Finds the index in `values` of the cell under a position, or −1 off the raster. Cells are half-open,
 * [low, high), except that the raster's own right and upper edges belong to the last column and row.
 */
export function cellLocator(layout: RasterLayout): (x: number, y: number) => number {
  const { width, height } = layout;
  const [columnOf, rowOf] = [xToColumn(layout), yToRow(layout)];
  const cell = (place: number, count: number): number =>
    place >= 0 && place <= count * (1 + 4 * Number.EPSILON) ? Math.min(Math.floor(place), count - 1) : -1;
  return (x, y) => {
    const column = cell(columnOf(x), width);
    const row = cell(rowOf(y), height);
    return column < 0 || row < 0 ? -1 : row * width + column;
  };
}
