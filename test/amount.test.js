import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  bootstrapIntensityAt,
  covariateIntensityAt,
  inhomogeneousK,
  intensity,
  intensityAt,
  kernelMeanAt,
  pointPattern,
  quadratCounts,
  segregationTest,
  selectBandwidth,
  temporalChangeTest,
  tessellationIntensity,
  typeProbabilitiesAt,
} from '../src/index.js';
import { readPoints } from '../src/io/index.js';
import { thin } from '../src/simulate/index.js';
import { backends } from './support/backends.js';
import { expectClose, warningCodes } from './support/compare.js';
import { clusteredPoints, uniformPoints, unitSquare } from './support/patterns.js';

const inSquare = (data, options) => pointPattern(data, { window: unitSquare, ...options });

describe('reading amounts', () => {
  const [x, y, sizes] = [
    [0.9, 2, 0.1],
    [0.8, 0.5, 0.2],
    [2.5, 7, 40],
  ];
  const rowsWith = (name) => x.map((each, i) => ({ x: each, y: y[i], [name]: sizes[i] }));
  const features = rowsWith('MW').map(({ x, y, MW }) => ({
    type: 'Feature',
    geometry: { type: 'Point', coordinates: [x, y] },
    properties: { MW },
  }));

  it.each([
    ['a field of rows', rowsWith('MW'), { amount: 'MW' }, 'MW'],
    ['a field called weight', rowsWith('weight'), { amount: 'weight' }, 'weight'],
    ['a property', { type: 'FeatureCollection', features }, { amount: 'MW', coordinates: 'planar' }, 'MW'],
    ['an accessor', rowsWith('MW'), { amount: (row) => row.MW }, 'amount'],
    ['an index', rowsWith('MW').map(Object.values), { amount: 2 }, 'amount'],
    ['an array', { x, y }, { amount: sizes }, 'amount'],
    ['a column', { x, y, amount: sizes }, { amount: 'amount' }, 'amount'],
    ['a column among our own', { x, y, amount: sizes }, {}, 'amount'],
    ['a column with its name', { x, y, amount: sizes, amountName: 'MW' }, {}, 'MW'],
  ])('takes %s, and hands it on', (_, data, options, name) => {
    const pattern = inSquare(data, options);
    for (const each of [pattern, inSquare(structuredClone(pattern.columns()))]) {
      expect(each.amount).toBe(name);
      expect([...each.columns().amount]).toEqual([2.5, 40]);
      expect(each.columns().weight).toBeUndefined();
    }
  });

  it('leaves alone a column that is merely called "amount"', () => {
    const columns = { x, y, amount: sizes, customer: ['a', 'b', 'c'] };
    const quiet = [
      inSquare({ x, y, amount: sizes }, { value: 'amount' }),
      inSquare({ x, y, amount: sizes }, { weight: sizes }),
      inSquare(rowsWith('amount')),
      inSquare({ x, y, Amounts: ['a'] }),
      inSquare({ ...columns, weight: [1, 2, 3] }),
      inSquare(columns, { weight: 'amount' }),
      inSquare(columns, { value: 'amount' }),
    ];
    for (const pattern of [...quiet, inSquare(columns)]) expect(pattern).not.toHaveProperty('amount');
    for (const pattern of quiet) expect(warningCodes(pattern)).toEqual(['outside-window']);
    expect(warningCodes(inSquare(columns))).toContain('unused-amount');
  });

  it('rejects a negative amount, and weights beside amounts', async () => {
    expect(() => inSquare({ x, y }, { amount: [1, -1, 1] })).toThrow(/Point 1 has amount = -1/);
    expect(() => inSquare({ x, y, weight: sizes }, { amount: sizes })).toThrow(/weight or amount, not both/);
    const file = 'x,y,MW\n0.1,0.2,-3\n';
    await expect(readPoints(file, { amount: 'MW' })).rejects.toThrow(/The amount "-3" \(line 2/);
    await expect(readPoints(file, { amount: 'MW', weight: 'MW' })).rejects.toThrow(/not both/);
  });

  it('carries the name from a file, and adds amounts up in quadrats', async () => {
    const { points, columns } = await readPoints('x,y,MW\n0.1,0.2,3.5\n0.7,0.6,10\n', { amount: 'mw' });
    const pattern = inSquare(points);
    expect([columns.amount, pattern.amount]).toEqual(['MW', 'MW']);
    const { counts } = await quadratCounts(pattern, { grid: { width: 2, height: 1 } });
    expect([...counts]).toEqual([3.5, 10]);
  });
});

/** Marked points whose amounts, one of them 0, span two orders of magnitude and are multiplied by `scale`. */
function measured(seed, scale, count = 60) {
  const { x, y } = clusteredPoints(count, seed);
  const noise = uniformPoints(count, seed + 1);
  const amount = noise.x.map((each, i) => (i === 3 ? 0 : scale * 100 ** each));
  const type = Array.from(x, (each, i) => (each + 0.6 * noise.y[i] > 0.7 ? 'east' : 'west'));
  const period = Array.from(x, (_, i) => i % 2);
  return inSquare({ x, y, type, period, value: noise.y }, { amount });
}

/** Runs `check` on a pattern and on its twin in another unit, once smaller and once larger. */
async function inTwoUnits(check) {
  for (const sign of [-1, 1]) {
    const property = fc.asyncProperty(
      fc.integer({ min: 1, max: 1e6 }),
      fc.integer({ min: 20, max: 120 }),
      (seed, tenths) => {
        const scale = 10 ** ((sign * tenths) / 10);
        return check(measured(seed, 1), measured(seed, scale), scale);
      },
    );
    await fc.assert(property, { seed: 11 + sign, numRuns: 1, endOnFailure: true });
  }
}

const times = (values, scale) => values.map((value) => value * scale);
const at = [
  [0.3, 0.3],
  [0.7, 0.6],
];
const slope = {
  values: Float64Array.from({ length: 64 }, (_, i) => i),
  width: 8,
  height: 8,
  extent: unitSquare,
};

describe.each(backends)('the unit of the amounts, on $backend', (on) => {
  const methods = ['cvl', 'likelihood', 'diggle', 'plugin', 'plugin-ks', 'scott', 'type-likelihood'];
  const cases = methods.flatMap((method) => [
    [method, false],
    [method, true],
  ]);

  it.each(cases)('changes no bandwidth by %s, adaptive: %s', (bandwidth, adaptive) =>
    inTwoUnits(async (one, other, scale) => {
      const options = { ...on, bandwidth, adaptive, at };
      const [want, got] = [await intensityAt(one, options), await intensityAt(other, options)];
      expectClose(got.bandwidth, want.bandwidth, 1e-4);
      expectClose(got.values, times(want.values, scale), 1e-3, scale);
      expect(got.warnings).toEqual(want.warnings);
    }),
  );

  it.each(['silverman', 'likelihood'])('changes no covariate bandwidth by %s', (bandwidth) =>
    inTwoUnits(async (one, other, scale) => {
      const options = { ...on, covariates: [slope], bandwidth, at };
      const [want, got] = [
        await covariateIntensityAt(one, options),
        await covariateIntensityAt(other, options),
      ];
      expectClose(got.bandwidth, want.bandwidth, 1e-4);
      expectClose(got.values, times(want.values, scale), 1e-3);
    }),
  );

  it('scales the bootstrap, and changes no ratio', () =>
    inTwoUnits(async (one, other, scale) => {
      const options = { ...on, bandwidth: 0.2, at };
      const both = async (method, more) => [
        await method(one, { ...options, ...more }),
        await method(other, { ...options, ...more }),
      ];
      const [want, got] = await both(bootstrapIntensityAt, { simulations: 4, seed: 1 });
      for (const part of ['values', 'standardError', 'lower', 'upper'])
        expectClose(got[part], times(want[part], scale), 1e-4, scale);
      for (const [a, b] of [await both(intensityAt, { density: true }), await both(kernelMeanAt)])
        expectClose(b.values, a.values, 1e-5);
      const [a, b] = await both(typeProbabilitiesAt);
      expectClose(b.probabilities.east, a.probabilities.east, 1e-5, 1);
    }));
});

describe('methods with amounts', () => {
  const on = { backend: 'cpu' };
  const { x, y } = uniformPoints(200, 5);
  const amount = uniformPoints(200, 6).x.map((each) => 1e4 * each ** 2);
  const total = (values) => values.reduce((sum, value) => sum + value, 0);

  it.each(['scott', 'plugin'])(
    '%s takes equal amounts as plain points, and doubts such weights',
    async (method) => {
      const choose = (options) => selectBandwidth(inSquare({ x, y }, options), { ...on, method });
      const all = (value) => x.map(() => value);
      expectClose((await choose({ amount: all(1000) })).bandwidth, (await choose({})).bandwidth, 1e-9);
      for (const weight of [all(1000), all(2.5), x.map((_, i) => 50 * (i % 4))])
        expect(warningCodes(await choose({ weight }))).toEqual(['weights-as-counts']);
      for (const options of [
        { amount },
        { weight: all(1 / 200) },
        { weight: all(2) },
        { weight: amount.map(Math.round) },
      ])
        expect(warningCodes(await choose(options))).toEqual([]);
    },
  );

  it('takes the effective number of points as n', async () => {
    const effective = total(amount) ** 2 / total(amount.map((each) => each ** 2));
    const weight = times(amount, effective / total(amount));
    const choose = (options) => selectBandwidth(inSquare({ x, y }, options), { ...on, method: 'scott' });
    expectClose((await choose({ amount })).bandwidth, (await choose({ weight })).bandwidth, 1e-9);
  });

  it('bootstraps points, so that the total has the variance Σw²', async () => {
    // Under so wide a kernel the estimate is the total.
    const options = { ...on, bandwidth: 50, at: [[0.5, 0.5]], simulations: 400, seed: 2 };
    const { standardError } = await bootstrapIntensityAt(inSquare({ x, y }, { amount }), options);
    expectClose(standardError[0], Math.sqrt(total(amount.map((each) => each ** 2))), 0.1);
  });

  it('keeps each resampled amount near its own point', async () => {
    const pattern = inSquare({ x, y }, { amount: y.map((each) => (each < 0.5 ? 1e6 : 1)) });
    const options = {
      ...on,
      bandwidth: 0.03,
      at: [
        [0.5, 0.1],
        [0.5, 0.9],
      ],
      simulations: 20,
      seed: 2,
    };
    const { standardError } = await bootstrapIntensityAt(pattern, options);
    expect(standardError[0] / standardError[1]).toBeGreaterThan(1e5);
  });

  it('has K and its envelope free of the unit', () =>
    inTwoUnits(async (one, other, scale) => {
      const options = { ...on, radii: [0.1, 0.2], simulations: 5, seed: 3 };
      for (const given of [() => ({ bandwidth: 0.3 }), (unit) => ({ intensity: 1200 * unit })]) {
        const want = await inhomogeneousK(one, { ...options, ...given(1) });
        const got = await inhomogeneousK(other, { ...options, ...given(scale) });
        expectClose(got.values, want.values, 1e-6);
        expectClose(got.envelope.mean, want.envelope.mean, 1e-6);
      }
    }));

  it('simulates K about πr² from a given amount per area', async () => {
    const options = { ...on, intensity: total(amount), radii: [0.1], simulations: 200, seed: 3 };
    const { envelope } = await inhomogeneousK(inSquare({ x, y }, { amount }), options);
    expectClose(envelope.mean[0], Math.PI / 100, 0.06);
  });

  it.each([segregationTest, temporalChangeTest])(
    'counts each point once in %o, and says so',
    async (test) => {
      const pattern = measured(1, 1e9);
      const { x, y, type, period } = pattern.columns();
      const options = { ...on, simulations: 19, seed: 4 };
      const [want, got] = [
        await test(inSquare({ x, y, type, period }), options),
        await test(pattern, options),
      ];
      expect([got.statistic, got.pValue]).toEqual([want.statistic, want.pValue]);
      expect(warningCodes(got)).toEqual(['unused-amount', ...warningCodes(want)]);
    },
  );

  it('scales multiscale maps and tessellations', () =>
    inTwoUnits(async (one, other, scale) => {
      const options = { ...on, grid: { width: 8 } };
      for (const [method, more] of [
        [intensity, { multiscale: true }],
        [tessellationIntensity, {}],
      ]) {
        const [want, got] = [
          await method(one, { ...options, ...more }),
          await method(other, { ...options, ...more }),
        ];
        expectClose(got.values, times(want.values, scale), 1e-4, scale);
      }
    }));

  it('thins points with their amounts', () => {
    const thinned = thin(inSquare({ x, y, MW: amount }, { amount: 'MW' }), { probability: 0.5, seed: 1 });
    expect(thinned.amount).toBe('MW');
    expect([...thinned.columns().amount]).toEqual(Array.from(thinned.indices(), (i) => amount[i]));
  });
});
