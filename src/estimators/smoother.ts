import type { MeanRequest } from '../engine/backend.js';
import type { Job } from '../engine/job.js';
import type { Targets } from '../geometry/targets.js';
import type { KernelModel } from '../model/kernel-estimate.js';
import { whiten } from '../model/whitening.js';
import type { PatternState } from '../pattern/state.js';
import { type Grid, type GridOptions, resolveGrid } from '../raster/grid.js';
import { counted } from '../support/errors.js';
import { invalidOption } from '../support/options.js';
import type { KernelOptions } from './fit-model.js';

/** The options of a kernel-weighted mean. It is a ratio of two sums, so it needs no edge correction. */
export type SmoothingOptions = Omit<KernelOptions, 'edge'>;

export const smoothingOptionNames = ['bandwidth', 'adaptive', 'kernel'];

/** The geometry of a kernel-weighted mean: everything but the values. */
export type Smoother = Omit<MeanRequest, 'channels' | 'values'>;

export function smootherFor(state: PatternState, model: Omit<KernelModel, 'edge'>, at: Targets): Smoother {
  const { kernel, bandwidth, matrix, adaptation } = model;
  const { points, targets } = matrix ? whiten(matrix, state, at) : { points: state.points, targets: at };
  return {
    sources: { points, weights: state.weights, scales: adaptation?.scales },
    kernel,
    bandwidth,
    targets,
  };
}

/** How many channels one pass should carry, so that its values and means stay at a few tens of megabytes. */
export function channelsPerPass(rows: number): number {
  return Math.max(16, Math.min(120, Math.floor(2e6 / rows)));
}

/** The `grid` option of a method whose values, being ratios, have no mass to keep within a cell. */
export function resolveCentreGrid(state: PatternState, options?: GridOptions): Grid {
  const grid = resolveGrid(state, options);
  if (grid.cells === 'centre') return grid;
  throw invalidOption('grid.cells', '"centre" for anything but an intensity', grid.cells);
}

/** Counts the places whose log sum is −∞. Give it the arranged sums, which are NaN outside the window. */
export function warnUnreached(job: Job, logSums: Float64Array, noun: string, scope = ''): void {
  let count = 0;
  for (let i = 0; i < logSums.length; i++) if (logSums[i] === -Infinity) count++;
  if (count === 0) return;
  const message =
    `${counted(count, noun)} got NaN, as the kernel reaches no point${scope} from there. ` +
    `A wider bandwidth reaches further, and the Gaussian kernel reaches any point.`;
  job.warn({ code: 'no-neighbours', message });
}
