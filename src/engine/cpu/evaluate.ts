import { targetCount, targetPoints, type Targets } from '../../pattern/targets.js';
import { range } from '../../support/arrays.js';
import { chooseAlgorithm } from '../plan/choose-algorithm.js';
import type { Costs } from '../plan/costs.js';
import type { LatticePlan } from '../plan/lattice.js';
import { type Problem, stretchOf } from '../plan/problem.js';
import { copyAxes, type ResidentSources } from './resident-sources.js';
import { runLattice } from './run-lattice.js';
import type { Workspace } from './workspace.js';

const costs: Costs = {
  treeTarget: 700,
  treePair: 6,
  treeReach: 5.5,
  spreadNode: 0.45,
  gatherNode: 0.4,
  filterTap: 0.3,
  layer: 100_000,
  longestSide: 320,
};

/** Views into the workspace, good until it is next used. In heights, and times e^(shift / 2) where there are shifts. */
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

/** Takes off own terms where asked, and marks with −1 what is left for the tree. Says whether anything is. */
function markForTree(
  plan: LatticePlan,
  targets: Targets,
  raw: RawSums,
  heights: Float64Array,
  values?: Float64Array,
): boolean {
  const { sums, channelSums } = raw;
  const { sparse, trusted } = plan;
  let marked = sparse.length > 0;
  if (targets.kind === 'sources' && targets.leaveOneOut) {
    const channels = channelSums.length / sums.length;
    for (let i = 0; i < sums.length; i++) {
      sums[i] = sums[i] < 1.25 * heights[i] ? -1 : sums[i] - heights[i];
      for (let c = i * channels; values && c < (i + 1) * channels; c++)
        channelSums[c] -= heights[i] * values[c];
    }
  }
  for (let i = 0; i < sums.length && trusted > 0; i++) {
    if (sums[i] >= trusted) continue;
    sums[i] = -1;
    marked = true;
  }
  for (let k = 0; k < sparse.length; k += 2) sums.fill(-1, sparse[k], sparse[k + 1]);
  return marked;
}

/** One bandwidth: lattices where they pay, then the tree for what they leave. The caller frees the workspace. */
export async function evaluate(
  workspace: Workspace,
  resident: ResidentSources,
  problem: Problem,
  { values, known }: Extras = {},
): Promise<RawSums> {
  const { sources, targets, kernel, bandwidth, floor, tolerance, control } = problem;
  const { loops } = workspace;
  const count = targetCount(targets, sources.points);
  const channels = problem.planes - 1;
  const choice = known ? undefined : await chooseAlgorithm(problem, costs);
  const own = targets.kind === 'sources';

  resident.select(values && workspace.copy(values, resident.padded * channels), channels);
  const [sums, channelSums] = [workspace.zeros(count), workspace.zeros(count * channels)];
  let shifts = 0;
  let axes = own ? resident.axes : undefined;
  const selectTargets = (): void => {
    axes ??= copyAxes(workspace, targetPoints(targets, sources.points));
    loops.setTargets(...axes, sums, shifts, channelSums);
  };
  const views = (): RawSums => ({
    sums: workspace.view(sums, count),
    shifts: shifts ? workspace.view(shifts, count) : undefined,
    channelSums: workspace.view(channelSums, count * channels),
  });

  if (choice?.algorithm === 'lattice') {
    const width = targets.kind === 'grid' ? targets.x.count : 0;
    const raster = { address: sums, width, height: count / width, stride: width, size: count, count: 1 };
    if (!width) selectTargets();
    await runLattice(
      workspace,
      resident,
      { ...problem, control: stretchOf(control, 0, 0.8) },
      choice.plan,
      raster,
    );
    if (
      !markForTree(
        choice.plan,
        targets,
        views(),
        workspace.view(resident.heights, sources.points.count),
        values,
      )
    ) {
      return views();
    }
  } else if (known) workspace.view(sums, count).set(known);
  else workspace.view(sums, count).fill(-1);

  if (floor === 0 && kernel.kind === 'gaussian') shifts = workspace.zeros(count);
  selectTargets();
  await resident.selectTree(control);
  loops.setKernel(kernel.kind === 'gaussian' ? -1 : kernel.gamma, bandwidth);
  // Skipped terms all err on one side, and flat criteria feel that, so they get a small share of the tolerance.
  const share = control.algorithm === 'direct' ? 0 : tolerance / 8;
  const span = own ? Infinity : 2 * bandwidth * (sources.scales ? range(sources.scales)[0] : 1);
  const begun = choice?.algorithm === 'lattice' ? 0.8 : 0;
  for (let next = 0; next < count;) {
    next = loops.treeSums(next, count, share, floor, Number(own && targets.leaveOneOut === true), span);
    await control.pause(begun + ((1 - begun) * next) / count);
  }
  return views();
}
