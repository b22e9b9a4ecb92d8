import type { Job } from '../engine/job.js';
import { checkOptions, runJob, type RunOptions, type RunResult } from '../engine/run-job.js';
import {
  type BandwidthSummary,
  fittingStages,
  kernelOptionNames,
  type KernelOptions,
  resolveKernelOptions,
} from '../estimators/fit-model.js';
import { defaultReach } from '../pairs/default-reach.js';
import { isotropicCorrection } from '../pairs/isotropic.js';
import { Neighbours } from '../pairs/neighbours.js';
import { greatestEdgeWeight, type PairCorrection, pairSums } from '../pairs/pair-sums.js';
import { translationCorrection } from '../pairs/translation.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { inInputOrder, type PatternState, requirePlane, requirePoints, stateOf } from '../pattern/state.js';
import { scatter } from '../support/arrays.js';
import { counted, LambdahatError, rounded } from '../support/errors.js';
import { checkLimit } from '../support/limits.js';
import { invalidOption, isList, numberBetween, oneOf, wholeNumber } from '../support/options.js';
import { resolveSeed, seededRandom } from '../support/random.js';
import { besagL, envelopeOf, type KEnvelope } from './k-envelope.js';
import { estimatedIntensity, givenIntensity, resolveIntensity, type WeightedPattern } from './k-intensity.js';

export type { KEnvelope };

/** The kernel options shape the leave-one-out estimate, which serves where no `intensity` is given. */
export interface InhomogeneousKOptions extends KernelOptions, RunOptions {
  /** One value for each point, in the order given; or one for all, which gives Ripley's K. */
  readonly intensity?: ArrayLike<number> | number;
  /** By default, 128 equal steps from 0. */
  readonly radii?: ArrayLike<number>;
  /** The default is 'isotropic'. */
  readonly correction?: 'isotropic' | 'translation';
  /** How many Poisson patterns make the envelope. There is none by default. */
  readonly simulations?: number;
  readonly seed?: number;
  /** The envelope's pointwise coverage. The default is 0.95. */
  readonly level?: number;
}

/** It has a `bandwidth` where the intensity was estimated. */
export interface InhomogeneousKResult extends Partial<BandwidthSummary>, RunResult {
  radii: Float64Array;
  /** K(r), which is πr² for a Poisson process. */
  values: Float64Array;
  /** L(r) = √(K(r) / π), which is r for a Poisson process. */
  l: Float64Array;
  /** The intensity that was used at each of the pattern's points. */
  intensity: Float64Array;
  envelope?: KEnvelope;
}

const defaultSteps = 128;
/** A point whose intensity is this far below the mean can outweigh all the pairs about it. */
const extremeRatio = 50;

function resolveRadii(state: PatternState, option: unknown): Float64Array {
  if (option === undefined) {
    return Float64Array.from(
      { length: defaultSteps + 1 },
      (_, k) => (defaultReach(state) * k) / defaultSteps,
    );
  }
  if (!isList(option) || option.length === 0) throw invalidOption('radii', 'a list of distances', option);
  return Float64Array.from(option, (radius, k) => {
    if (typeof radius === 'number' && radius >= 0 && radius < Infinity) return radius;
    throw invalidOption(`radii[${k}]`, 'a distance of 0 or more', radius);
  });
}

/** K(r) = Σ_{i≠j} [dᵢⱼ ≤ r] eᵢⱼ / (λᵢ λⱼ) / |W| at ascending radii. */
async function sumPairs(
  job: Job,
  { state, intensity }: WeightedPattern,
  radii: Float64Array,
  correction: PairCorrection,
): Promise<{ values: Float64Array; capped: number }> {
  const weights = intensity.map((value, i) => (state.weights ? state.weights[i] : 1) / value || 0);
  const request = {
    neighbours: new Neighbours(state.points),
    centreWeights: weights,
    weights,
    correction,
    radii,
  };
  const { rings, capped } = await pairSums(request, job);
  let total = 0;
  return { values: rings.map((ring) => (total += ring) / state.window.size), capped };
}

