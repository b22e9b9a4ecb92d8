import { describe, expect, test } from 'vitest';
import { fitIntensity, intensity, intensityAt, pointPattern } from '../src/index.js';
import { seededRandom } from '../src/support/random.js';
import { backends } from './support/backends.js';
import { expectClose } from './support/compare.js';
import { clusteredPoints, drawPoints, polygon, uniformPoints, unitSquare } from './support/patterns.js';

const count = 60;
const { x, y } = clusteredPoints(count, 3);
const z = uniformPoints(count, 4).x;
const weight = z.map((each) => Math.floor(4 * each));
const ragged = polygon([
  [0, 0],
  [1, 0.07],
  [1, 0.6],
  [0.55, 1],
  [0, 1],
]);
const patterns = {
  box: pointPattern({ x, y }, { window: unitSquare }),
  polygon: pointPattern({ x, y }, { window: ragged }),
  counts: pointPattern({ x, y, weight }, { window: unitSquare }),
  amounts: pointPattern({ x, y, amount: z }, { window: unitSquare, amount: 'amount' }),
  line: pointPattern({ x }, { window: [0, 1] }),
  solid: pointPattern({ x, y, z }, { window: [0, 0, 0, 1, 1, 1] }),
  degrees: pointPattern(
    { x: x.map((each) => 179.995 + each / 100), y: y.map((each) => 50 + each / 100) },
    { window: [179.995, 50, -179.995, 50.01], coordinates: 'lonlat' },
  ),
  world: pointPattern(
    { x: x.map((each) => 360 * ((each + 0.5) % 1) - 180), y: y.map((each) => 170 * each - 85) },
    { window: [-180, -90, 180, 90], coordinates: 'lonlat' },
  ),
  timed: pointPattern({ x, y, weight, time: z }, { window: unitSquare }),
};

/** The root of Σ vⱼ aⱼ², from the estimate of each point alone. `evaluate` takes a filter, and gives values. */
async function pointByPoint(pattern, evaluate) {
  const counts = pattern.columns().weight;
  let variances;
  for (const [k, row] of pattern.indices().entries()) {
    const own = await evaluate({ mask: Array.from({ length: count }, (_, other) => other === row) });
    variances = own.map((value, i) => (variances?.[i] ?? 0) + value ** 2 / (counts?.[k] || 1));
  }
  return variances.map(Math.sqrt);
}

function meanOf(values) {
  const known = values.filter(Number.isFinite);
  return known.reduce((total, value) => total + value, 0) / known.length;
}

const matrix = [
  [0.01, 0.004],
  [0.004, 0.005],
];

describe.each([
  ['box', { bandwidth: 0.05 }],
  ['box', { bandwidth: 0.05, edge: 'none' }],
  ['polygon', { bandwidth: 0.1, edge: 'global' }],
  ['polygon', { bandwidth: 0.1, adaptive: true }],
  ['box', { bandwidth: 0.1, adaptive: true, edge: 'global' }],
  ['box', { bandwidth: 0.2, kernel: 'box' }],
  ['polygon', { bandwidth: 0.2, kernel: 'quartic', adaptive: true }],
  ['polygon', { bandwidth: matrix }],
  ['counts', { bandwidth: 0.05 }],
  ['amounts', { bandwidth: 0.05 }],
  ['line', { bandwidth: 0.05, adaptive: true, kernel: 'epanechnikov' }],
  ['solid', { bandwidth: 0.1, adaptive: true }],
  ['degrees', { bandwidth: 0.1 }],
  ['world', { bandwidth: 1500, adaptive: true }],
  ['timed', { bandwidth: 0.1, time: { at: 0.1, bandwidth: 0.2 } }],
  ['polygon', { multiscale: true }],
  ['counts', { multiscale: true }],
  ['line', { multiscale: true }],
])('the standard error in the pattern %s with %j', (name, options) => {
  const pattern = patterns[name];
  const grid = { width: 12, cells: 'centre' };

  test('is the root of the squares that the points add, on every back end', async () => {
    const model = await fitIntensity(pattern, { ...options, backend: 'reference' });
    const tolerance = options.multiscale ? 1e-2 : 1e-4;
    const onGrid = await pointByPoint(pattern, async (where) => (await model.raster({ grid, where })).values);
    const leftOut = await pointByPoint(
      pattern,
      async (where) => (await model.at(undefined, { leaveOneOut: true, where })).values,
    );
    for (const on of backends) {
      const map = await model.raster({ grid, standardError: true, ...on });
      expect(map.backend).toBe(on.backend);
      expectClose(map.standardError.values, onGrid, tolerance, meanOf(onGrid));
      const own = await model.at(undefined, { leaveOneOut: true, standardError: true, ...on });
      expectClose(own.standardError, leftOut, tolerance, meanOf(leftOut));
    }
  });
});

