import { describe, expect, it } from 'vitest';
import { intensity, intensityAt, pointPattern, selectBandwidth } from '../src/index.js';
import { backends } from './support/backends.js';
import { expectClose, integral, warningCodes } from './support/compare.js';
import { clusteredPoints, polygon, unitSquare } from './support/patterns.js';

const gauss = (distance, h) => Math.exp(-0.5 * (distance / h) ** 2) / (2 * Math.PI * h * h);
const inSquare = (columns) => pointPattern(columns, { window: unitSquare });
// Φ(1) and Φ(2).
const [withinOne, withinTwo] = [0.841344746068543, 0.977249868051821];

describe.each(backends)('intensity on $backend', (on) => {
  const tolerance = on.backend === 'reference' ? 1e-8 : 1e-4;
  const valuesOf = async (pattern, options) => (await intensityAt(pattern, { ...on, ...options })).values;

  describe('closed forms', () => {
    it('is the Gaussian density about one point', async () => {
      const distances = [0, 0.05, 0.1, 0.3];
      const at = distances.map((distance) => [0.5 + 0.6 * distance, 0.5 - 0.8 * distance]);
      const values = await valuesOf(inSquare({ x: [0.5], y: [0.5] }), { bandwidth: 0.1, edge: 'none', at });
      expectClose(
        values,
        distances.map((distance) => gauss(distance, 0.1)),
        tolerance,
        1,
      );
    });

    it.each([
      ['box', 0],
      ['epanechnikov', 1],
      ['quartic', 2],
      [{ beta: 0.5 }, 0.5],
      [{ beta: 7 }, 7],
    ])('is the %j kernel about one point, and zero beyond its radius', async (kernel, gamma) => {
      const shares = [0, 0.3, 0.9, 1.01];
      const at = shares.map((share) => [0.5, 0.5 + 0.2 * share]);
      const values = await valuesOf(inSquare({ x: [0.5], y: [0.5] }), { bandwidth: 0.2, kernel, at });
      const peak = (gamma + 1) / (Math.PI * 0.04);
      expectClose(
        values,
        shares.map((share) => (share > 1 ? 0 : peak * (1 - share ** 2) ** gamma)),
        tolerance,
        1,
      );
    });

    it('divides by the edge weight of the source when local, and of the target when global', async () => {
      const pattern = inSquare({ x: [0.05], y: [0.5] });
      const options = { bandwidth: 0.05, at: [[0.1, 0.5]] };
      const plain = gauss(0.05, 0.05);
      expectClose(await valuesOf(pattern, { ...options, edge: 'none' }), [plain], tolerance);
      expectClose(await valuesOf(pattern, { ...options, edge: 'global' }), [plain / withinTwo], tolerance);
      expectClose(await valuesOf(pattern, { ...options, edge: 'local' }), [plain / withinOne], tolerance);
      expectClose(await valuesOf(pattern, options), [plain / withinOne], tolerance);
    });

    it('is flat at the mean intensity for a huge bandwidth', async () => {
      const pattern = pointPattern(clusteredPoints(30), { window: [0, 0, 2, 1] });
      for (const edge of ['local', 'global']) {
        expectClose(await valuesOf(pattern, { bandwidth: 1e6, edge }), Array(30).fill(15), tolerance);
      }
    });

    it('leaves out by index, and keeps its relative accuracy far out in the tail', async () => {
      const pattern = inSquare({ x: [0.2, 0.2, 0.7], y: [0.5, 0.5, 0.5] });
      const values = await valuesOf(pattern, { bandwidth: 0.025, edge: 'none', leaveOneOut: true });
      expectClose(values, [gauss(0, 0.025), gauss(0, 0.025), 2 * gauss(0.5, 0.025)], tolerance);
    });

    it('is zero for an empty pattern, and where the only point is left out', async () => {
      const empty = inSquare({ x: [], y: [] });
      const map = await intensity(empty, { ...on, bandwidth: 0.1, grid: { width: 2, height: 2 } });
      expect([...map.values]).toEqual([0, 0, 0, 0]);
      expect(await valuesOf(empty, { bandwidth: 0.1 })).toHaveLength(0);
      expect([
        ...(await valuesOf(inSquare({ x: [0.5], y: [0.5] }), { bandwidth: 0.1, leaveOneOut: true })),
      ]).toEqual([0]);
    });

    it('gives the density of locations on request', async () => {
      const pattern = inSquare({ x: [0.5, 0.5], y: [0.5, 0.5], weight: [2, 5] });
      const values = await valuesOf(pattern, { bandwidth: 0.05, density: true, at: [[0.5, 0.55]] });
      expectClose(values, [gauss(0.05, 0.05)], tolerance);
    });
  });

  describe('adaptive bandwidths', () => {
    // The points are too far apart to see each other, so the pilots are in the ratio of the weights.
    const apart = inSquare({ x: [0.25, 0.75], y: [0.5, 0.5], weight: [1, 4] });
    const centre = 4 ** 0.8;
    const peaks = (factors) => factors.map((factor, j) => [1, 4][j] * gauss(0, 0.005 * factor));
    const adaptiveValues = (adaptive) =>
      valuesOf(apart, { bandwidth: 0.005, adaptive: { pilotBandwidth: 0.01, ...adaptive } });

    it.each([undefined, -1, -0.25, 0, 0.5])('scales by the pilot to the power %s', async (alpha) => {
      const factors = [1, 4].map((pilot) => (pilot / centre) ** (alpha ?? -0.5));
      expectClose(await adaptiveValues({ alpha }), peaks(factors), tolerance);
    });

    it('trims only the factors above the limit', async () => {
      expectClose(await adaptiveValues({ trim: 1.2 }), peaks([1.2, (4 / centre) ** -0.5]), tolerance);
    });

    it('is the fixed estimate at alpha 0, under every correction', async () => {
      const pattern = inSquare(clusteredPoints(60));
      for (const edge of ['none', 'global', 'local']) {
        const options = {
          bandwidth: 0.1,
          edge,
          at: [
            [0.02, 0.9],
            [0.4, 0.4],
          ],
        };
        const fixed = await valuesOf(pattern, options);
        expectClose(
          await valuesOf(pattern, { ...options, adaptive: { alpha: 0 } }),
          fixed,
          2 * tolerance,
          60,
        );
      }
    });

    it('reports the bandwidths that it used, which reproduce the map', async () => {
      const pattern = inSquare(clusteredPoints(80));
      const grid = { width: 8, height: 8 };
      const map = await intensity(pattern, { ...on, adaptive: true, grid });
      const { bandwidth, pilotBandwidth } = map;
      expectClose(pilotBandwidth, (await selectBandwidth(pattern, on)).bandwidth, 1e-3);
      expectClose(bandwidth, (await selectBandwidth(pattern, { ...on, adaptive: true })).bandwidth, 1e-3);
      const again = await intensity(pattern, { ...on, bandwidth, adaptive: { pilotBandwidth }, grid });
      expectClose(again.values, map.values, 2 * tolerance, 80);
    });
  });

  describe('rasters', () => {
    const pattern = inSquare(clusteredPoints(50));

    it('runs along x from the lowest row, with values at the cell centres', async () => {
      const one = pointPattern({ x: [10.5], y: [21.5] }, { window: [10, 20, 13, 22] });
      const map = await intensity(one, { ...on, bandwidth: 1, edge: 'none', grid: { width: 3, height: 2 } });
      expect(map).toMatchObject({
        width: 3,
        height: 2,
        extent: [10, 20, 13, 22],
        bandwidth: 1,
        backend: on.backend,
      });
      expectClose(
        map.values,
        [1, 2, 5, 0, 1, 4].map((square) => gauss(Math.sqrt(square), 1)),
        tolerance,
        1 / 6,
      );
    });

    it('has square cells by default, 512 on the long side', async () => {
      const tall = pointPattern({ x: [0.5], y: [8] }, { window: [0, 0, 1, 16] });
      const map = await intensity(tall, { ...on, bandwidth: 0.2 });
      expect([map.width, map.height, map.values.length]).toEqual([32, 512, 32 * 512]);
    });

    it('is NaN exactly where the centre is outside the window', async () => {
      const window = polygon([
        [0, 0],
        [1, 0],
        [0, 0.9],
      ]);
      const triangle = pointPattern({ x: [0.2], y: [0.2] }, { window });
      const grid = { width: 3, height: 3, extent: unitSquare };
      const map = await intensity(triangle, { ...on, bandwidth: 0.3, grid });
      expect(Array.from(map.values, (value) => (Number.isNaN(value) ? '.' : '#')).join('')).toBe('##.#.....');
    });

    it.each([
      { edge: 'local' },
      { edge: 'global' },
      { edge: 'global', adaptive: true },
      { kernel: 'quartic', adaptive: true },
    ])('shows the same values through a viewport and at the cell centres: %j', async (options) => {
      const whole = await intensity(pattern, { ...on, ...options, grid: { width: 8, height: 8 } });
      const grid = { width: 3, height: 2, extent: [0.75, 0.25, 1.125, 0.5] };
      const part = await intensity(pattern, { ...on, ...options, grid });
      const want = [22, 23, -1, 30, 31, -1].map((cell) => whole.values[cell] ?? NaN);
      expect(part.bandwidth).toBe(whole.bandwidth);
      expectClose(part.values, want, 2 * tolerance, 50);
      const at = [0.3125, 0.4375].flatMap((y) => [0.8125, 0.9375].map((x) => [x, y]));
      expectClose(
        await valuesOf(pattern, { ...options, at }),
        want.filter(Number.isFinite),
        2 * tolerance,
        50,
      );
    });

    it('warns of a coarse grid wherever the cells lose mass, and not of a fine one', async () => {
      const one = inSquare({ x: [0.5], y: [0.5] });
      const grid = { width: 20, height: 20 };
      for (const bandwidth of [0.005, 0.015, 0.02, 0.025, 0.03, 0.05, 0.1]) {
        const map = await intensity(one, { ...on, bandwidth, grid });
        const warned = warningCodes(map).includes('coarse-grid');
        if (Math.abs(integral(map) - 1) > 0.015) expect(warned).toBe(true);
        if (bandwidth >= 0.05) expect(warned).toBe(false);
      }
    });

    it('judges the grid by the narrowest adaptive bandwidth', async () => {
      const uneven = inSquare({ x: [0.2, 0.8, 0.8, 0.2], y: [0.2, 0.2, 0.8, 0.8], weight: [1, 1, 1, 4] });
      const options = { ...on, bandwidth: 0.06, grid: { width: 10, height: 10 } };
      expect(warningCodes(await intensity(uneven, options))).toEqual([]);
      const adaptive = { pilotBandwidth: 0.05 };
      expect(warningCodes(await intensity(uneven, { ...options, adaptive }))).toEqual(['coarse-grid']);
    });
  });

  describe('in 1 and 3 dimensions', () => {
    const normal = (distance, h) => Math.exp(-0.5 * (distance / h) ** 2) / (Math.sqrt(2 * Math.PI) * h);
    const line = (x) => pointPattern({ x }, { window: [0, 1] });
    const cube = (x, y, z) => pointPattern({ x, y, z }, { window: [0, 0, 0, 1, 1, 1] });

    it('corrects a Gaussian at the end of an interval', async () => {
      const options = { bandwidth: 0.05, at: { x: [0.1] } };
      const plain = normal(0.05, 0.05);
      expectClose(await valuesOf(line([0.05]), { ...options, edge: 'none' }), [plain], tolerance);
      expectClose(
        await valuesOf(line([0.05]), { ...options, edge: 'global' }),
        [plain / withinTwo],
        tolerance,
      );
      expectClose(await valuesOf(line([0.05]), options), [plain / withinOne], tolerance);
    });

    it('corrects a Gaussian near the corner of a box', async () => {
      const pattern = cube([0.05], [0], [0.9]);
      const options = { bandwidth: 0.05, at: [[0.1, 0.05, 0.9]] };
      const plain = normal(0.05, 0.05) ** 2 * normal(0, 0.05);
      const [atTarget, atSource] = [withinTwo * withinOne * withinTwo, withinOne * 0.5 * withinTwo];
      expectClose(await valuesOf(pattern, { ...options, edge: 'none' }), [plain], tolerance);
      expectClose(await valuesOf(pattern, { ...options, edge: 'global' }), [plain / atTarget], tolerance);
      expectClose(await valuesOf(pattern, options), [plain / atSource], tolerance);
    });

    it.each([
      ['box', 1 / 2, 3 / (4 * Math.PI)],
      ['epanechnikov', 3 / 4, 15 / (8 * Math.PI)],
      ['quartic', 15 / 16, 105 / (32 * Math.PI)],
    ])('normalises the %s kernel, inside and in a corner', async (kernel, onLine, inSpace) => {
      const options = { bandwidth: 0.2, kernel };
      expectClose(await valuesOf(line([0.5, 1]), options), [onLine / 0.2, (2 * onLine) / 0.2], tolerance);
      const values = await valuesOf(cube([0.5, 0], [0.5, 1], [0.5, 0]), options);
      expectClose(values, [inSpace / 0.008, (8 * inSpace) / 0.008], tolerance);
    });

    it.each([{}, { adaptive: true }, { kernel: 'epanechnikov', adaptive: true }])(
      'keeps the mass on a line: %j',
      async (options) => {
        const at = { x: Array.from({ length: 2000 }, (_, i) => (i + 0.5) / 2000) };
        const values = await valuesOf(line(clusteredPoints(40).x), { ...options, at });
        expectClose(values.reduce((total, value) => total + value) / 2000, 40, 1e-3);
      },
    );

    it('keeps the mass of an adaptive estimate in a box', async () => {
      const { x, y } = clusteredPoints(20);
      const pattern = cube(x, y, clusteredPoints(20, 2).x);
      const at = Array.from({ length: 24 ** 3 }, (_, i) =>
        [1, 24, 576].map((step) => ((Math.floor(i / step) % 24) + 0.5) / 24),
      );
      const values = await valuesOf(pattern, { adaptive: true, at });
      expectClose(values.reduce((total, value) => total + value) / at.length, 20, 2e-3);
    });
  });
});
