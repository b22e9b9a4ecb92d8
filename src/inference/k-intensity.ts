import type { Job } from '../engine/job.js';
import { type BandwidthSummary, fitModel, type KernelSettings } from '../estimators/fit-model.js';
import { smootherFor } from '../estimators/smoother.js';
import { kernelEstimate } from '../model/kernel-estimate.js';
import { unmarkedState } from '../pattern/sorted-state.js';
import type { PatternState } from '../pattern/state.js';
import { collect, tiledProposals } from '../simulate/poisson-points.js';
import { tilingOver } from '../simulate/tiling.js';
import { gather, range } from '../support/arrays.js';
import { counted } from '../support/errors.js';
import { invalidOption, isList, positiveNumber } from '../support/options.js';
import type { Random } from '../support/random.js';
import { refit, resample, withAmounts } from './resample.js';

/** A pattern, and the intensity at each of its points. */
export interface WeightedPattern {
  readonly state: PatternState;
  readonly intensity: Float64Array;
}

/** The observed pattern, and the Poisson process that it is compared with. */
export interface IntensityModel extends WeightedPattern {
  readonly summary?: BandwidthSummary;
  simulate(random: Random): Promise<WeightedPattern>;
}

/** Given values are smoothed onto this many tiles along each axis. */
const tilesAcross = 256;

/** The `intensity` option in the state's order. It may also cover the points that lie outside the window. */
export function resolveIntensity(state: PatternState, option: unknown): Float64Array {
  const { points, order, kept, inputCount } = state;
  if (typeof option === 'number')
    return new Float64Array(points.count).fill(positiveNumber('intensity', option));
  if (!isList(option) || (option.length !== points.count && option.length !== inputCount)) {
    const expected = `a number, or a list of ${counted(points.count, 'number')}`;
    const found = isList(option) && counted(option.length, 'entry', 'entries');
    throw invalidOption(
      'intensity',
      expected,
      option,
      found ? ` It has ${found}: give one for each point.` : '',
    );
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
  job.begin('estimate');
  return {
    state,
    summary: fitted.summary,
    intensity: await kernelEstimate(job, state, fitted.model, targets),
    async simulate(random) {
      const sample = await resample(job, state, fitted.model, random);
      const model = await refit(job, sample, settings, fitted);
      return { state: sample, intensity: await kernelEstimate(job, sample, model, targets) };
    },
  };
}

/**
 * Values known at the points. Simulations follow their kernel-weighted mean, and take that as known. With amounts
 * the values are amount per area, and each simulated point draws one of the observed amounts.
 */
export function givenIntensity(
  job: Job,
  state: PatternState,
  intensity: Float64Array,
  settings: KernelSettings,
): IntensityModel {
  const { window, weights, amount, totalWeight } = state;
  const tiling = tilingOver(window, [tilesAcross, tilesAcross]);

  async function smooth(): Promise<Float64Array> {
    const [least, most] = range(intensity);
    if (least === most) return new Float64Array(tiling.count).fill(least);
    const { model } = await fitModel(job, state, settings);
    const [x, y] = tiling.steps.map((step, a) => ({
      step,
      first: window.min[a] + step / 2,
      count: tilesAcross,
    }));
    const smoother = smootherFor(state, model, { kind: 'grid', x, y });
    // In logarithms, low values keep their relative accuracy beside high ones.
    const values = intensity.map((value) => Math.log(value || most));
    return (await job.means({ ...smoother, channels: 1, values })).means.map(Math.exp);
  }

  const amounts = amount ? weights?.filter((each) => each > 0) : undefined;
  const pointsPerUnit = amounts ? amounts.length / totalWeight : 1;
  let smoothed: Float64Array | undefined;
  return {
    state,
    intensity,
    async simulate(random) {
      const rates = (smoothed ??= await smooth());
      const pointRates = amounts ? rates.map((rate) => rate * pointsPerUnit) : rates;
      const axes = collect(2, (visit) => tiledProposals(window, tiling, pointRates)(1, random, visit));
      const drawn = amounts && axes[0].map(() => amounts[random.below(amounts.length)]);
      const unmarked = unmarkedState(state, axes);
      const sample = amount && drawn ? withAmounts(unmarked, amount, drawn) : unmarked;
      const [x, y] = sample.points.axes;
      return { state: sample, intensity: x.map((_, i) => rates[tiling.cellAt([x[i], y[i]])]) };
    },
  };
}
