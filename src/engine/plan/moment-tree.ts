import * as layout from '../../generated/node-layout.js';
import { leafSize } from '../../geometry/leaf-size.js';
import { pointTreeOf } from '../../geometry/point-tree.js';
import type { Points } from '../../geometry/points.js';
import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';

// What weights and scales add to each node of the point tree. A node also gets a copy of its box, as a centre and
// half sides, so that the loops in wasm/ and shaders/ find all of it in one place.
//
// With x̃ = (x − centre) / radius, a source's squared distance s from a target is a dot product of a vector that
// depends on the target and h alone with m = sharpness · (1, x̃, |x̃|²). So the amplitude-weighted means of m and of
// m mᵀ give the mean and variance of s at any target and any bandwidth, and from those a kernel's sum follows:
// exactly for Beta kernels with γ = 0, 1 or 2, and to second order for the others.

/** The numbers in a node on the host. shaders/include/node.wgsl sets them out. */
export const nodeLength = (withMoments = true): number => (withMoments ? layout.whole : layout.means);

function copyBox(nodes: Float64Array, at: number, boxes: Float64Array, node: number): void {
  let squared = 0;
  for (let a = 0; a < 3; a++) {
    const low = boxes[6 * node + a];
    const high = boxes[6 * node + 3 + a];
    const centre = low + (high - low) / 2;
    const half = Math.max(high - centre, centre - low);
    nodes[at + layout.centre + a] = centre;
    nodes[at + layout.half + a] = half;
    squared += half * half;
  }
  nodes[at + layout.radius] = Math.sqrt(squared);
}

/** Adds the outer product of `weight` · (1, x, y, z, r) with itself, scaled by `sharp`, to a node's moments. */
function addMoments(
  nodes: Float64Array,
  at: number,
  weight: number,
  sharp: number,
  x: number,
  y: number,
  z: number,
): void {
  const r = x * x + y * y + z * z;
  const first = weight * sharp;
  const m = at + layout.means;
  nodes[m] += first;
  nodes[m + 1] += first * x;
  nodes[m + 2] += first * y;
  nodes[m + 4] += first * r;
  const second = first * sharp;
  const twice = 2 * second;
  const p = at + layout.products;
  nodes[p] += second;
  nodes[p + 1] += twice * x;
  nodes[p + 2] += twice * y;
  nodes[p + 4] += twice * r;
  nodes[p + 5] += second * x * x;
  nodes[p + 6] += twice * x * y;
  nodes[p + 8] += twice * x * r;
  nodes[p + 9] += second * y * y;
  nodes[p + 11] += twice * y * r;
  nodes[p + 14] += second * r * r;
  if (z === 0) return;
  nodes[m + 3] += first * z;
  nodes[p + 3] += twice * z;
  nodes[p + 7] += twice * x * z;
  nodes[p + 10] += twice * y * z;
  nodes[p + 12] += second * z * z;
  nodes[p + 13] += twice * z * r;
}

function buildLeaf(
  nodes: Float64Array,
  leaf: number,
  points: Points,
  amplitudes: Float64Array,
  sharpness: Float64Array,
  withMoments: boolean,
): void {
  const { axes } = points;
  const at = leaf * nodeLength(withMoments);
  const start = leaf * leafSize;
  const end = Math.min(points.count, start + leafSize);
  let mass = 0;
  let least = Infinity;
  let most = 0;
  for (let j = start; j < end; j++) {
    mass += amplitudes[j];
    if (sharpness[j] < least) least = sharpness[j];
    if (sharpness[j] > most) most = sharpness[j];
  }
  nodes[at + layout.mass] = mass;
  nodes[at + layout.leastSharpness] = least;
  nodes[at + layout.mostSharpness] = most;
  const radius = nodes[at + layout.radius];
  const scale = radius > 0 ? 1 / radius : 0;
  const perMass = 1 / mass;
  for (let j = start; withMoments && j < end && perMass < Infinity; j++) {
    const x = (axes[0][j] - nodes[at + layout.centre]) * scale;
    const y = axes.length > 1 ? (axes[1][j] - nodes[at + layout.centre + 1]) * scale : 0;
    const z = axes.length > 2 ? (axes[2][j] - nodes[at + layout.centre + 2]) * scale : 0;
    addMoments(nodes, at, amplitudes[j] * perMass, sharpness[j], x, y, z);
  }
}

