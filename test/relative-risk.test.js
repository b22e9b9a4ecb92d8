import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  intensity,
  intensityAt,
  pointPattern,
  relativeRisk,
  relativeRiskAt,
  selectBandwidth,
} from '../src/index.js';
import { cellCentres } from '../src/raster/cells.js';
import { seededRandom } from '../src/support/random.js';
import { backends } from './support/backends.js';
import { expectClose, integral, warningCodes } from './support/compare.js';
import { drawPoints, polygon, uniformPoints, unitSquare } from './support/patterns.js';

const sparr = JSON.parse(readFileSync('test/fixtures/risk.json', 'utf8'));
const { columns, at } = sparr;
const window = polygon(sparr.outline);
const pattern = pointPattern(columns, { window });
const usual = { cases: 'case', bandwidth: sparr.bandwidth };
const matrix = [
  [0.02, 0.008],
  [0.008, 0.01],
];

describe.each(backends)('$backend', (on) => {
  test('agrees with sparr', async () => {
    const risk = await relativeRiskAt(pattern, { ...usual, at, ...on });
    expect(risk).toMatchObject({
      backend: on.backend,
      cases: { types: ['case'], total: columns.type.indexOf('control') },
    });
    expectClose(risk.values, sparr.values, 1e-3, 1);
    expectClose(risk.pValue, sparr.pValue, 1e-3, 1);
  });

  test('a raster holds the values at its cells’ centres', async () => {
    const map = await relativeRisk(pattern, { ...usual, grid: { width: 9 }, ...on });
    const { x, y } = cellCentres(map);
    const centres = Array.from(map.values, (_, cell) => [x[cell % 9], y[Math.floor(cell / 9)]]);
    const exact = await relativeRiskAt(pattern, { ...usual, at: centres, backend: 'reference' });
    const inside = (values) => values.map((value, cell) => value + 0 * map.values[cell]);
    expect(map.values.filter(Number.isFinite).length).toBeGreaterThan(60);
    expectClose(map.values, inside(exact.values), 3e-4, 1);
    expectClose(map.standardError.values, inside(exact.standardError), 3e-4);
    expectClose(map.pValue.values, inside(exact.pValue), 1e-3, 1);
    expect(warningCodes(map)).not.toContain('no-neighbours');
  });

  test('is NaN where there are no data, and exact where one group is far away', async () => {
    const apart = pointPattern(
      { x: [0.2, 0.8], y: [0.5, 0.5], type: ['case', 'control'] },
      { window: unitSquare },
    );
    const options = { cases: 'case', bandwidth: 0.01, ...on };
    const places = [0.2, 0.5, 0.8].map((x) => [x, 0.5]);
    const risk = await relativeRiskAt(apart, { ...options, at: places });
    expectClose(risk.values, [1800, NaN, -1800], 1e-6);
    expect([risk.standardError[1], risk.pValue[1]]).toEqual([NaN, NaN]);
    expect(risk.warnings).toEqual([
      { code: 'no-neighbours', message: expect.stringMatching(/^1 location got NaN/) },
      { code: 'thin-data', message: expect.stringMatching(/^In 2 locations/) },
    ]);
    const map = await relativeRisk(apart, {
      ...options,
      grid: { width: 10, height: 1, extent: [0.15, 0.45, 1.15, 0.55] },
    });
    expectClose(map.values.filter(Number.isFinite), [1800, -1800], 1e-6);
    expect(map.warnings[0].message).toMatch(/^7 cells got NaN/);
  });
});

test.each([{ bandwidth: matrix }, { bandwidth: 0.3, kernel: 'quartic' }])(
  'with %j it is the log ratio of two densities',
  async (options) => {
    const logDensities = await Promise.all(
      ['case', 'control'].map(async (type) => {
        const weight = columns.type.map((each) => Number(each === type));
        const group = pointPattern({ ...columns, weight }, { window });
        const mass = integral(await intensity(group, { ...options, edge: 'global', grid: { width: 200 } }));
        return (await intensityAt(group, { ...options, edge: 'global', at })).values.map((value) =>
          Math.log(value / mass),
        );
      }),
    );
    const risk = await relativeRiskAt(pattern, { cases: 'case', ...options, at });
    expectClose(
      risk.values,
      logDensities[0].map((value, i) => value - logDensities[1][i]),
      2e-3,
      1,
    );
  },
);

