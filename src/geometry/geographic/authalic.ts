/** The square of WGS 84's eccentricity. */
export const e2 = 0.0066943799901413165;

/** The coefficients of the authalic latitude's series. */
const first = e2 * (1 / 3 + e2 * (31 / 180 + (e2 * 59) / 560));
const second = e2 * e2 * (17 / 360 + (e2 * 61) / 1260);
const third = (e2 * e2 * e2 * 383) / 45360;

/** The latitude on the authalic sphere which keeps areas. Unlike the closed form, the series holds its digits at a pole. */
export function authalic(latitude: number): number {
  const cosine = Math.cos(2 * latitude);
  return (
    latitude - Math.sin(2 * latitude) * (first - 2 * second * cosine + third * (4 * cosine * cosine - 1))
  );
}
