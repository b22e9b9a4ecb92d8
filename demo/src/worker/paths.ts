import type { Position } from 'geojson';
import type { PointPattern } from 'lambdahat';
import type { Isolines } from 'lambdahat/render';
import { pathSize } from '../protocol.js';

const mostDots = 3000;

function projector({ extent, coordinates }: PointPattern): (position: Position) => string {
  const [west, south, east, north] = extent;
  return ([x, y]) => {
    const eastward = coordinates === 'lonlat' && x < west - 1e-6 ? x + 360 : x;
    const shares = [(eastward - west) / (east - west), (north - y) / (north - south)];
    return shares.map((share) => Math.round(share * pathSize)).join(' ');
  };
}

/** An SVG path. Vertices too close to tell apart are left out, which keeps a detailed coast light. */
export function linesPath(pattern: PointPattern, lines: readonly Position[][]): string {
  const project = projector(pattern);
  const thinned = lines.map((line) => line.map(project).filter((vertex, i, all) => vertex !== all[i - 1]));
  return thinned.map((line) => `M${line.join(' ')}`).join('');
}

export function isolinesPath(pattern: PointPattern, { features }: Isolines): string {
  return linesPath(
    pattern,
    features.flatMap(({ geometry }) => geometry.coordinates),
  );
}

/** Every so many of the points, as strokes of no length. */
export function dotsPath(pattern: PointPattern): string {
  const [{ x, y }, project] = [pattern.columns(), projector(pattern)];
  let path = '';
  for (let i = 0; i < x.length; i += Math.ceil(x.length / mostDots)) path += `M${project([x[i], y![i]])}h0`;
  return path;
}
