import { warnOfRangeEnd } from '../bandwidth/optimise.js';
import { warnOfSingles } from '../bandwidth/type-likelihood.js';
import type { Job } from '../engine/job.js';
import type { RunResult } from '../engine/run-job.js';
import type { BandwidthSummary } from '../estimators/fit-model.js';
import { channelsPerPass } from '../estimators/smoother.js';
import { countLabels, pickCodes } from '../estimators/types/marks.js';
import { type Random, seededRandom } from '../support/random.js';
import { chooseAnew, type Stratum } from './choose-anew.js';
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
  /** Present where each simulation chose its bandwidth: what it chose from. `bandwidth` is the data's choice. */
  bandwidths?: Float64Array;
}

/** A test whose statistic is a sum of squared differences between type probabilities. */
export interface Experiment {
  readonly strata: readonly Stratum[];
  /** In ascending order. A fixed bandwidth is a list of one. */
  readonly candidates: readonly number[];
  /** The bandwidth for the observed types. */
  readonly bandwidth: number;
  /** The number of squares in the statistic. */
  readonly termCount: number;
  /** The most targets in any one pass. */
  readonly targetCount: number;
  simulate(random: Random): Labelling;
  /** The statistic of each labelling. The first call has the observed one alone. */
  measure(job: Job, bandwidth: number, labellings: readonly Labelling[]): Promise<ArrayLike<number>>;
}

/** The candidate that the observed types choose, with the warnings that the selector would give. */
export async function chooseForData(
  job: Job,
  { types }: TestDesign,
  strata: readonly Stratum[],
  candidates: readonly number[],
): Promise<number> {
  const { labels, codes } = types;
  const [bandwidth] = await chooseAnew(job, strata, candidates, types, [codes]);
  if (candidates.length === 1) return bandwidth;
  const singles = strata.flatMap(({ members }) => {
    const counts = countLabels({ labels, codes: members ? pickCodes(codes, members) : codes });
    return labels.filter((_, k) => counts[k] === 1);
  });
  warnOfSingles(job, singles, strata.length > 1);
  warnOfRangeEnd(job, 'type likelihood', bandwidth, [candidates[0], candidates[candidates.length - 1]]);
  return bandwidth;
}

/**
 * The least statistic that ties with the observed one. Its root is the length of a vector of probabilities,
 * whose error has a part that follows the tolerance and a part that float32 adds to every entry.
 */
function tieThreshold(statistic: number, termCount: number, tolerance: number): number {
  const root = Math.sqrt(statistic);
  return Math.max(0, root - 2 * tolerance * (1 + root) - 1e-6 * Math.sqrt(termCount)) ** 2;
}

/** Ranks the observed statistic among simulated ones, a batch of labellings at a time (Barnard 1963). */
export async function runMonteCarlo(
  job: Job,
  { types, simulations, seed }: TestDesign,
  experiment: Experiment,
): Promise<Omit<MonteCarloResult, keyof RunResult>> {
  const { strata, candidates, bandwidth, termCount, targetCount } = experiment;
  const batchSize = Math.max(1, Math.floor(channelsPerPass(targetCount) / (types.labels.length - 1)));
  const start = 0.3 / (1 + simulations / batchSize);
  const statistic = (await experiment.measure(job.part(0, start, 'statistic'), bandwidth, [types.codes]))[0];

  const simulated = new Float64Array(simulations);
  const simulationJob = job.part(start, 1, 'simulations');
  const choosing = 1 - 1 / candidates.length;
  for (let first = 0; first < simulations; first += batchSize) {
    const end = Math.min(simulations, first + batchSize);
    const batchJob = simulationJob.part(first / simulations, end / simulations);
    const labellings: Labelling[] = [];
    // Each simulation has a stream of its own, so its types do not depend on the batches.
    for (let s = first; s < end; s++) {
      labellings.push(experiment.simulate(seededRandom(seed, s)));
      await batchJob.pause();
    }
    const chosen = await chooseAnew(batchJob.part(0, choosing), strata, candidates, types, labellings);
    let done = 0;
    for (const each of new Set(chosen)) {
      const group = [...chosen.keys()].filter((s) => chosen[s] === each);
      const part = batchJob
        .part(choosing, 1)
        .part(done / chosen.length, (done += group.length) / chosen.length);
      const values = await experiment.measure(
        part,
        each,
        group.map((s) => labellings[s]),
      );
      group.forEach((s, i) => (simulated[first + s] = values[i]));
    }
  }

  const threshold = tieThreshold(statistic, termCount, job.tolerance);
  const asLarge = simulated.reduce((count, value) => count + Number(value >= threshold), 0);
  return {
    statistic,
    pValue: (1 + asLarge) / (1 + simulations),
    simulations,
    simulated,
    seed,
    bandwidth,
    ...(candidates.length > 1 && { bandwidths: Float64Array.from(candidates) }),
  };
}
