import type { Job } from '../engine/job.js';
import type { Sources } from '../engine/sources.js';
import type { StudyArea } from '../geometry/study-area.js';
import { type Ring, splitRing } from '../geometry/window/clip-ring.js';
import { type BoxWindow, boxWindow, signedArea } from '../geometry/window/window.js';
import { range, sum } from '../support/arrays.js';
import { gaussLegendre } from '../support/quadrature.js';
import { type Nodes, type Ruler, rulerFor } from './ruler.js';

/** Lengths in bandwidths. */
export interface Fineness {
  /** Where a kernel ends. */
  readonly reach: number;
  /** The longest side of a cell. */
  readonly side: number;
}

interface Cell {
  readonly box: BoxWindow;
  /** The window's part of the box. Absent where that is all of it. */
  readonly rings?: readonly Ring[];
  /** The sources that may reach the box. */
  readonly near: Uint32Array;
}

/** Gauss–Legendre nodes along each axis of a cell. */
export const nodesPerSide = 5;
/** A cut cell's cost is the square of this. */
const mostVertices = 256;
/** Nodes that are handed over at a time, which bounds the memory. */
const batchLength = 500_000;

function addBoxNodes(box: BoxWindow, axes: number[][], weights: number[]): void {
  const rule = gaussLegendre(nodesPerSide);
  for (let node = 0; node < nodesPerSide ** axes.length; node++) {
    let weight = box.size;
    for (let a = 0, rest = node; a < axes.length; a++, rest = Math.floor(rest / nodesPerSide)) {
      axes[a].push(box.min[a] + rule.nodes[rest % nodesPerSide] * (box.max[a] - box.min[a]));
      weight *= rule.weights[rest % nodesPerSide];
    }
    weights.push(weight);
  }
}

/** The ascending y at which the rings cross the vertical line at `x`. */
function crossings(rings: readonly Ring[], x: number): number[] {
  const ys: number[] = [];
  for (const ring of rings) {
    for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2) {
      if (ring[from] > x === ring[to] > x) continue;
      ys.push(
        ring[from + 1] + ((x - ring[from]) / (ring[to] - ring[from])) * (ring[to + 1] - ring[from + 1]),
      );
    }
  }
  return ys.sort((a, b) => a - b);
}

/** Between one vertex and the next, the rings bound trapezia, and each gets a rule of its own. */
function addRingNodes(rings: readonly Ring[], [xs, ys]: number[][], weights: number[]): void {
  const stops = [...new Set(rings.flatMap((ring) => Array.from(ring).filter((_, i) => i % 2 === 0)))];
  stops.sort((a, b) => a - b);
  const upwards = gaussLegendre(nodesPerSide);
  for (let slab = 1; slab < stops.length; slab++) {
    const width = stops[slab] - stops[slab - 1];
    // Two nodes do for a thin slab.
    const across = gaussLegendre(16 * width > stops[stops.length - 1] - stops[0] ? nodesPerSide : 2);
    across.nodes.forEach((node, k) => {
      const x = stops[slab - 1] + node * width;
      const crossed = crossings(rings, x);
      for (let top = 1; top < crossed.length; top += 2) {
        const length = crossed[top] - crossed[top - 1];
        for (let m = 0; m < nodesPerSide && length > 0; m++) {
          xs.push(x);
          ys.push(crossed[top - 1] + upwards.nodes[m] * length);
          weights.push(width * across.weights[k] * length * upwards.weights[m]);
        }
      }
    });
  }
}

/** The halves of a cell that hold some of the window. */
function halves({ box, rings, near }: Cell, axis: number, at: number): Cell[] {
  const parts = rings?.map((ring) => splitRing(ring, axis, at));
  const boxes = [boxWindow(box.min, box.max.with(axis, at)), boxWindow(box.min.with(axis, at), box.max)];
  return boxes.flatMap((half, h) => {
    const own = parts?.map((part) => part[h]).filter((ring) => ring.length > 0);
    const share = own ? sum(own.map(signedArea)) / half.size : 1;
    return share > 1e-12 ? { box: half, rings: share < 1 - 1e-9 ? own : undefined, near } : [];
  });
}

/** Those of a cell's sources that are within `reach` × their scale of its box, and the least of those scales. */
function sourcesReaching(
  { box, near }: Cell,
  { points, scales }: Sources,
  reach: number,
  ruler: Ruler,
): { near: Uint32Array; leastScale: number } {
  const { min, max } = ruler.boundsOf(box);
  const { axes } = points;
  const kept = new Uint32Array(near.length);
  let [count, leastScale] = [0, Infinity];
  for (let k = 0; k < near.length; k++) {
    const j = near[k];
    const scale = scales ? scales[j] : 1;
    let squared = 0;
    for (let a = 0; a < axes.length; a++)
      squared += Math.max(0, min[a] - axes[a][j], axes[a][j] - max[a]) ** 2;
    if (squared > (reach * scale) ** 2) continue;
    kept[count++] = j;
    leastScale = Math.min(leastScale, scale);
  }
  return { near: kept.subarray(0, count), leastScale };
}

/**
 * A cubature rule, in batches, for the part of a window that is within reach both of its border and of a source.
 * Cells are halved until they resolve the narrowest kernel that reaches them.
 */
export async function* borderCubature(
  job: Job,
  area: StudyArea,
  sources: Sources,
  bandwidth: number,
  fineness: Fineness,
): AsyncGenerator<Nodes> {
  const ruler = rulerFor(area);
  const { window } = ruler;
  const { points, scales } = sources;
  const reach = fineness.reach * bandwidth;
  const margin = reach * (scales ? range(scales)[1] : 1);
  const cells: Cell[] = [
    {
      box: boxWindow(window.min, window.max),
      rings: window.kind === 'polygon' ? window.rings : undefined,
      near: new Uint32Array(points.count).map((_, j) => j),
    },
  ];
  const axes: number[][] = window.min.map(() => []);
  const weights: number[] = [];
  const batch = (): Nodes =>
    ruler.placed(
      axes.map((axis) => Float64Array.from(axis.splice(0))),
      weights.splice(0),
    );

  for (let cell = cells.pop(); cell; cell = cells.pop()) {
    await job.pause();
    const { box, rings } = cell;
    if (ruler.isClearOfBorder(box, margin)) continue;
    const { near, leastScale } = sourcesReaching(cell, sources, reach, ruler);
    if (near.length === 0) continue;
    const sides = ruler.sidesOf(box);
    const axis = sides.indexOf(Math.max(...sides));
    const at = box.min[axis] + (box.max[axis] - box.min[axis]) / 2;
    const isCoarse =
      sides[axis] > Math.min(ruler.longestSide, bandwidth * leastScale * fineness.side) ||
      (rings && sum(rings.map((ring) => ring.length / 2)) > mostVertices);
    if (isCoarse && at > box.min[axis] && at < box.max[axis]) {
      cells.push(...halves({ box, rings, near }, axis, at));
    } else if (rings) addRingNodes(rings, axes, weights);
    else addBoxNodes(box, axes, weights);
    if (weights.length >= batchLength) yield batch();
  }
  if (weights.length > 0) yield batch();
}
