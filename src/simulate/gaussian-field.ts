import type { Raster } from '../raster/raster.js';
import type { Warning } from '../support/errors.js';
import { invalidOption } from '../support/options.js';
import { drawField, randomFieldOptionNames, type RandomFieldOptions } from './random-field.js';
import { type Region, startSimulation } from './simulation.js';

export interface GaussianFieldOptions extends RandomFieldOptions {
  /** The default is 0. */
  readonly mean?: number;
}

export interface GaussianFieldResult extends Raster {
  seed: number;
  warnings: Warning[];
}

/** A stationary, isotropic Gaussian random field, as a raster. */
export function gaussianField(window: Region, options: GaussianFieldOptions): GaussianFieldResult {
  const simulation = startSimulation('gaussianField', window, options, [...randomFieldOptionNames, 'mean']);
  const { mean = 0 } = options;
  if (!Number.isFinite(mean)) throw invalidOption('mean', 'a finite number', mean);
  const { raster } = drawField(simulation, options);
  const values = raster.values.map((value) => mean + value);
  return { ...raster, values, seed: simulation.seed, warnings: simulation.warnings };
}
