import type { Job } from '../engine/job.js';
import { type BandwidthSummary, fitModel, type KernelSettings } from '../estimators/fit-model.js';
import { smootherFor } from '../estimators/smoother.js';
import { boxWindow, type BoxWindow } from '../geometry/window/window.js';
import { kernelEstimate } from '../model/kernel-estimate.js';
import type { PatternState } from '../pattern/state.js';
import { collect, visitTiles } from '../simulate/poisson-points.js';
import { gather, range } from '../support/arrays.js';
import { counted } from '../support/errors.js';
import { invalidOption, isList, positiveNumber } from '../support/options.js';
import type { Random } from '../support/random.js';
import { refit, resample, withPoints } from './resample.js';

/** A pattern, and the intensity at each of its points. */
export interface WeightedPattern {
  readonly state: PatternState;
  readonly intensity: Float64Array;
}

/** The observed pattern, and the Poisson process that it is compared with. */
export interface IntensityModel extends WeightedPattern {
  readonly summary?: BandwidthSummary;
  simulate(job: Job, random: Random): Promise<WeightedPattern>;
}

/** Given values are smoothed onto this many tiles along each axis. */
const tilesAcross = 256;

/** The `intensity` option in the state's order. It may also cover the points that lie outside the window. */
export function resolveIntensity(state: PatternState, option: unknown): Float64Array {
  const { points, order, kept, inputCount } = state;
  if (typeof option === 'number')
    return new Float64Array(points.count).fill(positiveNumber('intensity', option));
  if (!isList(option) || (option.length !== points.count && option.length !== inputCount)) {
    const error = invalidOption(
      'intensity',
      `a number, or a list of ${counted(points.count, 'number')}`,
      option,
    );
    if (isList(option))
      error.message += ` It has ${counted(option.length, 'entry', 'entries')}: give one for each point.`;
    throw error;
  }
  const rows = kept && option.length === inputCount ? gather(kept, order) : order;
  const values = new Float64Array(points.count);
  for (let i = 0; i < values.length; i++) {
    const value = option[rows[i]];
    const isUsable = typeof value === 'number' && value > 0 && value < Infinity;
    // A point without weight is in no pair, so an estimate may well be zero there.
    if (isUsable || (value === 0 && state.weights?.[i] === 0)) values[i] = value;
    else positiveNumber(`intensity[${rows[i]}]`, value);
  }
  return values;
}

/** Leave-one-out estimates. Each simulation is estimated in the same way, and so shares their bias. */
export async function estimatedIntensity(
  job: Job,
  state: PatternState,
  settings: KernelSettings,
): Promise<IntensityModel> {
  const targets = { kind: 'sources', leaveOneOut: true } as const;
  const fitted = await fitModel(job, state, settings);
  return {
    state,
    summary: fitted.summary,
    intensity: await kernelEstimate(job, state, fitted.model, targets),
    async simulate(part, random) {
      const sample = await resample(part, state, fitted.model, random);
      const model = await refit(part, sample, settings, fitted);
      return { state: sample, intensity: await kernelEstimate(part, sample, model, targets) };
    },
  };
}

/** Values known at the points. Simulations follow their kernel-weighted mean, and take that as known. */
export function givenIntensity(
  state: PatternState,
  intensity: Float64Array,
  settings: KernelSettings,
): IntensityModel {
  const { window } = state;
  const [x, y] = window.min.map((low, a) => {
    const step = (window.max[a] - low) / tilesAcross;
    return { low, step, first: low + step / 2, count: tilesAcross };
  });
  const boxOf = (tile: number): BoxWindow => {
    const corner = [x.low + (tile % tilesAcross) * x.step, y.low + Math.floor(tile / tilesAcross) * y.step];
    return boxWindow(corner, [corner[0] + x.step, corner[1] + y.step]);
  };
  const indexAlong = (ticks: typeof x, at: number): number =>
    Math.min(tilesAcross - 1, Math.floor((at - ticks.low) / ticks.step));

  let surface: Float64Array | undefined;
  async function smooth(job: Job): Promise<Float64Array> {
    const [least, most] = range(intensity);
    if (least === most) return new Float64Array(tilesAcross ** 2).fill(least);
    const { model } = await fitModel(job, state, settings);
    const smoother = smootherFor(state, model, { kind: 'grid', x, y });
    // In logarithms, low values keep their relative accuracy beside high ones.
    const values = intensity.map((value) => Math.log(value || most));
    return (await job.means({ ...smoother, channels: 1, values })).means.map(Math.exp);
  }

  return {
    state,
    intensity,
    async simulate(job, random) {
      const rates = (surface ??= await smooth(job));
      const tiles = { count: rates.length, boxOf, meanOf: (tile: number) => rates[tile] * x.step * y.step };
      const sample = withPoints(
        state,
        collect(2, (visit) => visitTiles(window, tiles, random, visit)),
      );
      const [across, up] = sample.points.axes;
      return {
        state: sample,
        intensity: across.map((at, i) => rates[indexAlong(y, up[i]) * tilesAcross + indexAlong(x, at)]),
      };
    },
  };
}
