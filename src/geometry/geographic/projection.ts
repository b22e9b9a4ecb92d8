import type { Extent } from '../extent.js';
import { authalic, e2 } from './authalic.js';
import { azimuthalMany } from './azimuthal-many.js';
import { longitudeNear, parallelScale, radians } from './degrees.js';
import { authalicRadius, equatorialRadius, type Unit } from './ellipsoid.js';

/** Degrees to and from the local equal-area plane in which a 'lonlat' pattern is held. */
export interface Projection {
  readonly unit: 'km' | 'm';
  forward(longitude: number, latitude: number): [number, number];
  inverse(x: number, y: number): [number, number];
  /** `forward` for a stretch of two columns: several times as quick, and the same but for the last digits. */
  forwardMany?(
    degrees: readonly Float64Array[],
    planar: readonly Float64Array[],
    from: number,
    to: number,
  ): void;
}

// The formulas are those of Snyder (1987), Map Projections: A Working Manual, for the WGS 84 ellipsoid.

/** An equal-area projection that knows its own error. */
export interface EqualArea extends Projection {
  /** The largest relative error in short distances at a planar position. Infinite on a map with a cut. */
  distortion(x: number, y: number): number;
}

/** About how long a degree of latitude is. */
export function degreeLength(unit: Unit): number {
  return authalicRadius(unit) * radians;
}

/** The ellipsoid's area between the equator and a latitude, for one degree of longitude. */
export function zoneArea(latitude: number, unit: Unit): number {
  const sine = Math.sqrt(e2) * Math.sin(latitude * radians);
  const polarSquared = (1 - e2) * equatorialRadius(unit) ** 2;
  return (radians * polarSquared * (sine / (1 - sine * sine) + Math.atanh(sine))) / (2 * Math.sqrt(e2));
}

/** The inverse of `authalic`, in degrees. Each step gains over two digits. */
function geodeticDegrees(beta: number): number {
  let latitude = beta;
  for (let step = 0; step < 6; step++) latitude += beta - authalic(latitude);
  return Math.min(Math.max(latitude / radians, -90), 90);
}

/** Lambert's azimuthal projection, true to scale in every direction at its centre. */
function azimuthal(longitude0: number, latitude0: number, unit: Unit): EqualArea {
  const radius = degreeLength(unit) / radians;
  const phi0 = latitude0 * radians;
  const [sin0, cos0] = [Math.sin(authalic(phi0)), Math.cos(authalic(phi0))];
  const parallel = (equatorialRadius('km') * Math.cos(phi0)) / Math.sqrt(1 - e2 * Math.sin(phi0) ** 2);
  const stretch = Math.abs(latitude0) > 89.99 ? 1 : parallel / (authalicRadius('km') * cos0);
  const [scaleX, scaleY] = [radius * stretch, radius / stretch];
  /** The cosine of half the angle from the centre. */
  const halfCosine = (x: number, y: number): number =>
    Math.sqrt(Math.max(0, 1 - ((x / scaleX) ** 2 + (y / scaleY) ** 2) / 4));
  return {
    unit,
    forward(longitude, latitude) {
      const lambda = (longitude - longitude0) * radians;
      const beta = authalic(latitude * radians);
      const sine = Math.sin(beta);
      // A pole is one point, whatever its longitude.
      const cosine = Math.abs(latitude) === 90 ? 0 : Math.cos(beta);
      const towards = cosine * Math.cos(lambda);
      const k = Math.sqrt(2 / Math.max(1 + sin0 * sine + cos0 * towards, 1e-16));
      return [scaleX * k * cosine * Math.sin(lambda), scaleY * k * (cos0 * sine - sin0 * towards)];
    },
    forwardMany: (degrees, planar, from, to) =>
      azimuthalMany({ longitude0, sin0, cos0, scaleX, scaleY }, degrees, planar, from, to),
    inverse(x, y) {
      const half = halfCosine(x, y);
      const [east, north, up] = [(x / scaleX) * half, (y / scaleY) * half, 2 * half * half - 1];
      const towards = cos0 * up - sin0 * north;
      const beta = Math.atan2(sin0 * up + cos0 * north, Math.sqrt(east * east + towards * towards));
      return [longitude0 + Math.atan2(east, towards) / radians, geodeticDegrees(beta)];
    },
    distortion: (x, y) => 1 / halfCosine(x, y) - 1,
  };
}

/** Lambert's cylindrical projection, true to scale along `parallel` and cut opposite `longitude0`. */
function cylindrical(longitude0: number, parallel: number, unit: Unit): EqualArea {
  const scaleX = degreeLength(unit) * parallelScale(parallel);
  const scaleY = degreeLength(unit) / radians / parallelScale(parallel);
  return {
    unit,
    forward: (longitude, latitude) => [
      scaleX * (longitudeNear(longitude0, longitude) - longitude0),
      scaleY * Math.sin(authalic(latitude * radians)),
    ],
    inverse: (x, y) => [
      longitude0 + x / scaleX,
      geodeticDegrees(Math.asin(Math.min(Math.max(y / scaleY, -1), 1))),
    ],
    distortion: () => Infinity,
  };
}

/** The projection for a window with this bounding box in degrees. */
export function projectionFor([west, south, east, north]: Extent, unit: Unit): EqualArea {
  const [longitude, latitude] = [(west + east) / 2, (south + north) / 2];
  if (south < 0 && north > 0) {
    // An azimuthal map tears at the antipode of its centre, which so wide a window would come near.
    if (east - west > 180) return cylindrical(longitude, Math.max(-south, north) / 3, unit);
    return azimuthal(longitude, latitude, unit);
  }
  // The centre moves towards the pole as a window wraps round it, to stay nearest to the far corners.
  const rim = Math.min(Math.abs(south), Math.abs(north)) * radians;
  const poleward =
    Math.atan2(Math.sin(rim), Math.cos(rim) * Math.cos(((east - west) / 2) * radians)) / radians;
  return azimuthal(
    longitude,
    Math.sign(latitude) * Math.min(Math.max(Math.abs(latitude), poleward), 90),
    unit,
  );
}
