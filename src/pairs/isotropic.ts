import type { Points } from '../geometry/points.js';
import { type BoundaryTree, boundaryTreeOf } from '../geometry/window/boundary-tree.js';
import type { BoxWindow, PolygonWindow, Window } from '../geometry/window/window.js';
import type { Neighbours } from './neighbours.js';
import type { PairCorrection } from './pair-sums.js';

/** Half the angle of the arc that a line at `offset` from the centre cuts off a circle. */
const halfArc = (offset: number, radius: number): number =>
  offset < radius ? Math.acos(offset / radius) : 0;

function inBox({ min, max }: BoxWindow, reach: number): PairCorrection {
  const clearance = (i: number, { axes }: Points): number =>
    Math.min(axes[0][i] - min[0], max[0] - axes[0][i], axes[1][i] - min[1], max[1] - axes[1][i]);

  function fillShares(i: number, { points, count, distances }: Neighbours, shares: Float64Array): void {
    const x = points.axes[0][i];
    const y = points.axes[1][i];
    const nearest = clearance(i, points);
    for (let k = 0; k < count; k++) {
      const radius = distances[k];
      shares[k] = 1;
      if (radius <= nearest || radius === 0) continue;
      const left = halfArc(x - min[0], radius);
      const right = halfArc(max[0] - x, radius);
      const below = Math.PI / 2 - halfArc(y - min[1], radius);
      const above = Math.PI / 2 - halfArc(max[1] - y, radius);
      // What is left of each quarter of the circle.
      const lower = Math.max(0, below - left) + Math.max(0, below - right);
      shares[k] = (lower + Math.max(0, above - left) + Math.max(0, above - right)) / (2 * Math.PI);
    }
  }
  return { lopsided: (i, points) => clearance(i, points) < reach, fillShares };
}

type Edge = Readonly<Record<'x0' | 'y0' | 'cos' | 'sin' | 'length', number>>;

function edgeAt({ x, y }: BoundaryTree, i: number): Edge {
  const length = Math.hypot(x[i + 1] - x[i], y[i + 1] - y[i]);
  return { x0: x[i], y0: y[i], cos: (x[i + 1] - x[i]) / length, sin: (y[i + 1] - y[i]) / length, length };
}

function distanceTo({ x0, y0, cos, sin, length }: Edge, x: number, y: number): number {
  const along = Math.max(0, Math.min(length, (x - x0) * cos + (y - y0) * sin));
  return Math.sqrt((x0 + along * cos - x) ** 2 + (y0 + along * sin - y) ** 2);
}

/** The angle that the stretch between `from` and `to` of a line at `offset` subtends at the centre. */
const subtended = (offset: number, from: number, to: number): number =>
  Math.atan2(offset * (to - from), offset * offset + from * to);

/** The number of annuli, out to the reach, by which the edges about a centre are filed. */
const shells = 64;

/**
 * The circle's share within the window is the angle that the boundary outside the circle subtends, over 2π.
 * Edges are filed by the shells about the centre that they pass through, so a circle meets only a few.
 */
function inPolygon(window: PolygonWindow, reach: number): PairCorrection {
  const shellOf = (radius: number): number => Math.min(shells, Math.floor((radius / reach) * shells));
  const tree = boundaryTreeOf(window);
  const rounding = tree.reach;
  const edges = Array.from(tree.x, (_, i) => edgeAt(tree, i));
  const allEdges = edges.filter(({ length }, i) => tree.isEdge(i) && length > 0);
  const crossing: number[][] = Array.from({ length: shells + 1 }, () => []);
  const outside = new Float64Array(shells + 2);
  // Consecutive points are close, so the edges near one of them serve all within half the reach of it.
  let [anchorX, anchorY, near] = [Infinity, Infinity, allEdges];

  function edgesWithin(x: number, y: number, radius: number): Edge[] {
    const found: Edge[] = [];
    tree.forEachEdgeIn(x - radius, y - radius, x + radius, y + radius, (i) => {
      if (distanceTo(edges[i], x, y) <= radius) found.push(edges[i]);
    });
    return found;
  }

  function clearance(i: number, { axes }: Points): number {
    const x = axes[0][i];
    const y = axes[1][i];
    if ((x - anchorX) ** 2 + (y - anchorY) ** 2 > (reach * reach) / 4) {
      [anchorX, anchorY] = [x, y];
      near = edgesWithin(x, y, 1.51 * reach);
    }
    let nearest = Infinity;
    for (const edge of near) nearest = Math.min(nearest, distanceTo(edge, x, y));
    return nearest;
  }

  /** Lists the edges `crossing` each shell, and sums the angle of those that are not wholly inside it as `outside`. */
  function fileEdges(x: number, y: number, onBoundary: boolean): void {
    // Round a point on the boundary the edges subtend less than a full turn, so all of them must be added up.
    outside.fill(0)[0] = onBoundary ? 0 : 2 * Math.PI;
    for (const list of crossing) list.length = 0;
    for (const edge of onBoundary ? allEdges : near) {
      const { x0, y0, cos, sin, length } = edge;
      const distance = distanceTo(edge, x, y);
      if (distance <= rounding || (distance >= reach && !onBoundary)) continue;
      const offset = (x0 - x) * sin - (y0 - y) * cos;
      const start = (x0 - x) * cos + (y0 - y) * sin;
      const end = start + length;
      const angle = subtended(offset, start, end);
      if (onBoundary) outside[0] += angle;
      const last = shellOf(Math.sqrt(offset * offset + Math.max(start * start, end * end)));
      outside[last + 1] -= angle;
      for (let shell = shellOf(distance); shell <= last; shell++) crossing[shell].push(offset, start, end);
    }
    for (let shell = 1; shell <= shells; shell++) outside[shell] += outside[shell - 1];
  }

  function fillShares(i: number, { points, count, distances }: Neighbours, shares: Float64Array): void {
    const nearest = clearance(i, points);
    shares.fill(1, 0, count);
    if (nearest >= reach) return;
    fileEdges(points.axes[0][i], points.axes[1][i], nearest <= rounding);
    for (let k = 0; k < count; k++) {
      const radius = distances[k];
      if (radius <= nearest) continue;
      const shell = shellOf(radius);
      const list = crossing[shell];
      let angle = outside[shell];
      for (let e = 0; e < list.length; e += 3) {
        const halfChord = Math.sqrt(Math.max(0, radius * radius - list[e] * list[e]));
        const from = Math.max(list[e + 1], -halfChord);
        const to = Math.min(list[e + 2], halfChord);
        if (from < to) angle -= subtended(list[e], from, to);
      }
      shares[k] = angle / (2 * Math.PI);
    }
  }
  return { lopsided: (i, points) => clearance(i, points) < reach, fillShares };
}

/** Ripley's (1977) correction, for pairs up to `reach` apart: the share in the window of the circle about i through j. */
export function isotropicCorrection(window: Window, reach: number): PairCorrection {
  // A pair at the very reach may be measured as a little beyond it.
  const padded = reach * (1 + 1e-9);
  return window.kind === 'box' ? inBox(window, padded) : inPolygon(window, padded);
}