/** A child's m mᵀ in full, then its m. */
const moments = /* @__PURE__ */ new Float64Array(30);

/** Rewrites the m at `at` for the position α x̃ + (x, y, z). */
function recentre(at: number, step: number, alpha: number, x: number, y: number, z: number): void {
  const one = moments[at];
  const a = alpha * moments[at + step];
  const b = alpha * moments[at + 2 * step];
  const c = alpha * moments[at + 3 * step];
  moments[at + step] = a + x * one;
  moments[at + 2 * step] = b + y * one;
  moments[at + 3 * step] = c + z * one;
  moments[at + 4 * step] =
    alpha * alpha * moments[at + 4 * step] + 2 * (x * a + y * b + z * c) + (x * x + y * y + z * z) * one;
}

function addChild(nodes: Float64Array, at: number, child: number): void {
  const share = nodes[child + layout.mass] / nodes[at + layout.mass];
  if (!(share > 0)) return;
  const scale = nodes[at + layout.radius] > 0 ? 1 / nodes[at + layout.radius] : 0;
  const alpha = nodes[child + layout.radius] * scale;
  const x = (nodes[child + layout.centre] - nodes[at + layout.centre]) * scale;
  const y = (nodes[child + layout.centre + 1] - nodes[at + layout.centre + 1]) * scale;
  const z = (nodes[child + layout.centre + 2] - nodes[at + layout.centre + 2]) * scale;
  for (let row = 0, k = child + layout.products; row < 5; row++) {
    moments[25 + row] = nodes[child + layout.means + row];
    moments[6 * row] = nodes[k++];
    for (let column = row + 1; column < 5; column++)
      moments[5 * row + column] = moments[5 * column + row] = nodes[k++] / 2;
  }
  for (let row = 0; row < 6; row++) recentre(5 * row, 1, alpha, x, y, z);
  for (let column = 0; column < 5; column++) recentre(column, 5, alpha, x, y, z);
  for (let row = 0, k = at + layout.products; row < 5; row++) {
    nodes[at + layout.means + row] += share * moments[25 + row];
    nodes[k++] += share * moments[6 * row];
    for (let column = row + 1; column < 5; column++) nodes[k++] += 2 * share * moments[5 * row + column];
  }
}

/** `right` is `left` again where there is one child. */
function joinChildren(nodes: Float64Array, at: number, left: number, right: number): void {
  const [least, most] = [layout.leastSharpness, layout.mostSharpness];
  nodes[at + least] = Math.min(nodes[left + least], nodes[right + least]);
  nodes[at + most] = Math.max(nodes[left + most], nodes[right + most]);
  nodes[at + layout.mass] = nodes[left + layout.mass] + (right === left ? 0 : nodes[right + layout.mass]);
}

function buildNodes(
  nodes: Float64Array,
  points: Points,
  amplitudes: Float64Array,
  sharpness: Float64Array,
  withMoments: boolean,
  from: number,
  to: number,
): void {
  const length = nodeLength(withMoments);
  const { starts, boxes } = pointTreeOf(points);
  nodes.fill(0, from * length, to * length);
  for (let node = from, level = 0; node < to; node++) {
    while (node >= starts[level + 1]) level++;
    copyBox(nodes, node * length, boxes, node);
    if (level === 0) {
      buildLeaf(nodes, node, points, amplitudes, sharpness, withMoments);
      continue;
    }
    const left = starts[level - 1] + 2 * (node - starts[level]);
    const right = Math.min(left + 1, starts[level] - 1);
    joinChildren(nodes, node * length, left * length, right * length);
    for (let child = left; withMoments && child <= right; child++)
      addChild(nodes, node * length, child * length);
  }
}

/** Fills `nodes`, whatever it held. Without `withMoments`, nodes can be skipped but not expanded. */
export async function buildMomentTree(
  nodes: Float64Array,
  points: Points,
  amplitudes: Float64Array,
  sharpness: Float64Array,
  pace: Pace,
  withMoments = true,
): Promise<void> {
  const count = pointTreeOf(points).starts.at(-1)!;
  await inChunks(count, chunkSizes.medium, pace, (from, to) =>
    buildNodes(nodes, points, amplitudes, sharpness, withMoments, from, to),
  );
}
