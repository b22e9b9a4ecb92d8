import type { Extent } from '../geometry/extent.js';

/** Row-major with row 0 at ymin. `extent` is at the outer cell edges, and values are at cell centres. */
export interface Raster {
  /** NaN where the cell's centre is outside the window. */
  values: Float64Array;
  width: number;
  height: number;
  extent: Extent;
  /**
   * Present for geographic rasters, whose `extent` is in degrees; xmax passes 180 across the antimeridian.
   * Rows are evenly spaced in latitude ('lonlat') or in Web Mercator's northing ('mercator').
   */
  projection?: 'lonlat' | 'mercator';
  /** The unit of length on the ground, for geographic rasters. Intensities are per its square. */
  unit?: 'km' | 'm';
}
