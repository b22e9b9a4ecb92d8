import type { Raster } from '../raster/raster.js';
import { tiledProposals } from './poisson-points.js';
import { resolveIntensity, thinProposals } from './poisson.js';
import { drawField, randomFieldOptionNames, type RandomFieldOptions } from './random-field.js';
import { simulatedPattern, type SimulatedPattern } from './simulated-pattern.js';
import { type Region, startSimulation } from './simulation.js';
import type { Surface } from './surface.js';

export interface LogGaussianCoxOptions extends RandomFieldOptions {
  /** η. The intensity of the process is η · exp(variance / 2). */
  readonly trend: Surface;
  /** A bound on a function `trend`, as for `poissonProcess`. */
  readonly maximum?: number;
}

export interface LogGaussianCoxPattern extends SimulatedPattern {
  /** The field Z that the points were drawn from. */
  readonly field: Raster;
}

/**
 * The log-Gaussian Cox process (Møller, Syversveen and Waagepetersen 1998): given a Gaussian random field Z of mean
 * zero, a Poisson process with the intensity η(u) · exp Z(u).
 */
export function logGaussianCox(window: Region, options: LogGaussianCoxOptions): LogGaussianCoxPattern {
  const own = [...randomFieldOptionNames, 'trend', 'maximum'];
  const simulation = startSimulation('logGaussianCox', window, options, own);
  const trend = resolveIntensity(simulation.area, 'trend', options.trend, options.maximum);
  const { tiling, values, raster } = drawField(simulation, options);
  const proposals = tiledProposals(simulation.area.window, tiling, values.map(Math.exp));
  return simulatedPattern(simulation, thinProposals(simulation, trend, proposals), { field: raster });
}
