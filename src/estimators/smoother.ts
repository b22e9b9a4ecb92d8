import type { MeanRequest } from '../engine/backend.js';
import type { Targets } from '../geometry/targets.js';
import type { KernelModel } from '../model/kernel-estimate.js';
import { whiten } from '../model/whitening.js';
import type { PatternState } from '../pattern/state.js';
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

/** Rows times channels in one pass. This keeps its values and means at a few tens of megabytes. */
const valuesPerPass = 2e6;
/** Fewer channels would not repay the walk over the geometry, and more would hold up progress. */
const [fewestChannels, mostChannels] = [16, 120];

export function channelsPerPass(rows: number): number {
  return Math.max(fewestChannels, Math.min(mostChannels, Math.floor(valuesPerPass / rows)));
}
