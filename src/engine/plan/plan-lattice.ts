import type { Extent } from '../../geometry/extent.js';
import { sum } from '../../support/arrays.js';
import { stretchOf } from '../control.js';
import { type Band, bandsOf } from './bands.js';
import { type Costs, latticeCost, treeCost } from './costs.js';
import { enclose, everywhere, findRuns, type Found, overlap, widen } from './find-runs.js';
import { latticeOver, type LatticePlan, type Region, type SourceLattice } from './lattice.js';
import { leavesOneOut, type Problem } from './problem.js';
import { cellsPerDeviation, type SplineOrder } from './splines.js';
import { type FoundTargets, targetFinder } from './target-finder.js';

/** The widest ratio of all amplitudes together to a sum that the lattice is asked to resolve. */
const widestRange = 1e11;
/** The share of a band's least variance that the transfer carries; this keeps the stencils smallest. */
const filterShare = 0.65;
const longestGridSide = 1024;

/** What the tolerance demands. Errors are relative term by term, so they hold in the tails of clusters too. */
function accuracyOf({ amplitudes, floor, targets, tolerance }: Problem): {
  trusted: number;
  distance: number;
  reach: number;
  share: number;
} {
  const own = targets.kind === 'sources';
  const leaveOneOut = leavesOneOut(targets);
  const wanted = floor || amplitudes.least / (leaveOneOut ? 4 : own ? 1.1 : 100);
  const least = Math.max(wanted, amplitudes.total / widestRange);
  const range = Math.max(1, amplitudes.total / least);
  // Taking off the own term leaves the error of a sum that may be five times as large.
  const share = tolerance / (leaveOneOut ? 10 : 2);
  return {
    trusted: least === wanted && (floor > 0 || (own && !leaveOneOut)) ? 0 : least,
    distance: Math.sqrt(2 * Math.log(range)),
    reach: Math.sqrt(2 * Math.log(range / share)),
    share,
  };
}

/** Splits between two floats, so that the halves are closed boxes with no point in common. */
function halves([x0, y0, x1, y1]: Extent, axis: number): Extent[] {
  const [low, high] = axis ? [y0, y1] : [x0, x1];
  let middle = low + (high - low) / 2;
  if (middle >= high) middle = low;
  const bits = new BigInt64Array(Float64Array.of(middle + 0).buffer);
  bits[0] += middle < 0 ? -1n : 1n;
  const [next] = new Float64Array(bits.buffer);
  return axis
    ? [
        [x0, y0, x1, middle],
        [x0, next, x1, y1],
      ]
    : [
        [x0, y0, middle, y1],
        [next, y0, x1, y1],
      ];
}

