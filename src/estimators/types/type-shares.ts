import type { Job } from '../../engine/job.js';
import { pickSources } from '../../engine/sources.js';
import { targetCount } from '../../geometry/targets.js';
import { pickCodes } from '../../pattern/marks.js';
import type { Categories } from '../../pattern/state.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import { channelsPerPass, type Smoother } from '../smoother.js';

interface TypeShares {
  /** For each type, its probability at each target. NaN where no kernel reaches. */
  readonly shares: Float64Array[];
  readonly logSums: Float64Array;
}

/** Takes out the error that the tolerance allows: no share is negative, and they sum to 1. */
function normalise(shares: Float64Array[], from: number, to: number): void {
  for (let i = from; i < to; i++) {
    let total = 0;
    for (let k = 0; k < shares.length; k++) total += shares[k][i] = Math.max(0, shares[k][i]);
    for (let k = 0; k < shares.length; k++) shares[k][i] /= total;
  }
}

/** p_k(u) = Σⱼ k(u − xⱼ) [mⱼ = k] / Σⱼ k(u − xⱼ) (Diggle, Zheng and Durr 2005). */
export async function typeShares(
  job: Job,
  smoother: Smoother,
  { labels, codes }: Categories,
): Promise<TypeShares> {
  const count = targetCount(smoother.targets, smoother.sources.points);
  const step = channelsPerPass(Math.max(count, codes.length));
  const shares: Float64Array[] = [];
  let logSums: Float64Array | undefined;
  for (const first of job.rounds(labels.length, step)) {
    const channels = Math.min(step, labels.length - first);
    const values = new Float64Array(codes.length * channels);
    for (let j = 0; j < codes.length; j++) {
      if (codes[j] >= first && codes[j] < first + channels) values[j * channels + codes[j] - first] = 1;
    }
    const pass = await job.means({ ...smoother, channels, values });
    for (let c = 0; c < channels; c++) {
      const column = new Float64Array(count);
      for (let i = 0; i < count; i++) column[i] = pass.means[i * channels + c];
      shares.push(column);
      await job.pause();
    }
    logSums = pass.logSums;
  }
  await inChunks(count, chunkSizes.medium, job, (from, to) => normalise(shares, from, to));
  return { shares, logSums: logSums ?? new Float64Array(count).fill(-Infinity) };
}

/** The smoother that sums over the points at `members` alone, for the same targets. */
export function restrict(smoother: Smoother, members: Uint32Array): Smoother {
  const { sources, targets } = smoother;
  return {
    ...smoother,
    sources: pickSources(sources, members),
    targets: targets.kind === 'sources' ? { kind: 'points', points: sources.points } : targets,
  };
}

/** p_k(u, t): the same estimate from the points of one period, which are those at `members`. */
export async function periodShares(
  job: Job,
  smoother: Smoother,
  { labels, codes }: Categories,
  members: Uint32Array,
): Promise<TypeShares> {
  const { targets } = smoother;
  const period = restrict(smoother, members);
  const types = { labels, codes: pickCodes(codes, members) };
  const all = await typeShares(job, period, types);
  if (targets.kind !== 'sources' || !targets.leaveOneOut) return all;

  // Only the period's own points have a term to leave out.
  const own = await typeShares(job, { ...period, targets }, types);
  members.forEach((point, i) => {
    all.logSums[point] = own.logSums[i];
    for (let k = 0; k < labels.length; k++) all.shares[k][point] = own.shares[k][i];
  });
  return all;
}
