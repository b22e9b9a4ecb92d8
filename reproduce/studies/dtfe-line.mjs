// Van Lieshout (2010), "On estimation of the intensity function of a point process": for a stationary Poisson
// process on the line the DTFE is unbiased, with the variance 2 (2 − π²/6) λ².
import { tessellationIntensityAt } from 'lambdahat';
import { poissonProcess } from 'lambdahat/simulate';
import { beside, summarise, summaryOf, table } from '../summary.mjs';

export const published = { mean: 1, variance: Number((2 * (2 - Math.PI ** 2 / 6)).toFixed(4)) };

export const cells = [1, 50].map((intensity) => {
  // 5,000 points on average, and places that keep 50 mean spacings from the ends.
  const at = { x: Array.from({ length: 4900 }, (_, i) => (50.5 + i) / intensity) };
  return {
    name: `λ = ${intensity}`,
    runs: 100,
    async measure(run) {
      const pattern = poissonProcess([0, 5000 / intensity], { intensity, seed: 1e6 * intensity + run });
      const ratios = (await tessellationIntensityAt(pattern, { at })).values.map(
        (value) => value / intensity,
      );
      return {
        mean: summarise(ratios).mean,
        variance: summarise(ratios.map((ratio) => (ratio - 1) ** 2)).mean,
      };
    },
  };
});

export function tables(results) {
  const rows = cells.map(({ name }) => [
    name,
    ...['mean', 'variance'].map((key) => beside(summaryOf(results['dtfe-line'][name], key), published[key])),
  ]);
  return { dtfe: table(['', 'Mean / λ', 'Variance / λ²'], rows) };
}
