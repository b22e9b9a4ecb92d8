import { describe, expect, test } from 'vitest';
import { pointPattern, selectBandwidth, typeProbabilities, typeProbabilitiesAt } from '../../src/index.js';
import spatstat from '../fixtures/marks.json';
import { backends } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { polygon } from '../support/patterns.js';
import { inSquare, markedPoints, meanAt, probabilityAtPoints, repeated } from './formulas.js';

const data = markedPoints(150, 1);
const pattern = inSquare(data);
const pair = inSquare({ x: [0.25, 0.75], y: [0.5, 0.5], type: ['a', 'b'] });
const triangle = polygon([[0, 0], [1, 0], [0, 1]]); // prettier-ignore

describe.each(backends)('type probabilities on $backend', (on) => {
  test.each([
    [false, spatstat.probabilities],
    [true, spatstat.probabilitiesLeftOut],
  ])("match spatstat's smoothed indicators, leaveOneOut %s", async (leaveOneOut, want) => {
    const options = { ...on, bandwidth: spatstat.sigma, leaveOneOut };
    const { types, probabilities } = await typeProbabilitiesAt(inSquare(spatstat.columns), options);
    expect(types).toEqual(['ash', 'birch', 'cedar']);
    for (const type of types) expectClose(probabilities[type], want[type], 1e-4, 1);
  });

  test('rasters follow the formula, sum to 1, and are NaN outside the window', async () => {
    const inside = repeated({ ...data, weight: data.x.map((x, i) => Number(x + data.y[i] <= 1)) });
    const options = { bandwidth: 0.07, grid: { width: 9, height: 8 } };
    const result = await typeProbabilities(pointPattern(inside, { window: triangle }), { ...on, ...options });
    const centres = Array.from({ length: 72 }, (_, i) => [
      ((i % 9) + 0.5) / 9,
      (Math.floor(i / 9) + 0.5) / 8,
    ]);
    const masked = (valueAt) => centres.map((at, i) => (at[0] + at[1] <= 1 ? valueAt(at, i) : NaN));
    const { a, b, c } = result.probabilities;
    expectClose(
      b.values,
      masked((at) => meanAt(inside, at, options, (j) => Number(inside.type[j] === 'b'))),
      1e-4,
      1,
    );
    expectClose(
      a.values.map((value, i) => value + b.values[i] + c.values[i]),
      masked(() => 1),
      1e-14,
    );
    expect(a).toMatchObject({ width: 9, height: 8, extent: [0, 0, 1, 1] });
    expect(result.warnings).toEqual([]);
  });

  test('stay right where every kernel underflows', async () => {
    const offsets = [0, 1e-6, -3e-6];
    const at = offsets.map((offset) => [0.5 + offset, 0.5]);
    const { probabilities } = await typeProbabilitiesAt(pair, { ...on, bandwidth: 1e-3, at });
    expectClose(
      probabilities.a,
      offsets.map((offset) => 1 / (1 + Math.exp(offset * 5e5))),
      1e-4,
      1,
    );
  });

  test('are NaN, with a count, where a compact kernel reaches nothing', async () => {
    const options = { ...on, kernel: 'box', bandwidth: 0.1, grid: { width: 6, height: 1 } };
    const { probabilities, warnings } = await typeProbabilities(pair, options);
    expectClose(probabilities.a.values, [NaN, 1, NaN, NaN, 0, NaN], 1e-4, 1);
    expect(warnings).toEqual([{ code: 'no-neighbours', message: expect.stringMatching(/^4 cells got NaN/) }]);
  });

  test.each([false, true])('per period use that period alone, leaveOneOut %s', async (leaveOneOut) => {
    const options = { bandwidth: 0.15, kernel: 'quartic', leaveOneOut };
    const result = await typeProbabilitiesAt(pattern, { ...on, ...options, byPeriod: true });
    expect(result.periods).toEqual(['0', '1', '2']);
    for (const period of result.periods) {
      const keep = (i, j) => data.period[j] === period && !(leaveOneOut && i === j);
      expectClose(result.byPeriod[period].a, probabilityAtPoints(data, options, 'a', keep), 1e-4, 1);
    }
    expect(result.warnings.at(-1).message).toContain('no point of period "2"');
  });

  test('count weights as multiplicities', async () => {
    const weighted = { ...data, weight: data.type.map((_, i) => i % 4) };
    const options = { ...on, bandwidth: 0.1, at: [[0.2, 0.3], [0.9, 0.1]] }; // prettier-ignore
    const got = await typeProbabilitiesAt(inSquare(weighted), options);
    const want = await typeProbabilitiesAt(inSquare(repeated(weighted)), options);
    expectClose(got.probabilities.c, want.probabilities.c, 2e-4, 1);
  });

  test('take more types than one pass carries', async () => {
    const many = { ...markedPoints(300, 2), type: Array.from({ length: 300 }, (_, i) => `t${i}`) };
    const { types, probabilities } = await typeProbabilitiesAt(inSquare(many), { ...on, bandwidth: 0.05 });
    for (const type of [types[0], types.at(-1)]) {
      expectClose(probabilities[type], probabilityAtPoints(many, { bandwidth: 0.05 }, type), 1e-4, 1);
    }
  });
});

