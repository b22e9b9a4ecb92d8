import { describe, expect, test } from 'vitest';
import { referenceEdgeWeights } from '../../src/engine/reference/edge-weights.js';
import { runJob } from '../../src/engine/run-job.js';
import { polygonWindow } from '../../src/geometry/window/window.js';
import {
  covariateIntensity,
  intensity,
  intensityAt,
  pointPattern,
  tessellationIntensity,
} from '../../src/index.js';
import { resolveKernel } from '../../src/kernels/kernel.js';
import { mixtureCellMeans } from '../../src/model/cell-means.js';
import { mixtureEstimate, stepsPerRung } from '../../src/model/mixture.js';
import { resolveLocations } from '../../src/pattern/locations.js';
import { stateOf } from '../../src/pattern/state.js';
import { resolveGrid } from '../../src/raster/grid.js';
import { backends } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { clusteredPoints, polygon, uniformPoints, unitSquare } from '../support/patterns.js';
import { coast, control, loop, rectangle } from './shapes.js';
import { bruteForceMeans, territoryAreas, territoryMass, territoryRings } from './territories.js';

const means = (pattern, options, grid) =>
  intensity(pattern, { backend: 'cpu', ...options, grid: { ...grid, cells: 'mean' } });
const meanOf = (pattern) => stateOf(pattern).totalWeight / pattern.windowSize;

async function expectBruteForce(pattern, options, grid, nodes, tolerance = 1e-4) {
  const raster = await means(pattern, options, grid);
  const want = await bruteForceMeans(pattern, raster, nodes, (at) =>
    intensityAt(pattern, { ...options, at, backend: 'cpu', algorithm: 'tree', tolerance: 1e-6 }),
  );
  expectClose(raster.values, want, tolerance, meanOf(pattern));
}

const triangle = polygon([
  [0, 0],
  [1, 0],
  [0.3, 1],
]);
const rings = [coast(60), loop(7, 0.47, 0.55, () => 0.03).reverse()];
const lake = { type: 'Polygon', coordinates: rings.map((ring) => polygon(ring).coordinates[0]) };
const island = pointPattern(clusteredPoints(200), { window: lake });
const grid = { width: 9, height: 8 };

describe.each(backends)('on $backend, a cell holds the mean over its territory', (on) => {
  test.each([0.02, 0.07, 0.4])('for Gaussians of bandwidth %f', (bandwidth) =>
    expectBruteForce(island, { ...on, bandwidth }, grid, 14),
  );
});

describe('a cell holds the mean over its territory', () => {
  const matrix = (h) => [
    [h * h, -0.5 * h * h],
    [-0.5 * h * h, 2 * h * h],
  ];

  test.each([0.03, 0.2])('for every correction at bandwidth %f', async (bandwidth) => {
    for (const edge of ['none', 'global']) await expectBruteForce(island, { bandwidth, edge }, grid, 12);
    await expectBruteForce(island, { bandwidth: matrix(bandwidth) }, grid, 12);
    await expectBruteForce(island, { bandwidth, adaptive: { pilotBandwidth: 0.1 } }, grid, 20);
  });

  test.each([0.012, 0.04])('for many points at bandwidth %f', (bandwidth) =>
    expectBruteForce(pointPattern(clusteredPoints(20_000), { window: lake }), { bandwidth }, grid, 20),
  );

  test.each(['box', 'quartic', { beta: 0.5 }])('for the kernel %j', async (kernel) => {
    for (const bandwidth of [0.002, 0.3]) {
      const raster = await means(island, { kernel, bandwidth, edge: 'none' }, grid);
      const request = { kernel: resolveKernel(kernel), bandwidth, points: stateOf(island).points };
      const want = [];
      for (const rings of territoryRings(island, raster)) {
        const window = polygonWindow(rings.map((ring) => Float64Array.from(ring)));
        const masses = await referenceEdgeWeights({ ...request, window }, control(0));
        want.push(masses.reduce((sum, mass) => sum + mass) / window.size);
      }
      expectClose(raster.values, want, 1e-4, meanOf(island));
    }
  });

  test('in a viewport that cuts a box', async () => {
    const { x, y } = uniformPoints(50);
    const view = { ...grid, extent: [-0.13, 0.2, 0.8, 1.21] };
    for (const bandwidth of [0.04, 0.3]) {
      await expectBruteForce(pointPattern({ x, y }, { window: unitSquare }), { bandwidth }, view, 12);
      const line = pointPattern({ x }, { window: [0, 1] });
      const raster = await means(line, { bandwidth }, { width: 9, extent: [-0.13, 1.21] });
      expectClose(territoryMass(line, raster), 50, 1e-4);
    }
  });

  describe.each([
    ['a city', [10, 60, 0.2, 0.1], [0.15, 0.5, 3]],
    // About the largest window that has a plane of its own. ground-means.test.js has the kernels of larger ones.
    ['a subcontinent', [-115, 30, 30, 20], [30, 60, 150, 900]],
    ['the world', [-170, -70, 340, 140], [400, 3000]],
  ])('on the globe, in %s', (_, [west, south, across, up], bandwidths) => {
    const place = ([x, y]) => [west + across * x, south + up * y];
    const { x, y } = clusteredPoints(300);
    const pattern = pointPattern(
      Array.from(x, (each, i) => place([each, y[i]])),
      { coordinates: 'lonlat', window: polygon(coast(60).map(place)) },
    );

    test.each(bandwidths)('at %f km', async (bandwidth) => {
      for (const projection of ['lonlat', 'mercator'])
        await expectBruteForce(pattern, { bandwidth }, { width: 24, height: 20, projection }, 12);
    });
  });
});

