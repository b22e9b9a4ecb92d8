import type { Job } from '../../engine/job.js';
import { type Field, type Interpolation, paced } from './field.js';
import { nextEdge, previousEdge } from './mesh.js';
import { type Sites, spanningSites, tooFewPlaces } from './sites.js';
import { triangulate } from './triangulate.js';

/**
 * The Delaunay tessellation field estimator (Schaap and Van de Weygaert 2000; Van Lieshout 2012). At a site,
 * λ̂ = 3 · mass / the area of its triangles. In a triangle it is the mean of the corners' values, or their
 * linear interpolation. Outside the convex hull it is zero.
 */
export async function delaunayField(job: Job, sites: Sites, interpolation: Interpolation): Promise<Field> {
  const corners = await spanningSites(job, sites);
  if (corners.length < 3) throw tooFewPlaces('The Delaunay estimator', 3, corners.length);
  const mesh = await triangulate(job, sites, corners);
  const { starts, twins } = mesh;
  const { x, y, masses, scale, scaled } = sites;

  const areas = new Float64Array(sites.count);
  await paced(job, mesh.edgeCount / 3, (triangle) => {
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
      const length =
        Math.abs(x[b] - x[a]) + Math.abs(y[b] - y[a]) + Math.abs(x[c] - x[a]) + Math.abs(y[c] - y[a]);
      const area = mesh.area(first);
      return {
        x: x[a] / scale,
        y: y[a] / scale,
        ring: [
          0,
          0,
          (x[b] - x[a]) / scale,
          (y[b] - y[a]) / scale,
          (x[c] - x[a]) / scale,
          (y[c] - y[a]) / scale,
        ],
        sliverMass: area < 1e-9 * length * length ? (mean * area) / scale / scale : undefined,
        valueAt: (dx, dy) => (interpolation === 'linear' ? interpolate(first, dx * scale, dy * scale) : mean),
      };
    },
  };
}
