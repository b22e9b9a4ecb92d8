import type { Job } from '../../engine/job.js';
import { pickSources, type Sources } from '../../engine/sources.js';
import { longitudeNear } from '../../geometry/geographic/degrees.js';
import { degreesOf } from '../../geometry/globe.js';
import type { Points } from '../../geometry/points.js';
import type { PatternState } from '../../pattern/state.js';
import { cachedAsync, cacheSlot } from '../../support/cache.js';
import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';
import { paced } from '../../support/steps.js';
import type { KernelModel } from '../kernel-estimate.js';
import { groupedBy } from './cell-problem.js';

/** Round Gaussians whose deviations lie within an octave. No filter changes a set, so what is prepared is kept with it. */
export interface GaussianSet {
  /** Their weights are those for points of weight 1, divided by any edge weight. */
  readonly sources: Sources;
  readonly bandwidth: number;
  /** Which of the pattern's points they are, unless all. */
  readonly indices?: Uint32Array;
  /** The weights before edge correction, unless 1. */
  readonly given?: Float64Array;
}

const coordinates = cacheSlot<Points, readonly Float64Array[]>();

/** The points in the caller's coordinates, with longitudes named as the window names them. */
export async function coordinatesOf(pace: Pace, state: PatternState): Promise<readonly Float64Array[]> {
  const { points, projection, degrees, order, extent } = state;
  if (!projection) return points.axes;
  return cachedAsync(coordinates, points, async () => {
    const [x, y] = [0, 1].map(() => new Float64Array(points.count));
    const middle = (extent[0] + extent[2]) / 2;
    const given = state.globe ? await paced(degreesOf(points), pace) : degrees;
    await inChunks(points.count, chunkSizes.medium, pace, (from, to) => {
      for (let i = from; i < to; i++) {
        const row = state.globe ? i : order[i];
        const found = given ? undefined : projection.inverse(points.axes[0][i], points.axes[1][i]);
        x[i] = longitudeNear(middle, found ? found[0] : given![0][row]);
        y[i] = found ? found[1] : given![1][row];
      }
    });
    return [x, y];
  });
}

/** The latest for each pattern: a map asks for the same at every view. */
const latestSets = cacheSlot<Points, { choices: unknown[]; sets: GaussianSet[] }>();

/** A fixed or adaptive estimate's kernels, by octave. Global correction is left to the caller. */
export async function gaussianSets(
  job: Job,
  state: PatternState,
  model: KernelModel,
): Promise<GaussianSet[]> {
  const { points, window } = state;
  const { kernel, bandwidth, edge } = model;
  const scales = model.adaptation?.scales;
  const choices = [bandwidth, scales, edge === 'local' && job.tolerance];
  const latest = latestSets.get(points);
  if (latest?.choices.every((choice, k) => choice === choices[k])) return latest.sets;

  const all =
    edge === 'local'
      ? await job.corrected({ points, scales }, { window, kernel, bandwidth })
      : { points, scales };
  const octaves = scales && (await groupedBy(job, points.count, (j) => Math.floor(Math.log2(scales[j]))));
  const sets = octaves
    ? [...octaves.values()].map((indices) => ({ sources: pickSources(all, indices), bandwidth, indices }))
    : [{ sources: all, bandwidth }];
  latestSets.set(points, { choices, sets });
  return sets;
}
