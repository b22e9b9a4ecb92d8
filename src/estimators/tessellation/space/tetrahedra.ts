// Only the predicates come from a library. Of 300 points, half of them within 1e-7, qhull-wasm 0.0.1 lost 112 and
// @derschmale/tympanum 1.3.6 lost 149. delaunay-triangulate 1.1.6 made 164 wrong tetrahedra, at about 2 ms a point,
// and needs 'unsafe-eval'. None of them can pause.
import { insphere, orient3d } from 'robust-predicates';
import { counted, tooLarge } from '../../../support/errors.js';

/** The corner at infinity that closes each face of the hull, and the mark of a slot that is free. */
const [infinite, unused] = [-1, -2];
/** Room at first. Scattered sites make about 6.8 tetrahedra each. */
const usualPerSite = 7;

export interface Coordinates {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly z: Float64Array;
}

/**
 * A Delaunay tessellation of space that grows by one site at a time (Bowyer 1981; Watson 1981). Tetrahedron t has the
 * corners 4t to 4t + 3, in positive order. Face f lies opposite corner f, and `twins[f]` is the same face from its
 * other side. Every decision rests on an exact predicate, so no tetrahedron is flat and no site is lost.
 */
export class Tetrahedra {
  corners: Int32Array;
  twins: Int32Array;
  /** Slots in use or freed. Only those that are `isSolid` are parts of the hull. */
  slotCount = 0;
  /** 2s + 2 where the sphere was found to hold site s, and 2s + 3 where not. */
  private verdicts: Int32Array;
  private readonly freed: number[] = [];
  /** Where the next walk begins. */
  private recent = 0;

  /** `first` are four sites in positive order. */
  constructor(
    readonly sites: Coordinates,
    first: readonly number[],
    private readonly mostSlots: number,
  ) {
    const room = Math.min(mostSlots, usualPerSite * sites.x.length);
    [this.corners, this.twins, this.verdicts] = [4, 4, 1].map((each) => new Int32Array(each * room));
    const { corners, twins } = this;
    corners.set(first, 4 * this.allocate());
    for (let k = 0; k < 4; k++) {
      const outer = first.map((site, j) => (j === k ? infinite : site));
      [outer[k ^ 1], outer[k ^ 2]] = [outer[k ^ 2], outer[k ^ 1]];
      corners.set(outer, 4 * this.allocate());
    }
    // Any two of these five share a face, opposite the corner that the other lacks.
    const all = [infinite, ...first];
    for (let face = 0; face < 20; face++)
      twins[face] = this.cornerOf(all.indexOf(corners[face]), all[face >> 2]);
  }

  isSolid(tetrahedron: number): boolean {
    const { corners } = this;
    const at = 4 * tetrahedron;
    return (corners[at] | corners[at + 1] | corners[at + 2] | corners[at + 3]) >= 0;
  }

  /** Positive where a place is on the same side of a face as its tetrahedron, and zero in its plane. */
  side(face: number, atX: number, atY: number, atZ: number): number {
    const { x, y, z } = this.sites;
    // Swapping the corners in two pairs keeps their order positive.
    const a = this.corners[face ^ 3];
    const b = this.corners[face ^ 2];
    const c = this.corners[face ^ 1];
    return orient3d(x[a], y[a], z[a], x[b], y[b], z[b], x[c], y[c], z[c], atX, atY, atZ);
  }

  /** A tetrahedron that holds the place or, outside the hull, one with an infinite corner that faces it. */
  locate(x: number, y: number, z: number): number {
    for (let entered = -1, tetrahedron = this.recent; ; tetrahedron = entered >> 2) {
      if (!this.isSolid(tetrahedron)) return tetrahedron;
      this.recent = tetrahedron;
      const end = 4 * tetrahedron + 4;
      let face = end - 4;
      while (face < end && (face === entered || this.side(face, x, y, z) >= 0)) face++;
      if (face === end) return tetrahedron;
      entered = this.twins[face];
    }
  }

  /** The corner of a solid tetrahedron that is at a place, or −1. */
  siteAt(tetrahedron: number, atX: number, atY: number, atZ: number): number {
    const { x, y, z } = this.sites;
    for (let corner = 4 * tetrahedron; corner < 4 * tetrahedron + 4; corner++) {
      const site = this.corners[corner];
      if (x[site] === atX && y[site] === atY && z[site] === atZ) return site;
    }
    return -1;
  }

