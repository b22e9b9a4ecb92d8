// A pattern's masses on lattices of doubling spacing. They depend on no bandwidth, so they stay with the pattern.
import type { Points } from '../../geometry/points.js';
import { cached, cacheSlot } from '../../support/cache.js';
import { inChunks, type Pace } from '../../support/pace.js';
import { filterMatrix } from '../plan/banded.js';
import { type Lattice, latticeOver } from '../plan/lattice.js';
import { binomial, deblurringTaps, type SplineOrder } from '../plan/splines.js';
import type { Sources } from '../sources.js';
import { allocatePlanes, type Planes, selectLattice, selectSpline, transfer, zeroPlanes } from './planes.js';
import type { Workspace } from './workspace.js';

/** A lattice with its planes' contents, kept outside any workspace. */
export interface Stored {
  readonly lattice: Lattice;
  readonly cells: Float64Array;
}

interface Pyramid {
  readonly points: Points;
  readonly order: SplineOrder;
  /** B-spline masses by level. */
  readonly levels: Stored[];
}

/** Three columns of this many points stay in the processor's cache. */
export const chunk = 16384;
/** Spreading costs the same on any lattice that fits that cache, and a finer one serves more bandwidths. */
const finestSharedLevel = 8;
/** Enough for the tolerances that each order serves. */
const deblurringTerms = { 4: 8, 6: 16, 8: 16 };
const deblurringFilters = new Map<SplineOrder, number[]>();
const pyramids = cacheSlot<object, Pyramid>();

export function load(workspace: Workspace, { lattice, cells }: Stored): Planes {
  const planes = allocatePlanes(workspace, lattice.width, lattice.height);
  workspace.view(planes.address, planes.size).set(cells);
  return planes;
}

function store(workspace: Workspace, lattice: Lattice, planes: Planes): Stored {
  return { lattice, cells: workspace.view(planes.address, planes.size).slice() };
}

/** Points pass through in chunks, which need no copy of the whole pattern. */
async function spread(
  workspace: Workspace,
  sources: Sources,
  lattice: Lattice,
  order: SplineOrder,
  pace: Pace,
): Promise<Stored> {
  const { points, weights } = sources;
  const masses = zeroPlanes(workspace, lattice.width, lattice.height);
  const [x, y, amplitudes] = [0, 1, 2].map(() => workspace.allocate(chunk));
  workspace.view(amplitudes, chunk).fill(1);
  workspace.loops.setSources(x, y, 0, amplitudes, 0, 0, 0);
  selectSpline(workspace, order);
  selectLattice(workspace, lattice, masses);
  await inChunks(points.count, chunk, pace, (from, to) => {
    workspace.view(x, chunk).set(points.axes[0].subarray(from, to));
    workspace.view(y, chunk).set(points.axes[1].subarray(from, to));
    if (weights) workspace.view(amplitudes, chunk).set(weights.subarray(from, to));
    workspace.loops.spreadSplines(order, 0, to - from);
  });
  return store(workspace, lattice, masses);
}

/** Onto a lattice of twice the spacing. A spline is a sum of splines of half its width, so this is exact. */
function coarsen(workspace: Workspace, from: Stored, order: SplineOrder, lattice: Lattice): Stored {
  const filter = Array.from({ length: order + 1 }, (_, k) => binomial(order, k) / 2 ** (order - 1));
  const offset = from.lattice.margin - 2 * lattice.margin - order / 2;
  const planes = zeroPlanes(workspace, lattice.width, lattice.height);
  const x = filterMatrix(filter, from.lattice.width, lattice.width, 2, offset);
  const y = filterMatrix(filter, from.lattice.height, lattice.height, 2, offset);
  transfer(workspace, load(workspace, from), x, y, planes);
  return store(workspace, lattice, planes);
}

/** Applied to B-spline masses, it gives signed ones that stand in for the points in any smooth function. */
export function deblurringFilter(order: SplineOrder): number[] {
  return cached(deblurringFilters, order, () => deblurringTaps(order, deblurringTerms[order]));
}

export function spanOf({ min, max }: Points): number {
  return Math.max(max[0] - min[0], max[1] - min[1]);
}

/** The lattice with 2^level cells along the points' longer side. */
export function latticeAt(points: Points, level: number, margin: number): Lattice {
  const { min, max } = points;
  return latticeOver([min[0], min[1], max[0], max[1]], spanOf(points) / 2 ** level, margin);
}

/**
 * The sources' B-spline masses on the level's lattice, whose margin has room for `deblurringFilter`. Each level is
 * always made in the same way, so that its bits do not depend on which were asked for before.
 */
export async function massesAt(
  workspace: Workspace,
  sources: Sources,
  order: SplineOrder,
  level: number,
  pace: Pace,
): Promise<Stored> {
  const { points, weights } = sources;
  let pyramid = pyramids.get(weights ?? points);
  if (pyramid?.points !== points || pyramid.order !== order)
    pyramids.set(weights ?? points, (pyramid = { points, order, levels: [] }));
  const { levels } = pyramid;
  const latticeOf = (each: number): Lattice => latticeAt(points, each, order / 2 + deblurringTerms[order]);
  const start = Math.max(level, Math.min(finestSharedLevel, Math.floor(Math.log2(points.count) / 2)));
  levels[start] ??= await spread(workspace, sources, latticeOf(start), order, pace);
  for (let each = start - 1; each >= level; each--)
    levels[each] ??= coarsen(workspace, levels[each + 1], order, latticeOf(each));
  return levels[level];
}
