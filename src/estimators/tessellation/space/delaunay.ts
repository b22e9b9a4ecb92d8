import { orient3d } from 'robust-predicates';
import type { Job } from '../../../engine/job.js';
import { chunkSizes, eachPaced } from '../../../support/pace.js';
import type { Sites } from '../sites.js';
import type { Interpolation, TiledEstimate } from '../tiles.js';
import { crossSection } from './cross-section.js';
import type { Coordinates, Tetrahedra } from './tetrahedra.js';
import { tetrahedralise } from './tetrahedralise.js';

/** In the sites' units. */
function volumeOf({ x, y, z }: Coordinates, corners: ArrayLike<number>, first: number): number {
  // Seen from afar, close sites blur into one: work from an end of the shortest edge.
  let base = first;
  let shortest = Infinity;
  for (let i = first; i < first + 3; i++) {
    for (let j = i + 1; j < first + 4; j++) {
      const p = corners[i];
      const q = corners[j];
      const length = Math.abs(x[p] - x[q]) + Math.abs(y[p] - y[q]) + Math.abs(z[p] - z[q]);
      if (length < shortest) base = i;
      shortest = Math.min(shortest, length);
    }
  }
  const a = corners[base ^ 3];
  const b = corners[base ^ 2];
  const c = corners[base ^ 1];
  const d = corners[base];
  return orient3d(x[a], y[a], z[a], x[b], y[b], z[b], x[c], y[c], z[c], x[d], y[d], z[d]) / 6;
}

/** The solid tetrahedra that hold a place, from one of them: two on an inner face, and more on an edge. */
function allHolding(mesh: Tetrahedra, first: number, x: number, y: number, z: number): number[] {
  const holding = [first];
  for (const tetrahedron of holding) {
    for (let face = 4 * tetrahedron; face < 4 * tetrahedron + 4; face++) {
      const next = mesh.twins[face] >> 2;
      if (mesh.side(face, x, y, z) === 0 && mesh.isSolid(next) && !holding.includes(next)) holding.push(next);
    }
  }
  return holding;
}

/**
 * The Delaunay tessellation field estimator in space (Van Lieshout 2012). At a site, λ̂ = 4 · mass / the volume of its
 * tetrahedra. In a tetrahedron it is the mean of the corners' values, or their linear interpolation. Outside the
 * convex hull it is zero. Its tiles are those of the slice at the height `slice`.
 */
export async function delaunaySpace(
  job: Job,
  sites: Sites,
  interpolation: Interpolation,
  slice = 0,
): Promise<TiledEstimate> {
  const mesh = await tetrahedralise(job, sites);
  const { corners } = mesh;
  const { count, x, y, z, masses, scale, scaled } = sites;

  const volumes = new Float64Array(count);
  await eachPaced(mesh.slotCount, chunkSizes.medium, job.pass(), (tetrahedron) => {
    if (!mesh.isSolid(tetrahedron)) return;
    const volume = volumeOf(sites, corners, 4 * tetrahedron) / scale / scale / scale;
    for (let k = 0; k < 4; k++) volumes[corners[4 * tetrahedron + k]] += volume;
  });
  const atSite = (site: number): number => (4 * masses[site]) / volumes[site];

  function meanOf(tetrahedron: number): number {
    let total = 0;
    for (let k = 0; k < 4; k++) total += atSite(corners[4 * tetrahedron + k]);
    return total / 4;
  }

  /** A corner's share is the volume that the tetrahedron would have with the place, a spare site, in its stead. */
  const part = new Int32Array(4);
  function interpolate(tetrahedron: number, atX: number, atY: number, atZ: number): number {
    [x[count], y[count], z[count]] = [atX, atY, atZ];
    let [total, shares] = [0, 0];
    for (let k = 0; k < 4; k++) {
      for (let j = 0; j < 4; j++) part[j] = j === k ? count : corners[4 * tetrahedron + j];
      const share = Math.max(0, volumeOf(sites, part, 0));
      total += share * atSite(corners[4 * tetrahedron + k]);
      shares += share;
    }
    return total / shares;
  }

  const height = scaled(slice);
  return {
    valueAt(placeX, placeY, placeZ = slice) {
      const [atX, atY, atZ] = [scaled(placeX), scaled(placeY), scaled(placeZ)];
      const found = mesh.locate(atX, atY, atZ);
      if (!mesh.isSolid(found)) return 0;
      const site = mesh.siteAt(found, atX, atY, atZ);
      if (site >= 0) return atSite(site);
      if (interpolation === 'linear') return interpolate(found, atX, atY, atZ);
      // All of them count, so that the value does not depend on the way there.
      const holding = allHolding(mesh, found, atX, atY, atZ);
      return holding.reduce((total, tetrahedron) => total + meanOf(tetrahedron), 0) / holding.length;
    },
    tileCount: mesh.slotCount,
    tileAt(tetrahedron) {
      const section = mesh.isSolid(tetrahedron) ? crossSection(mesh, tetrahedron, height) : undefined;
      if (!section) return undefined;
      const { origin, ring, share } = section;
      const valueAt = (dx: number, dy: number): number =>
        interpolation === 'linear'
          ? interpolate(tetrahedron, x[origin] + dx * scale, y[origin] + dy * scale, height)
          : meanOf(tetrahedron);
      return {
        x: x[origin] / scale,
        y: y[origin] / scale,
        ring: ring.map((offset) => offset / scale),
        valueAt: (dx, dy) => share * valueAt(dx, dy),
      };
    },
  };
}
