import type { Job } from '../../engine/job.js';
import type { Ring } from '../../geometry/window/clip-ring.js';
import { areaInConvex } from '../../geometry/window/clip.js';
import type { Window } from '../../geometry/window/window.js';
import { degeneratePattern } from '../../support/errors.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { type Mesh, nextEdge, previousEdge } from './mesh.js';
import { apart, type Sites, spanningSites } from './sites.js';
import type { TiledEstimate } from './tiles.js';
import { triangulate } from './triangulate.js';

/** In lengths of the window. Any place in it is then far nearer to every site than to a far corner. */
const farOut = 16;
/** A few units in float64's last place, as a share of the terms that are summed. */
const relativeRounding = 1e-15;

/** Adds three sites so far out that they are nearest to no part of the window. They close every other cell. */
function addFarCorners({ count, x, y, scaled }: Sites, { min, max }: Window): number[] {
  const reach = farOut * Math.max(max[0] - min[0], max[1] - min[1]);
  x.set([min[0] - reach, min[0] + reach, min[0]].map(scaled), count);
  y.set([min[1] - reach, min[1] - reach, min[1] + reach].map(scaled), count);
  return [count, count + 1, count + 2];
}

/** Appends the centre of the circle through a half-edge's triangle, relative to the site that it leaves. */
function pushCentre(mesh: Mesh, edge: number, scale: number, ring: number[]): void {
  const { x, y, starts } = mesh;
  const site = starts[edge];
  let [a, b, c] = [site, starts[nextEdge(edge)], starts[previousEdge(edge)]];
  // Seen from afar, two close sites blur into one: work from an end of the shortest side.
  if (apart(mesh, b, c) < Math.min(apart(mesh, a, b), apart(mesh, a, c))) [a, b, c] = [b, c, a];
  const [bx, by, cx, cy] = [x[b] - x[a], y[b] - y[a], x[c] - x[a], y[c] - y[a]];
  const toB = bx * bx + by * by;
  const toC = cx * cx + cy * cy;
  const divisor = 2 * (bx * cy - by * cx);
  ring.push(
    (x[a] - x[site] + (cy * toB - by * toC) / divisor) / scale,
    (y[a] - y[site] + (bx * toC - cx * toB) / divisor) / scale,
  );
}

/**
 * The site nearest to a place, by steps to ever nearer neighbours of `site`. Of sites that are equally near it is
 * the one furthest right, then up, so that cells are half-open like a raster's. The steps end at a far corner.
 */
function nearestSite(mesh: Mesh, leaving: Int32Array, site: number, atX: number, atY: number): number {
  const { x, y, starts, twins } = mesh;
  for (let breakingTies = false; ;) {
    const from = site;
    let tied = false;
    let edge = leaving[from];
    do {
      const to = starts[nextEdge(edge)];
      const dx = x[to] - x[from];
      const dy = y[to] - y[from];
      const gain = dx * (atX - x[from] - dx / 2) + dy * (atY - y[from] - dy / 2);
      const rounding =
        relativeRounding *
        (Math.abs(dx * (atX - x[from])) + Math.abs(dy * (atY - y[from])) + dx * dx + dy * dy);
      const winsTie = gain >= -rounding && (dx || dy) > 0;
      if (breakingTies ? winsTie : gain > rounding) site = to;
      tied ||= winsTie;
      edge = twins[previousEdge(edge)];
    } while (site === from && edge !== leaving[from]);
    if (site >= leaving.length - 3) return site;
    if (site !== from) continue;
    if (!tied) return site;
    breakingTies = true;
  }
}

/** The Voronoi estimator (Ord 1978; Barr and Schoenberg 2010): λ̂ = mass / the area of the cell within the window. */
export async function voronoiPlane(job: Job, sites: Sites, window: Window): Promise<TiledEstimate> {
  await spanningSites(job, sites);
  const mesh = await triangulate(job, sites, addFarCorners(sites, window));
  const { count, x, y, masses, scale, scaled } = sites;
  const leaving = new Int32Array(count + 3);
  /** The sites whose cells the far corners cut short. */
  const rim = new Set<number>();
  await eachPaced(mesh.edgeCount, chunkSizes.light, job.pass(), (edge) => {
    const site = mesh.starts[edge];
    leaving[site] = edge;
    if (site < count && mesh.starts[nextEdge(edge)] >= count) rim.add(site);
  });

  /** Relative to the site. */
  function cellOf(site: number): Ring {
    const ring: number[] = [];
    let edge = leaving[site];
    do pushCentre(mesh, edge, scale, ring);
    while ((edge = mesh.twins[previousEdge(edge)]) !== leaving[site]);
    return ring;
  }

  // A raster meets few of a large pattern's cells, so each is measured when first met.
  const values = new Float64Array(count);
  function valueOf(site: number): number {
    values[site] ||= masses[site] / areaInConvex(window, cellOf(site), x[site] / scale, y[site] / scale);
    if (values[site] < Infinity) return values[site];
    throw degeneratePattern(
      'A Voronoi cell has no area within the window that float64 can show. Round the coordinates, so that ' +
        'points which all but coincide are merged.',
    );
  }

  let recent = masses.findIndex((mass) => mass > 0);
  function siteAt(atX: number, atY: number): number {
    const site = nearestSite(mesh, leaving, recent, atX, atY);
    if (site < count) return site;
    // Only a place far outside the window gets here.
    const distance = (each: number): number => Math.hypot(x[each] - atX, y[each] - atY);
    return [...rim].reduce((best, each) => (distance(each) < distance(best) ? each : best));
  }

  return {
    valueAt: (atX, atY) => valueOf((recent = siteAt(scaled(atX), scaled(atY)))),
    tileCount: count,
    tileAt: (site) =>
      masses[site] > 0
        ? { x: x[site] / scale, y: y[site] / scale, ring: cellOf(site), valueAt: () => valueOf(site) }
        : undefined,
  };
}
