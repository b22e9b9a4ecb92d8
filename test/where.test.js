import { describe, expect, test } from 'vitest';
import { partOf, resolveWhere } from '../src/estimators/where.js';
import { fitIntensity, intensityAt, pointPattern } from '../src/index.js';
import { stateOf } from '../src/pattern/state.js';
import { backends } from './support/backends.js';
import { expectClose, integral, warningCodes } from './support/compare.js';
import { clusteredPoints, polygon, unitSquare } from './support/patterns.js';

const count = 60;
const byRow = (make) => Array.from({ length: count }, (_, i) => make(i));
const data = {
  ...clusteredPoints(count),
  type: byRow((i) => ['ash', 'oak', 'yew'][i % 3]),
  period: byRow((i) => 2020 + (i % 2)),
  time: byRow((i) => i % 10),
};
const pattern = pointPattern(data, { window: unitSquare });
const window = polygon([[0, 0], [1, 0], [1, 0.6], [0.6, 1], [0, 1]]); // prettier-ignore
const weighted = pointPattern({ ...data, weight: byRow((i) => i % 4) }, { window });
const places = [[0.5, 0.5], [0.02, 0.9]]; // prettier-ignore
const total = (results) =>
  results[0].values.map((_, i) => results.reduce((sum, { values }) => sum + values[i], 0));

describe.each(backends)('on $backend', (on) => {
  test.each([
    { bandwidth: 0.1, edge: 'none' },
    { bandwidth: 0.1, adaptive: { pilotBandwidth: 0.1 }, density: true },
    { bandwidth: 0.1, adaptive: { pilotBandwidth: 0.1 }, edge: 'global' },
    { bandwidth: 'plugin', kernel: 'quartic' },
    { multiscale: true, density: true },
  ])('the parts of %j sum to the whole', async (estimate) => {
    const model = await fitIntensity(weighted, { ...on, ...estimate });
    // The ranges meet at times that points have, and the last holds none.
    const parts = [[null, 3], [3, 10], [10, Infinity]].map((time) => ({ time })); // prettier-ignore
    const mean = estimate.density ? 1 : count;
    for (const call of [
      (where) => model.raster({ where, grid: { width: 6, cells: 'centre' } }),
      (where) => model.raster({ where, grid: { width: 6, cells: 'mean' } }),
      (where) => model.at(places, { where }),
      (where) => model.at(undefined, { where, leaveOneOut: true }),
    ]) {
      const results = [];
      for (const where of parts) results.push(await call(where));
      expectClose(total(results), (await call()).values, 3e-4, mean);
      expect(results[2].values.filter((value) => value > 0)).toHaveLength(0);
    }
  });
});

test('each part has the mass of its points, the flat share included', async () => {
  const model = await fitIntensity(pattern, { multiscale: true });
  expect(model.mixture[0].share).toBeGreaterThan(0.01);
  for (const [where, mass] of [
    [{}, 60],
    [{ type: 'oak' }, 20],
    [{ type: ['oak', 'yew'], period: 2021 }, 20],
    [{ type: [] }, 0],
    [{ period: ['2020'], time: [0, 4] }, 12],
    [{ mask: byRow((i) => i < 7), type: 'ash' }, 3],
  ]) {
    expectClose(integral(await model.raster({ where, grid: { width: 16 } })), mass, 1e-4);
  }
});

test('a mask goes by the rows of the data, whichever were left out', async () => {
  const rows = [[2, 2], [0.2, 0.2], null, [0.8, 0.8], [0.5, 0.4]]; // prettier-ignore
  const [at, options] = [[[0.8, 0.7]], { bandwidth: 0.2, backend: 'reference' }];
  const model = await fitIntensity(pointPattern(rows, { window: unitSquare, lenient: true }), options);
  const mask = new Uint8Array(rows.length);
  for (const row of [1, 3, 4]) {
    // The same array each time, as a caller who changes it in place would give.
    mask.fill(0)[row] = 1;
    const alone = await intensityAt(pointPattern([rows[row]], { window: unitSquare }), { ...options, at });
    expectClose((await model.at(at, { where: { mask } })).values, alone.values, 1e-12);
  }
});

test('the same filter gives the same weights, for the engine to know them by', () => {
  const [state, model] = [stateOf(pattern), {}];
  const part = (where) => partOf(state, resolveWhere(state, where), model);
  const mask = () => byRow((i) => i > 3);
  const first = part({ type: ['oak', 'ash'], time: [1, 5], mask: mask() });
  expect(part({ type: ['ash', 'oak'], time: [1, 5], mask: mask() })).toBe(first);
  expect(part({ type: ['ash', 'oak'], time: [1, 6], mask: mask() })).not.toBe(first);
  expect(first.points).toBe(state.points);
  expect(part({ time: [null, null] })).toBe(state);
});

test('times may be Dates or text, in the data and in the filter', async () => {
  const time = byRow((i) => (i % 2 ? new Date(Date.UTC(2024, 0, 1 + i)) : `2023-12-${10 + (i % 20)}`));
  const model = await fitIntensity(pointPattern({ ...data, time }, { window: unitSquare }), {
    bandwidth: 0.1,
  });
  const where = { time: ['2024-01', new Date('2024-01-10')] };
  expectClose(integral(await model.raster({ where, grid: { width: 8, cells: 'mean' } })), 4, 1e-4);
});

test('a label that no point has keeps none, with a warning', async () => {
  const model = await fitIntensity(pattern, { bandwidth: 0.1 });
  const result = await model.at(places, { where: { type: 'oaks' } });
  expect([...result.values]).toEqual([0, 0]);
  expect(result.warnings).toMatchObject([
    { code: 'unknown-label', message: expect.stringMatching(/mean "oak"/) },
  ]);
  expect(warningCodes(await model.at(places))).toEqual([]);
});

test.each([
  [pattern, { tpye: 'oak' }, /Did you mean "type"/],
  [pattern, { type: null }, /where.type must be a label/],
  [pattern, { time: [5, 1] }, /where.time must be \[from, to\]/],
  [pattern, { time: ['yesterday', 1] }, /where.time must be/],
  [pattern, { time: 3 }, /where.time must be/],
  [pattern, { mask: [true] }, /1 entry, but the data had 60 rows/],
  [pattern, { mask: () => true }, /where.mask must be an array/],
  [pointPattern(places, { window: unitSquare }), { time: [0, 1] }, /needs a time for each point/],
  [pointPattern(places, { window: unitSquare }), { period: 1 }, /needs a period for each point/],
])('bad filter %#', async (points, where, message) => {
  const model = await fitIntensity(points, { bandwidth: 0.1 });
  await expect(model.raster({ where })).rejects.toMatchObject({
    code: 'invalid-option',
    message: expect.stringMatching(message),
  });
});

test('without periods, runs of time are held out', async () => {
  const { x, y, time } = data;
  const fit = (marks) =>
    fitIntensity(pointPattern({ x, y, ...marks }, { window: unitSquare }), {
      multiscale: { holdOut: 'period' },
    });
  expect((await fit({ time })).mixture).toEqual((await fit({ period: time })).mixture);
  await expect(fit({ time: byRow(() => 7) })).rejects.toMatchObject({ code: 'degenerate-pattern' });
});
