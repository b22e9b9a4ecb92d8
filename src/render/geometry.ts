import type { Raster } from '../raster/raster.js';

const radians = Math.PI / 180;
const northing = (latitude: number): number => Math.asinh(Math.tan(latitude * radians));

/** From x to a place in columns. A longitude is taken the short way round from the raster's middle. */
export function xToColumn({ width, extent: [west, , east], projection }: Raster): (x: number) => number {
  return (x) => {
    const fromMiddle = x - (west + east) / 2;
    const turn = projection && Math.abs(fromMiddle) > 180 ? 360 * Math.round(fromMiddle / 360) : 0;
    return (width * (x - turn - west)) / (east - west);
  };
}

/** From y to a place in rows: 0 at the raster's lower edge and `height` at its upper edge. */
export function yToRow({ height, extent, projection }: Raster): (y: number) => number {
  const even = projection === 'mercator' ? northing : (y: number): number => y;
  const [low, high] = [even(extent[1]), even(extent[3])];
  return (y) => (height * (even(y) - low)) / (high - low);
}

/** The inverse of `yToRow`. */
export function rowToY({ height, extent: [, south, , north], projection }: Raster): (row: number) => number {
  if (projection !== 'mercator') return (row) => south + (row / height) * (north - south);
  const [low, high] = [northing(south), northing(north)];
  return (row) => Math.atan(Math.sinh(low + (row / height) * (high - low))) / radians;
}

/** The area of one cell in each row: on the WGS 84 ellipsoid for a geographic raster. */
export function rowAreas(raster: Raster): Float64Array {
  const { width, height, extent, projection, unit } = raster;
  const across = (extent[2] - extent[0]) / width;
  if (!projection) return new Float64Array(height).fill((across * (extent[3] - extent[1])) / height);
  const [polarRadius, eccentricity] = [unit === 'm' ? 6_356_752.314245 : 6356.752314245, 0.0818191908426];
  const toY = rowToY(raster);
  const fromEquator = (row: number): number => {
    const sine = eccentricity * Math.sin(toY(row) * radians);
    return (polarRadius ** 2 * (sine / (1 - sine * sine) + Math.atanh(sine))) / (2 * eccentricity);
  };
  return Float64Array.from(
    { length: height },
    (_, row) => across * radians * (fromEquator(row + 1) - fromEquator(row)),
  );
}