test.each([
  [-100, 38],
  [-113, 47],
])('narrow kernels at %f, %f on a fine grid of a subcontinent hold to the tolerance', async (x, y) => {
  const pattern = pointPattern([[x, y]], { coordinates: 'lonlat', window: [-115, 30, -85, 50] });
  const view = { width: 30, height: 30, extent: [x - 1.53, y - 1.51, x + 1.47, y + 1.49] };
  for (const bandwidth of [2, 5, 10, 20]) await expectBruteForce(pattern, { bandwidth }, view, 14);
});

test('values are continuous in the bandwidth', async () => {
  const pattern = pointPattern(uniformPoints(2000), { window: triangle });
  for (const kernel of ['gaussian', 'quartic']) {
    let last;
    for (let bandwidth = 0.05; bandwidth < 0.5; bandwidth *= 1.04) {
      const { values } = await means(pattern, { bandwidth, kernel }, { width: 8, height: 8 });
      if (last) expectClose(values, last, 0.025);
      last = values;
    }
  }
});

test('a flat estimate stays flat', async () => {
  const { values } = await means(island, { bandwidth: 1e4 }, grid);
  expect(values.some(Number.isNaN)).toBe(true);
  for (const value of values.filter(Number.isFinite)) expectClose(value, meanOf(island), 1e-4);
});

test('a minute kernel on the boundary of a window on the globe keeps its mass', async () => {
  const places = [
    [-120, 31.3],
    [-101.7, 49],
    [-70, 40.1],
    [-88.1, 25],
  ];
  const pattern = pointPattern(places, { coordinates: 'lonlat', window: [-120, 25, -70, 49] });
  for (const bandwidth of [1e-3, 0.1])
    expectClose(territoryMass(pattern, await means(pattern, { bandwidth }, grid)), 4, 1e-4);
});

