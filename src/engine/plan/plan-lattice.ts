import { enclose, type Extent, intersect, widen } from '../../geometry/extent.js';
import { sum } from '../../support/arrays.js';
import { stretchOf } from '../control.js';
import { type Accuracy, accuracyOf, filterShare } from './accuracy.js';
import { type Band, bandsOf } from './bands.js';
import { type Costs, latticeCost, treeCost } from './costs.js';
import { everywhere, findRuns, type Found } from './find-runs.js';
import { type Lattice, latticeOver, type LatticePlan, type Region, type SourceLattice } from './lattice.js';
import type { Problem } from './problem.js';
import type { SplineOrder } from './splines.js';
import { type FoundTargets, type TargetFinder, targetFinder } from './target-finder.js';

// These five are rules of thumb. They bear on the time taken, never on the error.
/** However many planes share the memory, a region may be this many cells wide, or it would be mostly margin. */
const shortestSide = 96;
/** The most cells of a raster along a region's side, which keeps its filters' matrices small. */
const longestGridSide = 1024;
/** Halving leaves regions between half and all of the longest side, so there are about this many cuts in each. */
const cutsPerSide = 1.5;
/** Cutting a patch up is worth trying only where the tree costs more than setting up this many lattices. */
const setupsPerCut = 20;
/** Lattices are tried for the sparse patches too where the tree's cost for those is this share of what can be spared. */
const fewLeft = 0.1;

interface Planning extends Problem, Accuracy {
  readonly costs: Costs;
  readonly findTargets: TargetFinder;
  /** The most cells along a region's side. */
  readonly longestSide: number;
}

/** Targets that some of an octave's sources reach, and those sources. It becomes a region, or is cut in two. */
interface Patch {
  readonly bands: readonly Band[];
  readonly at: FoundTargets;
  readonly near: readonly { band: Band; found: Found }[];
}

const radiusOf = ({ reach, bandwidth }: Planning, band: Band): number => reach * bandwidth * band.highScale;
const sidesOf = ([x0, y0, x1, y1]: Extent): number[] => [x1 - x0, y1 - y0];
const spacingOf = (region: Region): number =>
  (region.targetLattice ?? region.sourceLattices[0].masses).spacing;

function patchIn(planning: Planning, bands: readonly Band[], box: Extent, shrinks = true): Patch | undefined {
  const treeReach = planning.costs.treeReach * planning.bandwidth * bands[0].lowScale;
  const at = planning.findTargets(box, treeReach);
  if (at.count === 0) return undefined;
  const near = bands
    .map((band) => ({ band, found: findRuns(band.tree, widen(at.box, radiusOf(planning, band)), treeReach) }))
    .filter(({ found }) => found.count > 0);
  if (near.length === 0) return undefined;
  const reached = near.map(({ band, found }) => widen(found.box, radiusOf(planning, band))).reduce(enclose);
  const covered = intersect(at.box, reached);
  const smaller = shrinks && covered.some((side, i) => side !== at.box[i]);
  return smaller ? patchIn(planning, bands, covered, false) : { bands, at, near };
}

function regionOf(planning: Planning, { at, near }: Patch, order: SplineOrder): Region {
  const { sources, bandwidth, reach, splineSpacing, gaussianSpacing } = planning;
  const splineLattice = (box: Extent, scale: number): Lattice =>
    latticeOver(box, splineSpacing(order, scale), order / 2);
  const sourceLattices = near.map(({ band, found: { box, runs } }): SourceLattice => {
    const influence = widen(box, radiusOf(planning, band));
    if (!sources.scales) return { runs, influence, masses: splineLattice(box, 1) };
    const filterVariance = filterShare * (bandwidth * band.lowScale) ** 2;
    const spacing = gaussianSpacing(band.lowScale);
    const widest = Math.sqrt((bandwidth * band.highScale) ** 2 - filterVariance);
    const masses = latticeOver(box, spacing, Math.ceil((reach * widest) / spacing) + 1);
    return { runs, influence, filterVariance, masses };
  });
  const targetLattice = at.cells ? undefined : splineLattice(at.box, near[0].band.lowScale);
  return { sourceLattices, runs: at.runs, cells: at.cells, targetLattice };
}

/** A patch's cost in regions that fit. Sources within reach of a cut are spread on both sides of it. */
function costWhenCut(planning: Planning, patch: Patch, order: SplineOrder): number {
  const { costs, reach, planes, longestSide } = planning;
  const region = regionOf(planning, patch, order);
  const longest = longestSide * spacingOf(region);
  const repeats = 1 + (cutsPerSide * 2 * radiusOf(planning, patch.near[0].band)) / longest;
  const cuts = sidesOf(patch.at.box).filter((side) => side > longest).length;
  return latticeCost(costs, region, order, reach, planes) * repeats ** cuts;
}

/** A low order needs fewer nodes for each point, but a finer lattice. */
function cheapestOrder(planning: Planning, patches: readonly Patch[]): SplineOrder {
  const orders = [8, 6, 4] as const;
  const totals = orders.map((order) => sum(patches.map((patch) => costWhenCut(planning, patch, order))));
  return orders[totals.reduce((best, total, k) => (total < totals[best] ? k : best), 0)];
}

