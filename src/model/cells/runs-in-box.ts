import { leafSize } from '../../geometry/leaf-size.js';
import type { PointTree } from '../../geometry/point-tree.js';

/**
 * Visits in order runs of points that hold all those in a box. With `isSettled`, the runs are leaves, or else
 * nodes whose bounds pass that test, and the visitor is told which.
 */
export function forEachRunIn(
  { points, starts, boxes }: PointTree,
  [left, bottom, right, top]: readonly number[],
  visit: (from: number, to: number, settled: boolean) => void,
  isSettled?: (bounds: readonly number[]) => boolean,
): void {
  function descend(level: number, node: number): void {
    const at = 6 * (starts[level] + node);
    if (boxes[at] > right || boxes[at + 3] < left || boxes[at + 1] > top || boxes[at + 4] < bottom) return;
    const settled = isSettled
      ? isSettled([boxes[at], boxes[at + 1], boxes[at + 3], boxes[at + 4]])
      : boxes[at] >= left && boxes[at + 3] <= right && boxes[at + 1] >= bottom && boxes[at + 4] <= top;
    const size = leafSize << level;
    if (settled || level === 0) return visit(node * size, Math.min(points.count, (node + 1) * size), settled);
    descend(level - 1, 2 * node);
    if (starts[level - 1] + 2 * node + 1 < starts[level]) descend(level - 1, 2 * node + 1);
  }
  if (points.count > 0) descend(starts.length - 2, 0);
}
