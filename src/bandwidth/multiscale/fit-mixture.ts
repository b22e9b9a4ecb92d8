import type { Job } from '../../engine/job.js';
import { type Sites, sitesOf } from '../../geometry/sites.js';
import type { Mixture } from '../../model/mixture.js';
import type { PatternState } from '../../pattern/state.js';
import { counted } from '../../support/errors.js';
import { roomForGroups } from '../merge-neighbours.js';
import { type Candidate, candidatesOf, fewestNeighbours, halfRungs, wantedNeighbours } from './candidates.js';
import { divideIntoFolds, type Fold, type Folds, mostHeldOut, siteWeights } from './folds.js';
import { heldOutValues } from './held-out.js';
import { type Ladder, type Sweep, sweepNeighbours } from './neighbour-sweep.js';
import type { MultiscaleSettings } from './options.js';
import { type Evidence, fitShares, type Shares } from './shares.js';

interface Problem {
  readonly state: PatternState;
  readonly ladder: Ladder;
  /** Of the sites. */
  readonly weights: Float64Array;
  readonly folds: Folds;
  readonly seed: number;
}

interface Fit extends Shares {
  readonly sweep: Sweep;
  readonly candidates: readonly Candidate[];
}

/** A billionth of the window: no coordinates are finer, and float32 offsets on a GPU end near there. */
const deepestRung = 28;
/** Up to this many sites, the fit considers every scale at once. */
const mostSitesAtOnce = 100_000;
/** A larger one starts from kernels that cover this share of it, as narrower ones cost most and may not be needed. */
const firstCoverage = 1e-3;
/** Narrower kernels are tried where this much mass has the narrowest on offer; all of them, where most has. */
const [someConstrained, mostConstrained] = [0.1, 0.6];
/** A fold this small leaves the other sites' neighbours as they are, so its sweep serves the final estimate too. */
const slightFold = 0.05;
/** Fewer sites than this cannot vouch for each other. */
const fewestSites = 10;

function ladderFor({ window, dimension }: PatternState, { points }: Sites, finest: number): Ladder {
  const widest = Math.max(finest, Math.hypot(...window.max.map((high, a) => high - window.min[a])) / 2);
  return {
    sites: points,
    widest,
    lastRung: Math.min(deepestRung, Math.log2(widest / finest)),
    // Merging within 0.4 σ narrows the kernels by about 1%. A small pattern has no need of the time that it saves.
    mergeSpan: points.count > mostHeldOut ? 0.4 : 0.1,
    room: roomForGroups(points.count, dimension),
  };
}

function joined(columns: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(columns.reduce((length, column) => length + column.length, 0));
  columns.reduce((offset, column) => (all.set(column, offset), offset + column.length), 0);
  return all;
}

async function gatherEvidence(
  job: Job,
  { state, ladder, folds }: Problem,
  candidates: readonly Candidate[],
  levelsOf: (fold: Fold) => Promise<Sweep['levels']>,
): Promise<Evidence> {
  const byFold: Evidence[] = [];
  for (let index = 0; index < folds.count; index++) {
    const fold = folds.at(index);
    if (fold.heldOut.length === 0 || !fold.training.some((weight) => weight > 0)) continue;
    const values = await heldOutValues(job, state.window, ladder, fold, await levelsOf(fold), candidates);
    byFold.push({ weights: fold.weights, values });
  }
  return {
    weights: joined(byFold.map(({ weights }) => weights)),
    values: candidates.map((_, m) => joined(byFold.map(({ values }) => values[m]))),
  };
}

