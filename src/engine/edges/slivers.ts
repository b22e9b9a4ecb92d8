import { spatialOrder } from '../../geometry/spatial-order.js';
import { ringsOf, type Window } from '../../geometry/window/window.js';
import { cacheSlot } from '../../support/cache.js';
import type { Control } from '../backend.js';

/**
 * A hierarchy over a window's boundary, in depth-first order. A node is a run of consecutive edges, or a
 * group of whole rings. It stands for its chord plus its sliver, the signed area between run and chord.
 */
export interface BoundaryTree {
  /** The rings one after another, each with its first vertex repeated. */
  readonly path: Float64Array;
  /** For each node: where its run starts and ends in the path, and the node after its descendants. */
  readonly links: Uint32Array;
  /**
   * For each node: the centre and half sides of its bounding box; then, about that centre and in units of
   * the half sides' sum, the sliver's unsigned area and its moments of 1, x, y, x², xy, y², xr², yr² and r⁴.
   */
  readonly shapes: Float64Array;
}

export const shapeSize = 14;
const leafEdges = 4;

/** Dunavant's six-point rule of degree 4 on a triangle, as two barycentric coordinates and a weight. */
const triangleRule = [
  [0.445948490915965, 0.223381589678011],
  [0.091576213509771, 0.109951743655322],
].flatMap(([a, weight]) => [a, a, weight, a, 1 - 2 * a, weight, 1 - 2 * a, a, weight]);

function layOut(window: Window): BoundaryTree {
  const unordered = ringsOf(window);
  const order = spatialOrder([0, 1].map((a) => Float64Array.from(unordered, (ring) => ring[a])));
  const rings = Array.from(order, (r) => unordered[r]);
  const starts = [0];
  rings.forEach((ring, r) => starts.push(starts[r] + ring.length + 2));
  const path = new Float64Array(starts[rings.length]);
  rings.forEach((ring, r) => {
    path.set(ring, starts[r]);
    path.set(ring.subarray(0, 2), starts[r] + ring.length);
  });

  const links = new Uint32Array(1.5 * path.length);
  let count = 0;
  const addRun = (from: number, to: number): void => {
    const at = 3 * count++;
    if (to - from > 2 * leafEdges) {
      const middle = from + 2 * ((to - from) >> 2);
      addRun(from, middle);
      addRun(middle, to);
    }
    [links[at], links[at + 1], links[at + 2]] = [from, to, count];
  };
  const addRings = (from: number, to: number): void => {
    if (to - from === 1) return addRun(starts[from], starts[to] - 2);
    const at = 3 * count++;
    addRings(from, (from + to) >> 1);
    addRings((from + to) >> 1, to);
    links[at + 2] = count;
  };
  addRings(0, rings.length);
  return { path, links: links.slice(0, 3 * count), shapes: new Float64Array(shapeSize * count) };
}

/** Adds the moments at `source[from]`, scaled by `ratio` and moved to (a, b), to those at `target[to]`. */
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
  const area = source[from] * power;
  const x = source[from + 1] * (power *= ratio);
  const y = source[from + 2] * power;
  const xx = source[from + 3] * (power *= ratio);
  const xy = source[from + 4] * power;
  const yy = source[from + 5] * power;
  const xr = source[from + 6] * (power *= ratio);
  const yr = source[from + 7] * power;
  const rr = source[from + 8] * power * ratio;
  // With r² → r² + 2(ax + by) + shift, these nine moments are closed under translation.
  const shift = a * a + b * b;
  const along = a * x + b * y;
  const alongX = a * xx + b * xy;
  const alongY = a * xy + b * yy;
  const radial = xx + yy + 2 * along + shift * area;
  target[to] += area;
  target[to + 1] += x + a * area;
  target[to + 2] += y + b * area;
  target[to + 3] += xx + a * (2 * x + a * area);
  target[to + 4] += xy + a * y + b * (x + a * area);
  target[to + 5] += yy + b * (2 * y + b * area);
  target[to + 6] += xr + 2 * alongX + shift * x + a * radial;
  target[to + 7] += yr + 2 * alongY + shift * y + b * radial;
  target[to + 8] += rr + 4 * (a * (alongX + xr) + b * (alongY + yr)) + shift * (2 * radial - shift * area);
}

const pointMass = new Float64Array(9);

/** Adds the triangle of the vertices at i, j and k to the sliver of the shape at `at`. */
function addTriangle({ path, shapes }: BoundaryTree, at: number, i: number, j: number, k: number): void {
  const unit = shapes[at + 2] + shapes[at + 3];
  const x = (path[i] - shapes[at]) / unit;
  const y = (path[i + 1] - shapes[at + 1]) / unit;
  const ux = (path[j] - path[i]) / unit;
  const uy = (path[j + 1] - path[i + 1]) / unit;
  const vx = (path[k] - path[i]) / unit;
  const vy = (path[k + 1] - path[i + 1]) / unit;
  const area = (ux * vy - uy * vx) / 2;
  if (!area) return;
  shapes[at + 4] += Math.abs(area);
  for (let node = 0; node < triangleRule.length; node += 3) {
    const u = triangleRule[node];
    const v = triangleRule[node + 1];
    pointMass[0] = area * triangleRule[node + 2];
    addMoments(pointMass, 0, 1, x + u * ux + v * vx, y + u * uy + v * vy, shapes, at + 5);
  }
}

/** Fills in a node's shape from its vertices, or from its children's shapes. */
function measure(tree: BoundaryTree, node: number): void {
  const { path, links, shapes } = tree;
  const at = shapeSize * node;
  const from = links[3 * node];
  const to = links[3 * node + 1];
  const isLeaf = links[3 * node + 2] === node + 1;
  const second = isLeaf ? 0 : links[3 * node + 5];
  const children = isLeaf ? [] : [at + shapeSize, shapeSize * second];
  for (let a = 0; a < 2; a++) {
    let low = Infinity;
    let high = -Infinity;
    for (const child of children) {
      low = Math.min(low, shapes[child + a] - shapes[child + 2 + a]);
      high = Math.max(high, shapes[child + a] + shapes[child + 2 + a]);
    }
    for (let i = from + a; isLeaf && i <= to + a; i += 2) {
      low = Math.min(low, path[i]);
      high = Math.max(high, path[i]);
    }
    shapes[at + a] = (low + high) / 2;
    shapes[at + 2 + a] = Math.max(high - shapes[at + a], shapes[at + a] - low, 1e-300);
  }
  const unit = shapes[at + 2] + shapes[at + 3];
  for (const child of children) {
    const ratio = (shapes[child + 2] + shapes[child + 3]) / unit;
    const a = (shapes[child] - shapes[at]) / unit;
    const b = (shapes[child + 1] - shapes[at + 1]) / unit;
    shapes[at + 4] += shapes[child + 4] * ratio * ratio;
    addMoments(shapes, child + 5, ratio, a, b, shapes, at + 5);
  }
  if (isLeaf) for (let j = from + 2; j < to; j += 2) addTriangle(tree, at, from, j, j + 2);
  else addTriangle(tree, at, from, links[3 * second], to);
}

const trees = cacheSlot<Window, BoundaryTree>();

export async function boundaryTree(window: Window, control: Control): Promise<BoundaryTree> {
  let tree = trees.get(window);
  if (tree) return tree;
  tree = layOut(window);
  for (let node = tree.links.length / 3 - 1; node >= 0; node--) {
    measure(tree, node);
    if (node % 4096 === 4095) await control.pause();
  }
  trees.set(window, tree);
  return tree;
}
