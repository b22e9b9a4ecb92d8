import type { Points } from '../../geometry/points.js';
import type { Sites } from '../../geometry/sites.js';
import type { PatternState } from '../../pattern/state.js';
import { indexBelow, range } from '../../support/arrays.js';
import { chunkSizes, eachPaced, inChunks, type Pace } from '../../support/pace.js';
import { scramble, seededRandom } from '../../support/random.js';
import type { MultiscaleSettings } from './options.js';

const foldCount = 5;
/** This many held-out sites tell similar parts apart to a thousandth of a nat, far below what a map shows. */
const mostHeldOut = 10_000;
/** Times are cut into this many spans, which evens the folds to about a percent with no need to sort them all. */
const mostSpans = 1024;

/** Where every site counts once, bytes spare a large pattern the cost of fresh memory. */
export type SiteWeights = Float64Array | Uint8Array;

/** One division of the sites' weights into those that build the parts and those that judge them. */
export interface Fold {
  /** For every site. Made when asked for, so that one is in memory at a time. */
  training(): SiteWeights;
  /** The held-out sites, ascending, and their held-out weights. */
  readonly heldOut: Uint32Array;
  readonly weights: Float64Array;
  /** The random word of each of those. */
  readonly draws: Float64Array;
}

interface Draw {
  readonly site: number;
  readonly word: number;
}

/** The summed weight, at each site, of the points that `counts`. Weights are relative to their mean. */
export function siteWeights(
  { points, weights, totalWeight }: PatternState,
  sites: Sites,
  counts?: (point: number) => boolean,
): SiteWeights {
  const { siteOf } = sites;
  if (!weights && !siteOf && !counts) return new Uint8Array(points.count).fill(1);
  const sums = new Float64Array(sites.points.count);
  const mean = totalWeight / points.count || 1;
  for (let i = 0; i < points.count; i++) {
    if (!counts || counts(i)) sums[siteOf ? siteOf[i] : i] += weights ? weights[i] / mean : 1;
  }
  return sums;
}

function mixInCells(words: Int32Array, axis: Float64Array, origin: number, scale: number): void {
  for (let j = 0; j < axis.length; j++)
    words[j] = scramble((words[j] + (((axis[j] - origin) * scale) | 0)) | 0);
}

/** Adds to `draws` the words up to `most`, which are those of the sites from `first` on. */
function keepDraws(words: Int32Array, most: number, first: number, draws: Draw[]): void {
  for (let j = 0; j < words.length; j++)
    if (words[j] >>> 0 <= most >>> 0) draws.push({ site: first + j, word: words[j] >>> 0 });
}

/**
 * Draws a uniform 32-bit word for each site, from its place in the window: neither row order nor units change it.
 * Gives the sites whose word is in the lowest `share` of the range.
 */
async function drawByPosition(
  pace: Pace,
  { window }: PatternState,
  { axes, count }: Points,
  seed: number,
  share: number,
): Promise<Draw[]> {
  // Far more cells than any ladder tells apart, and a count that puts no round coordinate on a cell's edge.
  const cells = Math.SQRT1_2 * 2 ** 28;
  const salt = seededRandom(seed).below(2 ** 32) | 0;
  const [room, draws] = [new Int32Array(chunkSizes.medium), [] as Draw[]];
  await inChunks(count, room.length, pace, (from, to) => {
    const words = room.subarray(0, to - from).fill(salt);
    for (const [a, axis] of axes.entries())
      mixInCells(words, axis.subarray(from, to), window.min[a], cells / (window.max[a] - window.min[a]));
    keepDraws(words, (Math.ceil(share * 2 ** 32) - 1) | 0, from, draws);
  });
  return draws;
}

/** Holds out those of the drawn sites that have weight. */
function heldOutOf(weights: SiteWeights, draws: readonly Draw[]): Omit<Fold, 'training'> {
  const picked = draws.filter(({ site }) => weights[site] > 0);
  return {
    heldOut: new Uint32Array(picked.map(({ site }) => site)),
    weights: new Float64Array(picked.map(({ site }) => weights[site])),
    draws: new Float64Array(picked.map(({ word }) => word)),
  };
}

/** Each point's period, of `count` that follow one another. */
interface Periods {
  readonly count: number;
  readonly codes: Uint32Array;
}

/** The pattern's periods, or else short spans of its times. Equal times stay together. */
async function periodsOf(pace: Pace, { periods, times, weights }: PatternState): Promise<Periods> {
  if (periods) return { count: periods.labels.length, codes: periods.codes };
  const all = times!;
  const step = Math.ceil(all.length / mostSpans);
  // The last time that has weight starts a span, so that there are two however few points have it.
  const [, last] = range(weights ? all.filter((_, i) => weights[i] > 0) : all);
  const sample = Array.from({ length: all.length / step }, (_, k) => all[k * step]);
  const starts = Float64Array.from(new Set([-Infinity, last, ...sample])).sort();
  const codes = new Uint32Array(all.length);
  await eachPaced(codes.length, chunkSizes.medium, pace, (i) => (codes[i] = indexBelow(starts, all[i])));
  return { count: starts.length, codes };
}

/** The fold of each period: runs of consecutive periods with about equal weight. */
function periodFolds({ weights, totalWeight }: PatternState, { count, codes }: Periods): Uint8Array {
  const totals = new Float64Array(count);
  for (let i = 0; i < codes.length; i++) totals[codes[i]] += weights ? weights[i] : 1;
  let before = 0;
  // A period goes by its middle. So the first and the last are never in one fold, however uneven they are.
  return Uint8Array.from(totals, (total) =>
    Math.min(foldCount - 1, Math.floor((foldCount * ((before += total) - total / 2)) / totalWeight)),
  );
}

/**
 * Five folds, or for a large pattern as few and as small as hold out enough. Coincident points stay together. A fold
 * with nothing on one of its sides is left out.
 */
export async function divideIntoFolds(
  pace: Pace,
  state: PatternState,
  sites: Sites,
  weights: SiteWeights,
  { holdOut, seed }: MultiscaleSettings,
): Promise<Fold[]> {
  const judged = Math.min(1, mostHeldOut / sites.points.count);
  const periods = holdOut === 'period' ? await periodsOf(pace, state) : undefined;
  const foldOf = periods && periodFolds(state, periods);
  const width = Math.min(1 / foldCount, judged);
  const count = periods ? foldCount : Math.round(judged / width);
  const draws = await drawByPosition(pace, state, sites.points, seed, periods ? judged : count * width);

  function ofPoints(index: number): Fold {
    const picked = heldOutOf(
      weights,
      draws.filter(({ word }) => Math.floor(word / 2 ** 32 / width) === index),
    );
    function training(): SiteWeights {
      const rest = weights.slice();
      for (const j of picked.heldOut) rest[j] = 0;
      return rest;
    }
    return { ...picked, training };
  }

  function ofPeriods(index: number): Fold {
    const isHeldOut = (i: number): boolean => foldOf![periods!.codes[i]] === index;
    const picked = heldOutOf(siteWeights(state, sites, isHeldOut), draws);
    return { ...picked, training: () => siteWeights(state, sites, (i) => !isHeldOut(i)) };
  }

  const folds: Fold[] = [];
  for (let index = 0; index < count; index++) {
    const fold = periods ? ofPeriods(index) : ofPoints(index);
    if (fold.heldOut.length > 0 && fold.training().some((weight) => weight > 0)) folds.push(fold);
    await pace.pause();
  }
  return folds;
}