function warnOfExtremeWeights(job: Job, { state, intensity }: WeightedPattern, capped: number): void {
  const mean = state.totalWeight / state.window.size;
  const low = intensity.filter((value, i) => value * extremeRatio < mean && state.weights?.[i] !== 0);
  if (low.length > 0) {
    const message =
      `The intensity is under 1/${extremeRatio} of its mean at ${counted(low.length, 'point')}, down to ` +
      `${rounded(low.sort()[0] / mean)} of it. Their pairs can dominate K: use a smoother intensity.`;
    job.warn({ code: 'extreme-weights', message });
  }
  if (capped > 0) {
    const message =
      `The edge weight of ${counted(capped, 'ordered pair')} was held to ${greatestEdgeWeight}, as the window ` +
      `hides nearly all such pairs. Trust K at the smaller radii only.`;
    job.warn({ code: 'extreme-weights', message });
  }
}

/**
 * The inhomogeneous K function of Baddeley, Møller and Waagepetersen (2000), not renormalised, and its L.
 * An intensity estimated from the same points absorbs some of their clustering, which biases K downwards.
 */
export async function inhomogeneousK(
  pattern: PointPattern,
  options: InhomogeneousKOptions = {},
): Promise<InhomogeneousKResult> {
  const state = stateOf(pattern);
  const own = ['intensity', 'radii', 'correction', 'simulations', 'seed', 'level'];
  checkOptions('inhomogeneousK', options, [...own, ...kernelOptionNames]);
  requirePlane(state, 'The K function');
  requirePoints(state, 2, 'The K function');
  const given = options.intensity === undefined ? undefined : resolveIntensity(state, options.intensity);
  const idle = given && kernelOptionNames.find((name) => options[name as keyof KernelOptions] !== undefined);
  if (idle) {
    throw new LambdahatError(
      'invalid-option',
      `${idle} is for estimating the intensity: give it or intensity, not both.`,
    );
  }
  const settings = resolveKernelOptions(state, options);
  const radii = resolveRadii(state, options.radii);
  const kind = oneOf('correction', options.correction ?? 'isotropic', ['isotropic', 'translation']);
  const simulations = wholeNumber('simulations', options.simulations ?? 0, 0);
  checkLimit('simulations', simulations, 'A few hundred draw a steady envelope.');
  checkLimit('cells', (simulations + 1) * radii.length, 'Use fewer radii or simulations.');
  const level = numberBetween('level', options.level ?? 0.95, 0.01, 1);
  const seed = resolveSeed(options.seed);
  const order = Array.from(radii.keys()).sort((a, b) => radii[a] - radii[b]);
  const ascending = radii.toSorted();
  const reach = ascending[radii.length - 1];

  async function work(whole: Job): Promise<Omit<InhomogeneousKResult, keyof RunResult>> {
    const split = Math.max(0.1, 1 / (simulations + 1));
    const job = whole;
    const model = given
      ? givenIntensity(state, given, settings)
      : await estimatedIntensity(job, state, settings);
    const correction =
      kind === 'isotropic'
        ? isotropicCorrection(state.window, reach)
        : await translationCorrection(state.window, reach, job.tolerance, job);
    const observed = await sumPairs(job, model, ascending, correction);
    if (!Number.isFinite(observed.values.at(-1))) {
      throw new LambdahatError(
        'degenerate-pattern',
        'K is infinite, as the intensity vanishes at a point that is in a pair. Use a wider bandwidth or smaller radii.',
      );
    }
    warnOfExtremeWeights(job, model, observed.capped);

    const curves: Float64Array[] = [];
    for (let s = 0; s < simulations; s++) {
      const part = whole;
      const simulated = await model.simulate(part, seededRandom(seed, s));
      const { values } = await sumPairs(part, simulated, ascending, correction);
      curves.push(scatter(values, order, radii.length));
      await part.pause();
    }
    const values = scatter(observed.values, order, radii.length);
    return {
      radii,
      values,
      l: besagL(values),
      intensity: inInputOrder(state, model.intensity),
      ...model.summary,
      ...(simulations > 0 && { envelope: envelopeOf(curves, level, seed) }),
    };
  }
  return runJob(
    state,
    options,
    { stages: [...fittingStages, 'pairs', 'simulations'], kernelSums: !given || simulations > 0 },
    work,
  );
}
