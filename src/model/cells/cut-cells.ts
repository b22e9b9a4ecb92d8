import { containment } from '../../geometry/window/contains.js';
import { cached } from '../../support/cache.js';
import type { CellProblem } from './cell-problem.js';
import type { KernelCells } from './kernel-cells.js';

/** A hidden cell has its centre outside the window; a cut cell, only a corner. */
type CellKind = 'hidden' | 'cut' | 'whole';

/** How many cells away a kernel's mass may be shown. */
export const furthestMove = 2;

/** Keeps a narrow kernel's mass at the boundary, where cells overhang the window or are hidden. */
export class CutCells {
  private readonly kinds = new Map<number, Map<number, CellKind>>();

  constructor(
    private readonly problem: CellProblem,
    private readonly tolerance: number,
  ) {}

  /**
   * Makes the kernel's shown cells hold `inWindow`: what whole cells lack, cut cells share in proportion.
   * Gives the mass that is left over for want of a cut cell.
   */
  settle({ masses, left, bottom, columns, rows }: KernelCells, inWindow: number): number {
    const totals = { hidden: 0, cut: 0, whole: 0 };
    const kinds: CellKind[] = [];
    for (let k = 0; k < columns * rows; k++) {
      kinds[k] =
        masses[k] > 0 ? this.kindOf(left + (k % columns), bottom + Math.floor(k / columns)) : 'hidden';
      totals[kinds[k]] += masses[k];
    }
    const lacking = inWindow - totals.whole;
    if (Math.abs(lacking - totals.cut) <= this.tolerance * inWindow) return 0;
    // Whole cells hold too much only where a hole or an inlet slips between their corners.
    const factors = {
      hidden: 0,
      cut: Math.max(0, lacking) / totals.cut,
      whole: Math.min(1, inWindow / totals.whole),
    };
    kinds.forEach((kind, k) => (masses[k] *= factors[kind]));
    return totals.cut > 0 ? 0 : Math.max(0, lacking);
  }

  /** The shown cell nearest to a fractional column and row, if one is near. */
  nearestShown([column, row]: readonly number[]): number[] | undefined {
    let [nearest, least]: [number[] | undefined, number] = [undefined, Infinity];
    for (let r = Math.floor(row) - furthestMove; r <= row + furthestMove; r++) {
      for (let c = Math.floor(column) - furthestMove; c <= column + furthestMove; c++) {
        const distance = (c + 0.5 - column) ** 2 + (r + 0.5 - row) ** 2;
        if (distance < least && this.kindOf(c, r) !== 'hidden') [nearest, least] = [[c, r], distance];
      }
    }
    return nearest;
  }

  private kindOf(column: number, row: number): CellKind {
    return cached(
      cached(this.kinds, row, () => new Map()),
      column,
      () => {
        const { state, grid } = this.problem;
        const contains = containment(state.window);
        const inside = (across: number, up: number): boolean => {
          const [x, y] = grid.planar(column + across, row + up);
          return contains(x, y);
        };
        if (!inside(0.5, 0.5)) return 'hidden';
        // Just short of the corners, so that a cell that only touches the boundary is whole.
        const ends = [1e-3, 1 - 1e-3];
        return ends.every((across) => ends.every((up) => inside(across, up))) ? 'whole' : 'cut';
      },
    );
  }
}
