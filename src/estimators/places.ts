import type { Job } from '../engine/job.js';
import type { Locations } from '../pattern/locations.js';
import type { PatternState } from '../pattern/state.js';
import { type Grid, type GridOptions, resolveGrid } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import { counted } from '../support/errors.js';
import { invalidOption } from '../support/options.js';

/** Where an estimate is wanted, and in what shape: a grid's raster, or the values at `Locations`. */
export interface Places<Values extends Raster | Float64Array> extends Omit<Locations, 'arrange'> {
  arrange(values: Float64Array): Values;
}

export function gridPlaces(grid: Grid): Places<Raster> {
  return { targets: grid.targets, warnings: [], arrange: (values) => grid.toRaster(values) };
}

/** The `grid` option of a method whose values, being ratios, have no mass to keep within a cell. */
export function resolveCentres(state: PatternState, options?: GridOptions): Places<Raster> {
  const grid = resolveGrid(state, options);
  if (grid.cells === 'centre') return gridPlaces(grid);
  throw invalidOption('grid.cells', '"centre" for anything but an intensity', grid.cells);
}

/** Counts the places whose log sum is −∞. Give it the arranged sums, which are NaN outside the window. */
export function warnUnreached(job: Job, arranged: Raster | Float64Array, scope = ''): void {
  const [logSums, noun] =
    arranged instanceof Float64Array ? [arranged, 'location'] : [arranged.values, 'cell'];
  let count = 0;
  for (let i = 0; i < logSums.length; i++) if (logSums[i] === -Infinity) count++;
  if (count === 0) return;
  const message =
    `${counted(count, noun)} got NaN, as the kernel reaches no point${scope} from there. ` +
    `A wider bandwidth reaches further, and the Gaussian kernel reaches any point.`;
  job.warn({ code: 'no-neighbours', message });
}
