import type { Job } from '../engine/job.js';
import type { PatternState } from '../pattern/state.js';
import type { Grid } from '../raster/grid.js';
import { LambdahatError } from '../support/errors.js';
import type { KernelModel } from './kernel-estimate.js';

/** The mean of the estimate over each cell: one value for each of the grid's targets. */
export async function cellMeans(
  job: Job,
  state: PatternState,
  model: KernelModel,
  grid: Grid,
): Promise<Float64Array> {
  void [job, state, model, grid];
  throw new LambdahatError('invalid-option', 'Cell means are not available.');
}