describe('other estimators share the rule', () => {
  const cells = { ...grid, cells: 'mean' };
  const covariates = { values: [1, 2, 4, 3, 5, 9], width: 3, height: 2, extent: unitSquare };
  const estimators = {
    voronoi: (pattern, grid) => tessellationIntensity(pattern, { method: 'voronoi', grid }),
    covariate: (pattern, grid) => covariateIntensity(pattern, { covariates, bandwidth: 1e-3, grid }),
  };

  test.each(Object.keys(estimators))('%s keeps the mass, and a viewport its values', async (name) => {
    const whole = await estimators[name](island, { width: 8, height: 8, extent: unitSquare, cells: 'mean' });
    expectClose(territoryMass(island, whole), island.count, name === 'voronoi' ? 1e-10 : 1e-4);
    const part = await estimators[name](island, {
      width: 6,
      height: 6,
      extent: [0.125, 0.125, 0.875, 0.875],
      cells: 'mean',
    });
    const inner = (_, cell) => cell % 8 > 0 && cell % 8 < 7 && cell > 8 && cell < 56;
    expectClose(part.values, whole.values.filter(inner), 1e-4);
  });

  test('an island without a cell gets the warning', async () => {
    const parts = [rectangle(0, 0, 0.4, 1), rectangle(0.97, 0.97, 1, 1)];
    const window = { type: 'MultiPolygon', coordinates: parts.map((ring) => polygon(ring).coordinates) };
    const pattern = pointPattern({ x: [0.2, 0.99], y: [0.5, 0.99] }, { window });
    expect(warningCodes(await estimators.voronoi(pattern, cells))).toEqual(['coarse-grid']);
  });
});

describe('a mixture', () => {
  const mixtureFor = ({ count }, widest) => ({
    widest,
    flatShare: 0.05,
    parts: [
      { rung: 1, share: 0.1 },
      { rung: 2.5, share: 0.1 },
      { rung: 5, neighbours: 4, share: 0.75 },
    ],
    levels: new Map([
      [4, Uint16Array.from({ length: count }, (_, j) => ((j * 0.618) % 1) * 6 * stepsPerRung)],
    ]),
  });

  async function expectMixture(pattern, mixture, options, gridOptions, state = stateOf(pattern)) {
    const run = (options, work) =>
      runJob(state, { backend: 'cpu', ...options }, { stages: ['raster'] }, async (job) => {
        job.begin('raster');
        return { values: await work(job) };
      });
    const grid = resolveGrid(state, gridOptions);
    const raster = grid.toRaster(
      (await run(options, (job) => mixtureCellMeans(job, state, mixture, grid))).values,
    );
    const want = await bruteForceMeans(pattern, raster, 12, (at) => {
      const { targets, arrange } = resolveLocations(state, at);
      return run({ tolerance: 1e-6 }, async (job) =>
        arrange(await mixtureEstimate(job, state, mixture, targets)),
      );
    });
    expectClose(raster.values, want, options.tolerance ?? 1e-4, state.totalWeight / state.window.size);
    return raster;
  }

  test.each(backends)('has true means on $backend', async (on) => {
    const raster = await expectMixture(island, mixtureFor(island, 0.7), on, grid);
    expectClose(territoryMass(island, raster), island.count, 1e-4);
  });

  test.each([1e-4, 1e-2])(
    'has true means in views of a web map, with a filter, at tolerance %f',
    async (tolerance) => {
      const place = ([x, y]) => [-110 + 20 * x, 30 + 15 * y];
      // Enough points for surfaces to be kept.
      const { x, y } = clusteredPoints(20_000);
      const pattern = pointPattern(
        Array.from(x, (each, i) => place([each, y[i]])),
        { coordinates: 'lonlat', window: polygon(coast(60).map(place)) },
      );
      const mixture = mixtureFor(pattern, 700);
      const weights = Float64Array.from({ length: pattern.count }, (_, j) => Number(j % 3 === 0));
      const filtered = {
        ...stateOf(pattern),
        weights,
        totalWeight: weights.reduce((sum, each) => sum + each),
      };
      for (const [extent, state] of [
        [[-112, 28, -88, 47]],
        [[-109.5, 36, -107, 38]],
        [[-104, 29, -95, 36], filtered],
      ])
        await expectMixture(
          pattern,
          mixture,
          { tolerance },
          { width: 24, height: 20, projection: 'mercator', extent },
          state,
        );
    },
  );

  test('keeps its mass on the line', async () => {
    const line = pointPattern({ x: clusteredPoints(200).x }, { window: [0, 1] });
    const raster = await intensity(line, { multiscale: true, grid: { width: 7, extent: [-0.1, 1.2] } });
    expect(territoryAreas(line, raster).reduce((sum, area) => sum + area)).toBeCloseTo(1, 12);
    expectClose(territoryMass(line, raster), 200, 1e-4);
  });
});
