import type { Job } from '../engine/job.js';
import { checkOptions, runJob, type RunOptions } from '../engine/run-job.js';
import { type BandwidthSummary, fitModel } from '../estimators/fit-model.js';
import { smootherFor } from '../estimators/smoother.js';
import { indicesByLabel, pickCodes, requireMark } from '../estimators/types/marks.js';
import { restrict } from '../estimators/types/type-shares.js';
import type { PointPattern } from '../pattern/point-pattern.js';
import { type Categories, type PatternState, stateOf } from '../pattern/state.js';
import { counted } from '../support/errors.js';
import type { Stratum } from './choose-anew.js';
import { draw, type Labelling, visitProbabilities } from './labellings.js';
import { chooseForData, type MonteCarloResult, runMonteCarlo } from './monte-carlo.js';
import {
  monteCarloOptionNames,
  type MonteCarloOptions,
  resolveDesign,
  type TestDesign,
} from './test-design.js';

export type TemporalChangeTestOptions = MonteCarloOptions;

export interface TemporalChangeTestResult extends MonteCarloResult {
  types: string[];
  periods: string[];
}

/** The points of one period, as a smoother whose targets are the points of all periods. */
type Period = Required<Stratum>;

interface Change {
  /** P = Σₜ Σₖ Σᵢ (pₖ(xᵢ, t) − p̄ₖ(xᵢ))², for each labelling. */
  readonly statistics: Float64Array;
  /** p̄, the mean over the periods, by point, then labelling, then type. */
  readonly means: Float64Array;
  /** For each point, how many periods' kernels reach it. Only those take part in its terms. */
  readonly reached: Uint32Array;
}

/** Welford's updates, so that only one period's probabilities are held at a time. */
async function measureChange(
  job: Job,
  periods: readonly Period[],
  types: Categories,
  bandwidth: number,
  labellings: readonly Labelling[],
): Promise<Change> {
  const width = labellings.length * types.labels.length;
  const squares = new Float64Array(width);
  const means = new Float64Array(types.codes.length * width);
  const reached = new Uint32Array(types.codes.length);
  for (const [t, { smoother, members }] of periods.entries()) {
    const part = job.part(t / periods.length, (t + 1) / periods.length);
    const own = labellings.map((codes) => pickCodes(codes, members));
    await visitProbabilities(part, { ...smoother, bandwidth }, types, own, (i, probabilities) => {
      const share = 1 / ++reached[i];
      for (let at = 0; at < width; at++) {
        const difference = probabilities[at] - means[i * width + at];
        means[i * width + at] += difference * share;
        squares[at] += difference * difference * (1 - share);
      }
    });
  }
  const statistics = new Float64Array(labellings.length);
  squares.forEach((square, at) => (statistics[Math.floor(at / types.labels.length)] += square));
  return { statistics, means, reached };
}

/** What the simulations draw from. */
interface NullModel {
  readonly periods: readonly Period[];
  readonly summary: BandwidthSummary;
  readonly surface: Float64Array;
}

async function fitNullModel(job: Job, state: PatternState, design: TestDesign): Promise<NullModel> {
  const { sample, types, settings, candidates } = design;
  const fitJob = job.part(0, 0.8);
  const { model, summary } = await fitModel(fitJob, state, { ...settings, pooled: true });
  const smoother = smootherFor(sample, model, { kind: 'sources' });
  const periods = indicesByLabel(sample.periods!)
    .filter((members) => members.length > 0)
    .map((members) => ({ smoother: restrict(smoother, members), members }));
  const bandwidth = await chooseForData(fitJob, design, periods, candidates ?? [model.bandwidth]);
  const { means, reached } = await measureChange(job.part(0.8, 1), periods, types, bandwidth, [types.codes]);

  const missed = reached.filter((count) => count < periods.length).length;
  if (missed > 0) {
    const message =
      `At ${counted(missed, 'point')} the kernel reaches no point of some period, so only the other periods ` +
      `are compared there. A wider bandwidth or the Gaussian kernel compares them all.`;
    job.warn({ code: 'no-neighbours', message });
  }
  return { periods, summary: { ...summary, bandwidth }, surface: means };
}

/**
 * The Monte Carlo test of Diggle, Zheng and Durr (2005) that the type probabilities are the same in every
 * period. It draws each point's type from the mean of the periods' surfaces, keeping places and periods.
 */
export async function temporalChangeTest(
  pattern: PointPattern,
  options: TemporalChangeTestOptions = {},
): Promise<TemporalChangeTestResult> {
  const state = stateOf(pattern);
  const method = 'The test of change over time';
  checkOptions('temporalChangeTest', options, monteCarloOptionNames);
  const design = resolveDesign(state, options, method);
  const { labels } = requireMark(state, 'period', method, 2);
  const { types, settings, candidates } = design;
  const split = typeof settings.bandwidth === 'string' ? 0.3 : 0.03;

  return runJob(state, options, async (job) => {
    // The last digit of a probability can flip a draw. So that a seed gives the same types everywhere, the
    // surface that they come from, its bandwidth included, is always fitted in the same way.
    const fitJob = job.part(0, split, 'null model');
    const onHost: RunOptions = {
      backend: 'cpu',
      signal: options.signal,
      // The inner run sees the signal for itself.
      onProgress: (share) => void fitJob.pause(share).catch(() => {}),
    };
    const { periods, summary, surface, warnings } = await runJob(state, onHost, (host) =>
      fitNullModel(host, state, design),
    );
    job.warn(...warnings);

    const result = await runMonteCarlo(job.part(split, 1), design, {
      strata: periods,
      candidates: candidates ?? [summary.bandwidth],
      bandwidth: summary.bandwidth,
      termCount: surface.length * periods.length,
      targetCount: types.codes.length,
      simulate: (random) => draw(surface, types.labels.length, random),
      measure: async (part, bandwidth, labellings) =>
        (await measureChange(part, periods, types, bandwidth, labellings)).statistics,
    });
    return { ...summary, ...result, types: [...types.labels], periods: [...labels] };
  });
}
