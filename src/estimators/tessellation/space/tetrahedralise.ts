import { orient2d, orient3d } from 'robust-predicates';
import type { Job } from '../../../engine/job.js';
import { range } from '../../../support/arrays.js';
import { counted, degeneratePattern, tooLarge } from '../../../support/errors.js';
import { insertInRounds, strideFor } from '../rounds.js';
import { farthestSite, type Sites } from '../sites.js';
import { type Coordinates, Tetrahedra } from './tetrahedra.js';

/** A tetrahedron takes 36 bytes, so these keep the mesh within 600 MB. */
const [mostPoints, mostTetrahedra] = [2_000_000, 16_000_000];
/** Sites that are off a plane by less than this share of their coordinates are in it, but for rounding. */
const flatness = 16 * Number.EPSILON;

/** The corners of a large tetrahedron of sites, in positive order. Sites in one plane are an error. */
async function spanningTetrahedron(job: Job, count: number, { x, y, z }: Coordinates): Promise<number[]> {
  const farthestFrom = (from: number): Promise<number> =>
    farthestSite(
      job,
      count,
      (p) => Math.abs(x[p] - x[from]) + Math.abs(y[p] - y[from]) + Math.abs(z[p] - z[from]),
    );
  const a = await farthestFrom(0);
  const b = await farthestFrom(a);
  const shadow = (u: Float64Array, v: Float64Array, p: number): number =>
    Math.abs(orient2d(u[a], v[a], u[b], v[b], u[p], v[p]));
  const c = await farthestSite(job, count, (p) => shadow(y, z, p) + shadow(z, x, p) + shadow(x, y, p));
  const height = (p: number): number =>
    orient3d(x[a], y[a], z[a], x[b], y[b], z[b], x[c], y[c], z[c], x[p], y[p], z[p]);
  const d = await farthestSite(job, count, (p) => Math.abs(height(p)));

  const size = (axis: Float64Array): number => Math.max(...range(axis).map(Math.abs));
  const rounding = shadow(y, z, c) * size(x) + shadow(z, x, c) * size(y) + shadow(x, y, c) * size(z);
  if (Math.abs(height(d)) > flatness * rounding) return height(d) > 0 ? [a, b, c, d] : [b, a, c, d];
  throw degeneratePattern(
    'The Delaunay estimator in 3 dimensions needs points at 4 or more places that are not coplanar, but ' +
      `${count < 4 ? `the window holds ${counted(count, 'point')}` : 'these all lie in one plane'}. ` +
      'Give their positions in that plane as a two-dimensional pattern, or use a kernel estimate.',
  );
}

/** The Delaunay tessellation of the sites. The mass of coincident sites is moved to the one that is in the mesh. */
export async function tetrahedralise(job: Job, sites: Sites): Promise<Tetrahedra> {
  if (sites.count > mostPoints) {
    throw tooLarge(
      `The Delaunay estimator in 3 dimensions takes at most ${counted(mostPoints, 'point')}, but the pattern has ` +
        `${counted(sites.count, 'point')}. Thin the pattern, or use a kernel estimate.`,
    );
  }
  const corners = await spanningTetrahedron(job, sites.count, sites);
  const mesh = new Tetrahedra(sites, corners, mostTetrahedra);
  await insertInRounds(job, sites, strideFor(sites.count, 1), corners, (site) => mesh.insert(site));
  return mesh;
}
