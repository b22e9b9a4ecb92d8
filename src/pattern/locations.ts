import { gather, scatter } from '../support/arrays.js';
import { counted, type Warning } from '../support/errors.js';
import { sortedPoints } from './points.js';
import { inInputOrder, type PatternState } from './state.js';
import type { Targets } from './targets.js';
import { indicesInside } from './window/contains.js';

/** Positions as `[x, y]` pairs or as columns, in the pattern's own coordinates. */
export type LocationsInput =
  | readonly ArrayLike<number>[]
  | { readonly x: ArrayLike<number>; readonly y?: ArrayLike<number>; readonly z?: ArrayLike<number> };

/** The `at` option, ready for the engine. */
export interface Locations {
  /** Planar, in spatial order, and only those within the window. */
  readonly targets: Targets;
  readonly warnings: readonly Warning[];
  /** From one value per target to one per location asked for, with NaN outside the window. */
  arrange(values: ArrayLike<number>): Float64Array;
}

export function resolveLocations(state: PatternState, at?: LocationsInput, leaveOneOut?: boolean): Locations {
  if (at === undefined) {
    const targets: Targets = { kind: 'sources', leaveOneOut };
    return { targets, warnings: [], arrange: (values) => inInputOrder(state, values) };
  }
  const axes = state.points.axes.map((_, a) =>
    'x' in at ? Float64Array.from([at.x, at.y, at.z][a]!) : Float64Array.from(at, (position) => position[a]),
  );
  const inside = indicesInside(state.window, axes);
  const { points, order } = sortedPoints(inside ? axes.map((axis) => gather(axis, inside)) : axes);
  const rows = inside ? gather(inside, order) : order;
  const message = `${counted(axes[0].length - points.count, 'location')} outside the window got NaN.`;
  return {
    targets: { kind: 'points', points },
    warnings: inside ? [{ code: 'outside-window', message }] : [],
    arrange: (values) => scatter(values, rows, axes[0].length),
  };
}