test.each([
  ['box', { multiscale: true }, { width: 40 }],
  ['polygon', { multiscale: true }, { width: 24 }],
  ['polygon', { bandwidth: 0.004 }, { width: 10 }],
  ['box', { bandwidth: 0.04, edge: 'none' }, { width: 30, height: 9 }],
  ['counts', { bandwidth: 0.05, adaptive: true }, { width: 12, extent: [0.2, 0.1, 0.7, 0.6] }],
  ['line', { multiscale: true }, { width: 30 }],
  ['solid', { bandwidth: 0.1, adaptive: true }, { width: 14 }],
  ['degrees', { multiscale: true }, { width: 16 }],
  ['world', { bandwidth: 300 }, { width: 90 }],
])(
  'a cell mean has the error of that mean, in the pattern %s with %j on %j',
  async (name, options, layout) => {
    const model = await fitIntensity(patterns[name], { ...options, backend: 'cpu' });
    const grid = { ...layout, cells: 'mean' };
    const wanted = await pointByPoint(
      patterns[name],
      async (where) => (await model.raster({ grid, where })).values,
    );
    for (const on of backends) {
      const { standardError } = await model.raster({ grid, standardError: true, ...on });
      expectClose(standardError.values, wanted, 0.03, meanOf(wanted));
    }
  },
);

test.each([30, 300])(
  'the error of one point is its own cell mean at any latitude, at %f km',
  async (bandwidth) => {
    for (const latitude of [0, 30, 50, -70, 85, 89.9]) {
      const one = pointPattern([[178.7, latitude]], { window: [-180, -90, 180, 90], coordinates: 'lonlat' });
      const grid = { width: 90, cells: 'mean' };
      const { values, standardError } = await intensity(one, { bandwidth, standardError: true, grid });
      expectClose(standardError.values, values, 0.01, Math.max(...values));
    }
  },
);

describe('over simulated Poisson patterns', () => {
  const [runs, expected] = [300, 400];
  const at = [
    [0.02, 0.02],
    [0.5, 0.5],
    [0.97, 0.4],
  ];
  const denseInTheEast = (random) => [Math.sqrt(random.uniform()), random.uniform()];

  /** The spread of the values over the runs, against the root mean square of their standard errors. */
  async function spreadOverError(estimate) {
    const random = seededRandom(9);
    const results = [];
    for (let run = 0; run < runs; run++) {
      const size = Math.round(expected + Math.sqrt(expected) * random.normal());
      const columns = drawPoints(size, run + 1, denseInTheEast);
      results.push(await estimate({ ...columns, sizes: uniformPoints(size, runs + run).x }));
    }
    return Array.from(results[0].values, (_, i) => {
      const mean = meanOf(results.map(({ values }) => values[i]));
      const variance = meanOf(results.map(({ values }) => (values[i] - mean) ** 2));
      return Math.sqrt(variance / meanOf(results.map(({ standardError }) => standardError[i] ** 2)));
    });
  }

  // A standard deviation from 300 runs is itself uncertain by 4%.
  test.each([
    [{ bandwidth: 0.1 }],
    [{ bandwidth: 0.1, edge: 'global', kernel: 'epanechnikov' }],
    [{ bandwidth: 0.1 }, 'sizes'],
    [{ bandwidth: 0.3, density: true }],
    [{ bandwidth: 0.3, density: true }, 'sizes'],
  ])(
    'the estimate with %j and the amount %s varies as much as it says',
    async (options, amount = undefined) => {
      const ratios = await spreadOverError((columns) =>
        intensityAt(pointPattern(columns, { window: unitSquare, amount }), {
          ...options,
          at,
          standardError: true,
          backend: 'cpu',
        }),
      );
      expectClose(ratios, [1, 1, 1], 0.13);
    },
  );

  // Each point keeps its kernel, and comes a Poisson number of times: 0 or 2 has the same mean and variance.
  test.each([{ adaptive: true }, { multiscale: true }])(
    'so does one with %j, given its kernels',
    async (options) => {
      const model = await fitIntensity(patterns.box, { ...options, backend: 'cpu' });
      const { standardError } = await model.at(at, { standardError: true });
      const random = seededRandom(2);
      const halves = [];
      for (let run = 0; run < runs; run++)
        halves.push((await model.at(at, { where: { mask: x.map(() => random.below(2)) } })).values);
      const spreads = at.map((_, i) => {
        const mean = meanOf(halves.map((values) => values[i]));
        return 2 * Math.sqrt(meanOf(halves.map((values) => (values[i] - mean) ** 2)));
      });
      expectClose(spreads, standardError, 0.13);
    },
  );
});

