import { describe, expect, test } from 'vitest';
import { fitIntensity, intensity, intensityAt, pointPattern, selectBandwidth } from '../src/index.js';
import { backends } from './support/backends.js';
import { expectClose, warningCodes } from './support/compare.js';
import { clusteredPoints, drawPoints, uniformPoints, unitSquare } from './support/patterns.js';

const inSquare = (columns) => pointPattern(columns, { window: unitSquare });
const pattern = inSquare(clusteredPoints(60));

describe.each(backends)('on $backend', (on) => {
  test.each([
    {},
    { adaptive: true, edge: 'global' },
    { bandwidth: 'plugin', kernel: 'quartic', density: true },
    { multiscale: true, density: true },
  ])('a model of %j gives what intensity gives', async (estimate) => {
    const options = { ...on, ...estimate };
    const model = await fitIntensity(pattern, options);
    const [grid, at] = [
      { width: 12 },
      [
        [0.5, 0.5],
        [1.2, 0],
      ],
    ];
    for (const [got, want] of [
      [await model.raster({ grid }), await intensity(pattern, { ...options, grid })],
      [await model.at(at), await intensityAt(pattern, { ...options, at })],
      [
        await model.at(undefined, { leaveOneOut: true }),
        await intensityAt(pattern, { ...options, leaveOneOut: true }),
      ],
    ]) {
      expectClose(got.values, want.values, 1e-6);
      expect({ ...got, values: null }).toEqual({ ...want, values: null });
      expect(model.bandwidth).toBe(want.bandwidth);
    }
  });
});

test('a model chooses once, and its calls have run options of their own', async () => {
  const controller = new AbortController();
  const model = await fitIntensity(pattern, { adaptive: true, backend: 'cpu', signal: controller.signal });
  controller.abort();
  const stages = new Set();
  const map = await model.raster({
    backend: 'reference',
    grid: { width: 8 },
    onProgress: (_, stage) => stages.add(stage),
  });
  expect(map.backend).toBe('reference');
  expect([...stages].filter((stage) => /bandwidth|pilot/.test(stage))).toEqual([]);
  expect(stages).toContain('raster');
  await expect(model.raster({ signal: controller.signal })).rejects.toMatchObject({ code: 'aborted' });
  await expect(model.raster({ bandwidth: 1 })).rejects.toThrow(/has no option "bandwidth"/);
  await expect(fitIntensity(pattern, { grid: {} })).rejects.toThrow(/has no option "grid"/);
});

test('changing a result changes no later one', async () => {
  const model = await fitIntensity(pattern, { multiscale: true });
  const before = structuredClone(await model.at([[2, 2]]));
  model.mixture.length = 0;
  model.warnings.push({ code: 'mine' });
  (await model.at([[2, 2]])).mixture[0].share = 7;
  expect(await model.at([[2, 2]])).toEqual(before);
});

describe('the warning of oversmoothing', () => {
  const twoClusters = (count) =>
    inSquare(
      drawPoints(count, 1, (random, i) => [0, 1].map(() => (i % 2 ? 0.2 : 0.8) + 0.01 * random.normal())),
    );
  const warns = async (call, points, options) =>
    warningCodes(await call(points, options)).includes('oversmoothed');

  test.each(backends)('comes on $backend for two tight clusters, and says what to use', async (on) => {
    const { warnings } = await intensity(twoClusters(200), { ...on, grid: { width: 8 } });
    expect(warnings).toMatchObject([
      { code: 'oversmoothed', message: expect.stringContaining('multiscale: true') },
    ]);
  });

  test.each([{}, { adaptive: true }, { kernel: 'epanechnikov' }])(
    'comes from selectBandwidth with %j',
    async (options) => {
      expect(await warns(selectBandwidth, twoClusters(5000), options)).toBe(true);
    },
  );

  test.each([{ bandwidth: 0.4 }, { bandwidth: 'scott' }])(
    'is for that selector alone, not %j',
    async (options) => {
      expect(await warns(fitIntensity, twoClusters(200), options)).toBe(false);
    },
  );

  test('does not come for smooth intensities, or for copies of uniform points', async () => {
    for (let seed = 1; seed <= 12; seed++) {
      const count = 20 * seed ** 2;
      const trend = drawPoints(count, seed, (random) => [random.uniform() ** 0.3, random.uniform()]);
      const { x, y } = uniformPoints(count, seed);
      for (const columns of [{ x, y }, trend, { x: [...x, ...x], y: [...y, ...y] }]) {
        expect(await warns(fitIntensity, inSquare(columns), {})).toBe(false);
      }
    }
  });
});
