import type { Job } from '../engine/job.js';
import { runJob, type RunOptions, type RunResult } from '../engine/run-job.js';
import { type BandwidthSummary, fittingStages } from '../estimators/fit-model.js';
import { channelsPerPass } from '../estimators/smoother.js';
import type { PatternState } from '../pattern/state.js';
import { type Random, seededRandom } from '../support/random.js';
import type { Labelling } from './labellings.js';
import type { TestDesign } from './test-design.js';

export interface MonteCarloResult extends Omit<BandwidthSummary, 'pilotBandwidth'>, RunResult {
  statistic: number;
  /** (1 + the number of simulated statistics at or above the observed one) / (1 + simulations). */
  pValue: number;
  simulations: number;
  /** The statistic of each simulation in turn: a sample of its distribution under the null hypothesis. */
  simulated: Float64Array;
  /** Give this as the option `seed` to repeat the test. */
  seed: number;
  /** Present where the bandwidth came from a list. `bandwidth` is the choice for the observed types. */
  bandwidths?: Float64Array;
}

/** A test whose statistic is a sum of squared differences between type probabilities. */
interface Experiment {
  readonly statistic: number;
  /** The number of squares in the statistic. */
  readonly termCount: number;
  /** The most targets in any one pass. */
  readonly targetCount: number;
  simulate(random: Random): Labelling;
  /** The statistic of each labelling. */
  measure(labellings: readonly Labelling[]): Promise<Float64Array>;
}

/** Any coarser, and a good share of the simulations would tie with the data. */
const coarsestTolerance = 1e-4;
/** What float32 can add to a probability, whatever the tolerance: some ten units in its last place. */
export const float32Error = 1e-6;

export function runTest<Result extends object>(
  state: PatternState,
  options: RunOptions,
  work: (job: Job) => Promise<Result>,
): Promise<Result & RunResult> {
  const stages = [...fittingStages, 'null model', 'estimate', 'simulations'] as const;
  return runJob(state, options, { stages }, (job) =>
    work(job.withTolerance(Math.min(job.tolerance, coarsestTolerance))),
  );
}

/**
 * The least statistic that ties with the observed one. Its root is the length of a vector of probabilities,
 * whose error has a part that follows the tolerance and a part that float32 adds to every entry.
 */
function tieThreshold(statistic: number, termCount: number, tolerance: number): number {
  const root = Math.sqrt(statistic);
  return Math.max(0, root - 2 * tolerance * (1 + root) - float32Error * Math.sqrt(termCount)) ** 2;
}

/** Ranks the observed statistic among simulated ones, a batch of labellings at a time. */
export async function runMonteCarlo(
  job: Job,
  { types, simulations, seed }: TestDesign,
  experiment: Experiment,
): Promise<Pick<MonteCarloResult, 'statistic' | 'pValue' | 'simulations' | 'simulated' | 'seed'>> {
  const { statistic, termCount, targetCount } = experiment;
  const batchSize = Math.max(1, Math.floor(channelsPerPass(targetCount) / (types.labels.length - 1)));
  const simulated = new Float64Array(simulations);
  job.begin('simulations');
  for (const first of job.rounds(simulations, batchSize)) {
    const labellings: Labelling[] = [];
    // Each simulation has a stream of its own, so its types do not depend on the batches.
    for (let s = first; s < Math.min(simulations, first + batchSize); s++) {
      labellings.push(experiment.simulate(seededRandom(seed, s)));
      await job.pause();
    }
    simulated.set(await experiment.measure(labellings), first);
  }

  const threshold = tieThreshold(statistic, termCount, job.tolerance);
  const asLarge = simulated.reduce((count, value) => count + Number(value >= threshold), 0);
  return { statistic, pValue: (1 + asLarge) / (1 + simulations), simulations, simulated, seed };
}
