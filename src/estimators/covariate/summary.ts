import type { Job } from '../../engine/job.js';
import { pointsOf } from '../../geometry/points.js';
import { counted } from '../../support/errors.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { type GuanEstimator, rhoAt } from './guan.js';
import type { Overlay } from './overlay.js';
import { classTotal, sitesOf } from './sites.js';

/** The intensity at evenly spaced values of a covariate. */
export type CovariateCurve = {
  covariate: Float64Array;
  intensity: Float64Array;
};

/** A class, within the part of the window where no raster is missing. */
export interface ClassSummary {
  /** Its code in each raster of `classes`. */
  codes: number[];
  /** The number of its points, or their total weight. */
  count: number;
  area: number;
  /** `count / area`. With no numeric covariates, that is the estimate throughout the class. */
  intensity: number;
  /** Beside a single numeric covariate: the curve over its range in this class. */
  rho?: CovariateCurve;
}

/** What a covariate estimate says of itself. */
export interface CovariateSummary {
  /** With several covariates, the geometric mean of `covariateBandwidths`. NaN with classes alone. */
  bandwidth: number;
  /** The bandwidth in each covariate's own unit. */
  covariateBandwidths: number[];
  /** For a single covariate and no classes: the curve over its range in the window. */
  rho?: CovariateCurve;
  /** With `classes`: those that cover some of the window, in the order of their codes. */
  classes?: ClassSummary[];
  /** For 'likelihood': where the criterion was evaluated. */
  bandwidths?: Float64Array;
  /** The cross-validated log-likelihood at each of `bandwidths`. */
  criterion?: Float64Array;
}

/** The values at which ρ̂ is reported. */
const curveLength = 256;

/** Evenly spaced values of the first covariate, over its range in each class. */
function curveValues({ columns: [column], complete, codes, classes }: Overlay): Float64Array[] {
  const [lows, highs] = [Infinity, -Infinity].map((start) => new Float64Array(codes.length).fill(start));
  for (let i = 0; i < complete.length; i++) {
    lows[classes[i]] = Math.min(lows[classes[i]], column[complete[i]]);
    highs[classes[i]] = Math.max(highs[classes[i]], column[complete[i]]);
  }
  return Array.from(lows, (low, c) =>
    new Float64Array(low < highs[c] ? curveLength : 1).map((_, i) => {
      const share = i / (curveLength - 1);
      return (1 - share) * low + share * highs[c];
    }),
  );
}

async function rhoCurves(job: Job, estimator: GuanEstimator, overlay: Overlay): Promise<CovariateCurve[]> {
  const { ranges, widths } = estimator.space;
  const values = curveValues(overlay);
  const count = values.reduce((total, own) => total + own.length, 0);
  const [axis, classes] = [new Float64Array(count), new Uint32Array(count)];
  for (let c = 0, from = 0; c < values.length; from += values[c++].length) {
    axis.set(values[c], from);
    classes.fill(c, from, from + values[c].length);
  }
  const at = sitesOf(pointsOf([axis.map((value) => (value - ranges[0][0]) / widths[0])]), classes);
  const intensity = await rhoAt(job, estimator, at);
  const gaps = intensity.filter(Number.isNaN).length;
  if (gaps > 0) {
    const message =
      `rho is NaN at ${counted(gaps, 'value')} that the covariate does not come within a bandwidth of. ` +
      `The estimate in the window is not affected.`;
    job.warn({ code: 'covariate-gap', message });
  }
  return Array.from(at.byClass, ([c, { from, to }]) => ({
    covariate: values[c],
    intensity: intensity.slice(from, to),
  }));
}

/** The curve of a single covariate, and the table of the classes. */
export async function describeEstimate(
  job: Job,
  estimator: GuanEstimator,
  overlay: Overlay,
): Promise<Pick<CovariateSummary, 'rho' | 'classes'>> {
  job.begin('curve');
  const curves = overlay.columns.length === 1 ? await rhoCurves(job, estimator, overlay) : undefined;
  if (overlay.codes[0].length === 0) return curves ? { rho: curves[0] } : {};
  const { events, window } = estimator.space;
  const classes: ClassSummary[] = [];
  await eachPaced(overlay.codes.length, chunkSizes.medium, job, (c) => {
    const [count, area] = [classTotal(events, c), classTotal(window, c)];
    classes.push({
      codes: [...overlay.codes[c]],
      count,
      area,
      intensity: count / area,
      ...(curves && { rho: curves[c] }),
    });
  });
  return { classes };
}
