import { roomForGroups } from '../../engine/merge-neighbours.js';
import { diagonalOf } from '../../geometry/extent.js';
import { type Points, pointsOf } from '../../geometry/points.js';
import type { Window } from '../../geometry/window/window.js';

/** The bandwidths that a mixture is fitted on, and the points that stand in for its sites. */
export interface Ladder {
  readonly window: Window;
  /** Rung r has σ = widest / 2^r, for r up to `lastRung`, which need not be whole. */
  readonly widest: number;
  readonly lastRung: number;
  /** Each is the centre of a bunch of this many consecutive sites: a power of two. */
  readonly points: Points;
  readonly bunchSize: number;
  /** On each rung, those within this many σ of each other act as one, and this is where they are merged. */
  readonly mergeSpan: number;
  readonly room: Float64Array[];
}

/** A billionth of the window: no coordinates are finer, and float32 offsets on a GPU end near there. */
const deepestRung = 28;
/** Under a kernel with this many bunches, bunching narrows it by about 2%. */
const bunchesPerKernel = 16;
/** Merging within 0.4 σ narrows it by about 1%. A small pattern has no need of the time that this saves. */
const [manySites, roughSpan, fineSpan] = [5000, 0.4, 0.1];

/** The sum of `values` over each bunch, or with `counting` the number that are positive. */
export function bunchTotals(
  values: Float64Array | Uint8Array,
  bunchSize: number,
  counting = false,
): Float64Array {
  if (bunchSize === 1 && !counting && values instanceof Float64Array) return values;
  const totals = new Float64Array(Math.ceil(values.length / bunchSize));
  for (let b = 0, j = 0; b < totals.length; b++) {
    let total = 0;
    for (const end = Math.min(values.length, j + bunchSize); j < end; j++) {
      total += counting ? Math.sign(values[j]) : values[j];
    }
    totals[b] = total;
  }
  return totals;
}

/** For kernels no narrower than `finest`, each with at least `fewest` neighbours. */
export function ladderFor(window: Window, sites: Points, finest: number, fewest: number): Ladder {
  const widest = Math.max(finest, diagonalOf(window) / 2);
  const bunchSize = Math.ceil(fewest / bunchesPerKernel);
  const centres = (axis: Float64Array): Float64Array =>
    bunchTotals(axis, bunchSize).map((total, b) => total / Math.min(bunchSize, sites.count - b * bunchSize));
  const points = bunchSize === 1 ? sites : pointsOf(sites.axes.map(centres));
  return {
    window,
    widest,
    lastRung: Math.min(deepestRung, Math.log2(widest / finest)),
    points,
    bunchSize,
    mergeSpan: sites.count > manySites ? roughSpan : fineSpan,
    room: roomForGroups(points.count, points.axes.length),
  };
}