  /** Adds a site and returns it, or returns the site that is in its place already. */
  insert(site: number): number {
    const { x, y, z } = this.sites;
    const found = this.locate(x[site], y[site], z[site]);
    const twin = this.isSolid(found) ? this.siteAt(found, x[site], y[site], z[site]) : -1;
    if (twin >= 0) return twin;

    const { twins, verdicts } = this;
    const [holds, misses] = [2 * site + 2, 2 * site + 3];
    const cavity = [found];
    const walls: number[] = [];
    verdicts[found] = holds;
    for (const tetrahedron of cavity) {
      for (let face = 4 * tetrahedron; face < 4 * tetrahedron + 4; face++) {
        const next = twins[face] >> 2;
        if (verdicts[next] !== holds && verdicts[next] !== misses) {
          verdicts[next] = this.encloses(next, site) ? holds : misses;
          if (verdicts[next] === holds) cavity.push(next);
        }
        if (verdicts[next] === misses) walls.push(face);
      }
    }
    this.fill(walls, site);
    for (const tetrahedron of cavity) {
      this.corners[4 * tetrahedron] = unused;
      this.freed.push(tetrahedron);
    }
    return site;
  }

  private cornerOf(tetrahedron: number, site: number): number {
    let corner = 4 * tetrahedron;
    while (this.corners[corner] !== site) corner++;
    return corner;
  }

  private allocate(): number {
    if (this.freed.length > 0) return this.freed.pop()!;
    if (this.slotCount === this.mostSlots) {
      throw tooLarge(
        `The points make more than the limit of ${counted(this.mostSlots, 'tetrahedron', 'tetrahedra')}, as points ` +
          `along a few lines or curves can. Thin the pattern, or use a kernel estimate.`,
      );
    }
    if (this.slotCount === this.verdicts.length) {
      const room = Math.min(this.mostSlots, 2 * this.slotCount);
      [this.corners, this.twins, this.verdicts] = [this.corners, this.twins, this.verdicts].map((old) => {
        const grown = new Int32Array((old.length / this.slotCount) * room);
        grown.set(old);
        return grown;
      });
    }
    return this.slotCount++;
  }

  /** Whether a site lies within a tetrahedron's sphere, which for an infinite one is the space beyond its face. */
  private encloses(tetrahedron: number, p: number): boolean {
    const { corners } = this;
    const { x, y, z } = this.sites;
    if (!this.isSolid(tetrahedron)) {
      const face = this.cornerOf(tetrahedron, infinite);
      const side = this.side(face, x[p], y[p], z[p]);
      return side === 0 ? this.encloses(this.twins[face] >> 2, p) : side > 0;
    }
    const a = corners[4 * tetrahedron];
    const b = corners[4 * tetrahedron + 1];
    const c = corners[4 * tetrahedron + 2];
    const d = corners[4 * tetrahedron + 3];
    // prettier-ignore
    const outside = insphere(x[a], y[a], z[a], x[b], y[b], z[b], x[c], y[c], z[c], x[d], y[d], z[d], x[p], y[p], z[p]);
    return outside === 0 ? this.breakTie(tetrahedron, p) : outside < 0;
  }

  /**
   * On the sphere, decide as if each site were a little further out, and by far the most those that come last by x, y
   * and z. That order is the same in every cell of a lattice, so all are cut alike and its estimate is level.
   */
  private breakTie(tetrahedron: number, p: number): boolean {
    const { x, y, z } = this.sites;
    const compare = (a: number, b: number): number => x[a] - x[b] || y[a] - y[b] || z[a] - z[b];
    let [last, holds] = [p, false];
    for (let corner = 4 * tetrahedron; corner < 4 * tetrahedron + 4; corner++) {
      if (compare(this.corners[corner], last) < 0) continue;
      const side = this.side(corner, x[p], y[p], z[p]);
      if (side !== 0) [last, holds] = [this.corners[corner], side > 0];
    }
    return holds;
  }

  /** Joins a site to the walls of its cavity. A wall's twin becomes ~t, for the new tetrahedron t that stands on it. */
  private fill(walls: readonly number[], site: number): void {
    for (const wall of walls) {
      const made = this.allocate();
      const { corners, twins } = this;
      const base = 4 * made + (wall & 3);
      for (let k = 0; k < 4; k++) corners[base ^ k] = k === 0 ? site : corners[wall ^ k];
      twins[base] = twins[wall];
      twins[twins[wall]] = base;
      twins[wall] = ~made;
      if (this.isSolid(made)) this.recent = made;
    }
    const { corners, twins } = this;
    for (const wall of walls) {
      for (let k = 1; k < 4; k++) {
        // Turn about one of the wall's edges, through the cavity, as far as the next wall.
        let face = wall ^ k;
        let behind = wall;
        while (twins[face] >= 0) {
          const entered = twins[face];
          face = this.cornerOf(entered >> 2, corners[behind]);
          behind = entered;
        }
        twins[4 * ~twins[wall] + ((wall ^ k) & 3)] = 4 * ~twins[face] + (behind & 3);
      }
    }
  }
}
