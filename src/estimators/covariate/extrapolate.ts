import type { Job } from '../../engine/job.js';
import { type Points, sortedPoints } from '../../geometry/points.js';
import { indicesInArea } from '../../pattern/placement.js';
import type { PatternState } from '../../pattern/state.js';
import { cellLocator } from '../../raster/cells.js';
import { extremeRatio } from './covariate-space.js';
import type { CovariateModel } from './fit-covariates.js';
import { guanRatios, quotients } from './guan.js';

/** Degrees come back from the plane with rounding that could move them off an edge; this undoes it. */
const tidy = (degrees: number): number => Math.round(degrees * 1e10) / 1e10;

async function inCallersCoordinates(
  job: Job,
  { projection }: PatternState,
  { axes }: Points,
): Promise<readonly Float64Array[]> {
  if (!projection) return axes;
  const [x, y] = axes.map((axis) => axis.slice());
  for (let i = 0; i < x.length; i++) {
    if (i % 16_384 === 0) await job.pause();
    [x[i], y[i]] = projection.inverse(x[i], y[i]).map(tidy);
  }
  return [x, y];
}

/** Sets `values` at the places outside the window to ρ̂ of the covariates there, or to NaN where one is missing. */
export async function extrapolate(
  job: Job,
  state: PatternState,
  model: CovariateModel,
  places: Points,
  values: Float64Array,
): Promise<void> {
  const [x, y] = await inCallersCoordinates(job, state, places);
  const inside = indicesInArea(state, [x, y]);
  if (!inside) return;
  const { covariates, widths, space } = model;
  const locators = covariates.map(cellLocator);
  const axes: number[][] = covariates.map(() => []);
  const known: number[] = [];
  for (let i = 0, next = 0; i < places.count; i++) {
    if (i % 16_384 === 0) await job.pause();
    if (inside[next] === i) {
      next++;
      continue;
    }
    values[i] = NaN;
    const site = covariates.map(
      (raster, k) => ((raster.values[locators[k](x[i], y[i])] ?? NaN) - space.ranges[k][0]) / widths[k],
    );
    if (!site.every((coordinate) => Math.abs(coordinate) <= extremeRatio)) continue;
    known.push(i);
    site.forEach((coordinate, k) => axes[k].push(coordinate));
  }
  const { points, order } = sortedPoints(axes.map((axis) => Float64Array.from(axis)));
  const [ratio] = await guanRatios(job, model, [model.bandwidth], points);
  quotients(ratio).forEach((value, i) => (values[known[order[i]]] = value));
}
