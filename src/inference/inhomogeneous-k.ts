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
import { counted, degeneratePattern, optionError, rounded } from '../support/errors.js';
import { checkLimit } from '../support/limits.js';
import { invalidOption, isList, numberBetween, oneOf, wholeNumber } from '../support/options.js';
import { resolveSeed, seededRandom } from '../support/random.js';
import { mention, worded } from '../support/wording.js';
import { besagL, envelopeOf, type KEnvelope } from './k-envelope.js';
import { estimatedIntensity, givenIntensity, resolveIntensity, type WeightedPattern } from './k-intensity.js';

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
    const reach = defaultReach(state);
    return Float64Array.from({ length: defaultSteps + 1 }, (_, k) => (reach * k) / defaultSteps);
  }
  if (!isList(option) || option.length === 0) throw invalidOption('radii', 'a list of distances', option);
  return Float64Array.from(option, (radius, k) => {
    if (typeof radius === 'number' && radius >= 0 && radius < Infinity) return radius;
    throw invalidOption(`radii[${k}]`, 'a distance of 0 or more', radius);
  });
}

/** K at each radius, and how many pairs had their edge weight held down. */
type PairTotals = { values: Float64Array; capped: number };

/** K(r) = Σ_{i≠j} [dᵢⱼ ≤ r] eᵢⱼ / (λᵢ λⱼ) / |W| at ascending radii. */
async function sumPairs(
  job: Job,
  { state, intensity }: WeightedPattern,
  radii: Float64Array,
  correction: PairCorrection,
): Promise<PairTotals> {
  const weights = intensity.map((value, i) => (state.weights ? state.weights[i] : 1) / value || 0);
  const neighbours = new Neighbours(state.points);
  const request = { neighbours, centreWeights: weights, weights, correction, radii };
  const { rings, capped } = await pairSums(request, job.pass());
  let total = 0;
  return { values: rings.map((ring) => (total += ring) / state.window.size), capped };
}

function checkWeights(job: Job, { state, intensity }: WeightedPattern, { values, capped }: PairTotals): void {
  if (!Number.isFinite(values.at(-1))) {
    const message = worded`K is infinite, as the intensity vanishes at a point that is in a pair. Use a wider ${mention('bandwidth')} or smaller ${mention('radii')}.`;
    throw degeneratePattern(message);
  }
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
    const message = worded`${mention(idle)} is for estimating the intensity: give it or ${mention('intensity')}, not both.`;
    throw optionError(message);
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
  const inAskedOrder = (values: Float64Array): Float64Array => scatter(values, order, radii.length);
  const stages = [
    ...fittingStages,
    'estimate',
    'pairs',
    ...(simulations > 0 ? (['simulations'] as const) : []),
  ] as const;

  return runJob(state, options, { stages, kernelSums: !given || simulations > 0 }, async (job) => {
    const model = given
      ? givenIntensity(job, state, given, settings)
      : await estimatedIntensity(job, state, settings);
    job.begin('pairs');
    const correction =
      kind === 'isotropic'
        ? isotropicCorrection(state.window, reach)
        : await translationCorrection(state.window, reach, job.tolerance, job.pass());
    const observed = await sumPairs(job, model, ascending, correction);
    checkWeights(job, model, observed);

    job.begin('simulations');
    const curves: Float64Array[] = [];
    for (const s of job.rounds(simulations)) {
      const simulated = await model.simulate(seededRandom(seed, s));
      curves.push(inAskedOrder((await sumPairs(job, simulated, ascending, correction)).values));
      await job.pause();
    }
    const values = inAskedOrder(observed.values);
    return {
      radii,
      values,
      l: besagL(values),
      intensity: inInputOrder(state, model.intensity),
      ...model.summary,
      ...(simulations > 0 && { envelope: envelopeOf(curves, level, seed) }),
    };
  });
}
