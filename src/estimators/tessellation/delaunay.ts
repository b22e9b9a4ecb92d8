import type { Job } from '../../engine/job.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { nextEdge, previousEdge } from './mesh.js';
import { apart, type Sites, spanningSites, tooFewPlaces } from './sites.js';
import type { Interpolation, TiledEstimate } from './tiles.js';
import { triangulate } from './triangulate.js';

/** Below this area over its squared length, the rounding of a cut would show in a triangle's area. */
const sliverRatio = 1e-9;

/**
 * The Delaunay tessellation field estimator (Schaap and Van de Weygaert 2000; Van Lieshout 2012). At a site,
 * λ̂ = 3 · mass / the area of its triangles. In a triangle it is the mean of the corners' values, or their
 * linear interpolation. Outside the convex hull it is zero.
 */
export async function delaunayPlane(
  job: Job,
  sites: Sites,
  interpolation: Interpolation,
): Promise<TiledEstimate> {
  const corners = await spanningSites(job, sites);
  if (corners.length < 3) throw tooFewPlaces('The Delaunay estimator', 3, corners.length);
  const mesh = await triangulate(job, sites, corners);
  const { starts, twins } = mesh;
  const { x, y, masses, scale, scaled } = sites;

  const areas = new Float64Array(sites.count);
  await eachPaced(mesh.edgeCount / 3, chunkSizes.medium, job.pass(), (triangle) => {
    const area = mesh.area(3 * triangle) / scale / scale;
    for (let edge = 3 * triangle; edge < 3 * triangle + 3; edge++) areas[starts[edge]] += area;
  });
  const atStart = (edge: number): number => (3 * masses[starts[edge]]) / areas[starts[edge]];
  const meanOf = (edge: number): number =>
    (atStart(edge) + atStart(nextEdge(edge)) + atStart(previousEdge(edge))) / 3;

  /** At an offset, in the sites' units, from the corner that a triangle's first half-edge leaves. */
  function interpolate(first: number, dx: number, dy: number): number {
    const [a, b, c] = [starts[first], starts[first + 1], starts[first + 2]];
    const twice = 2 * mesh.area(first);
    const toB = Math.max(0, (dx * (y[c] - y[a]) - dy * (x[c] - x[a])) / twice);
    const toC = Math.max(0, (dy * (x[b] - x[a]) - dx * (y[b] - y[a])) / twice);
    // In a sliver the shares are mostly rounding. Held between 0 and 1, they still give a value between the corners'.
    const toA = Math.max(0, 1 - toB - toC);
    return (toA * atStart(first) + toB * atStart(first + 1) + toC * atStart(first + 2)) / (toA + toB + toC);
  }

  return {
    valueAt(placeX, placeY) {
      const atX = scaled(placeX);
      const atY = scaled(placeY);
      const first = mesh.locate(atX, atY);
      if (first < 0) return 0;
      let neighbour = first;
      for (let edge = first; edge < first + 3; edge++) {
        if (x[starts[edge]] === atX && y[starts[edge]] === atY) return atStart(edge);
        if (twins[edge] >= 0 && mesh.side(edge, atX, atY) === 0) neighbour = twins[edge];
      }
      if (interpolation === 'linear')
        return interpolate(first, atX - x[starts[first]], atY - y[starts[first]]);
      // On an edge both triangles count, so that the value does not depend on the way there.
      return (meanOf(first) + meanOf(neighbour)) / 2;
    },
    tileCount: mesh.edgeCount / 3,
    tileAt(triangle) {
      const first = 3 * triangle;
      const [a, b, c] = [starts[first], starts[first + 1], starts[first + 2]];
      const mean = meanOf(first);
      const length = apart(sites, a, b) + apart(sites, a, c);
      const area = mesh.area(first);
      const [bx, by, cx, cy] = [x[b] - x[a], y[b] - y[a], x[c] - x[a], y[c] - y[a]];
      return {
        x: x[a] / scale,
        y: y[a] / scale,
        ring: [0, 0, bx / scale, by / scale, cx / scale, cy / scale],
        sliverMass: area < sliverRatio * length * length ? (mean * area) / scale / scale : undefined,
        valueAt: (dx, dy) => (interpolation === 'linear' ? interpolate(first, dx * scale, dy * scale) : mean),
      };
    },
  };
}
