import type { Region } from './lattice.js';

/** A back end's rough costs in nanoseconds. Only their ratios matter: they pick the algorithm, never the result. */
export interface Costs {
  /** One pair in the direct sweep; absent where the tree is never slower. */
  readonly directPair?: number;
  readonly treeTarget: number;
  readonly treePair: number;
  /** About how many bandwidths away the tree still visits a Gaussian's sources. */
  readonly treeReach: number;
  /** One node of a stencil, when spreading and when interpolating. */
  readonly spreadNode: number;
  readonly gatherNode: number;
  readonly filterTap: number;
  /** Setting up one source lattice of one region. */
  readonly latticeSetup: number;
  /** The share of the lattices' cost that may be added so as to do without the tree altogether. */
  readonly spareForLattices?: number;
  /** The most cells along a region's side. */
  readonly longestSide: number;
}

/** A channel shares the plain sum's distances and kernel values, so it adds only this much to a pair's cost. */
const channelCost = 1 / 5;
/** Where sources have scales, a deviation of the filter is about 1.3 cells, and it reaches to both sides. */
const tapsPerDeviation = 2.6;

export function countInRuns(runs: readonly number[]): number {
  let count = 0;
  for (let k = 0; k < runs.length; k += 2) count += runs[k + 1] - runs[k];
  return count;
}

export function treeCost(costs: Costs, targets: number, pairs: number, planes: number): number {
  return targets * costs.treeTarget + pairs * costs.treePair * (1 + (planes - 1) * channelCost);
}

export function latticeCost(
  costs: Costs,
  { targetLattice, cells, sourceLattices, runs: targetRuns }: Region,
  order: number,
  reach: number,
  planes: number,
): number {
  const { width, height } = targetLattice ?? { width: cells!.x.count, height: cells!.y.count };
  let cost = targetLattice ? countInRuns(targetRuns) * order * order * costs.gatherNode : 0;
  for (const { runs, masses, filterVariance, influence } of sourceLattices) {
    // The margin is for the band's widest stencil, and most are a little narrower.
    const stencil = filterVariance ? 2 * masses.margin - 4 : order;
    cost += countInRuns(runs) * stencil * stencil * costs.spreadNode;
    // The influence is the masses' box widened by the reach, so the difference gives the filter's length.
    const taps = filterVariance
      ? tapsPerDeviation * reach
      : (influence[2] - influence[0]) / masses.spacing - masses.width + order;
    cost += (masses.width * (masses.height + height * taps) + width * height * taps) * costs.filterTap;
  }
  return cost * planes + sourceLattices.length * costs.latticeSetup;
}
