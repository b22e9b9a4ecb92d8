import { authalic } from './authalic.js';

/** Cubics on this many pieces of a turn give sines and cosines to 4e-15, which is 25 nanometres on the ground. */
const piecesPerTurn = 4096;
let tables: Record<'longitude' | 'latitude', Float64Array> | undefined;

/** The coefficients of the cubic through the values at 0, ¼, ¾ and 1, which are Chebyshev's extreme points. */
function cubicThrough([start, ...others]: number[]): number[] {
  const [a, b, c] = others.map((value) => value - start);
  return [start, (24 * a - 8 * b) / 3 + c, (40 * b - 56 * a - 16 * c) / 3, (32 * (a - b) + 16 * c) / 3];
}

/** For each piece of a turn, the cubics for the sine and then the cosine of `change` of the angle. */
function fitTurn(change: (angle: number) => number): Float64Array {
  const table = new Float64Array(8 * piecesPerTurn);
  for (let piece = -piecesPerTurn / 2; piece < piecesPerTurn / 2; piece++) {
    const angles = [0, 0.25, 0.75, 1].map((along) => change((2 * Math.PI * (piece + along)) / piecesPerTurn));
    const at = 8 * (piece & (piecesPerTurn - 1));
    table.set(cubicThrough(angles.map(Math.sin)), at);
    table.set(cubicThrough(angles.map(Math.cos)), at + 4);
  }
  return table;
}

function cubicAt(table: Float64Array, at: number, x: number): number {
  return table[at] + x * table[at + 1] + x * x * (table[at + 2] + x * table[at + 3]);
}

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
  const { longitude, latitude } = (tables ??= { longitude: fitTurn(Number), latitude: fitTurn(authalic) });
  const perDegree = piecesPerTurn / 360;
  const lastPiece = piecesPerTurn - 1;
  for (let i = from; i < to; i++) {
    const east = (longitudes[i] - longitude0) * perDegree;
    const meridian = Math.floor(east);
    const sinLambda = cubicAt(longitude, (meridian & lastPiece) << 3, east - meridian);
    const cosLambda = cubicAt(longitude, ((meridian & lastPiece) << 3) + 4, east - meridian);
    const north = latitudes[i] * perDegree;
    const parallel = Math.floor(north);
    const sine = cubicAt(latitude, (parallel & lastPiece) << 3, north - parallel);
    const cosine =
      Math.abs(latitudes[i]) === 90
        ? 0
        : cubicAt(latitude, ((parallel & lastPiece) << 3) + 4, north - parallel);

    const towards = cosine * cosLambda;
    const nearness = 1 + sin0 * sine + cos0 * towards;
    const k = Math.sqrt(2 / (nearness > 1e-16 ? nearness : 1e-16));
    x[i] = scaleX * k * cosine * sinLambda;
    y[i] = scaleY * k * (cos0 * sine - sin0 * towards);
  }
}
