import type { Job } from '../engine/job.js';
import { type Smoother, warnUnreached } from '../estimators/smoother.js';
import { typeShares } from '../estimators/types/type-shares.js';
import { keyedBy } from '../pattern/marks.js';
import type { Categories } from '../pattern/state.js';
import type { Grid } from '../raster/grid.js';
import type { Raster } from '../raster/raster.js';
import { type Labelling, visitProbabilities } from './labellings.js';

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
export interface PointwiseRanks {
  add(job: Job, bandwidth: number, labellings: readonly Labelling[]): Promise<void>;
  finish(job: Job, simulations: number): Promise<PointwiseTest>;
}

export async function startRanks(
  job: Job,
  smoother: Smoother,
  types: Categories,
  grid: Grid,
): Promise<PointwiseRanks> {
  const { labels } = types;
  const { shares, logSums } = await typeShares(job, smoother, types);
  warnUnreached(job, grid.toRaster(logSums).values, 'cell');
  // Only clear differences are counted. A simulation whose kernel does not reach the cell is then a tie.
  const [below, above] = [0, 1].map(() => shares.map(({ length }) => new Uint32Array(length)));
  const slack = job.tolerance + 1e-6;

  async function add(part: Job, bandwidth: number, labellings: readonly Labelling[]): Promise<void> {
    await visitProbabilities(part, { ...smoother, bandwidth }, types, labellings, (cell, probabilities) => {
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
    });
  }

  async function finish(part: Job, simulations: number): Promise<PointwiseTest> {
    const rasters: Raster[][] = [];
    for (const [k, observed] of shares.entries()) {
      const pValues = (beaten: Uint32Array): Float64Array =>
        observed.map((value, cell) =>
          Number.isNaN(value) ? NaN : (1 + simulations - beaten[cell]) / (1 + simulations),
        );
      rasters.push([observed, pValues(below[k]), pValues(above[k])].map((values) => grid.toRaster(values)));
      await part.pause();
    }
    const [probabilities, pValues, lowerPValues] = [0, 1, 2].map((i) =>
      keyedBy(labels, (k) => rasters[k][i]),
    );
    return { probabilities, pValues, lowerPValues };
  }
  return { add, finish };
}
