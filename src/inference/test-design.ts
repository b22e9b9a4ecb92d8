import type { RunOptions } from '../engine/run-job.js';
import { type KernelOptions, type KernelSettings, resolveKernelOptions } from '../estimators/fit-model.js';
import { pickPoints } from '../geometry/points.js';
import type { KernelOption } from '../kernels/kernel.js';
import { checkBandwidth } from '../model/check-bandwidth.js';
import { pickCodes, requireMark } from '../pattern/marks.js';
import type { Categories, PatternState } from '../pattern/state.js';
import { invalidPoint } from '../support/errors.js';
import { checkLimit } from '../support/limits.js';
import { isList, positiveNumbers, wholeNumber } from '../support/options.js';
import { resolveSeed } from '../support/random.js';

export interface MonteCarloOptions extends RunOptions {
  /** A number, a matrix, a method, or a list of numbers for the type likelihood to choose from. */
  readonly bandwidth?: KernelOptions['bandwidth'] | ArrayLike<number>;
  readonly kernel?: KernelOption;
  /** The default is 999. */
  readonly simulations?: number;
  /** A whole number. It gives the same simulated types on every back end. Random by default. */
  readonly seed?: number;
}

export const monteCarloOptionNames = ['bandwidth', 'kernel', 'simulations', 'seed'];

/** MonteCarloOptions, checked, and the pattern as a test sees it. */
export interface TestDesign {
  /** Without weights: each point is there as many times as its weight says. */
  readonly sample: PatternState;
  readonly types: Categories;
  readonly settings: KernelSettings;
  /** Present where the caller gave a list. In ascending order. */
  readonly candidates?: number[];
  readonly simulations: number;
  readonly seed: number;
}

/** The tests are about the types of events, and a point with an amount is one event, whatever its size. */
export function withoutAmounts(state: PatternState): PatternState {
  if (!state.amount) return state;
  const message = 'The test is of the types of the points, so each counts once, whatever its amount.';
  const warnings = [...state.warnings, { code: 'unused-amount', message }];
  return { ...state, amount: undefined, weights: undefined, totalWeight: state.points.count, warnings };
}

/** Types are simulated event by event, so a point of weight 3 becomes three points. */
function withoutWeights(state: PatternState, method: string): PatternState {
  const { weights, totalWeight, order, kept, types, periods } = state;
  if (!weights) return state;
  const fraction = weights.findIndex((weight) => !Number.isInteger(weight));
  if (fraction >= 0) {
    throw invalidPoint(
      `${method} gives each event a type of its own, so weights must be counts of events, but point ` +
        `${kept ? kept[order[fraction]] : order[fraction]} has the weight ${weights[fraction]}. ` +
        `Use whole numbers, or leave the weights out.`,
    );
  }
  checkLimit('points', totalWeight, `${method} counts each unit of weight as a point.`);
  const rows = new Uint32Array(totalWeight);
  for (let i = 0, end = 0; i < weights.length; i++) rows.fill(i, end, (end += weights[i]));
  const repeat = (mark?: Categories): Categories | undefined =>
    mark && { labels: mark.labels, codes: pickCodes(mark.codes, rows) };
  const points = pickPoints(state.points, rows);
  return { ...state, points, weights: undefined, types: repeat(types), periods: repeat(periods) };
}

function resolveCandidates(state: PatternState, list: ArrayLike<unknown>): number[] {
  checkLimit('bandwidths', list.length, 'Each one costs as much as a whole test, and ten are plenty.');
  const bandwidths = positiveNumbers('bandwidth', list);
  bandwidths.forEach((each, i) => checkBandwidth(state, `bandwidth[${i}]`, each));
  return [...new Set(bandwidths)].sort((a, b) => a - b);
}

export function resolveDesign(state: PatternState, options: MonteCarloOptions, method: string): TestDesign {
  const { bandwidth = 'type-likelihood', kernel } = options;
  const simulations = wholeNumber('simulations', options.simulations ?? 999, 1);
  checkLimit('simulations', simulations, 'With 999, the p-value comes in steps of 0.001.');
  const seed = resolveSeed(options.seed);
  const candidates =
    isList(bandwidth) && !isList(bandwidth[0]) ? resolveCandidates(state, bandwidth) : undefined;
  const settings = resolveKernelOptions(state, {
    bandwidth: candidates?.[0] ?? (bandwidth as KernelOptions['bandwidth']),
    kernel,
  });
  const { labels } = requireMark(state, 'type', method, 2);
  checkLimit('cells', state.totalWeight * labels.length, 'That is points times types: merge rare types.');
  const sample = withoutWeights(state, method);
  return { sample, types: sample.types!, settings, candidates, simulations, seed };
}
