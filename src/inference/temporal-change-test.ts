import { checkOptions, runJob, type RunOptions } from '../engine/run-job.js';
import { requireMark } from '../pattern/marks.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { stateOf } from '../pattern/state.js';
import { fitNullModel, measureChange } from './change-model.js';
import { draw, type Labelling } from './labellings.js';
import { type MonteCarloResult, runMonteCarlo, runTest } from './monte-carlo.js';
import {
  monteCarloOptionNames,
  type MonteCarloOptions,
  resolveDesign,
  withoutAmounts,
} from './test-design.js';

export interface TemporalChangeTestOptions extends MonteCarloOptions {
  /**
   * A number, a matrix or a method, or a list of numbers for the pooled type likelihood to choose from. The
   * default is 'type-likelihood', pooled. Whatever the data choose holds for all simulations: those come from
   * a smoothed surface, so they would choose wider bandwidths, and the test would reject too often.
   */
  readonly bandwidth?: MonteCarloOptions['bandwidth'];
}

export interface TemporalChangeTestResult extends MonteCarloResult {
  types: string[];
  periods: string[];
}

/**
 * The Monte Carlo test of Diggle, Zheng and Durr (2005) that the type probabilities are the same in every
 * period. It draws each point's type from the mean of the periods' surfaces, keeping places and periods.
 */
export async function temporalChangeTest(
  pattern: PointPattern,
  options: TemporalChangeTestOptions = {},
): Promise<TemporalChangeTestResult> {
  const state = withoutAmounts(stateOf(pattern));
  const method = 'The test of change over time';
  checkOptions('temporalChangeTest', options, monteCarloOptionNames);
  const design = resolveDesign(state, options, method);
  const { labels } = requireMark(state, 'period', method, 2);
  const { types, candidates } = design;

  return runTest(state, options, async (job) => {
    job.begin('null model');
    const pass = job.pass();
    // The last digit of a probability can flip a draw. So that a seed gives the same types everywhere, the surface
    // that they come from is fitted in a run of its own. `onHost` would keep the caller's tolerance and algorithm,
    // and the reference back end.
    const fixed: RunOptions = {
      backend: 'cpu',
      signal: options.signal,
      // The inner run sees the signal for itself.
      onProgress: (share) => void pass.pause(share).catch(() => {}),
    };
    const plan = { stages: ['bandwidth', 'estimate'] } as const;
    const { periods, summary, surface, warnings } = await runJob(state, fixed, plan, (cpu) =>
      fitNullModel(cpu, state, design),
    );
    job.warn(...warnings);

    job.begin('estimate');
    const measure = async (labellings: readonly Labelling[]): Promise<Float64Array> =>
      (await measureChange(job, periods, types, labellings)).statistics;
    const [statistic] = await measure([types.codes]);
    const result = await runMonteCarlo(job, design, {
      statistic,
      termCount: surface.length * periods.length,
      targetCount: types.codes.length,
      simulate: (random) => draw(surface, types.labels.length, random),
      measure,
    });
    return {
      ...result,
      ...summary,
      ...(candidates && { bandwidths: Float64Array.from(candidates) }),
      types: [...types.labels],
      periods: [...labels],
    };
  });
}
