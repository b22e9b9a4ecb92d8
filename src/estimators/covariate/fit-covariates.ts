import { warnOfDuplicates } from '../../bandwidth/selectors.js';
import type { Job } from '../../engine/job.js';
import { pointsOf } from '../../geometry/points.js';
import { kernelDeviation } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import type { RasterLayout } from '../../raster/cells.js';
import { sum } from '../../support/arrays.js';
import { counted, rounded, type Warning, wordedWarning } from '../../support/errors.js';
import { numberBetween } from '../../support/options.js';
import { mention, worded } from '../../support/wording.js';
import { type CovariateSpace, covariateSpace } from './covariate-space.js';
import { crossValidate } from './cross-validation.js';
import { type GuanEstimator, rhoAt } from './guan.js';
import type { CovariateSettings } from './options.js';
import { type Covariate, overlayCovariates } from './overlay.js';
import type { Refinement } from './refinement.js';
import { silverman } from './silverman.js';

/** What a covariate estimate says of itself. */
export interface CovariateSummary {
  /** With several covariates, the geometric mean of `covariateBandwidths`. */
  bandwidth: number;
  /** The bandwidth in each covariate's own unit. */
  covariateBandwidths: number[];
  /** For a single covariate: the intensity at evenly spaced values, over its range in the window. */
  rho?: { covariate: Float64Array; intensity: Float64Array };
  /** For 'likelihood': where the criterion was evaluated. */
  bandwidths?: Float64Array;
  /** The cross-validated log-likelihood at each of `bandwidths`. */
  criterion?: Float64Array;
}

export interface CovariateModel extends GuanEstimator {
  readonly covariates: readonly Covariate[];
  /** The unit of each of the space's axes. */
  readonly widths: readonly number[];
  readonly refinement: Refinement;
  readonly summary: CovariateSummary;
}

/** The values at which ρ̂ is reported. */
const curveLength = 256;
/** Whole-number covariates put many pairs exactly on a box kernel's rim. This keeps them in, despite rounding. */
const closedRim = 1 + 1e-9;

function unitWarnings({ ranges }: CovariateSpace): Warning[] {
  const spans = ranges.map(([low, high]) => high - low);
  const [least, most] = [Math.min(...spans.filter((span) => span > 0)), Math.max(...spans)];
  if (!(most > 10 * least)) return [];
  const message =
    `covariates[${spans.indexOf(most)}] spans ${rounded(most / least)} times as much as ` +
    `covariates[${spans.indexOf(least)}], which has little say under a single bandwidth. If their units differ, ` +
    `give a bandwidth for each`;
  return [wordedWarning('covariate-units', worded`${message}, or use ${mention('bandwidth', 'silverman')}.`)];
}

async function rhoCurve(job: Job, estimator: GuanEstimator): Promise<CovariateSummary['rho']> {
  const { ranges, window } = estimator.space;
  const [[low, high]] = ranges;
  const shares = Float64Array.from({ length: low < high ? curveLength : 1 }, (_, i) => i / (curveLength - 1));
  const at = pointsOf([shares.map((share) => share * window.points.max[0])]);
  const intensity = await rhoAt(job, estimator, at);
  const gaps = intensity.filter(Number.isNaN).length;
  if (gaps > 0) {
    const message =
      `rho is NaN at ${counted(gaps, 'value')} that the covariate does not come within a bandwidth of. ` +
      `The estimate in the window is not affected.`;
    job.warn({ code: 'covariate-gap', message });
  }
  return { covariate: shares.map((share) => (1 - share) * low + share * high), intensity };
}

/** Lays the covariates over the window and settles the bandwidth. The pieces also follow the cells of `grid`. */
export async function fitCovariates(
  job: Job,
  state: PatternState,
  settings: CovariateSettings,
  grid?: RasterLayout,
): Promise<CovariateModel> {
  const { covariates, bandwidth: given, kernel, curve } = settings;
  job.begin('covariates');
  const overlay = await overlayCovariates(job, state, covariates, grid);
  const deviation = kernelDeviation(kernel, covariates.length);
  const widths =
    typeof given === 'string'
      ? (await silverman(job, state, overlay)).map((width) => width / deviation)
      : covariates.map((_, k) => (typeof given === 'number' ? given : given[k]));
  const unit =
    widths[0] * Math.exp(sum(widths.map((width) => Math.log(width) - Math.log(widths[0]))) / widths.length);
  const space = await covariateSpace(job, overlay, widths);
  if (typeof given === 'number') job.warn(...unitWarnings(space));

  const summary: CovariateSummary = { bandwidth: unit, covariateBandwidths: widths };
  if (given === 'likelihood') {
    job.begin('bandwidth');
    curve?.forEach((h, i) => numberBetween(`bandwidths[${i}]`, h, rounded(unit / 1e9), rounded(unit * 1e9)));
    await warnOfDuplicates(job, state.points);
    const selection = await crossValidate(job, state, { space, kernel }, unit, curve);
    summary.bandwidth = selection.bandwidth;
    summary.covariateBandwidths = widths.map((width) => (width / unit) * selection.bandwidth);
    summary.bandwidths = Float64Array.from(selection.bandwidths);
    summary.criterion = Float64Array.from(selection.criterion);
  }
  const isBox = kernel.kind === 'beta' && kernel.gamma === 0;
  const estimator = { space, kernel, bandwidth: (summary.bandwidth / unit) * (isBox ? closedRim : 1) };
  if (covariates.length === 1) {
    job.begin('curve');
    summary.rho = await rhoCurve(job, estimator);
  }
  return { ...estimator, covariates, widths, refinement: overlay.refinement, summary };
}