/** The best mixture whose kernels have at least `fewest` neighbours, or with the fewest of all, any. */
async function fitDownTo(job: Job, problem: Problem, fewest: number): Promise<Fit> {
  const { ladder, weights, folds, seed } = problem;
  const wanted = wantedNeighbours(fewest, ladder.sites.count);
  const sweepOf = (training: Float64Array): Promise<Sweep> => sweepNeighbours(job, ladder, training, wanted);

  const oneSweep =
    fewest > fewestNeighbours && folds.count === 1 && mostHeldOut <= slightFold * weights.length;
  const onlyFold = oneSweep ? folds.at(0) : undefined;
  const sweep = await sweepOf(onlyFold?.training ?? weights);
  for (const column of sweep.levels.values()) {
    // In spatial order the site before is a near neighbour.
    for (const j of onlyFold?.heldOut ?? []) column[j] = column[Math.max(0, j - 1)];
  }

  const candidates = candidatesOf(sweep);
  const evidence = await gatherEvidence(job, problem, candidates, async ({ training }) =>
    oneSweep ? sweep.levels : (await sweepOf(training)).levels,
  );
  const fitted = await fitShares(job, candidates, evidence, seed);
  const halves = halfRungs(ladder, candidates, fitted.shares);
  if (halves.length === 0) return { sweep, candidates, ...fitted };

  const { values } = await gatherEvidence(job, problem, halves, async () => new Map());
  const all = [...candidates, ...halves];
  const refitted = await fitShares(job, all, { ...evidence, values: [...evidence.values, ...values] }, seed);
  return { sweep, candidates: all, ...refitted };
}

/** The share of the mass in kernels that have only `fewest` neighbours, and might do better with fewer. */
function constrainedShare({ sweep: { rungs, count }, candidates, shares }: Fit, fewest: number): number {
  return candidates.reduce(
    (total, { neighbours, rung }, m) =>
      neighbours === fewest ? total + shares[m] * (1 - rungs[rung].accompanied / count) : total,
    0,
  );
}

/**
 * Stacking (Smyth and Wolpert 1999) over fixed and nearest-neighbour Gaussians (Helmstetter, Kagan and Jackson 2007):
 * each part is built without some of the sites, and gets the share with which the mixture predicts those best.
 */
export async function fitMixture(
  job: Job,
  state: PatternState,
  settings: MultiscaleSettings,
): Promise<{ mixture: Mixture; score: number }> {
  job.begin('mixture');
  const sites = await sitesOf(state.points, job);
  const ladder = ladderFor(state, sites, settings.finest);
  const weights = siteWeights(state, sites);
  const folds = await divideIntoFolds(job, state, sites, weights, settings);
  const problem = { state, ladder, weights, folds, seed: settings.seed };

  const covered = 4 ** Math.floor(Math.log2(firstCoverage * weights.length) / 2);
  let fewest = weights.length > mostSitesAtOnce ? covered : fewestNeighbours;
  let fit = await fitDownTo(job, problem, fewest);
  for (let share; fewest > fewestNeighbours && (share = constrainedShare(fit, fewest)) > someConstrained;) {
    fewest = share > mostConstrained || fewest < 256 ? fewestNeighbours : fewest / 16;
    fit = await fitDownTo(job, problem, fewest);
  }

  const { sweep, candidates, shares, flatShare, score } = fit;
  if (sweep.count > 0 && sweep.count < fewestSites) {
    const message =
      `With points at only ${counted(sweep.count, 'position')}, too few can be held out to show detail, so the ` +
      'map is flat or nearly so. To draw a kernel about each point, give a bandwidth instead.';
    job.warn({ code: 'few-points', message });
  }
  const parts = candidates
    .map(({ rung, neighbours }, m) => ({ rung, neighbours, share: shares[m] }))
    .filter(({ share }) => share > 0);
  const { siteOf } = sites;
  const levels = [...sweep.levels]
    .filter(([neighbours]) => parts.some((part) => part.neighbours === neighbours))
    .map(
      ([neighbours, column]) =>
        [
          neighbours,
          siteOf ? new Uint16Array(siteOf.length).map((_, i) => column[siteOf[i]]) : column,
        ] as const,
    );
  return { mixture: { widest: ladder.widest, flatShare, parts, levels: new Map(levels) }, score };
}
