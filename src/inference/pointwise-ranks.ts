import type { Job } from '../engine/job.js';
import { type Places, warnUnreached } from '../estimators/places.js';
import type { Smoother } from '../estimators/smoother.js';
import { typeShares } from '../estimators/types/type-shares.js';
import { keyedBy } from '../pattern/marks.js';
import type { Categories } from '../pattern/state.js';
import type { Raster } from '../raster/raster.js';
import { type Labelling, visitProbabilities } from './labellings.js';
import { float32Error } from './monte-carlo.js';

/** Rasters keyed by type. Ties count in both tails, so where simulations tie, neither p-value is small. */
export interface PointwiseTest {
  /** The observed probabilities, as `typeProbabilities` gives them. */
  probabilities: Record<string, Raster>;
  /** Small where the type is commoner than chance would have it. Contour these at 0.025 and 0.975. */
  pValues: Record<string, Raster>;
  /** Small where the type is rarer than chance would have it. */
  lowerPValues: Record<string, Raster>;
}

/** Ranks each cell's observed probabilities among simulated ones, which need not be kept. */
export async function startRanks(
  job: Job,
  smoother: Smoother,
  types: Categories,
  { arrange }: Places<Raster>,
): Promise<{
  add(bandwidth: number, labellings: readonly Labelling[]): Promise<unknown>;
  finish(simulations: number): Promise<PointwiseTest>;
}> {
  const { labels } = types;
  const { shares, logSums } = await typeShares(job, smoother, types);
  warnUnreached(job, arrange(logSums));
  // Only clear differences are counted. A simulation whose kernel does not reach the cell is then a tie.
  const [below, above] = [0, 1].map(() => shares.map(({ length }) => new Uint32Array(length)));
  const slack = job.tolerance + float32Error;

  function rank(cell: number, probabilities: Float64Array): void {
    for (let k = 0; k < labels.length; k++) {
      const [low, high] = [shares[k][cell] - slack, shares[k][cell] + slack];
      let [fewer, more] = [0, 0];
      for (let at = k; at < probabilities.length; at += labels.length) {
        fewer += Number(probabilities[at] < low);
        more += Number(probabilities[at] > high);
      }
      below[k][cell] += fewer;
      above[k][cell] += more;
    }
  }

  const pValues = (beaten: Uint32Array[], outOf: number): Promise<Record<string, Raster>> =>
    keyedBy(job, labels, (k) =>
      arrange(
        shares[k].map((share, cell) => (Number.isNaN(share) ? NaN : (outOf - beaten[k][cell]) / outOf)),
      ),
    );
  return {
    add: (bandwidth, labellings) =>
      visitProbabilities(job, { ...smoother, bandwidth }, types, labellings, rank),
    finish: async (simulations) => ({
      probabilities: await keyedBy(job, labels, (k) => arrange(shares[k])),
      pValues: await pValues(below, 1 + simulations),
      lowerPValues: await pValues(above, 1 + simulations),
    }),
  };
}
