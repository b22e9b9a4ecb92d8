import { resolveCurve } from '../../bandwidth/selectors.js';
import type { RunOptions } from '../../engine/run-job.js';
import { type Kernel, type KernelOption, resolveKernel } from '../../kernels/kernel.js';
import { type PatternState, requirePlane } from '../../pattern/state.js';
import { checkRaster, type RasterInput } from '../../raster/check-raster.js';
import { counted, optionError } from '../../support/errors.js';
import { invalidOption, isList, oneOf, positiveNumber, positiveNumbers } from '../../support/options.js';
import { mention, worded } from '../../support/wording.js';
import type { Covariate } from './overlay.js';

export interface CovariateOptions extends RunOptions {
  /** One raster or several, in the pattern's coordinates. Each is constant within its cells. */
  readonly covariates: RasterInput | readonly RasterInput[];
  /**
   * In the covariates' units: one number for all, or one for each. Or a method, which scales each covariate by
   * its own spread. The default is 'silverman'.
   */
  readonly bandwidth?: number | ArrayLike<number> | 'silverman' | 'likelihood';
  /** For 'likelihood': evaluates the curve at exactly these. */
  readonly bandwidths?: ArrayLike<number>;
  readonly kernel?: KernelOption;
}

export const covariateOptionNames = ['covariates', 'bandwidth', 'bandwidths', 'kernel'];

/** CovariateOptions, checked. */
export interface CovariateSettings {
  readonly covariates: readonly Covariate[];
  readonly bandwidth: number | readonly number[] | 'silverman' | 'likelihood';
  readonly curve?: readonly number[];
  readonly kernel: Kernel;
}

const mostCovariates = 16;

function resolveBandwidth(option: unknown, count: number): CovariateSettings['bandwidth'] {
  if (typeof option === 'string') return oneOf('bandwidth', option, ['silverman', 'likelihood']);
  if (!isList(option)) return positiveNumber('bandwidth', option);
  if (option.length === count) return positiveNumbers('bandwidth', option);
  const expected = `a number, or a list of ${counted(count, 'number')}, one for each covariate`;
  throw invalidOption('bandwidth', expected, option);
}

export function resolveCovariateOptions(state: PatternState, options: CovariateOptions): CovariateSettings {
  requirePlane(state, 'The covariate estimator');
  const { covariates: given, bandwidths } = options;
  const rasters: readonly unknown[] = Array.isArray(given) ? given : given === undefined ? [] : [given];
  if (rasters.length === 0 || rasters.length > mostCovariates) {
    throw invalidOption('covariates', `a raster, or a list of 1 to ${mostCovariates} rasters`, given);
  }
  const covariates = Array.from(rasters, (raster, k) => checkRaster(state, `covariates[${k}]`, raster));
  const bandwidth = resolveBandwidth(options.bandwidth ?? 'silverman', covariates.length);
  if (bandwidths !== undefined && bandwidth !== 'likelihood') {
    throw optionError(
      worded`${mention('bandwidths')} goes with ${mention('bandwidth', 'likelihood')}. Add that, or drop it.`,
    );
  }
  return { covariates, bandwidth, curve: resolveCurve(bandwidths), kernel: resolveKernel(options.kernel) };
}
