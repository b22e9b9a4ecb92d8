import type { Job } from '../../engine/job.js';
import { type Points, sortedPoints } from '../../geometry/points.js';
import { indicesInArea } from '../../pattern/placement.js';
import type { PatternState } from '../../pattern/state.js';
import { cellLocator } from '../../raster/cells.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { extremeRatio } from './covariate-space.js';
import type { CovariateModel } from './fit-covariates.js';
import { rhoAt } from './guan.js';

/** Degrees come back from the plane with rounding that could move them off an edge; this undoes it. */
const tidy = (degrees: number): number => Math.round(degrees * 1e10) / 1e10;

/** Sets `values` at the locations outside the window to ρ̂ of the covariates there, or to NaN where one is missing. */
export async function extrapolate(
  job: Job,
  state: PatternState,
  model: CovariateModel,
  locations: Points,
  values: Float64Array,
): Promise<void> {
  const { projection } = state;
  const [x, y] = locations.axes.map((axis) => (projection ? axis.slice() : axis));
  if (projection) {
    await eachPaced(x.length, chunkSizes.medium, job, (i) => {
      [x[i], y[i]] = projection.inverse(x[i], y[i]).map(tidy);
    });
  }
  const inside = indicesInArea(state, [x, y]);
  if (!inside) return;
  const { covariates, widths, space } = model;
  const locators = covariates.map(cellLocator);
  const axes: number[][] = covariates.map(() => []);
  const known: number[] = [];
  let nextInside = 0;
  await eachPaced(x.length, chunkSizes.medium, job, (i) => {
    if (inside[nextInside] === i) return void nextInside++;
    values[i] = NaN;
    const site = covariates.map(
      (raster, k) => ((raster.values[locators[k](x[i], y[i])] ?? NaN) - space.ranges[k][0]) / widths[k],
    );
    if (!site.every((coordinate) => Math.abs(coordinate) <= extremeRatio)) return;
    known.push(i);
    site.forEach((coordinate, k) => axes[k].push(coordinate));
  });
  const { points, order } = sortedPoints(axes.map((axis) => Float64Array.from(axis)));
  (await rhoAt(job, model, points)).forEach((value, i) => (values[known[order[i]]] = value));
}
