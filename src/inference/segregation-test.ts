import { warnOfRangeEnd } from '../bandwidth/search/optimise.js';
import { warnOfSingles } from '../bandwidth/type-likelihood.js';
import type { Job } from '../engine/job.js';
import { checkOptions } from '../engine/run-job.js';
import { fitModel } from '../estimators/fit-model.js';
import { resolveCentres } from '../estimators/places.js';
import { type Smoother, smootherFor } from '../estimators/smoother.js';
import { targetCount } from '../geometry/targets.js';
import { countLabels } from '../pattern/marks.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { type Categories, stateOf } from '../pattern/state.js';
import type { GridOptions } from '../raster/grid.js';
import { range } from '../support/arrays.js';
import { checkLimit } from '../support/limits.js';
import { oneOf } from '../support/options.js';
import { chooseAnew, defaultCandidates } from './choose-anew.js';
import { type Labelling, permute, visitProbabilities } from './labellings.js';
import { type MonteCarloResult, runMonteCarlo, runTest } from './monte-carlo.js';
import { type PointwiseTest, startRanks } from './pointwise-ranks.js';
import {
  monteCarloOptionNames,
  type MonteCarloOptions,
  resolveDesign,
  withoutAmounts,
} from './test-design.js';

type Centring = 'proportion' | 'type-mean';

export interface SegregationTestOptions extends MonteCarloOptions {
  /**
   * A number, a matrix or a method holds for all simulations. From a list of numbers, the type likelihood
   * chooses anew in each. The default, 'type-likelihood', does that with a list that spans the pattern's scales.
   */
  readonly bandwidth?: MonteCarloOptions['bandwidth'];
  /**
   * What a type's probabilities are compared with: its share of the points ('proportion', the default), or
   * the mean of its probabilities at its own points ('type-mean').
   */
  readonly centring?: Centring;
  /** Asks for pointwise p-values on this grid. `{}` is the default grid. */
  readonly grid?: GridOptions;
}

/** The rasters are present with the option `grid`. */
export interface SegregationTestResult extends MonteCarloResult, Partial<PointwiseTest> {
  types: string[];
}

/** T = Σₖ Σᵢ (pₖ(xᵢ) − p̄ₖ)², own terms included, for each labelling. */
async function statistics(
  job: Job,
  smoother: Smoother,
  types: Categories,
  centring: Centring,
  labellings: readonly Labelling[],
): Promise<Float64Array> {
  const counts = countLabels(types);
  const pointCount = types.codes.length;
  // Sums of d = pₖ − nₖ / n for each labelling and type: of d², of d, and of d at the type's own points.
  const proportions = Float64Array.from(
    { length: labellings.length * counts.length },
    (_, at) => counts[at % counts.length] / pointCount,
  );
  const [squares, totals, owns] = [0, 1, 2].map(() => new Float64Array(proportions.length));
  await visitProbabilities(job, smoother, types, labellings, (i, probabilities) => {
    for (let at = 0; at < probabilities.length; at++) {
      const difference = probabilities[at] - proportions[at];
      squares[at] += difference * difference;
      totals[at] += difference;
    }
    for (let s = 0; centring === 'type-mean' && s < labellings.length; s++) {
      const at = s * counts.length + labellings[s][i];
      owns[at] += probabilities[at] - proportions[at];
    }
  });

  const result = new Float64Array(labellings.length);
  squares.forEach((square, at) => {
    const shift = owns[at] / Math.max(1, counts[at % counts.length]);
    const centred = square - shift * (2 * totals[at] - pointCount * shift);
    result[Math.floor(at / counts.length)] += Math.max(0, centred);
  });
  return result;
}

function warnOfChoice(job: Job, types: Categories, bandwidth: number, candidates: readonly number[]): void {
  const counts = countLabels(types);
  const singles = types.labels.filter((_, k) => counts[k] === 1);
  warnOfSingles(job, singles);
  warnOfRangeEnd(job, 'type likelihood', bandwidth, range(candidates));
}

/**
 * The Monte Carlo test of Diggle, Zheng and Durr (2005) that the types are mixed at random, against some
 * types being commoner in some places. It simulates by permuting the types among the points.
 */
export async function segregationTest(
  pattern: PointPattern,
  options: SegregationTestOptions = {},
): Promise<SegregationTestResult> {
  const state = withoutAmounts(stateOf(pattern));
  checkOptions('segregationTest', options, [...monteCarloOptionNames, 'centring', 'grid']);
  const centring = oneOf('centring', options.centring ?? 'proportion', ['proportion', 'type-mean']);
  const design = resolveDesign(state, options, 'The segregation test');
  const { sample, types, settings, simulations } = design;
  const grid = options.grid === undefined ? undefined : resolveCentres(state, options.grid);
  const pointCount = sample.points.count;
  const cellCount = grid ? targetCount(grid.targets, sample.points) : 0;
  checkLimit('cells', cellCount * types.labels.length, 'That is over all types: use a coarser grid.');
  // A bandwidth fitted to the observed types alone would favour them, and the test would reject too often.
  const listed =
    settings.bandwidth === 'type-likelihood' ? defaultCandidates(sample, settings.kernel) : design.candidates;

  return runTest(state, options, async (job) => {
    const fixed = listed ? { ...settings, bandwidth: { bandwidth: listed[0] } } : settings;
    const { model, summary } = await fitModel(job, state, fixed);
    const smoother = smootherFor(sample, model, { kind: 'sources' });
    const candidates = listed ?? [model.bandwidth];
    if (candidates.length > 1) job.begin('bandwidth');
    const [bandwidth] = await chooseAnew(job, smoother, candidates, types, [types.codes]);
    if (candidates.length > 1) warnOfChoice(job, types, bandwidth, candidates);

    job.begin('estimate');
    const [statistic] = await statistics(job, { ...smoother, bandwidth }, types, centring, [types.codes]);
    const onGrid = grid && smootherFor(sample, { ...model, bandwidth }, grid.targets);
    const ranks = onGrid && (await startRanks(job, onGrid, types, grid));

    /** Labellings that choose the same bandwidth are measured together. */
    async function measure(labellings: readonly Labelling[]): Promise<Float64Array> {
      const chosen = await chooseAnew(job, smoother, candidates, types, labellings);
      const measured = new Float64Array(labellings.length);
      for (const each of new Set(chosen)) {
        const members = [...chosen.keys()].filter((s) => chosen[s] === each);
        const group = members.map((s) => labellings[s]);
        await ranks?.add(each, group);
        const values = await statistics(job, { ...smoother, bandwidth: each }, types, centring, group);
        members.forEach((s, i) => (measured[s] = values[i]));
      }
      return measured;
    }

    const result = await runMonteCarlo(job, design, {
      statistic,
      termCount: pointCount * types.labels.length,
      targetCount: Math.max(pointCount, cellCount),
      simulate: (random) => permute(types.codes, random),
      measure,
    });
    return {
      ...result,
      ...summary,
      bandwidth,
      ...(listed && { bandwidths: Float64Array.from(listed) }),
      types: [...types.labels],
      ...(await ranks?.finish(simulations)),
    };
  });
}
