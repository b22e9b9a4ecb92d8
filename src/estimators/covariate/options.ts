import { resolveCurve } from '../../bandwidth/selectors.js';
import type { RunOptions } from '../../engine/run-job.js';
import { type Kernel, type KernelOption, resolveKernel } from '../../kernels/kernel.js';
import { type PatternState, requirePlane } from '../../pattern/state.js';
import { checkRaster, type RasterInput } from '../../raster/check-raster.js';
import { counted, optionError, type Warning, wordedWarning } from '../../support/errors.js';
import { invalidOption, isList, oneOf, positiveNumber, positiveNumbers } from '../../support/options.js';
import { mention, worded } from '../../support/wording.js';
import type { Covariate, Rasters } from './overlay.js';

export interface CovariateOptions extends RunOptions {
  /** One raster or several, in the pattern's coordinates. Each is constant within its cells. */
  readonly covariates?: RasterInput | readonly RasterInput[];
  /** Rasters of whole-number codes, such as land cover, with or without `covariates`. Classes share no points. */
  readonly classes?: RasterInput | readonly RasterInput[];
  /**
   * In the covariates' units: one number for all, or one for each. Or a method, which scales each covariate by
   * its own spread. The default is 'silverman'.
   */
  readonly bandwidth?: number | ArrayLike<number> | 'silverman' | 'likelihood';
  /** For 'likelihood': evaluates the curve at exactly these. */
  readonly bandwidths?: ArrayLike<number>;
  readonly kernel?: KernelOption;
}

export const covariateOptionNames = ['covariates', 'classes', 'bandwidth', 'bandwidths', 'kernel'];

/** CovariateOptions, checked. */
export interface CovariateSettings extends Rasters {
  readonly bandwidth: number | readonly number[] | 'silverman' | 'likelihood';
  readonly curve?: readonly number[];
  readonly kernel: Kernel;
  readonly warnings: readonly Warning[];
}

const mostCovariates = 16;

function resolveBandwidth(option: unknown, count: number): CovariateSettings['bandwidth'] {
  if (typeof option === 'string') return oneOf('bandwidth', option, ['silverman', 'likelihood']);
  if (!isList(option)) return positiveNumber('bandwidth', option);
  if (option.length === count) return positiveNumbers('bandwidth', option);
  const expected = `a number, or a list of ${counted(count, 'number')}, one for each covariate`;
  throw invalidOption('bandwidth', expected, option);
}

function resolveRasters(state: PatternState, name: keyof Rasters, given: unknown): Covariate[] {
  const rasters: readonly unknown[] = Array.isArray(given) ? given : given === undefined ? [] : [given];
  if (rasters.length > mostCovariates) {
    throw invalidOption(name, `a raster, or a list of up to ${mostCovariates} rasters`, given);
  }
  return Array.from(rasters, (raster, k) => checkRaster(state, `${name}[${k}]`, raster));
}

export function resolveCovariateOptions(state: PatternState, options: CovariateOptions): CovariateSettings {
  requirePlane(state, 'The covariate estimator');
  const { bandwidths } = options;
  const covariates = resolveRasters(state, 'covariates', options.covariates);
  const classes = resolveRasters(state, 'classes', options.classes);
  if (covariates.length + classes.length === 0) {
    throw optionError(
      worded`The estimate needs a raster: give measurements as ${mention('covariates')}, codes as ${mention('classes')}, or both.`,
    );
  }
  const bandwidth = resolveBandwidth(options.bandwidth ?? 'silverman', covariates.length);
  if (bandwidths !== undefined && bandwidth !== 'likelihood') {
    throw optionError(
      worded`${mention('bandwidths')} goes with ${mention('bandwidth', 'likelihood')}. Add that, or drop it.`,
    );
  }
  const idle =
    covariates.length > 0
      ? []
      : (['bandwidth', 'kernel'] as const).filter((name) => options[name] !== undefined);
  const warnings = idle.map((name) =>
    wordedWarning(
      'classes-alone',
      worded`Classes alone are not smoothed, so ${mention(name)} has no effect.`,
    ),
  );
  const [curve, kernel] = [resolveCurve(bandwidths), resolveKernel(options.kernel)];
  return { covariates, classes, bandwidth, curve, kernel, warnings };
}
