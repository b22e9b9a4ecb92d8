import { authalicFactor } from './authalic.js';
import { radians } from './degrees.js';

/** In degrees: more than any accepted longitude differs from a window's centre. */
const widestAngle = 900;
let sinesAndCosines: Float64Array | undefined;

/** Taylor's series, exact in float64 for angles within half a degree. */
function smallSine(x: number): number {
  return x + x * x * x * (x * x * (1 / 120) - 1 / 6);
}

function smallCosine(x: number): number {
  return 1 + x * x * (x * x * (1 / 24 - x * x * (1 / 720)) - 0.5);
}

/** The azimuthal projection's `forward`, with each sine and cosine turned on from those of a whole degree. */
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
  const table = (sinesAndCosines ??= Float64Array.from({ length: 4 * widestAngle + 2 }, (_, k) =>
    (k & 1 ? Math.cos : Math.sin)(((k >> 1) - widestAngle) * radians),
  ));
  for (let i = from; i < to; i++) {
    const east = longitudes[i] - longitude0;
    const meridian = (east + widestAngle + 0.5) | 0;
    const beyond = (east - (meridian - widestAngle)) * radians;
    const sinBeyond = smallSine(beyond);
    const cosBeyond = smallCosine(beyond);
    const sinLambda = table[2 * meridian] * cosBeyond + table[2 * meridian + 1] * sinBeyond;
    const cosLambda = table[2 * meridian + 1] * cosBeyond - table[2 * meridian] * sinBeyond;

    const parallel = (latitudes[i] + widestAngle + 0.5) | 0;
    const above = (latitudes[i] - (parallel - widestAngle)) * radians;
    const sinAbove = smallSine(above);
    const cosAbove = smallCosine(above);
    const sinPhi = table[2 * parallel] * cosAbove + table[2 * parallel + 1] * sinAbove;
    const cosPhi = table[2 * parallel + 1] * cosAbove - table[2 * parallel] * sinAbove;
    const drop = 2 * sinPhi * cosPhi * authalicFactor(1 - 2 * sinPhi * sinPhi);
    const sinDrop = smallSine(drop);
    const cosDrop = smallCosine(drop);
    const sine = sinPhi * cosDrop - cosPhi * sinDrop;
    const cosine = Math.abs(latitudes[i]) === 90 ? 0 : cosPhi * cosDrop + sinPhi * sinDrop;

    const towards = cosine * cosLambda;
    const k = Math.sqrt(2 / Math.max(1 + sin0 * sine + cos0 * towards, 1e-16));
    x[i] = scaleX * k * cosine * sinLambda;
    y[i] = scaleY * k * (cos0 * sine - sin0 * towards);
  }
}
