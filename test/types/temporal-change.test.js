import { describe, expect, test } from 'vitest';
import { selectBandwidth, temporalChangeTest } from '../../src/index.js';
import { draw } from '../../src/inference/labellings.js';
import { inInputOrder, stateOf } from '../../src/pattern/state.js';
import { seededRandom } from '../../src/support/random.js';
import { backends, fastBackends } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';
import {
  bestBandwidth,
  inSquare,
  markedPoints,
  probabilityAtPoints,
  temporalChange,
  total,
} from './formulas.js';

const data = markedPoints(75, 6);
const pattern = inSquare(data);

/** The columns as each simulation of `seed` has them: drawn from the mean of the periods' surfaces. */
function simulations(options, seed, count) {
  const state = stateOf(pattern);
  const { labels } = state.types;
  const means = labels.map((label) => {
    const surfaces = [...'012'].map((t) =>
      probabilityAtPoints(data, options, label, (_, j) => data.period[j] === t),
    );
    return data.type.map((_, i) => {
      const values = surfaces.map((surface) => surface[i]).filter((value) => !Number.isNaN(value));
      return total(values) / values.length;
    });
  });
  const surface = Float64Array.from([...state.order].flatMap((i) => means.map((mean) => mean[i])));
  return Array.from({ length: count }, (_, s) => ({
    ...data,
    type: Array.from(inInputOrder(state, draw(surface, 3, seededRandom(seed, s))), (code) => labels[code]),
  }));
}

describe.each(backends)('the test of change over time on $backend', (on) => {
  test.each([
    [{ bandwidth: 0.2 }, []],
    [{ bandwidth: 0.15, kernel: 'quartic' }, ['narrow-bandwidth', 'no-neighbours']],
  ])('follows the formula in every simulation: %j', async (options, codes) => {
    const result = await temporalChangeTest(pattern, { ...on, ...options, simulations: 12, seed: 4 });
    const [observed, ...want] = [data, ...simulations(options, 4, 12)].map((each) =>
      temporalChange(each, options),
    );
    expectClose([result.statistic, ...result.simulated], [observed, ...want], 1e-3);
    expect(result.pValue).toBe((1 + want.filter((value) => value >= observed).length) / 13);
    expect(warningCodes(result)).toEqual(codes);
  });

  test('chooses from a list by the pooled likelihood, once for all simulations', async () => {
    const bandwidth = [0.05, 0.2, 0.3, 0.6];
    const result = await temporalChangeTest(pattern, { ...on, bandwidth, simulations: 12, seed: 4 });
    expect(result.bandwidth).toBe(bestBandwidth(data, bandwidth, true));
    const fixed = { bandwidth: result.bandwidth };
    expectClose(
      result.simulated,
      simulations(fixed, 4, 12).map((each) => temporalChange(each, fixed)),
      1e-3,
    );
  });

  test('finds no change between identical periods', async () => {
    const twice = (column) => [...column, ...column];
    const period = twice(data.type).map((_, i) => (i < 75 ? 'before' : 'after'));
    const same = inSquare({ x: twice(data.x), y: twice(data.y), type: twice(data.type), period });
    const { statistic, pValue } = await temporalChangeTest(same, { ...on, bandwidth: 0.1, simulations: 9 });
    expect(statistic).toBeLessThan(1e-6);
    expect(pValue).toBe(1);
  });
});

test.each(fastBackends)(
  '$backend draws the same types as the reference, at another tolerance too',
  async (on) => {
    const larger = inSquare(markedPoints(600, 8));
    const options = { simulations: 60, seed: 11 };
    const want = await temporalChangeTest(larger, { ...options, backend: 'reference' });
    const got = await temporalChangeTest(larger, { ...options, ...on, tolerance: 1e-5 });
    expect(got.bandwidth).toBe(want.bandwidth);
    expectClose(got.simulated, want.simulated, 1e-3);
  },
);

test('the default bandwidth is the pooled type likelihood', async () => {
  const { bandwidth } = await selectBandwidth(pattern, { method: 'type-likelihood', pooled: true });
  expectClose((await temporalChangeTest(pattern, { simulations: 1 })).bandwidth, bandwidth, 1e-3);
});

test.each([
  [{ x: data.x, y: data.y, type: data.type }, '"period" column'],
  [{ ...data, period: data.period.map(() => 2020) }, 'at least 2 periods'],
  [{ ...data, type: data.type.map(() => 'a') }, 'at least 2 types'],
])('unfit pattern %# is refused', async (columns, text) => {
  await expect(temporalChangeTest(inSquare(columns))).rejects.toThrow(text);
});
