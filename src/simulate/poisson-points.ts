import { coverOf } from '../geometry/window/clip.js';
import { containment } from '../geometry/window/contains.js';
import type { BoxWindow, Window } from '../geometry/window/window.js';
import { checkLimit } from '../support/limits.js';
import type { Random } from '../support/random.js';

/** Receives a planar position, one number for each axis. The array is reused for the next. */
export type Visit = (position: readonly number[]) => void;

/** Visits a Poisson process whose intensity is `rate` times some fixed surface. */
export type Proposals = (rate: number, random: Random, visit: Visit) => void;

/** Proposals cost time but no memory, so there may be this many for each point that the limit allows. */
const proposalsPerPoint = 8;

export function checkPoints(expected: number): void {
  checkLimit(
    'points',
    Math.ceil(expected),
    'Lower the intensity, and check that it is in the units of the window.',
  );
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
 * Visits the points within `window` of a Poisson process that expects `meanOf(i)` points in tile i.
 * One clock of unit rate runs through all the tiles, so an empty tile costs no random number.
 */
export function visitTiles(
  window: Window,
  tiles: { readonly count: number; meanOf(i: number): number; boxOf(i: number): BoxWindow },
  random: Random,
  visit: Visit,
): void {
  let expected = 0;
  for (let i = 0; i < tiles.count; i++) expected += tiles.meanOf(i);
  checkProposals(expected);
  const contains = containment(window);
  const position = window.min.map(() => 0);
  let clock = -Math.log(random.uniform());
  for (let i = 0; i < tiles.count; i++) {
    clock -= tiles.meanOf(i);
    if (clock >= 0) continue;
    const { min, max } = tiles.boxOf(i);
    for (; clock < 0; clock -= Math.log(random.uniform())) {
      for (let a = 0; a < position.length; a++) position[a] = min[a] + random.uniform() * (max[a] - min[a]);
      if (contains(position[0], position[1] ?? 0, position[2])) visit(position);
    }
  }
}

/** Homogeneous Poisson processes in a window. */
export function uniformProposals(window: Window): Proposals {
  const cover = coverOf(window);
  return (rate, random, visit) => {
    const meanOf = (i: number): number => rate * cover[i].size;
    visitTiles(window, { count: cover.length, meanOf, boxOf: (i) => cover[i] }, random, visit);
  };
}

/** The planar columns of a homogeneous Poisson process, in no spatial order. */
export function poissonPoints(window: Window, intensity: number, random: Random): Float64Array[] {
  checkPoints(intensity * window.size);
  return collect(window.min.length, (visit) => uniformProposals(window)(intensity, random, visit));
}
