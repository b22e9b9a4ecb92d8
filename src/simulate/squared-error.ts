import { longitudeNear } from '../geometry/geographic/degrees.js';
import { cellCentres } from '../raster/cells.js';
import { checkRaster } from '../raster/check-raster.js';
import type { Raster } from '../raster/raster.js';
import { rowAreas } from '../raster/row-areas.js';
import { describe, optionError } from '../support/errors.js';
import { checkNames, flag, invalidOption } from '../support/options.js';
import { checkSameUnit, resolveSurface, type Surface } from './surface.js';

export interface SquaredErrorOptions {
  /** Integrates ((λ̂ − λ) / λ)² in place of (λ̂ − λ)². */
  readonly relative?: boolean;
}

/** ∫ (λ̂ − λ)² over the cells of an estimate that have a value, with the true intensity λ taken at their centres. */
export function integratedSquaredError(
  estimate: Raster,
  truth: Surface,
  options: SquaredErrorOptions = {},
): number {
  checkNames(options, ['relative'], 'integratedSquaredError');
  const relative = flag('relative', options.relative);
  const coordinates = { projection: estimate?.projection };
  const raster = checkRaster(coordinates, 'The estimate', estimate);
  checkSameUnit('The true intensity', truth, estimate.unit);
  const { read } = resolveSurface(coordinates, 'The true intensity', truth);
  const { values, width, height, projection } = raster;
  const centres = cellCentres(raster);
  const areas = rowAreas({ ...raster, unit: estimate.unit });

  let total = 0;
  for (let row = 0, cell = 0; row < height; row++) {
    for (let column = 0; column < width; column++, cell++) {
      const value = values[cell] ?? NaN;
      if (Number.isNaN(value)) continue;
      if (!Number.isFinite(value))
        throw invalidOption(`Cell ${cell} of the estimate`, 'a finite number or NaN', value);
      const place = [projection ? longitudeNear(0, centres.x[column]) : centres.x[column], centres.y[row]];
      const want = read(place);
      if (Number.isNaN(want) || (relative && want === 0)) {
        const fault = want === 0 ? 'is zero, so that the relative error is undefined,' : 'has no value';
        throw optionError(
          `The true intensity ${fault} at ${describe(place)}. Set the estimate to NaN where it is not to count.`,
        );
      }
      total += areas[row] * ((value - want) / (relative ? want : 1)) ** 2;
    }
  }
  return total;
}
