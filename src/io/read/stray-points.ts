import { isDegrees, longitudeNear } from '../../geometry/geographic/degrees.js';
import { range } from '../../support/arrays.js';

/** More positions out of range than these shares are no strays, but swapped or projected: `pointPattern` says which. */
const [swappedShare, projectedShare] = [0.1, 0.5];
/** A point is far where the gap to all nearer ones is this many times their extent. */
const farGap = 5;
/** The share of the points at each end of an axis that may be far, and the fewest points among which any is. */
const [tailShare, fewestPoints] = [0.05, 8];
const sampleSize = 2000;

function indicesWhere(length: number, test: (i: number) => boolean): number[] {
  const indices: number[] = [];
  for (let i = 0; i < length; i++) if (test(i)) indices.push(i);
  return indices;
}

/** What programs write for no value: runs of nines, the ends of the integers, and the largest floats. */
function isNoDataCode(value: number): boolean {
  const size = Math.abs(value);
  if (size >= 1e20 || size === 32767 || value === -32768 || size === 2 ** 31 - 1 || value === -(2 ** 31))
    return true;
  const nines = Math.floor(size) + 1;
  return nines >= 100 && nines % 100 === 0 && /^(-99+(\.9+)?|99+\.9+|9{3,})$/.test(String(value));
}

/** The points with such a code in a coordinate, where that lies far outside all real values. */
export function noDataPoints(axes: readonly Float64Array[]): number[] {
  const coded = axes.map((axis) => indicesWhere(axis.length, (i) => isNoDataCode(axis[i])));
  const suspects = new Set(coded.flat());
  if (suspects.size === 0 || axes[0].length - suspects.size < 2) return [];
  const bounds = axes.map((axis) => range(axis.filter((_, i) => !suspects.has(i))));
  const extent = Math.max(...bounds.map(([low, high]) => high - low));
  const beyond = coded.flatMap((indices, a) =>
    indices.filter((i) => Math.max(bounds[a][0] - axes[a][i], axes[a][i] - bounds[a][1]) > 2 * extent),
  );
  return [...new Set(beyond)].sort((a, b) => a - b);
}

/** The points that are no longitude and latitude, unless so many are not that the whole file is something else. */
export function impossibleDegrees([x, y]: readonly Float64Array[]): number[] {
  const outside = indicesWhere(x.length, (i) => !isDegrees(x[i], y[i]));
  const isCoded = (i: number): boolean =>
    (!isDegrees(x[i], 0) && isNoDataCode(x[i])) ||
    (!isDegrees(0, y[i]) && (isNoDataCode(y[i]) || y[i] === 99));
  const others = outside.filter((i) => !isCoded(i));
  const share = others.every((i) => isDegrees(y[i], x[i])) ? swappedShare : projectedShare;
  const isSystematic = others.length > share * (x.length - outside.length + others.length);
  return isSystematic ? outside.filter(isCoded) : outside;
}

function quantiles(values: Float64Array, shares: readonly number[]): number[] {
  const length = Math.min(values.length, sampleSize);
  const sample = Float64Array.from(
    { length },
    (_, k) => values[Math.floor((k * values.length) / length)],
  ).sort();
  return shares.map((share) => sample[Math.max(1, Math.min(length - 2, Math.floor(share * length)))]);
}

/** The few points that a wide gap parts from the rest, and in degrees those at (0, 0). */
export function farPoints([given, y]: readonly Float64Array[], inDegrees: boolean): number[] {
  const atOrigin = indicesWhere(y.length, (i) => given[i] === 0 && y[i] === 0);
  if (y.length - atOrigin.length < 2) return [];
  const isOrigin = new Set(atOrigin);
  const withoutOrigin = (axis: Float64Array): Float64Array =>
    atOrigin.length > 0 ? axis.filter((_, i) => !isOrigin.has(i)) : axis;
  const [middle] = quantiles(withoutOrigin(given), [0.5]);
  const x = inDegrees ? given.map((longitude) => longitudeNear(middle, longitude)) : given;
  const rest = [x, y].map(withoutOrigin);
  const hasTails = rest[0].length >= fewestPoints;
  const [[west, east], [south, north]] = rest.map((axis) =>
    hasTails ? quantiles(axis, [tailShare, 1 - tailShare]) : range(axis),
  );
  const core = Math.max(east - west, north - south);
  const distanceOf = (i: number): number => Math.max(0, west - x[i], x[i] - east, south - y[i], y[i] - north);

  const outer = indicesWhere(y.length, (i) => core > 0 && distanceOf(i) > core / 4 && !isOrigin.has(i));
  const distances = Float64Array.from(outer, distanceOf).sort();
  const limit = distances.find((distance, k) => {
    const nearer = distances[k - 1] ?? 0;
    return distance - nearer > farGap * (core + nearer);
  });
  const far = limit === undefined ? [] : outer.filter((i) => distanceOf(i) >= limit);
  // On a plane the origin is often a corner of the plot.
  const isOriginFar = atOrigin.length > 0 && distanceOf(atOrigin[0]) > (inDegrees ? 0 : 2 * core);
  return [...far, ...(isOriginFar ? atOrigin : [])].sort((a, b) => a - b);
}