describe('where the risk is the same everywhere', () => {
  const [runs, size] = [150, 1200];
  const stops = [0.02, 0.35, 0.65, 0.98];
  const inPlane = { window: unitSquare, at: stops.flatMap((x) => stops.map((y) => [x, y])) };
  const onLine = { window: [0, 1], at: Array.from({ length: 16 }, (_, k) => k / 15) };

  // 2,400 tests that are nearly independent give a share of 0.05 to within 0.005.
  test.each([
    ['in the plane', inPlane, { bandwidth: 0.1 }, ({ x, y }) => ({ x, y })],
    [
      'with amounts',
      inPlane,
      { bandwidth: 0.1 },
      ({ x, y }, amount) => ({ x, y, amount, amountName: 'size' }),
    ],
    ['on the line', onLine, { bandwidth: 0.04, kernel: 'epanechnikov' }, ({ x }) => ({ x })],
  ])('each tail keeps its level, %s', async (_, { window, at }, options, columnsOf) => {
    const random = seededRandom(5);
    const pValues = [];
    for (let run = 1; run <= runs; run++) {
      const points = drawPoints(size, run, (each) => [Math.sqrt(1 + 3 * each.uniform()) - 1, each.uniform()]);
      const type = Array.from(points.x, () => (random.uniform() < 0.4 ? 'case' : 'control'));
      const drawn = pointPattern(
        { ...columnsOf(points, uniformPoints(size, runs + run).x), type },
        { window },
      );
      const risk = await relativeRiskAt(drawn, {
        cases: 'case',
        ...options,
        at,
        tolerance: 1e-2,
        backend: 'cpu',
      });
      pValues.push(...risk.pValue);
    }
    const shareWhere = (isSignificant) => pValues.filter(isSignificant).length / pValues.length;
    expectClose([shareWhere((p) => p < 0.05), shareWhere((p) => p > 0.95)], [0.05, 0.05], 0.02, 1);
  });
});

test('a selector sees the cases and controls alone, and other types count for nothing', async () => {
  const others = uniformPoints(100);
  const mixed = pointPattern(
    {
      x: [...columns.x, ...others.x.map((each) => 0.4 + each / 10)],
      y: [...columns.y, ...others.y.map((each) => 0.4 + each / 10)],
      type: [...columns.type, ...Array(100).fill('other')],
    },
    { window },
  );
  for (const bandwidth of [undefined, 'type-likelihood', 'plugin']) {
    const risk = await relativeRiskAt(mixed, { cases: 'case', controls: ['control'], bandwidth, at });
    expectClose(risk.bandwidth, (await selectBandwidth(pattern, { method: bandwidth })).bandwidth, 5e-3);
    const same = await relativeRiskAt(pattern, {
      cases: 'case',
      bandwidth: risk.matrix ?? risk.bandwidth,
      at,
    });
    expectClose(risk.pValue, same.pValue, 1e-3, 1);
  }
});

test('a weight of 2 is two points, and swapping the groups mirrors the result', async () => {
  const twice = Object.fromEntries(
    Object.entries(columns).map(([name, column]) => [name, [...column, ...column]]),
  );
  const doubled = await relativeRiskAt(pointPattern(twice, { window }), { ...usual, at });
  const weighted = pointPattern({ ...columns, weight: columns.x.map(() => 2) }, { window });
  const mirrored = await relativeRiskAt(weighted, { ...usual, cases: 'control', at });
  expectClose(
    mirrored.values.map((value) => -value),
    doubled.values,
    1e-3,
    1,
  );
  expectClose(
    mirrored.pValue.map((p) => 1 - p),
    doubled.pValue,
    1e-3,
    1,
  );
});

test('a point that is left out does not vouch for its own group', async () => {
  const [own, leftOut] = await Promise.all(
    [false, true].map((leaveOneOut) => relativeRiskAt(pattern, { ...usual, leaveOneOut })),
  );
  expect(columns.type.every((type, i) => own.values[i] > leftOut.values[i] === (type === 'case'))).toBe(true);
  expect(leftOut.values.every(Number.isFinite)).toBe(true);
});

test.each([
  [{ cases: undefined }, /cases must be one or more of the types "case"/],
  [{ cases: 'cases' }, /no point in the window has that type. Did you mean "case"/],
  [{ controls: 'case' }, /"case" is in both/],
  [{ cases: ['case', 'control'] }, /leaves no controls/],
  [{ grid: { cells: 'mean' } }, /grid.cells/],
  [{ adaptive: true }, /no option "adaptive"/],
])('%j is refused', async (options, message) => {
  await expect(relativeRisk(pattern, { ...usual, ...options })).rejects.toThrow(message);
});
