import { range } from '../../support/arrays.js';
import { mention, worded } from '../../support/wording.js';

export const swapAdvice = 'The axes are probably swapped: x is the longitude and y the latitude.';
export const planarAdvice = worded`For projected coordinates pass ${mention('coordinates', 'planar')}; points and window must be in the same system.`;

/** In one degree. */
export const radians = Math.PI / 180;

/** The shifts by which two longitudes within the accepted range can name one meridian. */
export const wholeTurns = [-720, -360, 0, 360, 720];

/** The length of a degree of longitude against one of latitude, on a sphere. */
export function parallelScale(latitude: number): number {
  return Math.cos(latitude * radians);
}

/** Web Mercator's northing, scaled so that it equals the latitude near the equator. */
export function mercatorNorthing(latitude: number): number {
  return Math.asinh(Math.tan(latitude * radians)) / radians;
}

/** The inverse of `mercatorNorthing`. */
export function mercatorLatitude(northing: number): number {
  return Math.atan(Math.sinh(northing * radians)) / radians;
}

/** The same meridian, named by a longitude within 180° of `centre`. */
export function longitudeNear(centre: number, longitude: number): number {
  const offset = longitude - centre;
  return Math.abs(offset) <= 180 + 1e-12 ? longitude : longitude - 360 * Math.round(offset / 360);
}

export function isDegrees(longitude: number, latitude: number): boolean {
  return Math.abs(longitude) <= 360 && Math.abs(latitude) <= 90;
}

/** A box's east side as a longitude beyond its west side, which takes it past 180° across the antimeridian. */
export function eastOf(west: number, east: number): number {
  return east < west ? east + 360 : east;
}

/** Longitudes are renamed only where that shrinks their span to less than this share. */
const clearlyCloser = 0.8;

/**
 * The meridian about which these longitudes lie closest together, 0° or 180°, or undefined where they are
 * best left as they are. Data that go round the world stay as given, even if a small gap lies elsewhere.
 */
export function closerMeridian(longitudes: Float64Array): number | undefined {
  const spanOf = (values: Float64Array): number => range(values).reduce((low, high) => high - low);
  const given = spanOf(longitudes);
  if (!(given > 180)) return undefined;
  const [greenwich, pacific] = [0, 180].map((centre) =>
    spanOf(longitudes.map((each) => longitudeNear(centre, each))),
  );
  if (Math.min(greenwich, pacific) < clearlyCloser * given) return greenwich <= pacific ? 0 : 180;
  return given > 360 ? 0 : undefined;
}
