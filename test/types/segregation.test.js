import { describe, expect, test } from 'vitest';
import { segregationTest } from '../../src/index.js';
import { permute } from '../../src/inference/labellings.js';
import { inInputOrder, stateOf } from '../../src/pattern/state.js';
import { seededRandom } from '../../src/support/random.js';
import { backends } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { bestBandwidth, inSquare, markedPoints, meanAt, repeated, segregation } from './formulas.js';

const data = markedPoints(60, 4);
const pattern = inSquare(data);

/** The columns as each simulation of `seed` has them. */
function simulations(columns, seed, count) {
  const state = stateOf(inSquare(columns));
  const { labels, codes } = state.types;
  return Array.from({ length: count }, (_, s) => ({
    ...columns,
    type: Array.from(inInputOrder(state, permute(codes, seededRandom(seed, s))), (code) => labels[code]),
  }));
}

describe.each(backends)('the segregation test on $backend', (on) => {
  test.each([
    { bandwidth: 0.1 },
    { bandwidth: 0.1, centring: 'type-mean' },
    { bandwidth: 0.3, kernel: 'quartic' },
  ])('follows the formula in every simulation, across batches: %j', async (options) => {
    const result = await segregationTest(pattern, { ...on, ...options, simulations: 140, seed: 9 });
    const [observed, ...want] = [data, ...simulations(data, 9, 140)].map((each) =>
      segregation(each, options),
    );
    expectClose([result.statistic, ...result.simulated], [observed, ...want], 1e-3);
    expect(result.pValue).toBe((1 + want.filter((value) => value >= observed).length) / 141);
  });

  test.each([
    ['common types', data.type],
    ['a rare type and a single point', data.type.with(0, 'rare').with(1, 'rare').with(2, 'lone')],
  ])('chooses the bandwidth anew in each simulation, with %s', async (_, type) => {
    const columns = { ...data, type };
    const bandwidth = [0.01, 0.1, 0.2, 0.4, 0.8];
    const result = await segregationTest(inSquare(columns), { ...on, bandwidth, simulations: 30, seed: 2 });
    const all = [columns, ...simulations(columns, 2, 30)];
    const chosen = all.map((each) => bestBandwidth(each, bandwidth));
    expect(new Set(chosen).size).toBeGreaterThan(1);
    expect(result.bandwidth).toBe(chosen[0]);
    const want = all.map((each, s) => segregation(each, { bandwidth: chosen[s] }));
    expectClose([result.statistic, ...result.simulated], want, 2e-3);
    expect(warningCodes(result).includes('single-point-type')).toBe(type.includes('lone'));
  });

  test('lets a probability far below the tolerance decide the choice', async () => {
    // The types are apart but for one stray point, whose probability is about e^−700 at the narrow bandwidth.
    const x = data.x.map((each) => (each < 0.5 ? each / 4 : 0.75 + each / 4));
    const type = Array.from(x, (each, i) => (each < 0.5 === (i === 0) ? 'a' : 'b'));
    const options = { ...on, bandwidth: [0.02, 0.4], simulations: 1 };
    expect(bestBandwidth({ x, y: data.y, type }, options.bandwidth)).toBe(0.4);
    expect((await segregationTest(inSquare({ x, y: data.y, type }), options)).bandwidth).toBe(0.4);
  });

  test.each([{ tolerance: 1e-2 }, { tolerance: 1e-6 }, { algorithm: 'tree' }, { algorithm: 'lattice' }])(
    'counts labellings that tie by symmetry, with %j',
    async (how) => {
      // Of the 20 ways to give three corners of a hexagon one type, the 6 with three in a row tie for the top.
      const angles = [0, 1, 2, 3, 4, 5].map((i) => 0.3 + (i * Math.PI) / 3);
      const [x, y] = [Math.cos, Math.sin].map((turn) => angles.map((angle) => 0.5 + 0.3 * turn(angle)));
      const ring = { x, y, type: [...'aaabbb'] };
      const inRow = simulations(ring, 1, 199).filter(({ type }) => type.join('').repeat(2).includes('aaa'));
      const options = { ...on, ...how, bandwidth: 0.25, simulations: 199, seed: 1 };
      expect((await segregationTest(inSquare(ring), options)).pValue).toBe((1 + inRow.length) / 200);
    },
  );

  test.each([{ bandwidth: 1e-5 }, { bandwidth: 5, kernel: 'box' }])(
    'has only ties at %j',
    async (options) => {
      expect((await segregationTest(pattern, { ...on, ...options, simulations: 49, seed: 1 })).pValue).toBe(
        1,
      );
    },
  );

  test('ranks each cell, with ties in both tails', async () => {
    const options = { bandwidth: 0.12, kernel: 'quartic', simulations: 19, seed: 3, grid: { width: 7 } };
    const result = await segregationTest(pattern, { ...on, ...options });
    const surface = (columns) =>
      Array.from({ length: 49 }, (_, i) =>
        meanAt(columns, [((i % 7) + 0.5) / 7, (Math.floor(i / 7) + 0.5) / 7], options, (j) =>
          Number(columns.type[j] === 'a'),
        ),
      );
    const [observed, ...others] = [data, ...simulations(data, 3, 19)].map(surface);
    const tail = (sign) =>
      observed.map((value, i) =>
        Number.isNaN(value)
          ? NaN
          : (1 + others.filter((other) => sign * (other[i] - value) >= -1e-4).length) / 20,
      );
    expectClose(result.probabilities.a.values, observed, 1e-4, 1);
    expect([...result.pValues.a.values]).toEqual(tail(1));
    expect([...result.lowerPValues.a.values]).toEqual(tail(-1));
    expect(warningCodes(result)).toEqual(['no-neighbours']);
  });
});

test('whole weights are counts of events, and other weights are refused', async () => {
  const weighted = { ...data, weight: data.type.map((_, i) => i % 3) };
  const options = { bandwidth: 0.1, simulations: 9 };
  const { statistic } = await segregationTest(inSquare(weighted), options);
  expectClose(statistic, segregation(repeated(weighted), options), 1e-3);
  const broken = inSquare({ ...data, weight: weighted.weight.with(17, 0.5) });
  await expect(segregationTest(broken, options)).rejects.toThrow('point 17 has the weight 0.5');
});

test('a matrix is a round kernel in a stretched plane', async () => {
  const bandwidth = [[0.04, 0], [0, 0.01]]; // prettier-ignore
  const { statistic, matrix } = await segregationTest(pattern, { bandwidth, simulations: 1 });
  expectClose(statistic, segregation({ ...data, x: data.x.map((x) => x / 2) }, { bandwidth: 0.1 }), 1e-3);
  expect(matrix).toEqual(bandwidth);
});

test.each([
  [{ simulations: 0 }, 'invalid-option'],
  [{ simulations: 1e9 }, 'too-large'],
  [{ seed: 0.5 }, 'invalid-option'],
  [{ bandwidth: [] }, 'invalid-option'],
  [{ bandwidth: [0.1, -1] }, 'invalid-option'],
  [{ centring: 'mean' }, 'invalid-option'],
])('%j is refused', async (options, code) => {
  await expect(segregationTest(pattern, options)).rejects.toMatchObject({ code });
});
