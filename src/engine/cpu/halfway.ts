// Gaussians compose, so one that spans many of a grid's cells can go in two halves of its variance, by way of a
// coarse lattice. The second half then takes few taps, and serves any number of first ones.
import type { Ticks } from '../../geometry/targets.js';
import { type Banded, densityMatrix } from '../plan/banded.js';

export interface Halfway {
  /** The coarse lattice's nodes along x and y. */
  readonly ticks: readonly Ticks[];
  /** Along x and y, the second half: from those nodes to the cells. */
  readonly onward: readonly Banded[];
}

/** Two halves pay where the lattice between them has at most this share of the grid's cells. */
const mostNodes = 0.5;

/** For Gaussians of `variance` or more, to which it adds a relative error of `aliasing`. Nothing where it does not pay. */
export function halfwayTo(
  cells: readonly Ticks[],
  variance: number,
  reach: number,
  aliasing: number,
): Halfway | undefined {
  // The product of the halves has a quarter of the variance, v. On each axis the trapezoid rule errs by 2 exp(−2π² v / step²).
  const step = Math.PI * Math.sqrt(variance / (2 * Math.log(4 / aliasing)));
  const deviation = Math.sqrt(variance / 2);
  const margin = reach * deviation;
  const ticks = cells.map((given) => ({
    first: given.first - margin,
    step,
    count: Math.ceil(((given.count - 1) * given.step + 2 * margin) / step) + 1,
  }));
  if (ticks[0].count * ticks[1].count > mostNodes * cells[0].count * cells[1].count) return undefined;
  return {
    ticks,
    onward: ticks.map((from, axis) => densityMatrix(from, cells[axis], deviation, reach, step)),
  };
}
