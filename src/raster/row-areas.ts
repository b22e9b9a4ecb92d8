import { type RasterLayout, rowPosition } from './cells.js';
import type { Raster } from './raster.js';

const radians = Math.PI / 180;

/** The area of one cell in each row: on the WGS 84 ellipsoid for a geographic raster. */
export function rowAreas(raster: RasterLayout & Pick<Raster, 'unit'>): Float64Array {
  const { width, height, extent, projection, unit } = raster;
  const across = (extent[2] - extent[0]) / width;
  if (!projection) return new Float64Array(height).fill((across * (extent[3] - extent[1])) / height);
  const [polarRadius, eccentricity] = [unit === 'm' ? 6_356_752.314245 : 6356.752314245, 0.0818191908426];
  const fromEquator = (row: number): number => {
    const sine = eccentricity * Math.sin(rowPosition(raster, row) * radians);
    return (polarRadius ** 2 * (sine / (1 - sine * sine) + Math.atanh(sine))) / (2 * eccentricity);
  };
  return Float64Array.from(
    { length: height },
    (_, row) => across * radians * (fromEquator(row + 1) - fromEquator(row)),
  );
}
