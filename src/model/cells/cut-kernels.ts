import type { Box } from '../../geometry/extent.js';
import type { StudyArea } from '../../geometry/study-area.js';
import { boundaryTreeOf } from '../../geometry/window/boundary-tree.js';
import { furthestMove } from '../../raster/territories.js';
import { gaussLegendre } from '../../support/quadrature.js';
import { normalDensity } from '../../support/special.js';
import type { Accuracy } from './accuracy.js';
import type { Canvas } from './canvas.js';
import { type KernelSeries, mostDegrees } from './kernel-series.js';
import { type NormalMasses, signedTail } from './normal-masses.js';
import { clamp, type Outlines, outlinesOf } from './outlines.js';
import { splineFor } from './spline.js';

/** Whether the window's boundary may pass through a box in the caller's coordinates. */
export function meetsBoundary({ footprint }: StudyArea, [left, bottom, right, top]: Box): boolean {
  const tree = boundaryTreeOf(footprint);
  const { x, y } = tree;
  let meets = false;
  tree.forEachEdgeIn(left, bottom, right, top, (i) => {
    meets ||=
      Math.max(x[i], x[i + 1]) >= left &&
      Math.min(x[i], x[i + 1]) <= right &&
      Math.max(y[i], y[i + 1]) >= bottom &&
      Math.min(y[i], y[i + 1]) <= top;
  });
  return meets;
}

/** Over the distance out to which errors matter: the length in deviations that one Gauss rule takes. */
const partLength = 3;
/** In deviations: where all of a kernel lies to the left. */
const beyondReach = 40;

/** Writes Heₙ(t) φ(t) for the degrees n up to `count`, from `at` on. */
function writeHermites(t: number, count: number, into: Float64Array, at: number): void {
  for (let n = 0, before = 0, value = count > 0 ? normalDensity(t) : 0; n < count; n++) {
    into[at + n] = value;
    const next = t * value - n * before;
    before = value;
    value = next;
  }
}

/** Writes their primitives that vanish at both ends. The first falls by 1 at 0. */
function writePrimitives(t: number, count: number, into: Float64Array): void {
  into[0] = signedTail(t);
  writeHermites(t, count - 1, into, 1);
  for (let n = 1; n < count; n++) into[n] = -into[n];
}

/** Integrates a scatter's kernels over pieces, where the boundary cuts them. Positions are in deviations from the mean. */
export class CutKernels {
  /** Pairs of a cut cell and what it held before the latest kernel. */
  private readonly saved: number[] = [];
  private readonly outlines: Outlines;
  private readonly alongX = new Float64Array(mostDegrees);
  private readonly alongY = new Float64Array(mostDegrees);

  constructor(
    private readonly canvas: Canvas,
    private readonly area: StudyArea,
    private readonly cells: Float64Array,
    private readonly across: NormalMasses,
    private readonly up: NormalMasses,
    private readonly series: KernelSeries,
  ) {
    this.outlines = outlinesOf(canvas.territories.pieces);
  }

  /** For the kernel that the scatter is at. False where its masses in the cut cells will do. */
  addToPieces(turn: number, accuracy: Accuracy): boolean {
    const { across, up, cells, saved } = this;
    const { territories, masses, columns } = this.canvas;
    const left = across.first - furthestMove;
    const bottom = up.first - furthestMove;
    const near = territories.piecesWithin(left, bottom, left + across.count - 1, bottom + up.count - 1);
    if (near.length === 0) return false;
    const x = across.mean - turn;
    const wide = accuracy.reach * across.deviation;
    const high = accuracy.reach * up.deviation;
    if (!meetsBoundary(this.area, [x - wide, up.mean - high, x + wide, up.mean + high])) return false;

    for (const index of near) {
      const { column, row } = territories.pieces[index];
      const cell = (row + furthestMove) * (columns.length - 1) + column + furthestMove;
      saved.push(cell, cells[cell]);
      masses[territories.cellCount + index] += this.massIn(index, accuracy);
    }
    return true;
  }

  /** Takes the latest kernel out of the cut cells again. */
  restoreCells(): void {
    const { saved, cells } = this;
    for (let k = 0; k < saved.length; k += 2) cells[saved[k]] = saved[k + 1];
    saved.length = 0;
  }

  private massIn(piece: number, accuracy: Accuracy): number {
    const { across, up } = this;
    const { numbers, starts } = this.outlines;
    const { reach } = accuracy;
    const left = (numbers[starts[piece]] - across.mean) / across.deviation;
    let mass = 0;
    for (let at = starts[piece] + 1; at < starts[piece + 1]; at += 4) {
      const a = (numbers[at] - across.mean) / across.deviation;
      const b = (numbers[at + 1] - up.mean) / up.deviation;
      const from = clamp(b, -reach, reach);
      const to = clamp((numbers[at + 3] - up.mean) / up.deviation, -reach, reach);
      if (from === to) continue;
      const slope =
        ((numbers[at + 2] - numbers[at]) * up.deviation) /
        ((numbers[at + 3] - numbers[at + 1]) * across.deviation);
      mass -= this.leftOf(left, from, to);
      if (slope === 0) mass += this.leftOf(a, from, to);
      else {
        const [low, high] = from < to ? [from, to] : [to, from];
        mass += Math.sign(to - from) * this.leftOfSlant(a, b, slope, low, high, accuracy);
      }
    }
    return mass;
  }

  /** The mass to the left of `a`, from one level up to another. */
  private leftOf(a: number, from: number, to: number): number {
    const { alongX, alongY } = this;
    const { degrees } = this.series;
    writePrimitives(to, degrees, alongY);
    writePrimitives(from, degrees, alongX);
    for (let n = 0; n < degrees; n++) alongY[n] -= alongX[n];
    alongY[0] += +(to > 0) - +(from > 0);
    writePrimitives(a, degrees, alongX);
    alongX[0] += +(a > 0);
    return this.product();
  }

  /** The same for a line through (a, b). The primitive's step has a closed form, so that only its tails need a rule. */
  private leftOfSlant(
    a: number,
    b: number,
    slope: number,
    low: number,
    high: number,
    accuracy: Accuracy,
  ): number {
    const { alongX, alongY } = this;
    const { degrees } = this.series;
    const { reach, tail, tolerance } = accuracy;
    const { nodes, weights } = gaussLegendre(splineFor(tolerance).order / 2 + 1);
    const middle = clamp(b - a / slope, low, high);
    let mass = slope > 0 ? this.leftOf(beyondReach, middle, high) : this.leftOf(beyondReach, low, middle);
    for (let side = -1; side <= 1; side += 2) {
      const rise = clamp(b - a / slope + (side * reach) / Math.abs(slope), low, high) - middle;
      const parts = Math.ceil((Math.abs(rise) * Math.max(1, Math.abs(slope)) * tail) / partLength);
      for (let part = 0; part < parts; part++) {
        for (let k = 0; k < nodes.length; k++) {
          const level = middle + (rise * (part + nodes[k])) / parts;
          writeHermites(level, degrees, alongY, 0);
          writePrimitives(a + slope * (level - b), degrees, alongX);
          mass += (weights[k] * Math.abs(rise) * this.product()) / parts;
        }
      }
    }
    return mass;
  }

  /** Σ cᵢⱼ alongX[i] alongY[j] */
  private product(): number {
    const { series, alongX, alongY } = this;
    series.combine(alongY, 0, 1);
    let total = 0;
    for (let i = 0; i < series.degrees; i++) total += series.combined[i] * alongX[i];
    return total;
  }
}
