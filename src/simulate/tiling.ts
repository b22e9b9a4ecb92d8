import { boxWindow, type BoxWindow, type Window } from '../geometry/window/window.js';

/** Equal cells over a window's bounding box, in any dimension. They are numbered along x first. */
export interface Tiling {
  readonly counts: readonly number[];
  readonly steps: readonly number[];
  readonly count: number;
  readonly cellSize: number;
  boxOf(cell: number): BoxWindow;
  /** The cell that holds a planar position, or the nearest. */
  cellAt(position: readonly number[]): number;
}

/** `along` has the number of cells for each axis. Those beyond the window's dimension are ignored. */
export function tilingOver({ min, max }: Window, along: readonly number[]): Tiling {
  const counts = along.slice(0, min.length);
  const steps = counts.map((count, a) => (max[a] - min[a]) / count);
  return {
    counts,
    steps,
    count: counts.reduce((product, count) => product * count),
    cellSize: steps.reduce((product, step) => product * step),
    boxOf(cell) {
      const low = counts.map((count, a) => {
        const index = cell % count;
        cell = (cell - index) / count;
        return min[a] + index * steps[a];
      });
      const high = low.map((start, a) => start + steps[a]);
      return boxWindow(low, high);
    },
    cellAt(position) {
      let cell = 0;
      for (let a = counts.length - 1; a >= 0; a--) {
        const index = Math.floor((position[a] - min[a]) / steps[a]);
        cell = cell * counts[a] + Math.max(0, Math.min(counts[a] - 1, index));
      }
      return cell;
    },
  };
}
