import type { SharedRung } from '../engine/backend.js';
import type { Job } from '../engine/job.js';
import { stepsPerRung } from '../engine/ladder-steps.js';
import { pickSources, type Sources } from '../engine/sources.js';
import { targetCount, type Targets } from '../geometry/targets.js';
import { gaussian } from '../kernels/kernel.js';
import type { PatternState } from '../pattern/state.js';
import { range } from '../support/arrays.js';
import { cached, cacheSlot } from '../support/cache.js';
import { chunkSizes, inChunks, type Pace } from '../support/pace.js';

export { stepsPerRung };

/** One way to give each point a Gaussian. Rung r of the ladder has σ = widest / 2^r. */
export interface Part {
  /** The rung of every kernel; with `neighbours`, the narrowest that any may take. */
  readonly rung: number;
  /** Each kernel is widened until it has this many other sites under it. */
  readonly neighbours?: number;
  /** Of the whole mass. */
  readonly share: number;
}

/** The multiscale estimate, with every choice made. */
export interface Mixture {
  readonly widest: number;
  readonly flatShare: number;
  readonly parts: readonly Part[];
  /** For each number of neighbours in use, the level at which each point has that many. */
  readonly levels: ReadonlyMap<number, Uint16Array>;
}

/** The kernels of one bandwidth, before edge correction. */
export interface KernelSet {
  readonly sources: Sources;
  readonly bandwidth: number;
  /** Which of the pattern's points they are, unless all. */
  readonly indices?: Uint32Array;
}

/**
 * Adds to `shares` what points at `levels` put on a rung. A level between two rungs splits its mass linearly between
 * them. `passing` is the share of the parts that may go on to narrower rungs, and `ending` of those that end here.
 */
function addRungShares(
  pace: Pace,
  shares: Float64Array,
  levels: Uint16Array,
  rung: number,
  { passing = 0, ending = 0 },
): Promise<void> {
  const [before, here] = [(rung - 1) * stepsPerRung, rung * stepsPerRung];
  return inChunks(levels.length, chunkSizes.light, pace, (from, to) => {
    for (let j = from; j < to; j++) {
      const level = levels[j];
      if (level <= before) continue;
      if (level <= here) shares[j] += ((passing + ending) * (level - before)) / stepsPerRung;
      else shares[j] += ending + passing * Math.max(0, 1 - (level - here) / stepsPerRung);
    }
  });
}

const shareOf = (parts: readonly Part[]): number => parts.reduce((sum, { share }) => sum + share, 0);

const levelRanges = cacheSlot<Uint16Array, [number, number]>();

/** The rungs on which any point may have mass. */
export function rungsOf({ parts, levels }: Mixture): number[] {
  const rungs = parts.flatMap(({ rung, neighbours }) => {
    if (neighbours === undefined) return [rung];
    const column = levels.get(neighbours)!;
    const [least, most] = cached(levelRanges, column, () => range(column)).map((level) =>
      Math.min(rung, level / stepsPerRung),
    );
    return Array.from({ length: rung + 1 }, (_, wider) => wider).filter(
      (each) => each > least - 1 && each < most + 1,
    );
  });
  return [...new Set(rungs)].sort((a, b) => a - b);
}

/** The shares of the parts that put mass on a rung, with one entry for each column of levels. */
export function sharesOnRung({ widest, parts, levels }: Mixture, rung: number): SharedRung {
  const among = (neighbours: number | undefined, takes: (part: Part) => boolean): number =>
    shareOf(parts.filter((part) => part.neighbours === neighbours && takes(part)));
  const columns = Number.isInteger(rung) ? [...levels.keys()] : [];
  return {
    rung,
    bandwidth: widest / 2 ** rung,
    fixedShare: among(undefined, (part) => part.rung === rung),
    passing: columns.map((neighbours) => among(neighbours, (part) => part.rung > rung)),
    ending: columns.map((neighbours) => among(neighbours, (part) => part.rung === rung)),
  };
}

/** The weight that each point puts on a rung. */
async function weightsOnRung(
  pace: Pace,
  { points, weights }: Sources,
  mixture: Mixture,
  rung: number,
): Promise<Float64Array> {
  const { fixedShare, passing, ending } = sharesOnRung(mixture, rung);
  const shares = new Float64Array(points.count).fill(fixedShare);
  for (const [c, column] of [...mixture.levels.values()].entries()) {
    if (passing[c] + ending[c] > 0)
      await addRungShares(pace, shares, column, rung, { passing: passing[c], ending: ending[c] });
  }
  if (weights) for (let j = 0; j < shares.length; j++) shares[j] *= weights[j];
  return shares;
}

function weightedIndices(weights: Float64Array): Uint32Array {
  const indices = new Uint32Array(weights.length);
  let count = 0;
  for (let j = 0; j < weights.length; j++) if (weights[j] > 0) indices[count++] = j;
  return indices.subarray(0, count);
}

/** The kernels on one rung, if it has any. Points with no weight there are left out, unless `whole`. */
export async function kernelSet(
  pace: Pace,
  sources: Sources,
  mixture: Mixture,
  rung: number,
  { whole = false } = {},
): Promise<KernelSet | undefined> {
  const all = { points: sources.points, weights: await weightsOnRung(pace, sources, mixture, rung) };
  const indices = weightedIndices(all.weights);
  const bandwidth = mixture.widest / 2 ** rung;
  if (indices.length === 0) return undefined;
  if (whole || indices.length === all.points.count) return { sources: all, bandwidth };
  return { sources: pickSources(all, indices), bandwidth, indices: indices.slice() };
}

/** The mixture rung by rung, without its flat part. */
async function* kernelSets(
  pace: Pace,
  state: PatternState,
  mixture: Mixture,
  { whole = false } = {},
): AsyncGenerator<KernelSet> {
  for (const rung of rungsOf(mixture)) {
    const set = await kernelSet(pace, state, mixture, rung, { whole });
    if (set) yield set;
  }
}

export function flatIntensity({ totalWeight, window }: PatternState, { flatShare }: Mixture): number {
  return (flatShare * totalWeight) / window.size;
}

/** λ̂ = Σₘ πₘ λ̂ₘ: the flat part, and one weighted and locally corrected sum for each rung. */
export async function mixtureEstimate(
  job: Job,
  state: PatternState,
  mixture: Mixture,
  at: Targets,
): Promise<Float64Array> {
  const { points, weights, window } = state;
  const leaveOneOut = at.kind === 'sources' && at.leaveOneOut === true;
  const targets: Targets = at.kind === 'sources' && !leaveOneOut ? { kind: 'points', points } : at;
  const flat = flatIntensity(state, mixture);
  const values = new Float64Array(targetCount(at, points)).fill(flat);
  for (let i = 0; leaveOneOut && i < values.length; i++) {
    values[i] = Math.max(0, flat - (mixture.flatShare * (weights ? weights[i] : 1)) / window.size);
  }

  // No value is below the flat part, so with that as the rungs' joint floor the error is relative everywhere.
  const floor = flat / rungsOf(mixture).length;
  for await (const { sources, bandwidth } of kernelSets(job, state, mixture, { whole: leaveOneOut })) {
    const request = { sources, kernel: gaussian, bandwidths: [bandwidth], targets, floor };
    const sums = await job.correctedSum(request, window);
    for (let i = 0; i < values.length; i++) values[i] += sums[i];
  }
  return values;
}
