// Sums and edge weights of wide kernels: spread to lattices in degrees, filter row by row, and interpolate.
import { inUnit } from '../../geometry/geographic/ellipsoid.js';
import { degreesOf, type Globe } from '../../geometry/globe.js';
import type { Points } from '../../geometry/points.js';
import { range } from '../../support/arrays.js';
import { cached, cacheSlot } from '../../support/cache.js';
import type { Pace } from '../../support/pace.js';
import { paced } from '../../support/steps.js';
import type { Sources } from '../sources.js';
import { scaleBands, scaleOf, stepOf } from './scale-bands.js';
import { windowNodes } from './window-nodes.js';
import { addFiltered, transformRows } from './zonal-filter.js';
import { type Frame, frameFor, type Layout, layoutFor, type Stencil } from './lattice-layout.js';
import { ZonalLattice } from './zonal-lattice.js';

/** Gaussians on the globe. Source j has the deviation `bandwidth` · scales[j]. */
export interface Gaussians {
  readonly globe: Globe;
  readonly sources: Sources;
  readonly bandwidth: number;
}

/** What lattices may cost, in rough nanoseconds; and in kilometres, the deviation from which they must be taken anyway. */
export interface Budget {
  readonly cost: number;
  readonly widestLeft: number;
}

/** Which of the kernels go on lattices, and how. */
export interface LatticePlan {
  /** Scales below this whole step are left out. */
  readonly leastStep: number;
  readonly hasAll: boolean;
  readonly frame: Frame;
  /** Rough nanoseconds, without those for the targets. */
  readonly cost: number;
}

/** Rough nanoseconds for a lattice's node, and for each node of a place's stencil. */
const [nodeCost, stencilNodeCost] = [60, 0.6];
/** Either makes a kernel right to 1e-4 of its peak. The first suits many points to a node. */
const quickStencils: readonly Stencil[] = [
  { order: 4, spacing: 0.15 },
  { order: 6, spacing: 0.3 },
];
/** This has a tenth of their error. It is taken up to this many sources, below this tolerance. */
const [fineStencil, mostForFine, roughTolerance] = [{ order: 8, spacing: 0.3 } as Stencil, 2 ** 16, 1e-3];
/** 64 MB of float64. */
const mostNodes = 2 ** 23;
/** Smoothed windows are kept while they are this small and this few. A multiscale fit asks for each some thirty times. */
const [mostNodesKept, mostKept] = [2 ** 19, 16];

const nodesOf = ({ columns, rows }: Layout): number => columns * rows;
/** A kernel's scale is smoother than its place, and needs fewer nodes. */
const scaleOrder = ({ order }: Stencil): number => Math.max(4, order - 2);

export const stencilCost = ({ order }: Stencil): number => stencilNodeCost * order * order;

/** Takes the kernels from the widest down, as long as their lattices cost less than the budget. */
function planWith(
  stencil: Stencil,
  { globe, sources: { points, scales }, bandwidth }: Gaussians,
  [first, last]: readonly number[],
  budget: Budget,
): LatticePlan | undefined {
  const bandsEach = scales ? scaleOrder(stencil) : 1;
  const frame = frameFor(globe, bandwidth * scaleOf(last + Math.floor(bandsEach / 2)), stencil);
  let plan: LatticePlan | undefined;
  for (let step = last; step >= first; step--) {
    const nodes = nodesOf(layoutFor(frame, bandwidth * scaleOf(step + 1 - Math.ceil(bandsEach / 2))));
    // The first step brings all the bands of a kernel, and each later one another.
    const cost = plan
      ? plan.cost + nodes * nodeCost
      : bandsEach * (nodes * nodeCost + points.count * stencilCost(stencil));
    const isOptional = bandwidth * scaleOf(scales ? step + 1 : 0) < inUnit(budget.widestLeft, globe.unit);
    if (isOptional && (cost > budget.cost || nodes > mostNodes)) break;
    plan = { leastStep: step, hasAll: step === first, frame, cost };
  }
  return plan;
}

/** The plan that takes most kernels within the budget, at the least cost. Nothing if none takes any. */
export function planLattices(
  gaussians: Gaussians,
  tolerance: number,
  budget: Budget,
): LatticePlan | undefined {
  const { points, scales } = gaussians.sources;
  const steps = (scales ? range(scales) : [1, 1]).map((scale) => Math.floor(stepOf(scale)));
  return (points.count <= mostForFine && tolerance < roughTolerance ? [fineStencil] : quickStencils)
    .flatMap((stencil) => planWith(stencil, gaussians, steps, budget) ?? [])
    .sort((a, b) => a.leastStep - b.leastStep || a.cost - b.cost)[0];
}

const smoothed = cacheSlot<Globe, Map<string, ZonalLattice>>();

/** The edge weight of a kernel about each node. */
async function smoothedWindow(layout: Layout, pace: Pace): Promise<ZonalLattice> {
  const { globe, deviation, order, west, repeats } = layout;
  const kept = cached(smoothed, globe, () => new Map<string, ZonalLattice>());
  const key = [deviation, order, west, repeats].join();
  if (kept.has(key)) return kept.get(key)!;
  const [masses, sums] = [new ZonalLattice(layout), new ZonalLattice(layout)];
  const nodes = await windowNodes(globe, deviation, pace);
  await masses.spread(nodes.degrees, nodes, pace);
  await addFiltered(masses, sums, pace);
  await transformRows(sums, pace);
  if (kept.size >= mostKept) kept.delete(kept.keys().next().value!);
  if (nodesOf(layout) <= mostNodesKept) kept.set(key, sums);
  return sums;
}

/** Adds to `weights` the edge weights of the plan's kernels. They are NaN where a kernel does not reach the window. */
export async function addLatticeWeights(
  { sources: { points, scales }, bandwidth }: Gaussians,
  { frame, leastStep }: LatticePlan,
  weights: Float64Array,
  pace: Pace,
): Promise<void> {
  const degrees = await paced(degreesOf(points), pace);
  for (const band of scaleBands({ scales }, leastStep, scaleOrder(frame))) {
    const window = await smoothedWindow(layoutFor(frame, bandwidth * band.scale), pace);
    await window.interpolate(degrees, band, weights, pace);
  }
}

/**
 * The sum of the plan's kernels at the targets, and NaN at those beyond its lattice. A kernel over its edge weight is
 * as smooth as the kernel is, so local correction can divide the nodes' masses, and needs no pass over the points.
 */
export async function latticeSum(
  { sources, bandwidth }: Gaussians,
  { frame, leastStep }: LatticePlan,
  targets: Points,
  pace: Pace,
  { corrected = false } = {},
): Promise<Float64Array> {
  const degrees = await paced(degreesOf(sources.points), pace);
  let sums: ZonalLattice | undefined;
  for (const band of scaleBands(sources, leastStep, scaleOrder(frame))) {
    const masses = new ZonalLattice(layoutFor(frame, bandwidth * band.scale));
    await masses.spread(degrees, band, pace);
    if (corrected) divide(masses.values, (await smoothedWindow(masses.layout, pace)).values);
    await addFiltered(masses, (sums ??= new ZonalLattice(masses.layout)), pace);
  }
  await transformRows(sums!, pace);
  const values = new Float64Array(targets.count);
  await sums!.interpolate(await paced(degreesOf(targets), pace), {}, values, pace);
  return values;
}

function divide(masses: Float64Array, edgeWeights: Float64Array): void {
  for (let node = 0; node < masses.length; node++) if (masses[node] !== 0) masses[node] /= edgeWeights[node];
}