test.each([false, true])('the default bandwidth is the type likelihood, pooled %s', async (pooled) => {
  const { bandwidth } = await selectBandwidth(pattern, { method: 'type-likelihood', pooled });
  expectClose((await typeProbabilitiesAt(pattern, { byPeriod: pooled })).bandwidth, bandwidth, 1e-3);
});

test('distances are on the ground, across the antimeridian too', async () => {
  const columns = { x: [179.99, -179.99], y: [60, 60], type: ['west', 'east'] };
  const onGlobe = pointPattern(columns, { coordinates: 'lonlat', window: [179.9, 59.9, -179.9, 60.1] });
  const { probabilities } = await typeProbabilitiesAt(onGlobe, { bandwidth: 1 });
  const own = 1 / (1 + Math.exp(-((0.02 * 55.8) ** 2) / 2));
  expectClose(probabilities.west, [own, 1 - own], 2e-3, 1);
});

test('any label is a key, and survives cloning', async () => {
  const type = ['__proto__', 'constructor', 'a.b', '10'];
  const odd = inSquare({ x: [0.1, 0.3, 0.6, 0.9], y: [0.5, 0.5, 0.5, 0.5], type, period: type });
  const result = structuredClone(await typeProbabilitiesAt(odd, { bandwidth: 0.01, byPeriod: true }));
  expect(Object.keys(result.probabilities).sort()).toEqual(type.toSorted());
  type.forEach((label, i) => {
    expectClose(result.probabilities[label][i], 1, 1e-4);
    expectClose(result.byPeriod[label][label], [1, 1, 1, 1], 1e-4);
  });
});

test('a place outside the window gets the value of the formula, and is not counted as out of reach', async () => {
  const result = await typeProbabilitiesAt(pair, { bandwidth: 0.1, at: [[2, 2]] });
  // The squared distances to the two points differ by 1.5.
  expectClose(result.probabilities.a, [1 / (1 + Math.exp(1.5 / 0.02))], 1e-4);
  expect(warningCodes(result)).toEqual(['outside-window']);
});

test.each([
  [inSquare({ x: [0.5], y: [0.5] }), {}, 'invalid-option', '"type" column'],
  [pair, { byPeriod: true }, 'invalid-option', '"period" column'],
  [pair, { edge: 'local' }, 'invalid-option', 'no option "edge"'],
  [pair, { grid: { cells: 'mean' } }, 'invalid-option', 'grid.cells'],
  [pattern, { byPeriod: true, grid: { width: 3000 } }, 'too-large', '12 surfaces'],
])('bad request %# is refused', async (given, options, code, text) => {
  await expect(typeProbabilities(given, options)).rejects.toMatchObject({
    code,
    message: expect.stringContaining(text),
  });
});
