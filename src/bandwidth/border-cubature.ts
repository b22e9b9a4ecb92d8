import type { Sources } from '../engine/backend.js';
import type { Job } from '../engine/job.js';
import { type Ring, ringArea, splitRing } from '../pattern/window/clip-ring.js';
import { areaInRectangle } from '../pattern/window/clip.js';
import { type BoxWindow, boxWindow, type Window } from '../pattern/window/window.js';
import { range, sum } from '../support/arrays.js';
import { gaussLegendre } from '../support/quadrature.js';

/** Lengths in bandwidths. */
export interface Fineness {
  /** Where a kernel ends. */
  readonly reach: number;
  /** The longest side of a cell, and of a cell that the boundary cuts. */
  readonly side: number;
  readonly cutSide: number;
}

export interface Nodes {
  readonly axes: Float64Array[];
  readonly weights: number[];
}

interface Cell {
  readonly box: BoxWindow;
  /** The window's part of the box. Absent where that is all of it. */
  readonly rings?: readonly Ring[];
  /** The sources that may reach the box. */
  readonly near: Uint32Array;
}

/** Gauss–Legendre nodes along each axis of a cell. */
const order = 5;
const batchLength = 500_000;

/** Lagrange's polynomial for one of the nodes on [0, 1]. */
function basis(own: number, at: number): number {
  const { nodes } = gaussLegendre(order);
  let product = 1;
  for (let k = 0; k < order; k++) if (k !== own) product *= (at - nodes[k]) / (nodes[own] - nodes[k]);
  return product;
}

/** Weights that integrate the nodes' polynomial over the rings, by Green's theorem, as shares of the box. */
function cutWeights({ min, max }: BoxWindow, rings: readonly Ring[]): Float64Array {
  const { nodes, weights } = gaussLegendre(order);
  const shares = new Float64Array(order * order);
  for (const ring of rings) {
    const scaled = Array.from(ring, (each, i) => (each - min[i % 2]) / (max[i % 2] - min[i % 2]));
    for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2) {
      const run = scaled[to] - scaled[from];
      for (let k = 0; k < order && run !== 0; k++) {
        const x = scaled[from] + nodes[k] * run;
        const y = scaled[from + 1] + nodes[k] * (scaled[to + 1] - scaled[from + 1]);
        for (let row = 0; row < order; row++) {
          let below = 0;
          for (let m = 0; m < order; m++) below += y * weights[m] * basis(row, y * nodes[m]);
          for (let column = 0; column < order; column++) {
            shares[row * order + column] -= run * weights[k] * below * basis(column, x);
          }
        }
      }
    }
  }
  return shares;
}

function addNodes({ box, rings }: Cell, axes: number[][], weights: number[]): void {
  const rule = gaussLegendre(order);
  const cut = rings && cutWeights(box, rings);
  for (let node = 0; node < order ** axes.length; node++) {
    let share = 1;
    for (let a = 0, rest = node; a < axes.length; a++, rest = Math.floor(rest / order)) {
      axes[a].push(box.min[a] + rule.nodes[rest % order] * (box.max[a] - box.min[a]));
      share *= rule.weights[rest % order];
    }
    weights.push(box.size * (cut ? cut[node] : share));
  }
}

function isClearOfBorder(window: Window, box: BoxWindow, margin: number): boolean {
  const [min, max] = [box.min.map((low) => low - margin), box.max.map((high) => high + margin)];
  if (min.some((low, a) => low < window.min[a] || max[a] > window.max[a])) return false;
  if (window.kind === 'box') return true;
  return areaInRectangle(window, min[0], min[1], max[0], max[1]) > boxWindow(min, max).size * (1 - 1e-9);
}

/** The halves of a cell that hold some of the window. */
function halves({ box, rings, near }: Cell, axis: number, at: number): Cell[] {
  const parts = rings?.map((ring) => splitRing(ring, axis, at));
  const boxes = [boxWindow(box.min, box.max.with(axis, at)), boxWindow(box.min.with(axis, at), box.max)];
  return boxes.flatMap((half, h) => {
    const own = parts?.map((part) => part[h]).filter((ring) => ring.length > 0);
    const share = own ? sum(own.map(ringArea)) / half.size : 1;
    return share > 1e-12 ? { box: half, rings: share < 1 - 1e-9 ? own : undefined, near } : [];
  });
}

/**
 * A cubature rule, in batches, for the part of a window that is within reach both of its border and of a source.
 * Cells are halved until they resolve the narrowest kernel that reaches them.
 */
export async function* borderCubature(
  job: Job,
  window: Window,
  { points, scales }: Sources,
  bandwidth: number,
  fineness: Fineness,
): AsyncGenerator<Nodes> {
  const reach = fineness.reach * bandwidth;
  const margin = reach * (scales ? range(scales)[1] : 1);
  const cells: Cell[] = [
    {
      box: boxWindow(window.min, window.max),
      rings: window.kind === 'polygon' ? window.rings : undefined,
      near: new Uint32Array(points.count).map((_, j) => j),
    },
  ];
  const axes: number[][] = points.axes.map(() => []);
  const weights: number[] = [];
  const batch = (): Nodes => ({
    axes: axes.map((axis) => Float64Array.from(axis.splice(0))),
    weights: weights.splice(0),
  });

  for (let cell = cells.pop(); cell; cell = cells.pop()) {
    await job.pause();
    const { box, rings } = cell;
    if (isClearOfBorder(window, box, margin)) continue;
    const near = new Uint32Array(cell.near.length);
    let [count, leastScale] = [0, Infinity];
    for (let k = 0; k < near.length; k++) {
      const j = cell.near[k];
      const scale = scales ? scales[j] : 1;
      let squared = 0;
      for (let a = 0; a < axes.length; a++) {
        squared += Math.max(0, box.min[a] - points.axes[a][j], points.axes[a][j] - box.max[a]) ** 2;
      }
      if (squared > (reach * scale) ** 2) continue;
      near[count++] = j;
      leastScale = Math.min(leastScale, scale);
    }
    if (count === 0) continue;
    const sides = box.max.map((high, a) => high - box.min[a]);
    const axis = sides.indexOf(Math.max(...sides));
    const at = box.min[axis] + sides[axis] / 2;
    const isFine = sides[axis] <= bandwidth * leastScale * (rings ? fineness.cutSide : fineness.side);
    if (isFine || at === box.min[axis] || at === box.max[axis]) addNodes(cell, axes, weights);
    else cells.push(...halves({ box, rings, near: near.subarray(0, count) }, axis, at));
    if (weights.length >= batchLength) yield batch();
  }
  if (weights.length > 0) yield batch();
}
