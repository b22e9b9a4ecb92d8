// Places on the WGS 84 ellipsoid, in axes through its centre: x towards Greenwich, y towards 90°E, z towards the north.
import { e2 } from './authalic.js';
import { radians } from './degrees.js';
import { cubicAt, fitTurn, piecesPerDegree, sinesAndCosines, startOf } from './turn-table.js';

export type Unit = 'km' | 'm';

export const inUnit = (kilometres: number, unit: Unit): number =>
  unit === 'm' ? 1000 * kilometres : kilometres;

export const equatorialRadius = (unit: Unit): number => inUnit(6378.137, unit);

/** The radius of the sphere that has the ellipsoid's area. */
export const authalicRadius = (unit: Unit): number => inUnit(6371.007180918475, unit);

/** The radius of curvature across the meridian. */
function normalRadius(latitude: number, unit: Unit): number {
  return equatorialRadius(unit) / Math.sqrt(1 - e2 * Math.sin(latitude * radians) ** 2);
}

/** The distance from the axis. It is negative past a pole, so that latitude can go on smoothly there. */
export function parallelRadius(latitude: number, unit: Unit): number {
  return normalRadius(latitude, unit) * Math.cos(latitude * radians);
}

/** The radius of curvature along the meridian. */
export function meridianRadius(latitude: number, unit: Unit): number {
  return ((1 - e2) * normalRadius(latitude, unit) ** 3) / equatorialRadius(unit) ** 2;
}

/** The area on the ground of a unit of longitude by one of latitude. */
export function squareDegree(latitude: number, unit: Unit): number {
  return radians ** 2 * parallelRadius(latitude, unit) * meridianRadius(latitude, unit);
}

/** The signed distance from the plane of the equator. */
export function parallelHeight(latitude: number, unit: Unit): number {
  return (1 - e2) * normalRadius(latitude, unit) * Math.sin(latitude * radians);
}

export function earthCentred(longitude: number, latitude: number, unit: Unit): number[] {
  // A pole is one point, whatever its longitude.
  const radius = Math.abs(latitude) === 90 ? 0 : parallelRadius(latitude, unit);
  return [
    radius * Math.cos(longitude * radians),
    radius * Math.sin(longitude * radians),
    parallelHeight(latitude, unit),
  ];
}

let ofParallels: Float64Array | undefined;

/** `earthCentred` for a stretch of two columns, from tables. */
export function fillEarthCentred(
  [longitudes, latitudes]: readonly Float64Array[],
  [x, y, z]: readonly Float64Array[],
  unit: Unit,
  from: number,
  to: number,
): void {
  const [circle, kilometre] = [sinesAndCosines(), inUnit(1, unit)];
  const parallels = (ofParallels ??= fitTurn(
    (angle) => parallelRadius(angle / radians, 'km'),
    (angle) => parallelHeight(angle / radians, 'km'),
  ));
  for (let i = from; i < to; i++) {
    const east = longitudes[i] * piecesPerDegree;
    const north = latitudes[i] * piecesPerDegree;
    const meridian = Math.floor(east);
    const parallel = Math.floor(north);
    const radius =
      Math.abs(latitudes[i]) === 90 ? 0 : kilometre * cubicAt(parallels, startOf(parallel), north - parallel);
    x[i] = radius * cubicAt(circle, startOf(meridian) + 4, east - meridian);
    y[i] = radius * cubicAt(circle, startOf(meridian), east - meridian);
    z[i] = kilometre * cubicAt(parallels, startOf(parallel) + 4, north - parallel);
  }
}

/** The inverse of that. A place below the surface is taken up to it. */
export function fillDegrees(
  [x, y, z]: readonly Float64Array[],
  [longitudes, latitudes]: readonly Float64Array[],
  from: number,
  to: number,
): void {
  for (let i = from; i < to; i++) {
    longitudes[i] = Math.atan2(y[i], x[i]) / radians;
    latitudes[i] = Math.atan2(z[i], (1 - e2) * Math.sqrt(x[i] * x[i] + y[i] * y[i])) / radians;
  }
}
