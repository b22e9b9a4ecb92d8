// The two steps of the multiscale fit that a device can take whole. src/bandwidth/multiscale has the host's way.
import type { Points } from '../geometry/points.js';
import type { Window } from '../geometry/window/window.js';
import type { GroupTree } from './group-tree.js';

/** Levels are places on the ladder, kept as whole numbers of these steps. */
export const stepsPerRung = 1024;
/** Taking off a site's own term leaves the sums' error, so counts below this share of the fewest are all alike. */
export const leastCounted = 1 / 16;

/** Gaussians of halving widths about the points of a tree, whose unit is `widest`. */
export interface GroupLadder {
  readonly window: Window;
  /** Of the kernels. On the globe it is less than that of the points. */
  readonly dimension: number;
  readonly tree: GroupTree;
  /** Rung r has σ = widest / 2^r, for r up to `lastRung`, which need not be whole. */
  readonly widest: number;
  readonly lastRung: number;
  /** The longest diagonal of a group, in σ. */
  readonly mergeSpan: number;
}

export interface NeighbourRequest {
  readonly ladder: GroupLadder;
  /** How many sites each of the tree's points stands for. */
  readonly sizes: Float64Array;
  /** The numbers of neighbours, ascending. */
  readonly wanted: readonly number[];
}

/** Sums over the sites that say how rough an estimate on one rung would be. */
export interface RungCensus {
  /** The sites that have the fewest neighbours asked for, or more. */
  accompanied: number;
  /** Σ 1 / (1 + neighbours) over those: their share of the smoother's trace. */
  freedom: number;
  /** Σ (1 − neighbours / fewest) over the others. */
  lone: number;
}

export interface NeighbourSweep {
  /** The number of sites that took part. */
  readonly count: number;
  /** For each number of neighbours asked for, the level at which each point has that many. */
  readonly levels: Map<number, Uint16Array>;
  /** Down to the first rung on which no site has the fewest neighbours, or to the ladder's end. */
  readonly rungs: readonly RungCensus[];
}

/** One locally corrected sum of a rung's Gaussians. */
export interface RungTerm {
  readonly rung: number;
  /** Each point then has only the share that its level for this number of neighbours puts on the rung. */
  readonly neighbours?: number;
  /** Whether points at narrower levels put all their weight here. */
  readonly ends: boolean;
}

export interface HeldOutFold {
  /** Of the training sites at each of the tree's points. Made when asked for, so that few are in memory. */
  training(): Pick<NeighbourRequest, 'sizes'> & { readonly weights: Float64Array };
  readonly places: Points;
  /** For each place, a point of the tree that is near it. */
  readonly near: Uint32Array;
}

/** For each fold, the terms at its places over the flat map, with the levels that its training sites give. */
export interface HeldOutRequest {
  readonly ladder: GroupLadder;
  readonly folds: readonly HeldOutFold[];
  /** As in a sweep. Empty where no term has `neighbours`. */
  readonly wanted: readonly number[];
  readonly terms: readonly RungTerm[];
}
