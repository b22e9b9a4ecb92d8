import type { Points } from '../geometry/points.js';
import { type BoxWindow, forEachEdge, type PolygonWindow, type Window } from '../geometry/window/window.js';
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

const shells = 64;

/**
 * The circle's share within the window is the angle that the boundary outside the circle sweeps, over 2π.
 * Edges are filed by the shells about the centre that they pass through, so a circle meets only a few.
 */
function inPolygon(window: PolygonWindow, reach: number): PairCorrection {
  const edges: Edge[] = [];
  forEachEdge(window, (x0, y0, x1, y1) => {
    const length = Math.hypot(x1 - x0, y1 - y0);
    if (length > 0) edges.push({ x0, y0, cos: (x1 - x0) / length, sin: (y1 - y0) / length, length });
  });
  const distanceTo = ({ x0, y0, cos, sin, length }: Edge, x: number, y: number): number => {
    const along = Math.max(0, Math.min(length, (x - x0) * cos + (y - y0) * sin));
    return Math.sqrt((x0 + along * cos - x) ** 2 + (y0 + along * sin - y) ** 2);
  };
  const swept = (offset: number, from: number, to: number): number =>
    Math.atan2(offset * (to - from), offset * offset + from * to);
  const shellOf = (radius: number): number => Math.min(shells, Math.floor((radius / reach) * shells));
  const rounding = 4 * Number.EPSILON * Math.max(...[...window.min, ...window.max].map(Math.abs));
  const crossing: number[][] = Array.from({ length: shells + 1 }, () => []);
  const outside = new Float64Array(shells + 2);
  // Consecutive points are close, so the edges near one of them serve for many.
  let [anchorX, anchorY, near] = [Infinity, Infinity, edges];

  function clearance(i: number, { axes }: Points): number {
    const x = axes[0][i];
    const y = axes[1][i];
    if ((x - anchorX) ** 2 + (y - anchorY) ** 2 > (reach * reach) / 4) {
      [anchorX, anchorY] = [x, y];
      near = edges.filter((edge) => distanceTo(edge, x, y) <= 1.51 * reach);
    }
    let nearest = Infinity;
    for (const edge of near) nearest = Math.min(nearest, distanceTo(edge, x, y));
    return nearest;
  }

  function fillShares(i: number, { points, count, distances }: Neighbours, shares: Float64Array): void {
    const x = points.axes[0][i];
    const y = points.axes[1][i];
    const nearest = clearance(i, points);
    shares.fill(1, 0, count);
    if (nearest >= reach) return;

    // Round a point on the boundary the edges sweep less than a full turn, so all of them must be added up.
    const onBoundary = nearest <= 2 * rounding;
    outside.fill(0)[0] = onBoundary ? 0 : 2 * Math.PI;
    for (const list of crossing) list.length = 0;
    for (const edge of onBoundary ? edges : near) {
      const { x0, y0, cos, sin, length } = edge;
      const distance = distanceTo(edge, x, y);
      if (distance <= 2 * rounding || (distance >= reach && !onBoundary)) continue;
      const offset = (x0 - x) * sin - (y0 - y) * cos;
      const start = (x0 - x) * cos + (y0 - y) * sin;
      const end = start + length;
      const angle = swept(offset, start, end);
      if (onBoundary) outside[0] += angle;
      const last = shellOf(Math.sqrt(offset * offset + Math.max(start * start, end * end)));
      outside[last + 1] -= angle;
      for (let shell = shellOf(distance); shell <= last; shell++) crossing[shell].push(offset, start, end);
    }
    for (let shell = 1; shell <= shells; shell++) outside[shell] += outside[shell - 1];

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
        if (from < to) angle -= swept(list[e], from, to);
      }
      shares[k] = angle / (2 * Math.PI);
    }
  }
  return { lopsided: (i, points) => clearance(i, points) < reach, fillShares };
}

/** Ripley's (1977) correction, for pairs up to `reach` apart: the share in the window of the circle about i through j. */
export function isotropicCorrection(window: Window, reach: number): PairCorrection {
  const padded = reach * (1 + 1e-9);
  return window.kind === 'box' ? inBox(window, padded) : inPolygon(window, padded);
}
