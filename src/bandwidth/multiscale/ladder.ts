import { buildGroupTree } from '../../engine/group-tree.js';
import type { GroupLadder } from '../../engine/ladder-steps.js';
import { diagonalOf } from '../../geometry/extent.js';
import { type Points, pointsOf } from '../../geometry/points.js';
import type { StudyArea } from '../../geometry/study-area.js';
import type { Pace } from '../../support/pace.js';
import type { SiteWeights } from './folds.js';

/** The bandwidths that a mixture is fitted on, and the points that stand in for its sites. */
export interface Ladder extends GroupLadder {
  /** Each point of the tree is the centre of a bunch of this many consecutive sites: a power of two. */
  readonly bunchSize: number;
}

/** A billionth of the window: no coordinates are finer, and float32 offsets on a GPU end near there. */
const deepestRung = 28;
/** Under a kernel with this many bunches, bunching narrows it by about 2%. */
const bunchesPerKernel = 16;
/** Groups up to 0.75 σ across narrow it by about 1%. A small pattern has no need of the time that this saves. */
const [manySites, roughSpan, fineSpan] = [5000, 0.75, 0.15];

function bunchMeans(axis: Float64Array, bunchSize: number): Float64Array {
  const means = new Float64Array(Math.ceil(axis.length / bunchSize));
  for (let b = 0, j = 0; b < means.length; b++) {
    let total = 0;
    for (const end = Math.min(axis.length, j + bunchSize); j < end; j++) total += axis[j];
    means[b] = total / (j - b * bunchSize);
  }
  return means;
}

/** For each bunch, the number of its sites that have weight, and their total weight. */
export function bunched(
  bySite: SiteWeights,
  bunchSize: number,
): { sizes: Float64Array; weights: Float64Array } {
  const sizes = new Float64Array(Math.ceil(bySite.length / bunchSize));
  const weights = bySite instanceof Uint8Array ? sizes : new Float64Array(sizes.length);
  for (let b = 0, j = 0; b < sizes.length; b++) {
    let [size, total] = [0, 0];
    for (const end = Math.min(bySite.length, j + bunchSize); j < end; j++) {
      total += bySite[j];
      size += +(bySite[j] > 0);
    }
    sizes[b] = size;
    weights[b] = total;
  }
  return { sizes, weights };
}

/** For kernels no narrower than `finest`, each with at least `fewest` neighbours. */
export async function ladderFor(
  pace: Pace,
  { window, dimension }: Pick<StudyArea, 'window' | 'dimension'>,
  sites: Points,
  finest: number,
  fewest: number,
): Promise<Ladder> {
  const widest = Math.max(finest, diagonalOf(window) / 2);
  const bunchSize = Math.ceil(fewest / bunchesPerKernel);
  const points = bunchSize === 1 ? sites : pointsOf(sites.axes.map((axis) => bunchMeans(axis, bunchSize)));
  return {
    window,
    dimension,
    tree: await buildGroupTree(points, widest, pace),
    widest,
    lastRung: Math.min(deepestRung, Math.log2(widest / finest)),
    mergeSpan: sites.count > manySites ? roughSpan : fineSpan,
    bunchSize,
  };
}
