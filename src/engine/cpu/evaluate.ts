import { targetCount, targetPoints } from '../../geometry/targets.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import { latticeProgress, stretchOf } from '../control.js';
import { leastLeftOver } from '../plan/accuracy.js';
import { chooseAlgorithm } from '../plan/choose-algorithm.js';
import type { Costs } from '../plan/costs.js';
import type { LatticePlan } from '../plan/lattice.js';
import { during, leavesOneOut, type Problem, treeShare } from '../plan/problem.js';
import { loadAxes, type ResidentSources } from './resident-sources.js';
import { runLattice } from './run-lattice.js';
import type { Workspace } from './workspace.js';

const costs: Costs = {
  treeTarget: 700,
  treePair: 6,
  treeReach: 5.5,
  spreadNode: 0.45,
  gatherNode: 0.4,
  filterTap: 0.3,
  latticeSetup: 100_000,
  spareForLattices: 0.5,
  longestSide: 600,
};

/** Scattered targets walk the tree one by one, not in blocks. */
const scatteredCosts: Costs = { ...costs, treeTarget: 2500, treePair: 12 };

/** Moments are most of a tree's cost, and a Gaussian expands only nodes far smaller than its bandwidth. */
const fewestPairsForMoments = { perTarget: 2000, perSource: 16 };

/** Targets also go together, however far apart, while their block's box holds about this many sources on average. */
const sourcesPerBlock = 32;

/** Views into the workspace, good until it is next used. In amplitudes, times e^(shift / 2) where shifted. */
export interface RawSums {
  readonly sums: Float64Array;
  readonly shifts?: Float64Array;
  readonly channelSums: Float64Array;
}

export interface Extras {
  /** `problem.planes` − 1 values for each source. */
  readonly values?: Float64Array;
  /** Sums that are known already. Only the negative ones are worked out. */
  readonly known?: ArrayLike<number>;
}

/** Takes off own terms where asked, and flags with −1 what is left for the tree. Says whether anything is. */
async function flagForTree(
  { targets, planes, control }: Problem,
  { sparse, trusted }: LatticePlan,
  { sums, channelSums }: RawSums,
  amplitudes: Float64Array,
  values?: Float64Array,
): Promise<boolean> {
  const leaveOneOut = leavesOneOut(targets);
  const channels = planes - 1;
  let flagged = sparse.length > 0;
  const count = trusted > 0 ? sums.length : 0;
  await inChunks(count, Math.ceil(chunkSizes.light / planes), stretchOf(control, 0, 0), (from, to) => {
    for (let i = from; i < to && leaveOneOut; i++) {
      sums[i] = sums[i] < (1 + leastLeftOver) * amplitudes[i] ? 0 : sums[i] - amplitudes[i];
      for (let c = i * channels; c < (i + 1) * channels; c++) channelSums[c] -= amplitudes[i] * values![c];
    }
    for (let i = from; i < to; i++) {
      if (sums[i] >= trusted) continue;
      sums[i] = -1;
      flagged = true;
    }
  });
  for (let k = 0; k < sparse.length; k += 2) sums.fill(-1, sparse[k], sparse[k + 1]);
  return flagged;
}

/** Works out the selected targets' sums that are negative. */
async function runTree(
  workspace: Workspace,
  resident: ResidentSources,
  problem: Problem,
  pairs: number,
): Promise<void> {
  const { sources, targets, kernel, bandwidth, floor, control } = problem;
  const count = targetCount(targets, sources.points);
  const { perTarget, perSource } = fewestPairsForMoments;
  const moments =
    kernel.kind === 'beta' || pairs > Math.max(perTarget * count, perSource * sources.points.count);
  await resident.selectTree(moments, stretchOf(control, 0, 0));
  workspace.loops.setKernel(kernel.kind === 'gaussian' ? -1 : kernel.gamma, bandwidth);
  const share = treeShare(problem);
  // Targets walk the tree together if they are within two of the narrowest bandwidths.
  const span = targets.kind === 'sources' ? Infinity : 2 * bandwidth * resident.summary.leastScale;
  const together = floor > 0 ? Math.floor((sourcesPerBlock * count) / sources.points.count) : 0;
  for (let next = 0; next < count;) {
    next = workspace.loops.treeSums(next, count, share, floor, leavesOneOut(targets), span, together);
    await control.pause(next / count);
  }
}

/** One bandwidth: lattices where they pay, then the tree for the rest. The caller frees the workspace. */
export async function evaluate(
  workspace: Workspace,
  resident: ResidentSources,
  problem: Problem,
  { values, known }: Extras,
): Promise<RawSums> {
  const { sources, targets, kernel, floor, planes, control } = problem;
  const count = targetCount(targets, sources.points);
  const channels = planes - 1;
  const choice = known
    ? undefined
    : await chooseAlgorithm(problem, targets.kind === 'points' ? scatteredCosts : costs);
  const plan = choice?.algorithm === 'lattice' ? choice.plan : undefined;

  resident.select(await workspace.load(resident.padded * channels, control, values), channels);
  const sums = await workspace.load(count, control);
  const channelSums = await workspace.load(count * channels, control);
  let axes = targets.kind === 'sources' ? resident.axes : undefined;
  const selectTargets = async (shifts: number): Promise<void> => {
    axes ??= await loadAxes(workspace, targetPoints(targets, sources.points), count, control);
    workspace.loops.setTargets(...axes, sums, shifts, channelSums);
  };
  const views = (shifts = 0): RawSums => ({
    sums: workspace.view(sums, count),
    shifts: shifts ? workspace.view(shifts, count) : undefined,
    channelSums: workspace.view(channelSums, count * channels),
  });

  if (plan) {
    const width = targets.kind === 'grid' ? targets.x.count : 0;
    const raster = { address: sums, width, height: count / width, stride: width, size: count, count: 1 };
    if (!width) await selectTargets(0);
    await runLattice(workspace, resident, during(problem, 0, latticeProgress), plan, raster);
    if (!(await flagForTree(problem, plan, views(), resident.scalings()[0], values))) return views();
  } else if (known) workspace.view(sums, count).set(known);
  else workspace.view(sums, count).fill(-1);

  const shifts = floor === 0 && kernel.kind === 'gaussian' ? await workspace.load(count, control) : 0;
  await selectTargets(shifts);
  const rest = during(problem, plan ? latticeProgress : 0, 1);
  await runTree(workspace, resident, rest, choice && 'pairs' in choice ? choice.pairs : Infinity);
  return views(shifts);
}
