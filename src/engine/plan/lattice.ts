import type { Extent } from '../../geometry/extent.js';
import type { Ticks } from '../../geometry/targets.js';
import { type Banded, gaussianMatrix } from './banded.js';
import { deblurredGaussian, type SplineOrder } from './splines.js';

/** Square cells. The node in column `margin` and row `margin` lies at `anchor`. */
export interface Lattice {
  readonly anchor: readonly [number, number];
  readonly margin: number;
  readonly spacing: number;
  readonly width: number;
  readonly height: number;
}

/** Some sources of one band, and the lattice on which they are spread. */
export interface SourceLattice {
  readonly runs: readonly number[];
  readonly masses: Lattice;
  /** The box beyond which these sources do not count. */
  readonly influence: Extent;
  /**
   * Where sources have scales: the variance that the transfer adds. Each is spread with a Gaussian that has
   * the rest of its own. Without scales, sources are spread with B-splines.
   */
  readonly filterVariance?: number;
}

/** A part of the plane, small enough for dense lattices. */
export interface Region {
  readonly sourceLattices: readonly SourceLattice[];
  /** The targets, as runs of points or of a grid's row-major cells. */
  readonly runs: readonly number[];
  /** For targets that are points: the lattice from which they interpolate. */
  readonly targetLattice?: Lattice;
  /** For a grid: the region's first column and row, and its ticks. */
  readonly cells?: { readonly column: number; readonly row: number; readonly x: Ticks; readonly y: Ticks };
}

/** Gaussian sums as: spread sources on a lattice, filter each axis, read the targets off. */
export interface LatticePlan {
  readonly bandwidth: number;
  readonly order: SplineOrder;
  /** Gaussians are cut at this many standard deviations. */
  readonly reach: number;
  /** Sums, in amplitudes, below this are not within the tolerance and go to the tree. */
  readonly trusted: number;
  readonly regions: readonly Region[];
  /** Runs of targets in places so sparse that the tree is quicker. */
  readonly sparse: readonly number[];
}

/** One axis of a transfer: `matrix` gives the destination's entries from `offset` on. */
export interface AxisTransfer {
  readonly offset: number;
  readonly matrix: Banded;
}

export function latticeOver(box: Extent, spacing: number, margin: number): Lattice {
  const side = (length: number): number => Math.floor(length / spacing) + 2 * margin + 2;
  return {
    anchor: [box[0], box[1]],
    margin,
    spacing,
    width: side(box[2] - box[0]),
    height: side(box[3] - box[1]),
  };
}

/** A lattice's nodes along one axis, measured from `origin` so that large offsets cost no digits. */
export function latticeTicks(lattice: Lattice, axis: number, origin: number): Ticks {
  const { anchor, margin, spacing } = lattice;
  return {
    first: anchor[axis] - origin - margin * spacing,
    step: spacing,
    count: axis ? lattice.height : lattice.width,
  };
}

/** The filters along x and y that take a source lattice's masses to its region's target lattice or cells. */
export function transfersOf(
  plan: LatticePlan,
  { targetLattice, cells }: Region,
  { masses, filterVariance, influence }: SourceLattice,
): AxisTransfer[] {
  const splines = (targetLattice ? plan.order : 0) + (filterVariance ? 0 : plan.order);
  const { spacing } = targetLattice ?? masses;
  const { variance, factor } = deblurredGaussian(filterVariance ?? plan.bandwidth ** 2, splines, spacing);
  const deviation = Math.sqrt(variance);
  // A Gaussian stencil has scaled its masses by the source's own variance; splines leave that to the filter.
  const peak = filterVariance
    ? masses.spacing / (deviation * Math.sqrt(2 * Math.PI))
    : plan.bandwidth / deviation;
  const kernel = { deviation, peak, factor, reach: plan.reach };
  return [0, 1].map((axis) => {
    const origin = masses.anchor[axis];
    const ticks = cells && (axis ? cells.y : cells.x);
    const all = ticks
      ? { ...ticks, first: ticks.first - origin }
      : latticeTicks(targetLattice!, axis, origin);
    const margin = targetLattice ? targetLattice.margin : 0;
    const place = (position: number): number => (position - origin - all.first) / all.step;
    const offset = Math.max(0, Math.min(all.count - 1, Math.floor(place(influence[axis])) - margin));
    const last = Math.max(offset, Math.min(all.count - 1, Math.ceil(place(influence[axis + 2])) + margin));
    const to = { first: all.first + offset * all.step, step: all.step, count: last - offset + 1 };
    return { offset, matrix: gaussianMatrix(latticeTicks(masses, axis, origin), to, kernel) };
  });
}
