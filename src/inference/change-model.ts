import { warnOfRangeEnd } from '../bandwidth/search/optimise.js';
import { typeCriterion } from '../bandwidth/type-likelihood.js';
import type { Job } from '../engine/job.js';
import { type BandwidthSummary, fitModel } from '../estimators/fit-model.js';
import { type Smoother, smootherFor } from '../estimators/smoother.js';
import { restrict } from '../estimators/types/type-shares.js';
import { kernelPeak } from '../kernels/kernel.js';
import { indicesByLabel, pickCodes } from '../pattern/marks.js';
import type { Categories, PatternState } from '../pattern/state.js';
import { range } from '../support/arrays.js';
import { counted, rounded } from '../support/errors.js';
import { type Labelling, visitProbabilities } from './labellings.js';
import { Spread } from './spread.js';
import type { TestDesign } from './test-design.js';

/** The points of one period, as a smoother whose targets are the points of all periods. */
interface Period {
  readonly smoother: Smoother;
  readonly members: Uint32Array;
}

/**
 * P = Σₜ Σₖ Σᵢ (pₖ(xᵢ, t) − p̄ₖ(xᵢ))² for each labelling. The spread has a row for each point, with p̄ by labelling
 * and then type. Only the periods whose kernels reach a point take part in its terms.
 */
export async function measureChange(
  job: Job,
  periods: readonly Period[],
  types: Categories,
  labellings: readonly Labelling[],
): Promise<{ statistics: Float64Array; spread: Spread }> {
  const spread = new Spread(labellings.length * types.labels.length, types.codes.length);
  for (const t of job.rounds(periods.length)) {
    const { smoother, members } = periods[t];
    const own = labellings.map((codes) => pickCodes(codes, members));
    await visitProbabilities(job, smoother, types, own, (i, probabilities) => spread.add(probabilities, i));
  }
  const statistics = new Float64Array(labellings.length);
  spread.squares.forEach((square, at) => (statistics[Math.floor(at / types.labels.length)] += square));
  return { statistics, spread };
}

/** The shrinkage of P, in its own standard deviations, from which the test rejects too often. */
const worrisomeShrinkage = 0.3;

/**
 * A point's own type pulls the mean surface its way, so simulated types vary less than real ones. P shrinks by
 * about half the weight of that own term, which matters once it nears the relative spread of P, √(2 / freedom).
 */
async function warnIfNarrow(
  job: Job,
  periods: readonly Period[],
  { labels, codes }: Categories,
): Promise<void> {
  const { kernel, bandwidth, sources } = periods[0].smoother;
  const dimension = sources.points.axes.length;
  let ownWeights = 0;
  for (const { smoother } of periods) {
    const request = { sources: smoother.sources, kernel, bandwidths: [bandwidth] };
    const [total] = await job.criteria({ ...request, term: 'reciprocal' });
    ownWeights += (total * kernelPeak(kernel, dimension)) / bandwidth ** dimension / periods.length;
  }
  const freedom = ownWeights * (labels.length - 1) * (periods.length - 1);
  if ((ownWeights / codes.length / 2) * Math.sqrt(freedom / 2) < worrisomeShrinkage) return;
  const message =
    `At a bandwidth of ${rounded(bandwidth)} each point has few neighbours in its period, and the test may ` +
    `find change where there is none. Use a wider bandwidth, or the default.`;
  job.warn({ code: 'narrow-bandwidth', message });
}

/** The candidate with the greatest pooled type likelihood; the widest on a tie. */
async function bestOf(
  job: Job,
  state: PatternState,
  { settings }: TestDesign,
  candidates: readonly number[],
): Promise<number> {
  job.begin('bandwidth');
  const criterion = await typeCriterion(job, { ...settings, state, pooled: true })(candidates);
  const bandwidth = candidates[criterion.lastIndexOf(range(criterion)[1])];
  warnOfRangeEnd(job, 'type likelihood', bandwidth, range(candidates));
  return bandwidth;
}

/** The hypothesis of no change, fitted. */
interface NullModel {
  readonly periods: readonly Period[];
  readonly summary: BandwidthSummary;
  /** The probabilities that the simulations draw from: a row of types for each point. */
  readonly surface: Float64Array;
}

export async function fitNullModel(job: Job, state: PatternState, design: TestDesign): Promise<NullModel> {
  const { sample, types, settings, candidates = [] } = design;
  const bandwidth =
    candidates.length > 1 ? { bandwidth: await bestOf(job, state, design, candidates) } : settings.bandwidth;
  const { model, summary } = await fitModel(job, state, { ...settings, bandwidth, pooled: true });
  const smoother = smootherFor(sample, model, { kind: 'sources' });
  const periods = indicesByLabel(sample.periods!)
    .filter((members) => members.length > 0)
    .map((members) => ({ smoother: restrict(smoother, members), members }));
  job.begin('estimate');
  if (bandwidth !== 'type-likelihood') await warnIfNarrow(job, periods, types);
  const { spread } = await measureChange(job, periods, types, [types.codes]);

  const missed = spread.counts.reduce((total, count) => total + Number(count < periods.length), 0);
  if (missed > 0) {
    const message =
      `At ${counted(missed, 'point')} the kernel reaches no point of some period, so only the other periods ` +
      `are compared there. A wider bandwidth or the Gaussian kernel compares them all.`;
    job.warn({ code: 'no-neighbours', message });
  }
  return { periods, summary, surface: spread.means };
}
