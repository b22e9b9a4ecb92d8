import { rowPosition } from '../raster/cells.js';
import type { Raster } from '../raster/raster.js';

export function rowToY(raster: Raster): (row: number) => number {
  return (row) => rowPosition(raster, row);
}
