// Polygon overlay by winding numbers. Exact overlay, as in polyclip-ts, does not suit windows: where borders
// coincide but for rounding it keeps the gaps as holes or fails to close a ring, and it is several times slower.
import { cached } from '../../support/cache.js';
import type { BoundaryTree } from './boundary-tree.js';
import { type JoinedRings, joinRings, tangled } from './junctions.js';
import { openRing } from './window.js';

/** A stretch of boundary between junctions: the tree's vertices from `from` to `to`, in either direction. */
interface Path {
  readonly from: number;
  readonly to: number;
}

/** The winding numbers to the left and right of a path. Undefined if an earlier path covers the same edge. */
function windingsBeside(tree: BoundaryTree, { from, to }: Path): [number, number] | undefined {
  const { x, y } = tree;
  // The middle of the longest edge is furthest from the rounding at any junction.
  const length = (i: number): number => Math.abs(x[i + 1] - x[i]) + Math.abs(y[i + 1] - y[i]);
  let edge = from;
  for (let i = from + 1; i < to; i++) if (length(i) > length(edge)) edge = i;
  const same = (a: number, b: number): boolean => x[a] === x[b] && y[a] === y[b];
  const middleY = (y[edge] + y[edge + 1]) / 2;
  let [rise, earliest] = [0, edge];
  const beyond = tree.winding((x[edge] + x[edge + 1]) / 2, middleY, (i) => {
    const direction = +(same(i, edge) && same(i + 1, edge + 1)) - +(same(i, edge + 1) && same(i + 1, edge));
    if (direction !== 0) earliest = Math.min(earliest, i);
    rise += direction;
    return direction !== 0;
  });
  if (earliest < edge) return undefined;
  // The ray starts just above and to the right of the middle, which is on the right of a rising edge.
  const climb = +(y[edge + 1] > middleY) - +(y[edge] > middleY);
  const startsOnRight = climb === 0 ? x[edge + 1] < x[edge] : climb > 0;
  return startsOnRight ? [beyond + rise, beyond] : [beyond, beyond - rise];
}

/** Joins paths end to start. At a junction it turns sharpest left, so that rings touch but never cross. */
function linkPaths({ x, y }: BoundaryTree, paths: readonly Path[]): Float64Array[] {
  const place = (vertex: number): string => `${x[vertex]} ${y[vertex]}`;
  const heading = (from: number, to: number): number => {
    const next = from + Math.sign(to - from);
    return Math.atan2(y[next] - y[from], x[next] - x[from]);
  };
  const leaving = new Map<string, Path[]>();
  for (const path of paths) cached(leaving, place(path.from), () => []).push(path);

  const rings: Float64Array[] = [];
  const unused = new Set(paths);
  for (const start of unused) {
    const ring: number[] = [];
    // Where the ring comes back to a junction, the loop since then is a ring of its own: a hole that touches.
    const passed = new Map<string, number>();
    for (let path = start; ;) {
      const { from, to } = path;
      unused.delete(path);
      passed.set(place(from), ring.length);
      for (let i = from; i !== to; i += Math.sign(to - from)) ring.push(x[i], y[i]);
      const loop = passed.get(place(to));
      if (loop !== undefined && loop < ring.length && ring[loop] === x[to] && ring[loop + 1] === y[to]) {
        rings.push(openRing(ring.splice(loop)));
        if (loop === 0) break;
      }
      const back = heading(to, from);
      const turn = (next: Path): number => (back - heading(next.from, next.to) + 2 * Math.PI) % (2 * Math.PI);
      [path] = (leaving.get(place(to)) ?? [])
        .filter((next) => unused.has(next))
        .sort((a, b) => turn(a) - turn(b));
      if (!path) throw tangled([x[to], y[to]]);
    }
  }
  return rings;
}

/** The boundary of the places whose winding number passes a test, with those places on its left. */
export function boundaryWhere(
  { tree, junctions }: JoinedRings,
  isInside: (winding: number) => boolean,
): Float64Array[] {
  const paths: Path[] = [];
  for (let from = 0, to = 1; to < junctions.length; to++) {
    if (tree.isEdge(to) && !junctions[to]) continue;
    const [left, right] = windingsBeside(tree, { from, to }) ?? [0, 0];
    if (isInside(left) !== isInside(right))
      paths.push(isInside(left) ? { from, to } : { from: to, to: from });
    from = tree.isEdge(to) ? to : ++to;
  }
  return linkPaths(tree, paths);
}

/** The union of the anticlockwise rings less the clockwise ones, as rings that do not cross or share edges. */
export function enclosedRegion(rings: readonly Float64Array[]): Float64Array[] {
  return boundaryWhere(joinRings(rings), (winding) => winding > 0);
}
