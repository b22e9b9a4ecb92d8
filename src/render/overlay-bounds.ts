import type { Raster } from '../raster/raster.js';
import { optionError } from '../support/errors.js';
import { mention, worded } from '../support/wording.js';
import { checkRaster } from './check-raster.js';

type Pair = [number, number];

/** Where a raster's image lies, in the form that each library takes. East passes 180 across the antimeridian. */
export interface OverlayBounds {
  /** `coordinates` of a MapLibre or Mapbox source: [longitude, latitude], clockwise from the top left. */
  maplibre: [Pair, Pair, Pair, Pair];
  /** `bounds` of a Leaflet image overlay: [[south, west], [north, east]]. */
  leaflet: [Pair, Pair];
  /** `bounds` of a deck.gl BitmapLayer: [west, south, east, north]. */
  deck: [number, number, number, number];
}

/**
 * The outer edges of a raster's cells, for a map library. A planar raster suits Leaflet's `CRS.Simple` and
 * deck.gl's `OrthographicView`.
 */
export function overlayBounds(raster: Pick<Raster, 'extent' | 'projection'>): OverlayBounds {
  // Only the place matters, so that the result of intensityTexture, which has no values, serves too.
  checkRaster({ ...raster, values: new Float64Array(1), width: 1, height: 1 }, 'overlayBounds');
  if (raster.projection === 'lonlat') {
    const fault =
      "Web maps stretch an image evenly in Web Mercator, but this raster's rows are even in latitude";
    const advice = worded`Estimate with ${mention('grid.projection', 'mercator')}`;
    throw optionError(worded`${fault}, so it would not line up. ${advice}.`);
  }
  const [west, south, east, north] = raster.extent;
  return {
    maplibre: [
      [west, north],
      [east, north],
      [east, south],
      [west, south],
    ],
    leaflet: [
      [south, west],
      [north, east],
    ],
    deck: [west, south, east, north],
  };
}
