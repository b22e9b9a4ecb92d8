import { authalic } from './authalic.js';
import { cubicAt, fitTurn, piecesPerDegree, sinesAndCosines, startOf } from './turn-table.js';

let ofAuthalic: Float64Array | undefined;

/** The azimuthal projection's `forward`, with the sines and cosines read from tables. */
export function azimuthalMany(
  {
    longitude0,
    sin0,
    cos0,
    scaleX,
    scaleY,
  }: Record<'longitude0' | 'sin0' | 'cos0' | 'scaleX' | 'scaleY', number>,
  [longitudes, latitudes]: readonly Float64Array[],
  [x, y]: readonly Float64Array[],
  from: number,
  to: number,
): void {
  const longitude = sinesAndCosines();
  const latitude = (ofAuthalic ??= fitTurn(
    (angle) => Math.sin(authalic(angle)),
    (angle) => Math.cos(authalic(angle)),
  ));
  for (let i = from; i < to; i++) {
    const east = (longitudes[i] - longitude0) * piecesPerDegree;
    const meridian = Math.floor(east);
    const sinLambda = cubicAt(longitude, startOf(meridian), east - meridian);
    const cosLambda = cubicAt(longitude, startOf(meridian) + 4, east - meridian);
    const north = latitudes[i] * piecesPerDegree;
    const parallel = Math.floor(north);
    const sine = cubicAt(latitude, startOf(parallel), north - parallel);
    const cosine =
      Math.abs(latitudes[i]) === 90 ? 0 : cubicAt(latitude, startOf(parallel) + 4, north - parallel);

    const towards = cosine * cosLambda;
    const nearness = 1 + sin0 * sine + cos0 * towards;
    const k = Math.sqrt(2 / (nearness > 1e-16 ? nearness : 1e-16));
    x[i] = scaleX * k * cosine * sinLambda;
    y[i] = scaleY * k * (cos0 * sine - sin0 * towards);
  }
}
