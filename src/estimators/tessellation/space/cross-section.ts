import { signedArea } from '../../../geometry/window/window.js';
import type { Tetrahedra } from './tetrahedra.js';

/** The triangle or quadrilateral in which a level plane cuts a tetrahedron. */
export interface CrossSection {
  /** The site that the ring is relative to. */
  readonly origin: number;
  /** Anticlockwise, in the sites' units. */
  readonly ring: number[];
  /** A half for a face in the plane that another tetrahedron has too, and otherwise 1. */
  readonly share: number;
}

export function crossSection(
  mesh: Tetrahedra,
  tetrahedron: number,
  height: number,
): CrossSection | undefined {
  const { x, y, z } = mesh.sites;
  const first = 4 * tetrahedron;
  let sides = 0;
  for (let k = 0; k < 4; k++) sides += Math.sign(z[mesh.corners[first + k]] - height);
  if (Math.abs(sides) === 4) return undefined;

  const own = [...mesh.corners.subarray(first, first + 4)];
  const [below, level, above] = [-1, 0, 1].map((side) =>
    own.filter((site) => Math.sign(z[site] - height) === side),
  );
  const [origin] = own;
  const vertices = level.map((site) => [x[site] - x[origin], y[site] - y[origin]]);
  for (const low of below) {
    // To and fro, so that the four crossings of a quadrilateral come in their order round it.
    for (const high of above.reverse()) {
      const along = (height - z[low]) / (z[high] - z[low]);
      vertices.push([x, y].map((axis) => axis[low] - axis[origin] + along * (axis[high] - axis[low])));
    }
  }
  if (vertices.length < 3) return undefined;
  if (signedArea(vertices.flat()) < 0) vertices.reverse();
  const apex = own.findIndex((site) => z[site] !== height);
  const isShared = level.length === 3 && mesh.isSolid(mesh.twins[first + apex] >> 2);
  return { origin, ring: vertices.flat(), share: isShared ? 0.5 : 1 };
}
