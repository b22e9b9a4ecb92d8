import type { Extent } from '../../geometry/extent.js';
import { pointTreeOf } from '../../geometry/point-tree.js';
import type { Points } from '../../geometry/points.js';
import type { Targets, Ticks } from '../../geometry/targets.js';
import { discSide, findRuns, type Found } from './find-runs.js';
import type { Region } from './lattice.js';

export type FoundTargets = Found & Pick<Region, 'cells'>;

/** Finds the targets within a box, whether they are points or a grid. */
export type TargetFinder = (box: Extent, reach: number) => FoundTargets;

function ticksWithin({ first, step, count }: Ticks, low: number, high: number): [number, Ticks] {
  const at = (i: number): number => first + i * step;
  // The boxes of neighbouring regions must share no cell, so rounding is settled on the positions themselves.
  let start = Math.max(0, Math.min(count, Math.floor((low - first) / step) - 1));
  while (start < count && at(start) < low) start++;
  let end = Math.max(start, Math.min(count, Math.ceil((high - first) / step) + 2));
  while (end > start && at(end - 1) > high) end--;
  return [start, { first: at(start), step, count: end - start }];
}

export function targetFinder(targets: Targets, sources: Points): TargetFinder {
  if (targets.kind !== 'grid') {
    const tree = pointTreeOf(targets.kind === 'points' ? targets.points : sources);
    return (box, reach) => findRuns(tree, box, reach);
  }
  return (box, reach) => {
    const [column, x] = ticksWithin(targets.x, box[0], box[2]);
    const [row, y] = ticksWithin(targets.y, box[1], box[3]);
    const runs: number[] = [];
    for (let r = row; r < row + y.count; r++)
      runs.push(r * targets.x.count + column, r * targets.x.count + column + x.count);
    const count = x.count * y.count;
    const near = ({ step, count: most }: Ticks): number => Math.min(most, (discSide * reach) / step);
    const last = (all: Ticks, index: number): number => all.first + (index - 1) * all.step;
    return {
      runs,
      count,
      box: [x.first, y.first, last(targets.x, column + x.count), last(targets.y, row + y.count)],
      pairs: count * near(x) * near(y),
      cells: { column, row, x, y },
    };
  };
}
