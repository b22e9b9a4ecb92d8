// The multiscale estimate on Van Lieshout's 50 settings, against the better of her Tables 2 and 3.
import { measure } from '../measure.mjs';
import { intensities, processes, settings } from '../settings.mjs';
import { geometricMean, summaryOf, table, withError } from '../summary.mjs';
import { published } from './van-lieshout.mjs';

export const cells = settings.map(({ name, truth, draw }) => ({
  name,
  runs: 40,
  measure: (run) => measure(draw(run), truth, { multiscale: true }),
}));

export function tables(results) {
  const ratios = settings.map(({ name, row, column, process }) => {
    const { mean, error } = summaryOf(results.multiscale[name], 'error');
    const best = Math.min(published.global[row][column], published.adaptive[row][column]);
    return { mean: mean / best, error: error / best, row, isClustered: process.kind === 'cluster' };
  });
  const rows = intensities.map((_, row) => [
    `λ${row + 1}`,
    ...ratios.filter((each) => each.row === row).map(withError),
  ]);
  const overall = [false, true].map((clustered) => {
    const means = ratios.filter(({ isClustered }) => isClustered === clustered).map(({ mean }) => mean);
    const title = `The ${means.length} ${clustered ? 'clustered' : 'Poisson and hard-core'} settings`;
    return [title, geometricMean(means).toFixed(2), Math.max(...means).toFixed(2)];
  });
  return {
    multiscale: `${table(['', ...processes.map(({ name }) => name)], rows)}\n\n${table(['', 'Geometric mean', 'Worst'], overall)}`,
  };
}
