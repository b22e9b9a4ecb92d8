import { type BoundaryTree, boundaryTreeOf } from '../../geometry/window/boundary-tree.js';
import type { Window } from '../../geometry/window/window.js';
import { cachedAsync, cacheSlot } from '../../support/cache.js';
import { chunkSizes, eachPaced, type Pace } from '../../support/pace.js';

/**
 * A node of the boundary tree stands for its chord plus its sliver, the signed area between run and chord. These
 * are a sliver's numbers, here and in the shader: the centre and half sides of its box; then, about that centre
 * and in units of the half sides' sum, its unsigned area and its moments of 1, x, y, x², xy, y², xr², yr² and r⁴.
 */
// prettier-ignore
export enum Sliver { centreX, centreY, halfX, halfY, unsignedArea, area, x, y, xx, xy, yy, xr2, yr2, r4 }

export const sliverSize = Sliver.r4 + 1;

export interface MeasuredBoundary {
  readonly tree: BoundaryTree;
  /** The tree's vertices as x₀, y₀, x₁, y₁, …. */
  readonly path: Float64Array;
  readonly slivers: Float64Array;
}

/** Dunavant's six-point rule of degree 4 on a triangle, as two barycentric coordinates and a weight. */
const triangleRule = [
  [0.445948490915965, 0.223381589678011],
  [0.091576213509771, 0.109951743655322],
].flatMap(([a, weight]) => [a, a, weight, a, 1 - 2 * a, weight, 1 - 2 * a, a, weight]);

/** Adds the moments at `source[from + Sliver.area]`, scaled by `ratio` and moved to (a, b), to those at `target[to + Sliver.area]`. */
function addMoments(
  source: Float64Array,
  from: number,
  ratio: number,
  a: number,
  b: number,
  target: Float64Array,
  to: number,
): void {
  let power = ratio * ratio;
  const area = source[from + Sliver.area] * power;
  const x = source[from + Sliver.x] * (power *= ratio);
  const y = source[from + Sliver.y] * power;
  const xx = source[from + Sliver.xx] * (power *= ratio);
  const xy = source[from + Sliver.xy] * power;
  const yy = source[from + Sliver.yy] * power;
  const xr2 = source[from + Sliver.xr2] * (power *= ratio);
  const yr2 = source[from + Sliver.yr2] * power;
  const r4 = source[from + Sliver.r4] * power * ratio;
  // With r² → r² + 2(ax + by) + shift, these nine moments are closed under translation.
  const shift = a * a + b * b;
  const along = a * x + b * y;
  const alongX = a * xx + b * xy;
  const alongY = a * xy + b * yy;
  const radial = xx + yy + 2 * along + shift * area;
  target[to + Sliver.area] += area;
  target[to + Sliver.x] += x + a * area;
  target[to + Sliver.y] += y + b * area;
  target[to + Sliver.xx] += xx + a * (2 * x + a * area);
  target[to + Sliver.xy] += xy + a * y + b * (x + a * area);
  target[to + Sliver.yy] += yy + b * (2 * y + b * area);
  target[to + Sliver.xr2] += xr2 + 2 * alongX + shift * x + a * radial;
  target[to + Sliver.yr2] += yr2 + 2 * alongY + shift * y + b * radial;
  target[to + Sliver.r4] +=
    r4 + 4 * (a * (alongX + xr2) + b * (alongY + yr2)) + shift * (2 * radial - shift * area);
}

const pointMass = new Float64Array(sliverSize);

/** Adds the triangle of the vertices i, j and k to the sliver at `at`. */
function addTriangle({ tree, slivers }: MeasuredBoundary, at: number, i: number, j: number, k: number): void {
  const unit = slivers[at + Sliver.halfX] + slivers[at + Sliver.halfY];
  const x = (tree.x[i] - slivers[at + Sliver.centreX]) / unit;
  const y = (tree.y[i] - slivers[at + Sliver.centreY]) / unit;
  const ux = (tree.x[j] - tree.x[i]) / unit;
  const uy = (tree.y[j] - tree.y[i]) / unit;
  const vx = (tree.x[k] - tree.x[i]) / unit;
  const vy = (tree.y[k] - tree.y[i]) / unit;
  const area = (ux * vy - uy * vx) / 2;
  if (!area) return;
  slivers[at + Sliver.unsignedArea] += Math.abs(area);
  for (let node = 0; node < triangleRule.length; node += 3) {
    const u = triangleRule[node];
    const v = triangleRule[node + 1];
    pointMass[Sliver.area] = area * triangleRule[node + 2];
    addMoments(pointMass, 0, 1, x + u * ux + v * vx, y + u * uy + v * vy, slivers, at);
  }
}

/** Fills in a node's sliver from its vertices, or from its children's slivers. */
function measure(boundary: MeasuredBoundary, node: number): void {
  const { tree, slivers } = boundary;
  const { from, to, next, boxes } = tree;
  const at = sliverSize * node;
  for (let a = 0; a < 2; a++) {
    const centre = (slivers[at + Sliver.centreX + a] = (boxes[4 * node + a] + boxes[4 * node + a + 2]) / 2);
    slivers[at + Sliver.halfX + a] = boxes[4 * node + a + 2] - centre;
  }
  const unit = slivers[at + Sliver.halfX] + slivers[at + Sliver.halfY];
  for (let child = node + 1; child < next[node]; child = next[child]) {
    const part = sliverSize * child;
    const ratio = (slivers[part + Sliver.halfX] + slivers[part + Sliver.halfY]) / unit;
    const a = (slivers[part + Sliver.centreX] - slivers[at + Sliver.centreX]) / unit;
    const b = (slivers[part + Sliver.centreY] - slivers[at + Sliver.centreY]) / unit;
    slivers[at + Sliver.unsignedArea] += slivers[part + Sliver.unsignedArea] * ratio * ratio;
    addMoments(slivers, part, ratio, a, b, slivers, at);
  }
  if (!tree.isLeaf(node)) addTriangle(boundary, at, from[node], to[node + 1], to[node]);
  else for (let j = from[node] + 1; j < to[node]; j++) addTriangle(boundary, at, from[node], j, j + 1);
}

const boundaries = cacheSlot<Window, MeasuredBoundary>();

export function measuredBoundary(window: Window, pace: Pace): Promise<MeasuredBoundary> {
  return cachedAsync(boundaries, window, async () => {
    const tree = boundaryTreeOf(window);
    const count = tree.next.length;
    const path = new Float64Array(2 * tree.x.length);
    for (let i = 0; i < path.length; i++) path[i] = (i & 1 ? tree.y : tree.x)[i >> 1];
    const boundary = { tree, path, slivers: new Float64Array(sliverSize * count) };
    await eachPaced(count, chunkSizes.medium, pace, (k) => measure(boundary, count - 1 - k));
    return boundary;
  });
}
