import { zoneArea } from '../geometry/geographic/projection.js';
import { type RasterLayout, rowPosition } from './cells.js';
import type { Raster } from './raster.js';

/** The area of one cell in each row: on the WGS 84 ellipsoid for a geographic raster. */
export function rowAreas(raster: RasterLayout & Pick<Raster, 'unit'>): Float64Array {
  const { width, height, extent, projection, unit = 'km' } = raster;
  const across = (extent[2] - extent[0]) / width;
  if (!projection) return new Float64Array(height).fill((across * (extent[3] - extent[1])) / height);
  const below = (row: number): number => zoneArea(rowPosition(raster, row), unit);
  return new Float64Array(height).map((_, row) => across * (below(row + 1) - below(row)));
}
