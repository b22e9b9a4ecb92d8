import type { Job } from '../../engine/job.js';
import { pointsOf } from '../../geometry/points.js';
import { kernelDeviation } from '../../kernels/kernel.js';
import { countDuplicates } from '../../pattern/duplicates.js';
import type { PatternState } from '../../pattern/state.js';
import type { RasterLayout } from '../../raster/cells.js';
import { sum } from '../../support/arrays.js';
import { counted, rounded, type Warning } from '../../support/errors.js';
import { numberBetween } from '../../support/options.js';
import { type CovariateSpace, covariateSpace } from './covariate-space.js';
import { crossValidate } from './cross-validation.js';
import { guanRatios, quotients, type Smoother } from './guan.js';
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

export interface CovariateModel extends Smoother {
  /** In the units of the space's axes. */
  readonly bandwidth: number;
  readonly covariates: readonly Covariate[];
  /** The unit of each of the space's axes. */
  readonly widths: readonly number[];
  readonly refinement: Refinement;
  readonly summary: CovariateSummary;
}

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
    `give a bandwidth for each, or use 'silverman'.`;
  return [{ code: 'covariate-units', message }];
}

async function rhoCurve(job: Job, smoother: Smoother, bandwidth: number): Promise<CovariateSummary['rho']> {
  const { ranges, window } = smoother.space;
  const [[low, high]] = ranges;
  const shares = Float64Array.from({ length: low < high ? curveLength : 1 }, (_, i) => i / (curveLength - 1));
  const at = pointsOf([shares.map((share) => share * window.points.max[0])]);
  const intensity = quotients((await guanRatios(job, smoother, [bandwidth], at))[0]);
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
  const setUp = job;
  const overlay = await overlayCovariates(setUp, state, covariates, grid);
  const deviation = kernelDeviation(kernel, covariates.length);
  const widths =
    typeof given === 'string'
      ? (await silverman(setUp, state, overlay)).map((width) => width / deviation)
      : covariates.map((_, k) => (typeof given === 'number' ? given : given[k]));
  const unit =
    widths[0] * Math.exp(sum(widths.map((width) => Math.log(width) - Math.log(widths[0]))) / widths.length);
  const smoother = { space: await covariateSpace(setUp, overlay, widths), kernel };
  if (typeof given === 'number') job.warn(...unitWarnings(smoother.space));

  const summary: CovariateSummary = { bandwidth: unit, covariateBandwidths: widths };
  if (given === 'likelihood') {
    curve?.forEach((h, i) => numberBetween(`bandwidths[${i}]`, h, rounded(unit / 1e9), rounded(unit * 1e9)));
    const duplicates = await countDuplicates(state.points, job);
    if (duplicates > 0) {
      const message = `The pattern has ${counted(duplicates, 'point')} at the position of another, which favours narrow bandwidths.`;
      job.warn({ code: 'duplicates', message });
    }
    const selection = await crossValidate(job, state, smoother, unit, curve);
    summary.bandwidth = selection.bandwidth;
    summary.covariateBandwidths = widths.map((width) => (width / unit) * selection.bandwidth);
    summary.bandwidths = Float64Array.from(selection.bandwidths);
    summary.criterion = Float64Array.from(selection.criterion);
  }
  const bandwidth =
    (summary.bandwidth / unit) * (kernel.kind === 'beta' && kernel.gamma === 0 ? closedRim : 1);
  if (covariates.length === 1) summary.rho = await rhoCurve(job, smoother, bandwidth);
  return { ...smoother, bandwidth, covariates, widths, refinement: overlay.refinement, summary };
}
