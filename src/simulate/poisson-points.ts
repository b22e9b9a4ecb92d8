import { coverOf } from '../geometry/window/clip.js';
import { containment } from '../geometry/window/contains.js';
import type { BoxWindow, Window } from '../geometry/window/window.js';
import { checkLimit } from '../support/limits.js';
import type { Random } from '../support/random.js';
import type { Tiling } from './tiling.js';

/** Receives a planar position, one number for each axis. The array is reused for the next. */
export type Visit = (position: readonly number[]) => void;

/** Visits a Poisson process whose intensity is `rate` times some fixed surface. */
export type Proposals = (rate: number, random: Random, visit: Visit) => void;

/** Proposals cost time but no memory, so there may be this many for each point that the limit allows. */
const proposalsPerPoint = 8;

export function checkPoints(expected: number): void {
  const advice = 'Lower the intensity, and check that it is in the units of the window.';
  checkLimit('points', Math.ceil(expected), advice);
}

export function checkProposals(expected: number): void {
  if (expected > 0) checkPoints(expected / proposalsPerPoint);
}

/** The planar columns of all that `draw` visits. */
export function collect(dimension: number, draw: (visit: Visit) => void): Float64Array[] {
  let axes = Array.from({ length: dimension }, () => new Float64Array(256));
  let count = 0;
  draw((position) => {
    if (count === axes[0].length) {
      checkPoints(count);
      axes = axes.map((axis) => {
        const longer = new Float64Array(2 * count);
        longer.set(axis);
        return longer;
      });
    }
    for (let a = 0; a < dimension; a++) axes[a][count] = position[a];
    count++;
  });
  checkPoints(count);
  return axes.map((axis) => axis.slice(0, count));
}

/**
 * Poisson processes within `window` that expect `meanOf(i, rate)` points in box i.
 * One clock of unit rate runs through all the boxes, so an empty box costs no random number.
 */
function boxProposals(
  window: Window,
  count: number,
  boxOf: (i: number) => BoxWindow,
  meanOf: (i: number, rate: number) => number,
): Proposals {
  return (rate, random, visit) => {
    let expected = 0;
    for (let i = 0; i < count; i++) expected += meanOf(i, rate);
    checkProposals(expected);
    const contains = containment(window);
    const position = window.min.map(() => 0);
    let clock = -Math.log(random.uniform());
    for (let i = 0; i < count; i++) {
      clock -= meanOf(i, rate);
      if (clock >= 0) continue;
      const { min, max } = boxOf(i);
      for (; clock < 0; clock -= Math.log(random.uniform())) {
        for (let a = 0; a < position.length; a++) position[a] = min[a] + random.uniform() * (max[a] - min[a]);
        if (contains(position[0], position[1] ?? 0, position[2])) visit(position);
      }
    }
  };
}

/** Homogeneous Poisson processes in a window. */
export function uniformProposals(window: Window): Proposals {
  const cover = coverOf(window);
  const meanOf = (i: number, rate: number): number => rate * cover[i].size;
  return boxProposals(window, cover.length, (i) => cover[i], meanOf);
}

/** Poisson processes whose intensity has a value for each cell of a tiling. */
export function tiledProposals(window: Window, tiling: Tiling, values: Float64Array): Proposals {
  return boxProposals(
    window,
    tiling.count,
    tiling.boxOf,
    (cell, rate) => rate * values[cell] * tiling.cellSize,
  );
}