test('asking for errors changes no value, and a model passes on what it was fitted with', async () => {
  const options = { bandwidth: 0.1, grid: { width: 8 } };
  const [plain, full] = [
    await intensity(patterns.counts, options),
    await intensity(patterns.counts, { ...options, standardError: true }),
  ];
  expect(plain).not.toHaveProperty('standardError');
  expect(full.values).toEqual(plain.values);
  const model = await fitIntensity(patterns.counts, { bandwidth: 0.1, standardError: true });
  expectClose(
    (await model.raster({ grid: options.grid })).standardError.values,
    full.standardError.values,
    1e-4,
    10,
  );
  expect(await model.at(undefined, { standardError: false })).not.toHaveProperty('standardError');
});

test.each([1e-200, 1e200])(
  'amounts of about %d, whose squares float64 cannot hold, scale the errors',
  async (unit) => {
    const errorsOf = async (amount) =>
      (
        await intensityAt(pointPattern({ x, y, amount }, { window: unitSquare, amount: 'amount' }), {
          bandwidth: 0.1,
          standardError: true,
        })
      ).standardError;
    expectClose(
      await errorsOf(z.map((each) => each * unit)),
      (await errorsOf(z)).map((each) => each * unit),
      1e-6,
    );
  },
);

test('a large pattern, whose points near the edge are summed apart, gives the same errors', async () => {
  const many = pointPattern(uniformPoints(120_000), { window: unitSquare });
  const options = { bandwidth: 0.01, standardError: true, backend: 'cpu' };
  const { standardError } = await intensity(many, { ...options, grid: { width: 50 } });
  // In a corner, at an edge and within. With scales, which are all 1 here, nothing is summed apart.
  const at = [0.01, 0.03, 0.51].map((east) => [east, 0.01]).concat([[0.51, 0.51]]);
  const wanted = await intensityAt(many, { ...options, at, adaptive: { alpha: 0, pilotBandwidth: 0.01 } });
  expectClose(
    [0, 1, 25, 25 * 51].map((cell) => standardError.values[cell]),
    wanted.standardError,
    2e-4,
  );
});

test('no points have no error', async () => {
  const empty = pointPattern({ x: [], y: [] }, { window: unitSquare });
  const { standardError } = await intensityAt(empty, {
    bandwidth: 0.1,
    at: [[0.5, 0.5]],
    standardError: true,
  });
  expect([...standardError]).toEqual([0]);
});

test.each([{ kernel: 'quartic' }, { edge: 'global' }, { bandwidth: matrix }, { bandwidth: 'plugin' }])(
  'cell means with %j have no closed form, and say so',
  async (options) => {
    const call = intensity(patterns.box, {
      bandwidth: 0.1,
      ...options,
      standardError: true,
      grid: { cells: 'mean' },
    });
    await expect(call).rejects.toThrow(/standardError of cell means.*cells: 'centre'/);
  },
);