/** Cuts the plane into regions for each octave of scales. Gives up once the cost passes `budget`. */
export async function planLattice(
  problem: Problem,
  costs: Costs,
  budget: number,
): Promise<LatticePlan | undefined> {
  const { sources, targets, bandwidth, control, planes, quantum } = problem;
  const { trusted, distance, reach, share } = accuracyOf(problem);
  const findTargets = targetFinder(targets, sources.points);
  const onGrid = targets.kind === 'grid';
  const snap = (spacing: number): number => (quantum ? Math.floor(spacing / quantum) * quantum : spacing);
  const splineSpacing = (order: SplineOrder, scale: number): number =>
    snap(
      (bandwidth * scale) / cellsPerDeviation(order, sources.scales || onGrid ? 1 : 2, distance, share * 0.8),
    );
  // The trapezoid rule on a Gaussian of variance v errs by 2 exp(−2π² v / spacing²) along each axis.
  const gaussianSpacing = Math.PI * Math.sqrt((2 * filterShare * (1 - filterShare)) / Math.log(20 / share));

  function layerOf(band: Band, found: Found, order: SplineOrder): SourceLattice {
    const influence = widen(found.box, reach * bandwidth * band.highScale);
    const { runs } = found;
    if (!sources.scales)
      return { runs, influence, masses: latticeOver(found.box, splineSpacing(order, 1), order / 2) };
    const filterVariance = filterShare * (bandwidth * band.lowScale) ** 2;
    const spacing = snap(gaussianSpacing * bandwidth * band.lowScale);
    const margin =
      Math.ceil((reach * Math.sqrt((bandwidth * band.highScale) ** 2 - filterVariance)) / spacing) + 1;
    return { runs, influence, filterVariance, masses: latticeOver(found.box, spacing, margin) };
  }

  interface Piece {
    at: FoundTargets;
    near: { band: Band; found: Found }[];
  }

  /** The targets in a box that some source reaches, and the sources that reach them. */
  function pieceIn(bands: readonly Band[], box: Extent, again = true): Piece | undefined {
    const radius = (band: Band): number => reach * bandwidth * band.highScale;
    const treeReach = costs.treeReach * bandwidth * bands[0].lowScale;
    const at = findTargets(box, treeReach);
    if (at.count === 0) return undefined;
    const near = bands
      .map((band) => ({ band, found: findRuns(band.tree, widen(at.box, radius(band)), treeReach) }))
      .filter(({ found }) => found.count > 0);
    if (near.length === 0) return undefined;
    const covered = overlap(
      at.box,
      near.map(({ band, found }) => widen(found.box, radius(band))).reduce(enclose),
    );
    return again && covered.some((side, i) => side !== at.box[i])
      ? pieceIn(bands, covered, false)
      : { at, near };
  }

  function regionOf({ at, near }: Piece, order: SplineOrder): Region {
    const sourceLattices = near.map(({ band, found }) => layerOf(band, found, order));
    const targetLattice = onGrid
      ? undefined
      : latticeOver(at.box, splineSpacing(order, near[0].band.lowScale), order / 2);
    return { sourceLattices, runs: at.runs, cells: at.cells, targetLattice };
  }

  const longestSide = Math.max(96, costs.longestSide / Math.sqrt(planes));

  /** A piece's cost in regions that fit. Sources within reach of a cut are spread on both sides of it. */
  function costWhenCut(piece: Piece, order: SplineOrder): number {
    const region = regionOf(piece, order);
    const { spacing } = region.targetLattice ?? region.sourceLattices[0].masses;
    const halo = 2 * reach * bandwidth * piece.near[0].band.highScale;
    const repeats = (length: number): number =>
      length > longestSide * spacing ? 1 + (1.5 * halo) / (longestSide * spacing) : 1;
    const [x0, y0, x1, y1] = piece.at.box;
    return latticeCost(costs, region, order, reach, planes) * repeats(x1 - x0) * repeats(y1 - y0);
  }

  const { octaves } = await bandsOf(sources, stretchOf(control, 0, 0));
  const wholes = octaves.map((bands) => pieceIn(bands, everywhere));
  // A low order needs fewer nodes for each point, but a finer lattice.
  const [order] = ([8, 6, 4] as const)
    .map((each) => {
      return [each, sum(wholes.map((piece) => (piece ? costWhenCut(piece, each) : 0)))] as const;
    })
    .reduce((best, other) => (other[1] < best[1] ? other : best));
  if (!(splineSpacing(order, octaves[0][0].lowScale) > 0)) return undefined;

  const regions: Region[] = [];
  const sparse: number[] = [];

  let total = 0;
  for (const [octave, bands] of octaves.entries()) {
    for (const pending = [wholes[octave]]; pending.length > 0;) {
      const piece = pending.pop();
      if (!piece) continue;
      const { at, near } = piece;
      const region = regionOf(piece, order);
      const { spacing } = region.targetLattice ?? region.sourceLattices[0].masses;
      const excess = [0, 1].map((axis) => {
        const ticks = at.cells && (axis ? at.cells.y : at.cells.x);
        return Math.max(
          (at.box[axis + 2] - at.box[axis]) / spacing / longestSide,
          (ticks?.count ?? 0) / longestGridSide,
        );
      });
      // A lattice over a few scattered points is mostly empty, and its halves shrink to far less.
      const fewest = Math.min(at.count, sum(near.map(({ found }) => found.count)));
      const blocks = [0, 1].map(
        (axis) => (at.box[axis + 2] - at.box[axis]) / (4 * reach * bandwidth * bands[0].lowScale),
      );
      const fits = Math.max(...excess) <= 1 && Math.max(1, blocks[0]) * Math.max(1, blocks[1]) <= fewest;
      const sourcePairs = near.length * near.reduce((pairs, { found }) => pairs + found.pairs, 0);
      const byTree = treeCost(costs, at.count, Math.sqrt(sourcePairs * at.pairs), planes);
      const byLattice = latticeCost(costs, region, order, reach, planes);
      // A piece that is too large may still hide a dense core, unless the tree is quick for all of it.
      if (budget < Infinity && byTree < (fits ? byLattice : 20 * costs.latticeSetup)) {
        for (const bound of at.runs) sparse.push(bound);
        total += byTree;
      } else if (fits) {
        regions.push(region);
        total += byLattice;
      } else
        pending.push(...halves(at.box, excess[1] > excess[0] ? 1 : 0).map((half) => pieceIn(bands, half)));
      if (total > budget) return undefined;
      await control.pause();
    }
  }
  return { bandwidth, order, reach, trusted, regions, sparse };
}
