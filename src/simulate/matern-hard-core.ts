import { coverOf } from '../geometry/window/clip.js';
import { containment } from '../geometry/window/contains.js';
import type { Window } from '../geometry/window/window.js';
import { sum } from '../support/arrays.js';
import { cached } from '../support/cache.js';
import { nonNegative, positiveNumber } from '../support/options.js';
import type { Random } from '../support/random.js';
import { checkPoints, collect, type Visit } from './poisson-points.js';
import { simulatedPattern, type SimulatedPattern } from './simulated-pattern.js';
import { type Region, type SimulationOptions, startSimulation } from './simulation.js';

export interface MaternHardCoreOptions extends SimulationOptions {
  /** κ: the intensity of the Poisson process that is thinned. */
  readonly groundIntensity: number;
  /** No two points are this close. */
  readonly radius: number;
}

/** The ground process is drawn in cells of at least this many points, so that few cells are empty. */
const pointsPerCell = 8;

/** Calls `test` for each tuple of whole numbers from `low` to `high`, until it returns true. */
function someIndex(low: number[], high: number[], test: (index: number[]) => boolean): boolean {
  const index = [...low];
  while (!test(index)) {
    let a = 0;
    for (; a < index.length && index[a] === high[a]; a++) index[a] = low[a];
    if (a === index.length) return false;
    index[a]++;
  }
  return true;
}

/** Whether one of the rivals, each a position and then an age, is older and lies within the radius. */
function hasElder(rivals: Float64Array, position: number[], age: number, radius: number): boolean {
  const dimension = position.length;
  for (let i = 0; i < rivals.length; i += dimension + 1) {
    if (rivals[i + dimension] <= age) continue;
    let square = 0;
    for (let a = 0; a < dimension; a++) square += ((rivals[i + a] - position[a]) / radius) ** 2;
    if (square <= 1) return true;
  }
  return false;
}

function visitSurvivors(
  window: Window,
  intensity: number,
  radius: number,
  random: Random,
  visit: Visit,
): void {
  const { min } = window;
  const dimension = min.length;
  const side = Math.max(radius, (pointsPerCell / intensity) ** (1 / dimension));
  const indexOf = (position: readonly number[], shift: number): number[] =>
    min.map((low, a) => Math.floor((position[a] + shift - low) / side));
  // With the cells of rivals on either side.
  const spans = indexOf(window.max, 0).map((last) => last + 3);
  const keyOf = (index: number[]): number => index.reduce((key, each, a) => key * spans[a] + each + 1, 0);
  const cover = coverOf(window);
  const mean = intensity * side ** dimension;
  const reach = ({ min, max }: Window): number =>
    min.reduce((size, low, a) => size * (max[a] - low + 3 * side), 1);
  checkPoints(intensity * Math.min(reach(window), sum(cover.map(reach))));

  // The ground process fills all space, and each cell of it is drawn when first needed: position, then age.
  const cells = new Map<number, Float64Array>();
  const groundIn = (index: number[]): Float64Array =>
    cached(cells, keyOf(index), () => {
      const points = new Float64Array(random.poisson(mean) * (dimension + 1));
      for (let i = 0; i < points.length; i++) {
        const a = i % (dimension + 1);
        points[i] = a < dimension ? min[a] + (index[a] + random.uniform()) * side : random.uniform();
      }
      return points;
    });

  const contains = containment(window);
  const done = new Set<number>();
  const position = [...min];
  const settle = (index: number[]): boolean => {
    if (done.has(keyOf(index))) return false;
    done.add(keyOf(index));
    const points = groundIn(index);
    for (let i = 0; i < points.length; i += dimension + 1) {
      for (let a = 0; a < dimension; a++) position[a] = points[i + a];
      const age = points[i + dimension];
      if (!contains(position[0], position[1] ?? 0, position[2]) || hasElder(points, position, age, radius))
        continue;
      const beaten = someIndex(indexOf(position, -radius), indexOf(position, radius), (near) =>
        hasElder(groundIn(near), position, age, radius),
      );
      if (!beaten) visit(position);
    }
    return false;
  };
  for (const box of cover) someIndex(indexOf(box.min, 0), indexOf(box.max, 0), settle);
}

/**
 * Matérn's (1986) hard core process of type II. Each point of a Poisson process gets a random age, and is kept if
 * no older one, inside the window or out, lies within the radius. With b the ball's size, the intensity is
 * (1 − exp(−κb)) / b.
 */
export function maternHardCore(window: Region, options: MaternHardCoreOptions): SimulatedPattern {
  const simulation = startSimulation('maternHardCore', window, options, ['groundIntensity', 'radius']);
  const { area, random } = simulation;
  const intensity = nonNegative('groundIntensity', options.groundIntensity);
  const radius = positiveNumber('radius', options.radius);
  const axes = collect(area.dimension, (visit) => {
    // At an intensity of zero, or next to it, a cell's size would overflow.
    if (pointsPerCell / intensity < 1e300) visitSurvivors(area.window, intensity, radius, random, visit);
  });
  return simulatedPattern(simulation, axes);
}
