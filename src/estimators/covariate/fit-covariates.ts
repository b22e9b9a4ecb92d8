import { warnOfDuplicates } from '../../bandwidth/selectors.js';
import type { Job } from '../../engine/job.js';
import { kernelDeviation } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import type { RasterLayout } from '../../raster/cells.js';
import { sum } from '../../support/arrays.js';
import { rounded, type Warning, wordedWarning } from '../../support/errors.js';
import { numberBetween } from '../../support/options.js';
import { mention, worded } from '../../support/wording.js';
import { type CovariateSpace, covariateSpace } from './covariate-space.js';
import { crossValidate } from './cross-validation.js';
import type { GuanEstimator } from './guan.js';
import type { CovariateSettings } from './options.js';
import { type Overlay, overlayCovariates, type Rasters } from './overlay.js';
import type { Refinement } from './refinement.js';
import { silverman } from './silverman.js';
import { type CovariateSummary, describeEstimate } from './summary.js';

export interface CovariateModel extends GuanEstimator, Rasters, Pick<Overlay, 'codes'> {
  readonly refinement: Refinement;
  readonly summary: CovariateSummary;
}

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

interface Fit {
  readonly estimator: GuanEstimator;
  readonly summary: CovariateSummary;
}

async function withoutBandwidth(job: Job, overlay: Overlay, { kernel }: CovariateSettings): Promise<Fit> {
  const space = await covariateSpace(job, overlay, []);
  return { estimator: { space, kernel, bandwidth: 1 }, summary: { bandwidth: NaN, covariateBandwidths: [] } };
}

/** One bandwidth for each covariate serves all the classes. */
async function withBandwidth(
  job: Job,
  state: PatternState,
  overlay: Overlay,
  settings: CovariateSettings,
): Promise<Fit> {
  const { covariates, bandwidth: given, kernel, curve } = settings;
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
  return { estimator, summary };
}

/** Lays the rasters over the window and settles the bandwidth. The pieces also follow the cells of `grid`. */
export async function fitCovariates(
  job: Job,
  state: PatternState,
  settings: CovariateSettings,
  grid?: RasterLayout,
): Promise<CovariateModel> {
  const { covariates, classes, warnings } = settings;
  job.warn(...warnings);
  job.begin('covariates');
  const overlay = await overlayCovariates(job, state, settings, grid);
  const { estimator, summary } = await (covariates.length > 0
    ? withBandwidth(job, state, overlay, settings)
    : withoutBandwidth(job, overlay, settings));
  Object.assign(summary, await describeEstimate(job, estimator, overlay));
  return { ...estimator, covariates, classes, codes: overlay.codes, refinement: overlay.refinement, summary };
}
