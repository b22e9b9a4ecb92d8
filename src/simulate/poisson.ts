import { inhomogeneousPoints, resolveIntensity } from './inhomogeneous.js';
import { checkPoints, collect, uniformProposals } from './poisson-points.js';
import {
  type Region,
  type SimulatedPattern,
  simulatedPattern,
  type SimulationOptions,
  startSimulation,
} from './simulation.js';
import type { Surface } from './surface.js';

export interface PoissonOptions extends SimulationOptions {
  /** The expected number of points per unit of length, area or volume. */
  readonly intensity: Surface;
  /** A bound on a function. Without one, a peak narrower than about a hundredth of the window can be missed. */
  readonly maximum?: number;
}

/** A Poisson process: homogeneous for a constant intensity, inhomogeneous for a function or a raster. */
export function poissonProcess(window: Region, options: PoissonOptions): SimulatedPattern {
  const simulation = startSimulation('poissonProcess', window, options, ['intensity', 'maximum']);
  const { area, random } = simulation;
  const intensity = resolveIntensity(area, 'intensity', options.intensity, options.maximum);
  const { surface } = intensity;
  if (typeof surface !== 'number')
    return simulatedPattern(simulation, inhomogeneousPoints(simulation, intensity));
  checkPoints(surface * area.window.size);
  const axes = collect(area.dimension, (visit) => uniformProposals(area.window)(surface, random, visit));
  return simulatedPattern(simulation, axes);
}
