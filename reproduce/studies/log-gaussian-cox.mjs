// Cronie and Van Lieshout (2018), "A non-model-based approach to bandwidth selection for kernel estimators of
// spatial intensity functions": the log-Gaussian Cox process with a linear trend, as in the authors' talk.
import { selectBandwidth } from 'lambdahat';
import { logGaussianCox } from 'lambdahat/simulate';
import { common, measure } from '../measure.mjs';
import { unitSquare } from '../settings.mjs';
import { beside, summaryOf, table } from '../summary.mjs';

const methods = ['cvl', 'diggle', 'likelihood'];
const trend = (x) => 10 + 80 * x;

/** σ² = 2 log `factor`, so that the intensity is `factor` times the trend. */
export const models = [
  { factor: 5, decay: 50, published: [89.6, 1477.2, 536.0] },
  { factor: 2, decay: 10, published: [57.5, 136.9, 112.6] },
  { factor: 5, decay: 10, published: [335.3, 2960.6, 2251.2] },
].map(({ factor, decay, published }, index) => ({
  name: `2 log ${factor}, ${decay}`,
  published,
  truth: { at: (x) => factor * trend(x), expected: 50 * factor },
  draw: (run) =>
    logGaussianCox(unitSquare, {
      trend,
      maximum: 90,
      variance: 2 * Math.log(factor),
      scale: 1 / decay,
      grid: common.grid,
      seed: 1e6 * index + run,
    }),
}));

const compared = models.map(({ name, truth, draw }) => ({
  name,
  runs: 100,
  async measure(run) {
    const pattern = draw(run);
    const record = {};
    for (const bandwidth of methods) record[bandwidth] = (await measure(pattern, truth, { bandwidth })).error;
    return record;
  },
}));

/** Diggle's bandwidth on the same patterns, but never below 0.01: see ../README.md. */
const floored = models.map(({ name, truth, draw }) => ({
  name: `${name}, floored`,
  runs: 100,
  async measure(run) {
    const pattern = draw(run);
    const { bandwidth } = await selectBandwidth(pattern, { backend: common.backend, method: 'diggle' });
    return { diggle: (await measure(pattern, truth, { bandwidth: Math.max(0.01, bandwidth) })).error };
  },
}));

export const cells = [...compared, ...floored];

export function tables(results) {
  const rows = models.map(({ name, published }) => [
    name,
    ...methods.map((method, i) => beside(summaryOf(results['log-gaussian-cox'][name], method), published[i])),
    beside(summaryOf(results['log-gaussian-cox'][`${name}, floored`], 'diggle'), published[1]),
  ]);
  return {
    cox: table(['σ², β', 'Cronie–Van Lieshout', 'Diggle', 'Likelihood', 'Diggle, at least 0.01'], rows),
  };
}