/** The axis along which a patch must be cut before it can be a region, if any. */
function axisToCut(
  { longestSide, reach, bandwidth }: Planning,
  patch: Patch,
  spacing: number,
): number | undefined {
  const { bands, at, near } = patch;
  const sides = sidesOf(at.box);
  const [wide, tall] = [at.cells?.x, at.cells?.y].map((ticks, axis) =>
    Math.max(sides[axis] / spacing / longestSide, (ticks?.count ?? 0) / longestGridSide),
  );
  // With less than a point to each block two kernels wide, a lattice is mostly empty, and its halves shrink.
  const [across, up] = sides.map((side) => Math.max(1, side / (4 * reach * bandwidth * bands[0].lowScale)));
  const fewest = Math.min(at.count, sum(near.map(({ found }) => found.count)));
  return Math.max(wide, tall) <= 1 && across * up <= fewest ? undefined : Number(tall > wide);
}

/** Splits between two floats, so that the halves are closed boxes with no point in common. */
function halves(box: Extent, axis: number): Extent[] {
  const [low, high] = [box[axis], box[axis + 2]];
  let middle = low + (high - low) / 2;
  if (middle >= high) middle = low;
  const bits = new BigInt64Array(Float64Array.of(middle + 0).buffer);
  bits[0] += middle < 0 ? -1n : 1n;
  const lower: [...Extent] = [...box];
  const upper: [...Extent] = [...box];
  [lower[axis + 2], upper[axis]] = [middle, new Float64Array(bits.buffer)[0]];
  return [lower, upper];
}

/** Regions, the patches that are left to the tree, and the cost of each kind. */
interface Cover {
  readonly regions: Region[];
  readonly sparse: Patch[];
  byLattices: number;
  byTree: number;
}

/** Cuts patches up into regions. Gives up once the cost passes `budget`. */
async function coverPatches(
  planning: Planning,
  patches: readonly Patch[],
  order: SplineOrder,
  budget: number,
  usesTree: boolean,
): Promise<Cover | undefined> {
  const { costs, reach, planes, control } = planning;
  const cover: Cover = { regions: [], sparse: [], byLattices: 0, byTree: 0 };
  for (const pending = [...patches]; pending.length > 0; await control.pause()) {
    const patch = pending.shift()!;
    const { bands, at, near } = patch;
    const region = regionOf(planning, patch, order);
    const axis = axisToCut(planning, patch, spacingOf(region));
    const sourcePairs = near.length * sum(near.map(({ found }) => found.pairs));
    const byTree = treeCost(costs, at.count, Math.sqrt(sourcePairs * at.pairs), planes);
    // A patch that is too large may still hide a dense core, unless the tree is quick for all of it.
    const byLattice =
      axis === undefined
        ? latticeCost(costs, region, order, reach, planes)
        : setupsPerCut * costs.latticeSetup;
    if (usesTree && byTree < byLattice) {
      cover.sparse.push(patch);
      cover.byTree += byTree;
    } else if (axis === undefined) {
      cover.regions.push(region);
      cover.byLattices += byLattice;
    } else
      pending.unshift(
        ...halves(at.box, axis)
          .flatMap((half) => patchIn(planning, bands, half) ?? [])
          .reverse(),
      );
    if (cover.byLattices + cover.byTree > budget) return undefined;
  }
  return cover;
}

/** Cuts the plane into regions for each octave of scales. Gives up once the cost passes `budget`. */
export async function planLattice(
  problem: Problem,
  costs: Costs,
  budget: number,
): Promise<LatticePlan | undefined> {
  const { sources, targets, bandwidth, control, planes } = problem;
  const findTargets = targetFinder(targets, sources.points);
  const longestSide = Math.max(shortestSide, costs.longestSide / Math.sqrt(planes));
  const planning: Planning = { ...problem, ...accuracyOf(problem), costs, findTargets, longestSide };
  const { reach, trusted } = planning;
  const { octaves } = problem.bands ?? (await bandsOf(sources, stretchOf(control, 0, 0)));
  const patches = octaves.flatMap((bands) => patchIn(planning, bands, everywhere) ?? []);
  const order = cheapestOrder(planning, patches);
  if (!(planning.splineSpacing(order, octaves[0][0].lowScale) > 0)) return undefined;
  const cover = await coverPatches(planning, patches, order, budget, budget < Infinity);
  if (!cover) return undefined;

  // A target that one octave leaves to the tree is summed there over all the octaves, a dense cluster's included.
  const spare = octaves.length > 1 ? (costs.spareForLattices ?? 0) * cover.byLattices : 0;
  const rest =
    cover.byTree < fewLeft * spare
      ? await coverPatches(planning, cover.sparse, order, spare, false)
      : undefined;
  const regions = cover.regions.concat(rest?.regions ?? []);
  const sparse = rest ? [] : cover.sparse.flatMap(({ at }) => at.runs);
  return { bandwidth, order, reach, trusted, regions, sparse };
}
