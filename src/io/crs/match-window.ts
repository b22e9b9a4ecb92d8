import { isDegrees } from '../../geometry/geographic/degrees.js';
import { range } from '../../support/arrays.js';
import { limits } from '../../support/limits.js';
import type { PointsFile } from '../read/read-points.js';
import type { WindowFile } from '../read/read-window.js';
import type { Ring } from '../read/vertex-rings.js';
import { conversion, type Convert, type Position, strictly } from './converter.js';
import { type DeclaredSystem, wgs84System } from './declared-system.js';

/** An edge that is straight in one system is halved until it strays by less than this share of the window's span. */
const [edgeTolerance, mostHalvings] = [1e-6, 10];

function boundsOf(vertices: readonly Position[]): number[][] {
  return [0, 1].map((a) => range(Float64Array.from(vertices, (vertex) => vertex[a])));
}

/** Converts a ring, with more vertices where its edges bend. */
function convertRing(ring: Ring, convert: Convert, tolerance: number, wraps: boolean): Ring {
  const result: Ring = ring.slice(0, 1).map(convert);
  /** Longitudes stay continuous across the antimeridian. */
  const beside = ([x, y]: Position, [near]: Position): Position => [
    wraps ? x - 360 * Math.round((x - near) / 360) : x,
    y,
  ];
  function addEdge(from: Position, to: Position, end: Position, halvings: number): void {
    const start = result.at(-1)!;
    const middle: Position = [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2];
    const image = beside(convert(middle), start);
    const stray = Math.hypot(image[0] - (start[0] + end[0]) / 2, image[1] - (start[1] + end[1]) / 2);
    if (stray <= tolerance || halvings === mostHalvings || result.length > limits.vertices)
      return void result.push(end);
    addEdge(from, middle, image, halvings + 1);
    addEdge(middle, to, end, halvings + 1);
  }
  for (let at = 1; at < ring.length; at++)
    addEdge(ring[at - 1], ring[at], beside(convert(ring[at]), result.at(-1)!), 0);
  return result;
}

/** The systems of the window and of the points, where they are known to differ. */
function differingSystems(
  window: WindowFile,
  file: PointsFile,
  vertices: Position[],
): DeclaredSystem[] | undefined {
  if (window.crs && file.crs) return window.crs === file.crs ? undefined : [window, file];
  if (!window.crs && !file.crs) return undefined;
  // One side names no system. It is in WGS 84 if it looks so, unless both look so and lie together as they are.
  const { x, y } = file.points;
  const [pointBounds, windowBounds] = [[range(x), range(y!)], boundsOf(vertices)];
  const meet = windowBounds.every(([low, high], a) => low <= pointBounds[a][1] && high >= pointBounds[a][0]);
  const [xs, ys] = window.crs ? windowBounds : pointBounds;
  if (meet && [0, 1].every((end) => isDegrees(xs[end], ys[end]))) return undefined;
  if (window.crs)
    return window.coordinates === 'planar' && file.coordinates === 'lonlat'
      ? [window, wgs84System]
      : undefined;
  const inDegrees = window.coordinates !== 'planar' && vertices.every((vertex) => isDegrees(...vertex));
  return inDegrees && file.coordinates === 'planar' ? [wgs84System, file] : undefined;
}

/** The window in the coordinate system of the points. If it had to be converted, it has a `reprojected` warning. */
export async function matchWindow(window: WindowFile, points: PointsFile): Promise<WindowFile> {
  const polygons = window.window.coordinates;
  if (!points.points.y || !(window.crs ?? points.crs)) return window;
  const vertices = polygons.flat(2);
  const [from, to] = differingSystems(window, points, vertices) ?? [];
  if (!from) return window;

  const way = await conversion('The window', from, to);
  const convert = strictly(way, 'vertex');
  const images = vertices.map(convert);
  const tolerance = edgeTolerance * Math.max(...boundsOf(images).map(([low, high]) => high - low));
  // Systems such as ETRS89 and WGS 84 differ only in name.
  const isSame = images.every(
    ([x, y], at) => Math.hypot(x - vertices[at][0], y - vertices[at][1]) <= tolerance,
  );
  const message = `The window was converted ${way.description}.`;
  const coordinates = isSame
    ? polygons
    : polygons.map((rings) =>
        rings.map((ring) => convertRing(ring, convert, tolerance, to.coordinates === 'lonlat')),
      );
  return {
    window: { type: 'MultiPolygon', coordinates },
    format: window.format,
    coordinates: to.coordinates,
    ...(to.epsg && { epsg: to.epsg }),
    crs: to.crs,
    warnings: isSame
      ? window.warnings
      : [...window.warnings.filter(({ code }) => code !== 'distortion'), { code: 'reprojected', message }],
  };
}
