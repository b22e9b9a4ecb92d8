import type { Job } from '../../engine/job.js';
import type { NeighbourSweep } from '../../engine/ladder-steps.js';
import { pickPoints, type Points } from '../../geometry/points.js';
import { type Sites, sitesOf } from '../../geometry/sites.js';
import type { Mixture } from '../../model/mixture.js';
import type { PatternState } from '../../pattern/state.js';
import { counted } from '../../support/errors.js';
import { type Candidate, candidatesOf, fewestNeighbours, halfRungs, wantedNeighbours } from './candidates.js';
import { isClumped } from './clumping.js';
import { divideIntoFolds, type Fold, type SiteWeights, siteWeights } from './folds.js';
import { heldOutValues } from './held-out.js';
import { bunched, type Ladder, ladderFor } from './ladder.js';
import { sweepNeighbours } from './neighbour-sweep.js';
import type { MultiscaleSettings } from './options.js';
import { type Evidence, fitShares, type Shares } from './shares.js';

interface Problem extends MultiscaleSettings {
  readonly state: PatternState;
  readonly sites: Points;
  readonly weights: SiteWeights;
  readonly folds: readonly Fold[];
}

interface Fit extends Shares {
  readonly ladder: Ladder;
  readonly sweep: NeighbourSweep;
  readonly candidates: readonly Candidate[];
  readonly evidence: Evidence;
}

/** Up to this many sites, the fit considers every scale at once. */
const mostSitesAtOnce = 100_000;
/** A larger one starts from kernels that cover this share of it, as narrower ones cost most and may not be needed. */
const firstCoverage = 1e-3;
/** Bunching sites saves too little for kernels with fewer neighbours than this. */
const fewestBunched = 64;
/** In nats. Where the narrowest kernels gained less, the next ones would gain a sixteenth of that, or lose. */
const worthwhileGain = 0.03;
/** Of the fit's sums, whatever the caller asks of the estimate, so that `tolerance` does not change the mixture. */
const [smallTolerance, largeTolerance, manySites] = [1e-3, 1e-2, 5000];
/** Fewer sites than this cannot vouch for each other. */
const fewestSites = 10;

function joined(columns: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(columns.reduce((length, column) => length + column.length, 0));
  columns.reduce((offset, column) => (all.set(column, offset), offset + column.length), 0);
  return all;
}

/** The best mixture whose kernels have at least `fewest` neighbours, or with the fewest of all, any. */
async function fitDownTo(job: Job, problem: Problem, fewest: number): Promise<Fit> {
  const { state, sites, weights, finest } = problem;
  const ladder = await ladderFor(job, state, sites, finest, fewest);
  const { bunchSize } = ladder;
  const wanted = wantedNeighbours(fewest, sites.count);
  const sweep = await sweepNeighbours(job, { ladder, sizes: bunched(weights, bunchSize).sizes, wanted });
  const candidates = candidatesOf(sweep);
  const folds = problem.folds.map(({ heldOut, training }) => ({
    training: () => bunched(training(), bunchSize),
    places: pickPoints(sites, heldOut),
    near: heldOut.map((site) => site / bunchSize),
  }));
  const evidence = {
    weights: joined(problem.folds.map(({ weights }) => weights)),
    draws: joined(problem.folds.map(({ draws }) => draws)),
    values: await heldOutValues(job, { ladder, folds, wanted }, candidates),
  };
  let fitted = await fitShares(job, candidates, evidence);

  const halves = halfRungs(ladder, candidates, fitted.shares);
  if (halves.length > 0) {
    evidence.values.push(...(await heldOutValues(job, { ladder, folds, wanted }, halves)));
    candidates.push(...halves);
    fitted = await fitShares(job, candidates, evidence);
  }
  return { ladder, sweep, candidates, evidence, ...fitted };
}

/** The fewest neighbours to try next, if the held-out points still gain from narrower kernels. */
async function nextFewest(
  job: Job,
  { sites }: Problem,
  fit: Fit,
  fewest: number,
): Promise<number | undefined> {
  const { ladder, sweep, candidates, evidence, score } = fit;
  if (fewest === fewestNeighbours || sweep.rungs.at(-1)?.accompanied === sweep.count) return undefined;
  if (isClumped(sites, ladder, fewest, sweep.levels.get(fewest)!)) return fewestNeighbours;
  const isWider = (_: unknown, m: number): boolean => candidates[m].freedom < 1 / (3 * fewest);
  const wider = { ...evidence, values: evidence.values.filter(isWider) };
  if (score - (await fitShares(job, candidates.filter(isWider), wider)).score < worthwhileGain)
    return undefined;
  return fewest > fewestBunched ? fewest / 4 : fewestNeighbours;
}

/** From a level for each bunch of 2^shift sites to one for each point. */
function pointLevels(byBunch: Uint16Array, shift: number, { points, siteOf }: Sites): Uint16Array {
  const column = new Uint16Array(siteOf?.length ?? points.count);
  for (let i = 0; i < column.length; i++) column[i] = byBunch[(siteOf ? siteOf[i] : i) >> shift];
  return column;
}

/** The parts that got a share, with the levels of the pattern's own points. */
function mixtureOf({ ladder, sweep, candidates, shares, flatShare }: Fit, sites: Sites): Mixture {
  const parts = candidates
    .map(({ rung, neighbours }, m) => ({ rung, neighbours, share: shares[m] }))
    .filter(({ share }) => share > 0);
  const levels = new Map<number, Uint16Array>();
  for (const [neighbours, byBunch] of sweep.levels) {
    if (parts.some((part) => part.neighbours === neighbours))
      levels.set(neighbours, pointLevels(byBunch, Math.log2(ladder.bunchSize) | 0, sites));
  }
  return { widest: ladder.widest, flatShare, parts, levels };
}

/**
 * Stacking (Smyth and Wolpert 1999) over fixed and nearest-neighbour Gaussians (Helmstetter, Kagan and Jackson 2007):
 * each part is built without some of the sites, and gets the share with which the mixture predicts those best.
 */
export async function fitMixture(
  whole: Job,
  state: PatternState,
  settings: MultiscaleSettings,
): Promise<{ mixture: Mixture; score: number }> {
  whole.begin('mixture');
  const sites = await sitesOf(state.points, whole);
  const { count } = sites.points;
  const job = whole.withTolerance(count > manySites ? largeTolerance : smallTolerance);
  const weights = siteWeights(state, sites);
  const folds = await divideIntoFolds(job, state, sites, weights, settings);
  const problem = { ...settings, state, sites: sites.points, weights, folds };

  let fewest =
    count > mostSitesAtOnce ? 4 ** Math.floor(Math.log2(firstCoverage * count) / 2) : fewestNeighbours;
  let fit = await fitDownTo(job, problem, fewest);
  for (let next; (next = await nextFewest(job, problem, fit, fewest)); fewest = next) {
    fit = await fitDownTo(job, problem, next);
  }

  if (fit.sweep.count > 0 && fit.sweep.count < fewestSites) {
    const message =
      `With points at only ${counted(fit.sweep.count, 'position')}, too few can be held out to show detail, so the ` +
      'map is flat or nearly so. An intensity with a fixed bandwidth draws a kernel about each point.';
    job.warn({ code: 'few-points', message });
  }
  return { mixture: mixtureOf(fit, sites), score: fit.score };
}
