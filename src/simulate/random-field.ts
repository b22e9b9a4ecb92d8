import { sidesOf } from '../geometry/extent.js';
import { pointsOf } from '../geometry/points.js';
import type { StudyArea } from '../geometry/study-area.js';
import { targetPoints } from '../geometry/targets.js';
import { type Grid, type GridOptions, resolveGrid } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import { rounded, type Warning } from '../support/errors.js';
import { checkNames, invalidOption, nonNegative, oneOf, positiveNumber } from '../support/options.js';
import { correlationTolerance, standardField } from './circulant-embedding.js';
import { type Region, type Simulation, type SimulationOptions, startSimulation } from './simulation.js';
import { type Tiling, tilingOver } from './tiling.js';

export interface RandomFieldOptions extends SimulationOptions {
  /** σ². The default is 1. */
  readonly variance?: number;
  /** The distance at which the correlation has fallen to 1/e. */
  readonly scale: number;
  /** σ² exp(−r / scale) by default, or the smoother σ² exp(−(r / scale)²). */
  readonly covariance?: 'exponential' | 'gaussian';
  /** The cells in which the field is constant: 256 on the long side by default, or 32 in 3 dimensions. */
  readonly grid?: Pick<GridOptions, 'width' | 'height' | 'projection' | 'z'>;
}

export const randomFieldOptionNames = ['variance', 'scale', 'covariance', 'grid'];

/** The default cells on the window's longest side, as the option `grid` states them. */
const [cellsInPlane, cellsInSpace] = [256, 32];

/** The caller's grid, and as many cells over the window's planar bounding box. */
function resolveCells(area: StudyArea, asked: RandomFieldOptions['grid'] = {}): [Grid, Tiling] {
  const { window, dimension, extent } = area;
  checkNames(asked, ['width', 'height', 'projection', 'z'], 'grid');
  const sides = sidesOf(window);
  const longSide = dimension === 1 || extent[2] - extent[0] >= extent[3] - extent[1] ? 'width' : 'height';
  const cells =
    dimension < 3
      ? cellsInPlane
      : Math.ceil((cellsInSpace * Math.max(sides[0], sides[1])) / Math.max(...sides));
  const sized = asked.width !== undefined || asked.height !== undefined;
  const grid = resolveGrid(area, sized ? asked : { ...asked, [longSide]: cells });
  const depth = Math.max(1, Math.round(sides[2] / grid.cellSize));
  return [grid, tilingOver(window, [grid.width, grid.height, depth])];
}

/** A random field of mean zero: its value in each cell of a tiling, and at the centres of the caller's grid. */
export function drawField(
  { area, random, warnings }: Simulation,
  options: RandomFieldOptions,
): { tiling: Tiling; values: Float64Array; raster: Raster } {
  const deviation = Math.sqrt(nonNegative('variance', options.variance ?? 1));
  const scale = positiveNumber('scale', options.scale);
  const covariance = oneOf('covariance', options.covariance ?? 'exponential', ['exponential', 'gaussian']);
  const [grid, tiling] = resolveCells(area, options.grid);

  const correlation = (distance: number): number =>
    Math.exp(covariance === 'gaussian' ? -((distance / scale) ** 2) : -distance / scale);
  const { values, error } = standardField(tiling, correlation, random);
  for (let cell = 0; cell < values.length; cell++) values[cell] *= deviation;
  if (error > correlationTolerance) {
    const message =
      `A scale of ${rounded(scale)} is so long for this window that the field's correlations may be off by up ` +
      `to ${rounded(error)}. A coarser grid lowers that.`;
    warnings.push({ code: 'approximate-field', message });
  }
  if (Math.max(...tiling.steps) > scale) {
    const message = `Cells of size ${rounded(Math.max(...tiling.steps))} are too coarse for a scale of ${rounded(scale)}. Use a finer grid.`;
    warnings.push({ code: 'coarse-grid', message });
  }

  const { axes } = targetPoints(grid.targets, pointsOf([new Float64Array(0)]));
  const raster = grid.toRaster(axes[0].map((_, i) => values[tiling.cellAt(axes.map((axis) => axis[i]))]));
  return { tiling, values, raster };
}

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
