import { describe, expect, it } from 'vitest';
import { densityFunctionals, normalDerivative } from '../../src/bandwidth/functionals.js';
import { runJob } from '../../src/engine/run-job.js';
import { intensity, intensityAt, pointPattern, selectBandwidth } from '../../src/index.js';
import { stateOf } from '../../src/pattern/state.js';
import { seededRandom } from '../../src/support/random.js';
import { peerCases } from '../fixtures/selectors.js';
import { backends } from '../support/backends.js';
import { expectClose, integral } from '../support/compare.js';
import { clusteredPoints, unitSquare } from '../support/patterns.js';

describe.each(backends)('rules on $backend', (on) => {
  it.each(peerCases)('give the matrix of ks::Hpi and Scott’s σ in a $name', async ({ pattern, peer }) => {
    const { matrix, bandwidth } = await selectBandwidth(pattern, { method: 'plugin-ks', ...on });
    expectClose(matrix.flat(), peer.plugin.flat(), 1e-3, bandwidth ** 2);
    expectClose(bandwidth ** 4, matrix[0][0] * matrix[1][1] - matrix[0][1] ** 2, 1e-12);
    expectClose((await selectBandwidth(pattern, { method: 'scott', ...on })).bandwidth, peer.scott, 1e-8);
  });

  it('sum the derivatives over all pairs, with heavy tails too', async () => {
    const random = seededRandom(5);
    const [x, y] = [0, 1].map(() =>
      Array.from({ length: 60 }, () => random.normal() / random.uniform() ** 2),
    );
    const state = stateOf(pointPattern({ x, y }, { window: [-1e9, -1e9, 1e9, 1e9] }));
    const sources = { points: state.points, weights: new Float64Array(60).fill(1 / 60) };
    const { got } = await runJob(state, on, { stages: [] }, async (job) => ({
      got: await densityFunctionals(job, sources, 6, 0.5),
    }));
    const want = got.map((_, inY) => {
      let total = 0;
      for (let i = 0; i < 60; i++) {
        for (let j = 0; j < 60; j++) {
          total += normalDerivative(6 - inY, x[i] - x[j], 0.5) * normalDerivative(inY, y[i] - y[j], 0.5);
        }
      }
      return total / 3600;
    });
    expectClose(got, want, 2e-4, Math.abs(want[0]));
  });

  it('estimate with a matrix as the bivariate normal density does', async () => {
    const pattern = pointPattern({ x: [0.5], y: [0.5] }, { window: unitSquare });
    const bandwidth = [
      [0.02, 0.01],
      [0.01, 0.01],
    ];
    const { values } = await intensityAt(pattern, {
      bandwidth,
      edge: 'none',
      at: [
        [0.6, 0.6],
        [0.6, 0.4],
      ],
      ...on,
    });
    expectClose(
      values,
      [0.5, 2.5].map((half) => Math.exp(-half) / (0.02 * Math.PI)),
      1e-4,
    );
  });

  it('give a density of event locations that integrates to 1', async () => {
    const options = { bandwidth: 'plugin', density: true, grid: { width: 64, height: 64 }, ...on };
    expectClose(integral(await intensity(peerCases[0].pattern, options)), 1, 2e-3);
  });
});

it('the published plug-in treats the axes alike, and nears the optimum for a normal density', async () => {
  const random = seededRandom(2);
  const [x, y] = [1, 3].map((spread) => Array.from({ length: 20_000 }, () => spread * random.normal()));
  const matrixOf = async (columns) =>
    (await selectBandwidth(pointPattern(columns), { method: 'plugin' })).matrix.flat();
  const matrix = await matrixOf({ x, y });
  expectClose((await matrixOf({ x: y, y: x })).reverse(), matrix, 1e-4, matrix[0]);
  expectClose(
    [matrix[0], matrix[3]],
    [1, 9].map((variance) => variance * 20_000 ** (-1 / 3)),
    0.1,
  );
});

it.each(peerCases)('only ks’s plug-in depends on which axis is x, in a $name', async ({ peer: { x, y } }) => {
  const select = (columns, method) => selectBandwidth(pointPattern(columns), { method, backend: 'cpu' });
  const [published, swapped] = [await select({ x, y }, 'plugin'), await select({ x: y, y: x }, 'plugin')];
  expectClose(swapped.matrix.flat().reverse(), published.matrix.flat(), 1e-4, published.bandwidth ** 2);
  expect((await select({ x, y }, 'samse')).matrix).toEqual(published.matrix);
  const [ks, ksSwapped] = [await select({ x, y }, 'plugin-ks'), await select({ x: y, y: x }, 'plugin-ks')];
  expect(Math.abs(ksSwapped.bandwidth / ks.bandwidth - 1)).toBeGreaterThan(1e-3);
});

describe.each(['plugin', 'plugin-ks', 'scott'])('the rule %s', (method) => {
  const { x, y } = clusteredPoints(80);
  const select = (columns, options) =>
    selectBandwidth(pointPattern(columns, { window: unitSquare }), { method, backend: 'cpu', ...options });

  it('has its choice at the bottom of its curve', async () => {
    const { bandwidth, bandwidths, criterion } = await select({ x, y }, { kernel: 'quartic' });
    expect(bandwidths[criterion.indexOf(Math.min(...criterion))]).toBe(bandwidth);
  });

  it('counts weights as multiplicities', async () => {
    const weight = x.map((_, i) => i % 3);
    const repeat = (axis) => [...axis].flatMap((value, i) => Array(weight[i]).fill(value));
    const repeated = await select({ x: repeat(x), y: repeat(y) });
    expectClose((await select({ x, y, weight })).bandwidth, repeated.bandwidth, 1e-4);
  });

  it('counts the points where the weights are mere shares', async () => {
    const shares = await select({ x, y, weight: x.map(() => 1 / 80) });
    expectClose(shares.bandwidth, (await select({ x, y })).bandwidth, 1e-4);
  });

  it('rescales for the Epanechnikov kernel', async () => {
    const ratio =
      (await select({ x, y }, { kernel: 'epanechnikov' })).bandwidth / (await select({ x, y })).bandwidth;
    expectClose(ratio, method !== 'scott' ? 192 ** (1 / 6) : Math.sqrt(6), 1e-12);
  });

  it('refuses points on a line', async () => {
    const line = { x, y: x.map((each) => (method !== 'scott' ? 0.1 + each / 3 : 0.1)) };
    await expect(select(line)).rejects.toMatchObject({ code: 'degenerate-pattern' });
  });
});

it.each([1, 3])("gives Scott's rule in %i dimensions", async (dimension) => {
  const columns = dimension === 1 ? { x: [0, 2, 4] } : { x: [0, 2, 4], y: [0, 1, 2], z: [8, 0, 4] };
  const pattern = pointPattern(columns, { window: dimension === 1 ? [0, 9] : [0, 0, 0, 9, 9, 9] });
  const { bandwidth } = await selectBandwidth(pattern, { method: 'scott', backend: 'cpu' });
  expectClose(bandwidth, 2 * 3 ** (-1 / (dimension + 4)), 1e-12);
});

it.each([
  ['likelihood', 2],
  ['diggle', 2],
  ['scott', 2],
  ['plugin', 3],
])('says that %s needs %i points', async (method, needed) => {
  const pattern = pointPattern({ x: [0.1, 0.5], y: [0.5, 0.2], weight: [1, 0] }, { window: unitSquare });
  await expect(selectBandwidth(pattern, { method, backend: 'cpu' })).rejects.toThrow(
    `at least ${needed} points`,
  );
});
