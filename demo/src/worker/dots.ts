import type { Position } from 'geojson';
import type { Extent } from 'lambdahat';
import type { TimeSpan } from '../protocol.js';
import type { Loaded } from './load.js';

const mostDots = 3000;

/** The rows of the points that lie in an extent and a span of time. */
export function rowsWithin({ pattern, points }: Loaded, extent: Extent, span?: TimeSpan): number[] {
  const [{ x, y, time }, [west, south, east, north]] = [points, extent];
  const turn = pattern.coordinates === 'lonlat' ? 360 : 0;
  const rows: number[] = [];
  for (let i = 0; i < x.length; i++) {
    const eastward = x[i] < west ? x[i] + turn : x[i];
    if (eastward < west || eastward > east || y![i] < south || y![i] > north) continue;
    if (!span || (time![i] >= span[0] && time![i] < span[1])) rows.push(i);
  }
  return rows;
}

/** Every so many of those points, so that zooming in shows them all. */
export function dots(loaded: Loaded, extent: Extent, span?: TimeSpan): Position[] {
  const [{ x, y }, rows] = [loaded.points, rowsWithin(loaded, extent, span)];
  const stride = Math.ceil(rows.length / mostDots);
  return rows.filter((_, k) => k % stride === 0).map((i) => [x[i], y![i]]);
}
