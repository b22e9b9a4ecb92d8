import type { Extent } from '../geometry/extent.js';
import { mercatorNorthing, radians } from '../geometry/geographic/degrees.js';
import type { Raster } from '../raster/raster.js';
import { optionError } from '../support/errors.js';
import { numberBetween, wholeNumber } from '../support/options.js';
import { mention, worded } from '../support/wording.js';
import { geographicRuns } from './crs/epsg-codes.js';

export const [wgs84Epsg, webMercatorEpsg] = [4326, 3857];

/** Web Mercator's sphere has the equatorial radius of WGS 84, in metres. */
const sphereRadius = 6_378_137;
/** The codes that a GeoTIFF key can hold, by the OGC standard. */
const [leastEpsg, greatestEpsg] = [1024, 32766];

export function isGeographicEpsg(code: number): boolean {
  return geographicRuns.some((first, at) => at % 2 === 0 && code >= first && code <= geographicRuns[at + 1]);
}

/** The code of the system that a raster is written in: the one given, if it fits, else its projection's. */
export function resolveEpsg(projection: Raster['projection'], epsg?: number): number | undefined {
  if (epsg === undefined) return projection && { lonlat: wgs84Epsg, mercator: webMercatorEpsg }[projection];
  numberBetween('epsg', wholeNumber('epsg', epsg, leastEpsg), leastEpsg, greatestEpsg);
  if (!projection || (projection === 'lonlat' ? isGeographicEpsg(epsg) : epsg === webMercatorEpsg))
    return epsg;
  const fault = `EPSG:${epsg} does not fit a ${projection} raster. The code only labels the coordinates`;
  throw optionError(worded`${fault}, and converts nothing: leave out ${mention('epsg')}.`);
}

/** The extent in the coordinates in which the cells are evenly spaced: metres for Web Mercator. */
export function evenExtent({ extent, projection }: Pick<Raster, 'extent' | 'projection'>): Extent {
  if (projection !== 'mercator') return extent;
  const [west, south, east, north] = extent.map(
    (degrees, k) => sphereRadius * radians * (k % 2 ? mercatorNorthing(degrees) : degrees),
  );
  return [west, south, east, north];
}

export function degreesOfWebMercator(extent: Extent): Extent {
  const [west, south, east, north] = extent.map(
    (metres, k) => (k % 2 ? Math.atan(Math.sinh(metres / sphereRadius)) : metres / sphereRadius) / radians,
  );
  return [west, south, east, north];
}
