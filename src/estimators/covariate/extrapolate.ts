import type { Job } from '../../engine/job.js';
import type { Points } from '../../geometry/points.js';
import { indicesInArea } from '../../pattern/placement.js';
import type { PatternState } from '../../pattern/state.js';
import { cellLocator } from '../../raster/cells.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { extremeRatio } from './covariate-space.js';
import type { CovariateModel } from './fit-covariates.js';
import { rhoAt } from './guan.js';
import type { Covariate } from './overlay.js';
import { mergeRows, sitesOf } from './sites.js';

/** Degrees come back from the plane with rounding that could move them off an edge; this undoes it. */
const tidy = (degrees: number): number => Math.round(degrees * 1e10) / 1e10;

function readerOf(raster: Covariate): (x: number, y: number) => number {
  const cellAt = cellLocator(raster);
  return (x, y) => raster.values[cellAt(x, y)] ?? NaN;
}

/**
 * Sets `values` at the locations outside the window to ρ̂ of the covariates there, or to NaN where one is missing or
 * the class is not in the window.
 */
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
  const { ranges, widths } = model.space;
  const [valueReaders, codeReaders] = [model.covariates, model.classes].map((each) => each.map(readerOf));
  const classOf = new Map(model.codes.map((codes, c) => [codes.join(), c]));
  const axes: number[][] = widths.map(() => []);
  const [known, classes]: number[][] = [[], []];
  let nextInside = 0;
  await eachPaced(x.length, chunkSizes.medium, job, (i) => {
    if (inside[nextInside] === i) return void nextInside++;
    values[i] = NaN;
    const site = valueReaders.map((read, k) => (read(x[i], y[i]) - ranges[k][0]) / widths[k]);
    const own = classOf.get(codeReaders.map((read) => read(x[i], y[i])).join());
    if (own === undefined || !site.every((coordinate) => Math.abs(coordinate) <= extremeRatio)) return;
    known.push(i);
    classes.push(own);
    site.forEach((coordinate, k) => axes[k].push(coordinate));
  });
  const columns = axes.map((axis) => Float64Array.from(axis));
  const merged = await mergeRows(job, columns, Uint32Array.from(classes));
  const estimates = await rhoAt(job, model, sitesOf(merged.points, merged.classes));
  known.forEach((location, row) => (values[location] = estimates[merged.rowSites[row]]));
}
