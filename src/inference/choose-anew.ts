import type { Job } from '../engine/job.js';
import { pickSources } from '../engine/sources.js';
import type { Smoother } from '../estimators/smoother.js';
import { diagonalOf } from '../geometry/extent.js';
import { type Kernel, kernelDeviation } from '../kernels/kernel.js';
import { countLabels, indicesByLabel } from '../pattern/marks.js';
import type { Categories, PatternState } from '../pattern/state.js';
import { gather, sum } from '../support/arrays.js';
import { type Labelling, visitProbabilities } from './labellings.js';

/** The candidates are a factor of √2 apart, or further where that would take more steps than this. */
const mostSteps = 9;
/** Of the window's span. It stands in for the span of points that all but coincide. */
const leastSpan = 1e-6;

/** From half the mean spacing of the points to half their span. Blind to the types, so a test stays exact. */
export function defaultCandidates({ points, window, dimension }: PatternState, kernel: Kernel): number[] {
  const span = Math.max(diagonalOf(points), leastSpan * diagonalOf(window));
  const ratio = Math.max(4, points.count ** (1 / dimension));
  const steps = Math.min(mostSteps, Math.ceil(2 * Math.log2(ratio)));
  const widest = span / 2 / kernelDeviation(kernel, dimension);
  return Array.from({ length: steps + 1 }, (_, i) => widest * ratio ** (i / steps - 1));
}

/** One labelling's log-likelihood at one bandwidth. */
interface Score {
  /** The sum over the types whose terms are all accurate. */
  readonly known: number;
  /** For each of the other types, a bound from above, and a way to find the true sum. */
  readonly bounded: readonly { readonly bound: number; exact(): Promise<number> }[];
}

/**
 * Σᵢ log p(mᵢ | xᵢ), with point i left out, for many labellings in one pass. That pass is accurate only in
 * absolute terms, which is not enough for the logarithm of a tiny probability: such a type gets only a bound.
 */
async function score(
  job: Job,
  geometry: Smoother,
  types: Categories,
  labellings: readonly Labelling[],
): Promise<Score[]> {
  const { labels } = types;
  const { tolerance } = job;
  const { sources, kernel, bandwidth } = geometry;
  const smoother = { ...geometry, targets: { kind: 'sources', leaveOneOut: true } } as const;
  const tiny = Math.sqrt(tolerance);
  const totals = new Float64Array(labellings.length * labels.length);
  const hasTiny = new Uint8Array(totals.length);
  const logSums = await visitProbabilities(job, smoother, types, labellings, (i, probabilities) => {
    for (let s = 0; s < labellings.length; s++) {
      const own = s * labels.length + labellings[s][i];
      const probability = probabilities[own];
      if (probability < tiny) hasTiny[own] = 1;
      totals[own] += Math.log(probability < tiny ? Math.max(0, probability) + 2 * tolerance : probability);
    }
  });
  const unreached: number[] = [];
  for (let i = 0; i < logSums.length; i++) if (logSums[i] === -Infinity) unreached.push(i);

  async function exactTotal(codes: Labelling, k: number): Promise<number> {
    const members = indicesByLabel({ labels, codes })[k];
    const own = { sources: pickSources(sources, members), kernel, bandwidths: [bandwidth] };
    const [total] = await job.criteria({ ...own, term: 'log-leave-one-out' });
    return total - sum(gather(logSums, members));
  }

  // Permutations share their counts. As in the selector, a point that is alone in its type has no term.
  const counts = countLabels(types);
  const scored = [...counts.keys()].filter((k) => counts[k] > 1);
  return labellings.map((codes, s) => {
    if (unreached.some((i) => counts[codes[i]] > 1)) return { known: -Infinity, bounded: [] };
    const at = s * labels.length;
    return {
      known: sum(scored.filter((k) => !hasTiny[at + k]).map((k) => totals[at + k])),
      bounded: scored
        .filter((k) => hasTiny[at + k])
        .map((k) => ({ bound: totals[at + k], exact: () => exactTotal(codes, k) })),
    };
  });
}

/** For each labelling, the ascending candidate with the greatest type likelihood; the widest on a tie. */
export async function chooseAnew(
  job: Job,
  smoother: Smoother,
  candidates: readonly number[],
  types: Categories,
  labellings: readonly Labelling[],
): Promise<number[]> {
  const chosen = labellings.map(() => candidates[candidates.length - 1]);
  if (candidates.length === 1) return chosen;
  const best = labellings.map(() => -Infinity);
  // Widest first: on shuffled types the wide ones win, and the narrow ones then fall to their bounds alone.
  for (const round of job.rounds(candidates.length)) {
    const bandwidth = candidates[candidates.length - 1 - round];
    const scores = await score(job, { ...smoother, bandwidth }, types, labellings);
    for (const [s, { known, bounded }] of scores.entries()) {
      let total = known + sum(bounded.map(({ bound }) => bound));
      for (const type of bounded) if (total > best[s]) total += (await type.exact()) - type.bound;
      if (total > best[s]) [best[s], chosen[s]] = [total, bandwidth];
      await job.pause();
    }
  }
  return chosen;
}
