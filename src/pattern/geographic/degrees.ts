import { longitudeNear } from '../../raster/cells.js';
import { range } from '../../support/arrays.js';
import { LambdahatError } from '../../support/errors.js';
import type { Subject } from '../input/point-data.js';

export const swapAdvice = 'The axes are probably swapped: x is the longitude and y the latitude.';
export const planarAdvice = `For projected coordinates pass coordinates: 'planar'; points and window must be in the same system.`;

export function isDegrees(longitude: number, latitude: number): boolean {
  return Math.abs(longitude) <= 360 && Math.abs(latitude) <= 90;
}

/** A box's east side as a longitude beyond its west side, which takes it past 180° across the antimeridian. */
export function eastOf(west: number, east: number): number {
  return east < west ? east + 360 : east;
}

/** Rejects positions that cannot be longitudes and latitudes, and tells a wrong system from a stray value. */
export function checkDegrees([x, y]: readonly Float64Array[], subject: Subject): void {
  let [first, count, swappable] = [0, 0, true];
  for (let i = x.length - 1; i >= 0; i--) {
    swappable &&= isDegrees(y[i], x[i]);
    if (isDegrees(x[i], y[i])) continue;
    first = i;
    count++;
  }
  if (count === 0) return;
  const isSystematic = count > x.length * (swappable ? 0.1 : 0.5);
  const advice = !isSystematic ? 'Mend it or leave it out.' : swappable ? swapAdvice : planarAdvice;
  throw new LambdahatError(
    isSystematic ? 'coordinate-mismatch' : subject.code,
    `${subject.each} ${first} is at (${x[first]}, ${y[first]}), which is not a longitude and latitude. ${advice}`,
  );
}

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
  if (Math.min(greenwich, pacific) < 0.8 * given) return greenwich <= pacific ? 0 : 180;
  return given > 360 ? 0 : undefined;
}
