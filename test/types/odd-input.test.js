import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as lambdahat from '../../src/index.js';
import { backends } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';

const coordinate = fc.oneof(fc.constantFrom(0, 0.5, 1), fc.double({ min: 0, max: 1, noNaN: true }));
const point = fc.record({
  position: fc.tuple(coordinate, coordinate, coordinate),
  type: fc.constantFrom('a', 'b', '__proto__', 7),
  period: fc.constantFrom(1, 2, 'late'),
  weight: fc.constantFrom(0, 1, 1, 3),
  value: fc.constantFrom(-5, 0, 1e-9, 4e7),
});
const setting = fc.record({
  points: fc.array(point, { maxLength: 14, size: 'max' }),
  dimension: fc.constantFrom(1, 2, 2, 3),
  weighted: fc.boolean(),
  scale: fc.constantFrom(1e-9, 1, 1e9),
  bandwidth: fc.constantFrom(1e-7, 0.03, 0.37, 1e5, 0, NaN, undefined, 'cvl', 'scott'),
  kernel: fc.constantFrom('gaussian', 'box', 'quartic', { beta: 0.5 }),
  flag: fc.boolean(),
});

function build({ points, dimension, weighted, scale, bandwidth, kernel }) {
  const axes = ['x', 'y', 'z'].slice(0, dimension);
  const columns = Object.fromEntries([
    ...axes.map((axis, a) => [axis, points.map(({ position }) => position[a] * scale)]),
    ...['type', 'period', 'value', ...(weighted ? ['weight'] : [])].map((name) => [
      name,
      points.map((each) => each[name]),
    ]),
  ]);
  const pattern = lambdahat.pointPattern(columns, {
    window: [...axes.map(() => 0), ...axes.map(() => scale)],
  });
  return [pattern, { kernel, bandwidth: typeof bandwidth === 'number' ? bandwidth * scale : bandwidth }];
}

function expectWithin(values, low, high, result) {
  const explained = warningCodes(result).includes('no-neighbours');
  expect(
    [...values].filter((value) => (Number.isNaN(value) ? !explained : value < low || value > high)),
  ).toEqual([]);
}

function expectProbabilities(result) {
  for (const surfaces of [result.probabilities, ...Object.values(result.byPeriod ?? {})]) {
    const columns = Object.values(surfaces).map((each) => (each.width ? each.values : each));
    for (const column of columns) expectWithin(column, 0, 1, result);
    const totals = columns[0]?.map((_, i) => columns.reduce((sum, column) => sum + column[i], 0)) ?? [];
    expectWithin(totals, 1 - 1e-12, 1 + 1e-12, result);
  }
}

function expectTest(result) {
  expect([result.statistic, ...result.simulated].every((value) => value >= 0 && value < Infinity)).toBe(true);
  expectClose(result.pValue * 6, Math.round(result.pValue * 6), 1e-12);
  expect(result.pValue).toBeGreaterThanOrEqual(
    (1 + result.simulated.filter((value) => value >= result.statistic).length) / 6,
  );
  for (const { values } of Object.values(result.pValues ?? {})) expectWithin(values, 1 / 6, 1, result);
}

const expectMean = (result) => expectWithin(result.values, -5, 4e7, result);
const grid = { width: 4 };
const calls = [
  ['typeProbabilities', (byPeriod) => ({ grid, byPeriod }), expectProbabilities],
  ['typeProbabilitiesAt', (flag) => ({ byPeriod: flag, leaveOneOut: flag }), expectProbabilities],
  ['kernelMean', (adaptive) => ({ grid, adaptive }), expectMean],
  ['kernelMeanAt', (leaveOneOut) => ({ leaveOneOut }), expectMean],
  [
    'segregationTest',
    (flag) => ({ simulations: 5, seed: 1, ...(flag && { grid, centring: 'type-mean' }) }),
    expectTest,
  ],
  ['temporalChangeTest', () => ({ simulations: 5, seed: 1 }), expectTest],
];

const distinct = (values) => new Set(values).size;

/** Whether the points lack something that the manual says the call needs. No other pattern may be refused. */
function isDegenerate(name, { points, dimension, weighted, scale, bandwidth, flag }) {
  const counted = points.filter(({ weight }) => !weighted || weight > 0);
  const kinds = (label) => distinct(counted.map(label));
  const isTest = name.endsWith('Test');
  const byPeriod = name === 'temporalChangeTest' || (name.startsWith('type') && flag);
  const method = bandwidth ?? (name.startsWith('kernelMean') ? 'cvl' : 'type-likelihood');
  const hasPilot = name === 'kernelMean' && flag;
  // A spread whose square underflows is none.
  const spreads = (a) => kinds(({ position }) => (position[a] * scale) ** 2) > 1;
  return [
    (method === 'cvl' || hasPilot) && counted.length === 0,
    method === 'scott' && ![0, 1, 2].slice(0, dimension).every(spreads),
    (method === 'type-likelihood' || isTest) && kinds(({ type }) => type) < 2,
    method === 'type-likelihood' &&
      kinds(({ type, period }) => `${type} ${byPeriod && period}`) === counted.length,
    name === 'temporalChangeTest' && kinds(({ period }) => period) < 2,
  ].includes(true);
}

describe.each(backends)('odd input on $backend', (on) => {
  test.each(calls)(
    '%s gives a sound answer, unless it has a reason to refuse',
    async (name, ownOptions, check) => {
      const property = fc.asyncProperty(setting, async (drawn) => {
        const [pattern, options] = build(drawn);
        const call = lambdahat[name](pattern, { ...on, ...options, ...ownOptions(drawn.flag) });
        if ([0, NaN].includes(drawn.bandwidth))
          return expect(call)
            .rejects.toMatchObject({ code: 'invalid-option', option: 'bandwidth' })
            .then(() => true);
        await call.then(check, (error) => {
          if (error.code !== 'degenerate-pattern' || !isDegenerate(name, drawn)) throw error;
        });
      });
      await fc.assert(property, { seed: 1, numRuns: on.device ? 25 : 100 });
    },
  );
});
