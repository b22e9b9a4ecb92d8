import { patternOf, type PointPattern } from '../pattern/public-pattern.js';
import { unmarkedState } from '../pattern/sorted-state.js';
import { type PatternState, stateKey } from '../pattern/state.js';
import type { Simulation } from './simulation.js';

/** A pattern like any other, with the seed that repeats it. */
export interface SimulatedPattern extends PointPattern {
  readonly seed: number;
}

/** The pattern of a state, with more properties. */
export function patternWith<More extends object>(state: PatternState, more: More): PointPattern & More {
  return Object.freeze(Object.defineProperty({ ...patternOf(state), ...more }, stateKey, { value: state }));
}

/** The pattern with these planar columns, all of which lie within the window. */
export function simulatedPattern<More extends object>(
  { area, warnings, seed }: Simulation,
  axes: Float64Array[],
  more?: More,
): SimulatedPattern & More {
  return patternWith(unmarkedState({ ...area, warnings }, axes), { seed, ...(more as More) });
}
