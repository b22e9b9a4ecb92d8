import type { Job } from '../../engine/job.js';
import { Mesh } from './mesh.js';
import { insertInRounds, strideFor } from './rounds.js';
import type { Sites } from './sites.js';
import { Delaunay } from 'd3-delaunay';

/** d3-delaunay cannot be interrupted, so it gets no more sites than it triangulates within one slice of time. */
const mostAtOnce = 16_384;

/**
 * The Delaunay triangulation of the sites. d3-delaunay makes it, for large patterns from an even sample; the other
 * sites, and any that it skips as too close to call, are then inserted one by one. The mass of coincident sites
 * is moved to the one that is in the mesh. `corners` is any anticlockwise triangle, and may be past the sites.
 */
export async function triangulate(job: Job, sites: Sites, corners: number[]): Promise<Mesh> {
  const { count, x, y } = sites;
  const stride = strideFor(count, mostAtOnce);
  const sample = corners.filter((site) => site >= count || site % stride > 0);
  for (let site = 0; site < count; site += stride) sample.push(site);

  // d3's y axis points down. With the axes swapped, its triangles run anticlockwise in ours.
  const { triangles, halfedges } = Delaunay.from(
    sample,
    (site) => y[site],
    (site) => x[site],
  );
  await job.pause();
  const mesh = new Mesh(x, y);
  const starts = Int32Array.from(triangles).map((index) => sample[index]);
  // Its test for circles is not exact, and can fold a triangle of almost collinear sites.
  if (!mesh.adopt(starts, halfedges)) mesh.adopt(corners, [-1, -1, -1]);

  await insertInRounds(job, sites, stride, mesh.starts.subarray(0, mesh.edgeCount), (site) =>
    mesh.insert(site),
  );
  return mesh;
}
