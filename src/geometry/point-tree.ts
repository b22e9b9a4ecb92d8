import { cached, cacheSlot } from '../support/cache.js';
import { chunkSizes, type Pace } from '../support/pace.js';
import { atOnce, Deferred, inSteps, paced, type Steps } from '../support/steps.js';
import { leafSize } from './leaf-size.js';
import type { Points } from './points.js';

/** The points `order[start]` to `order[end − 1]`, or without an order those from `start` on as they lie. */
export interface PointRun {
  readonly order?: Uint32Array;
  readonly start: number;
  readonly end: number;
}

/**
 * A binary tree of boxes over points in spatial order: node k of level l holds the leaves from k · 2^l to
 * (k + 1) · 2^l − 1. It knows positions alone. What depends on weights or scales is kept by node beside it.
 */
export interface PointTree extends PointRun {
  readonly points: Points;
  /** As `levelStarts` gives them. */
  readonly starts: readonly number[];
  /** Six numbers for each node: the least x, y and z, then the greatest. An axis that the points lack has zeros. */
  readonly boxes: Float64Array;
}

/** The index of each level's first node, from the leaves up, and then the number of nodes. */
export function levelStarts(count: number): number[] {
  const starts = [0];
  for (let size = Math.max(1, Math.ceil(count / leafSize)); ; size = Math.ceil(size / 2)) {
    starts.push((starts[starts.length - 1] + size) | 0);
    if (size === 1) return starts;
  }
}

/**
 * Picks indices by masks: along a curve, which value is the next extreme is too hard for a processor to predict.
 * Values come in pairs, of which only the lesser can be the least.
 */
function fillLeafRanges(
  values: Float64Array,
  { order, start, end }: PointRun,
  into: Float64Array,
  column: number,
  stride: number,
): void {
  const size = leafSize;
  for (let from = start, at = column; from < end; from += size, at += stride) {
    const last = Math.min(end, from + size) - 1;
    let low = (order ? order[last] : last) | 0;
    let high = low;
    for (let k = from; k < last; k += 2) {
      const one = (order ? order[k] : k) | 0;
      const other = (order ? order[k + 1] : k + 1) | 0;
      const swap = (one ^ other) & -+(values[other] < values[one]);
      low ^= (low ^ one ^ swap) & -+(values[one ^ swap] < values[low]);
      high ^= (high ^ other ^ swap) & -+(values[other ^ swap] > values[high]);
    }
    into[at] = values[low];
    into[at + (stride >> 1)] = values[high];
  }
}

function fillParentRanges(
  starts: readonly number[],
  into: Float64Array,
  column: number,
  stride: number,
): void {
  const half = stride >> 1;
  for (let level = 1, at = starts[1] * stride + column; level + 1 < starts.length; level++) {
    for (let child = starts[level - 1]; child < starts[level]; child += 2, at += stride) {
      const left = child * stride + column;
      const step = child + 1 < starts[level] ? stride : 0;
      into[at] = into[left + (step & -+(into[left + step] < into[left]))];
      into[at + half] = into[left + half + (step & -+(into[left + half + step] > into[left + half]))];
    }
  }
}

function* fillingRanges(
  values: Float64Array,
  { order, start, end }: PointRun,
  into: Float64Array,
  column: number,
): Steps {
  const starts = levelStarts(end - start);
  const stride = (into.length / starts[starts.length - 1]) | 0;
  yield* inSteps(end - start, chunkSizes.light, (from, to) => {
    const run = { order, start: start + from, end: start + to };
    fillLeafRanges(values, run, into, ((from / leafSize) | 0) * stride + column, stride);
  });
  fillParentRanges(starts, into, column, stride);
}

/** Writes the least of each node's values at `column` of the node's row in `into`, and the greatest half a row on. */
export function fillRanges(values: Float64Array, run: PointRun, into: Float64Array, column = 0): void {
  atOnce(fillingRanges(values, run, into, column));
}

export function* buildingPointTree(points: Points, run: PointRun): Steps<PointTree> {
  const { order, start, end } = run;
  const starts = levelStarts(end - start);
  const boxes = new Float64Array(6 * starts[starts.length - 1]);
  for (const [a, axis] of points.axes.entries()) yield* fillingRanges(axis, run, boxes, a);
  return { points, order, start, end, starts, boxes };
}

const trees = cacheSlot<Points, Deferred<PointTree>>();

function deferredTree(points: Points): Deferred<PointTree> {
  return cached(
    trees,
    points,
    () => new Deferred(() => buildingPointTree(points, { start: 0, end: points.count })),
  );
}

/** The tree over all the points, which sums and neighbour searches share. */
export function pointTreeOf(points: Points): PointTree {
  return deferredTree(points).now();
}

/** Builds that tree with pauses, ahead of work that asks for it without any. */
export function preparePointTree(points: Points, pace: Pace): Promise<PointTree> {
  return paced(deferredTree(points).steps(), pace);
}
