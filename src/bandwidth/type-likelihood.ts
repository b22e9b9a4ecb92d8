import { reduceCriterion, sumRequestFor } from '../engine/criterion.js';
import type { Job } from '../engine/job.js';
import { pickSources, type Sources } from '../engine/sources.js';
import type { Kernel } from '../kernels/kernel.js';
import { indicesByLabel, pickCodes, requireMark } from '../pattern/marks.js';
import type { Categories } from '../pattern/state.js';
import { counted, degeneratePattern, describe } from '../support/errors.js';
import { type BandwidthSearch, defaultRange, optimiseBandwidth } from './search/optimise.js';
import { type Selection, type SelectionProblem, sourcesOf } from './selector.js';

const term = 'log-leave-one-out';

/** The points that predict each other's types: the whole pattern, or one period. */
interface Group {
  readonly all: Sources;
  /** The points of each type that has two or more. */
  readonly byType: readonly Sources[];
  /** The labels of the types that have just one. */
  readonly singles: readonly string[];
  /** Present where there are singles: the weights of `all`, with theirs set to 0. */
  readonly scored?: Float64Array;
}

function groupOf(all: Sources, types: Categories): Group {
  const { points, weights } = all;
  const byType: Sources[] = [];
  const singles: string[] = [];
  let scored: Float64Array | undefined;
  indicesByLabel(types).forEach((indices, k) => {
    const members = weights ? indices.filter((i) => weights[i] > 0) : indices;
    if (members.length > 1) byType.push(pickSources(all, members));
    if (members.length !== 1) return;
    singles.push(types.labels[k]);
    (scored ??= weights?.slice() ?? new Float64Array(points.count).fill(1))[members[0]] = 0;
  });
  return { all, byType, singles, scored };
}

/** `singles` has the label of each point that is alone in its type, or in its type and period if `pooled`. */
export function warnOfSingles(job: Job, singles: readonly string[], pooled?: boolean): void {
  if (singles.length === 0) return;
  const labels = [...new Set(singles)];
  const message =
    `Left ${counted(singles.length, 'point')} out of the type likelihood, as no other point` +
    `${pooled ? ' of the same period' : ''} has the same type to predict it from: ` +
    `${labels.slice(0, 5).map(describe).join(', ')}${labels.length > 5 ? ', …' : ''}. Consider merging rare types.`;
  job.warn({ code: 'single-point-type', message });
}

/** log p is the log sum over the point's own type less that over all, so it stays right where p underflows. */
async function logLikelihoods(
  job: Job,
  group: Group,
  kernel: Kernel,
  bandwidths: readonly number[],
): Promise<number[]> {
  const { all, byType, scored } = group;
  const request = { sources: all, kernel, bandwidths, term } as const;
  const wholes = scored ? [] : await job.criteria(request);
  for (let b = 0; scored && b < bandwidths.length; b++) {
    const [sums] = await job.sums({ ...sumRequestFor(request), bandwidths: [bandwidths[b]] });
    wholes.push(reduceCriterion({ ...request, sources: { ...all, weights: scored } }, sums));
  }
  const owns = bandwidths.map(() => 0);
  for (const k of job.rounds(byType.length)) {
    (await job.criteria({ ...request, sources: byType[k] })).forEach((value, b) => (owns[b] += value));
  }
  // A point beyond the kernel's reach has no probability, which rules the bandwidth out.
  return owns.map((own, b) => (wholes[b] === -Infinity ? -Infinity : own - wholes[b]));
}

/**
 * Diggle, Zheng and Durr (2005): Σᵢ log p(mᵢ | xᵢ), with point i left out of p. Pooled, it adds
 * that over the periods, each on its own points. A point that is alone in its type would add −∞ at every
 * bandwidth, so it helps to predict the others but has no term of its own.
 */
export function typeCriterion(job: Job, problem: SelectionProblem): BandwidthSearch['criterionAt'] {
  const { state, kernel, pooled } = problem;
  const { labels, codes } = requireMark(state, 'type', 'The type likelihood', 2);
  const sources = sourcesOf(problem);
  const everyGroup = pooled
    ? indicesByLabel(requireMark(state, 'period', 'The pooled type likelihood')).map((members) =>
        groupOf(pickSources(sources, members), { labels, codes: pickCodes(codes, members) }),
      )
    : [groupOf(sources, { labels, codes })];
  const groups = everyGroup.filter(({ byType }) => byType.length > 0);
  if (groups.length === 0) {
    throw degeneratePattern(
      `The type likelihood needs at least 2 points of the same type${pooled ? ' and period' : ''}, but each ` +
        `point is the only one of its kind. Merge types, or give a bandwidth.`,
    );
  }
  const singles = everyGroup.flatMap((group) => group.singles);
  warnOfSingles(job, singles, pooled);

  return async (bandwidths) => {
    const totals = bandwidths.map(() => 0);
    for (const g of job.rounds(groups.length)) {
      const values = await logLikelihoods(job, groups[g], kernel, bandwidths);
      values.forEach((value, b) => (totals[b] += value));
    }
    // Types that lie apart give a plateau at 0, on which the errors of the sums must not make peaks.
    return totals.map((total) => (total > (-job.tolerance * state.totalWeight) / 10 ? 0 : total));
  };
}

/** The bandwidth that maximises that criterion. */
export function typeLikelihood(job: Job, problem: SelectionProblem): Promise<Selection> {
  const { state, kernel, curve } = problem;
  return optimiseBandwidth(job, {
    name: 'type likelihood',
    criterionAt: typeCriterion(job, problem),
    range: defaultRange(state, kernel),
    smooth: kernel.kind === 'gaussian',
    pointCount: state.points.count,
    curve,
  });
}
