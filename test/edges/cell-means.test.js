import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { referenceEdgeWeights } from '../../src/engine/reference/edge-weights.js';
import { pointsOf } from '../../src/geometry/points.js';
import { containment } from '../../src/geometry/window/contains.js';
import { areaOf } from '../../src/geometry/window/window.js';
import { intensity, intensityAt, pointPattern } from '../../src/index.js';
import { resolveKernel } from '../../src/kernels/kernel.js';
import { stateOf } from '../../src/pattern/state.js';
import { cellAreas } from '../../src/raster/cell-areas.js';
import { resolveGrid } from '../../src/raster/grid.js';
import { gaussLegendre } from '../../src/support/quadrature.js';
import { seededRandom } from '../../src/support/random.js';
import { normalMass } from '../../src/support/special.js';
import { backends } from '../support/backends.js';
import { expectClose, integral, warningCodes } from '../support/compare.js';
import { clusteredPoints, polygon, uniformPoints, unitSquare } from '../support/patterns.js';
import { coast, control, rectangle, windowOf } from './shapes.js';
import { bruteForceMeans, territoryMass, territoryRings } from './territories.js';

const means = (pattern, options, grid) =>
  intensity(pattern, { backend: 'cpu', ...options, grid: { ...grid, cells: 'mean' } });

/**
 * Cell means from the reference's values at `panels` × 5 places along each side of each cell. Under global correction
 * they are from `cpu` at its finest, as the reference takes minutes over so many edge weights.
 */
async function supersampled(pattern, options, gridOptions, panels) {
  const state = stateOf(pattern);
  const grid = resolveGrid(state, gridOptions);
  const { nodes, weights } = gaussLegendre(5);
  const rule = Array.from({ length: 5 * panels }, (_, k) => [
    (Math.floor(k / 5) + nodes[k % 5]) / panels,
    weights[k % 5] / panels,
  ]);
  const [at, shares] = [[], []];
  for (let cell = 0; cell < grid.width * grid.height; cell++) {
    for (const [up, rowWeight] of state.dimension === 1 ? [[0.5, 1]] : rule) {
      for (const [across, weight] of rule) {
        const place = grid.planar((cell % grid.width) + across, Math.floor(cell / grid.width) + up);
        at.push(state.projection ? state.projection.inverse(...place) : place);
        const stretch = state.projection
          ? Math.cos((at.at(-1)[1] * Math.PI) / 180) ** (grid.projection === 'mercator' ? 2 : 1)
          : 1;
        shares.push(weight * rowWeight * stretch);
      }
    }
  }
  const backend = options.edge === 'global' ? 'cpu' : 'reference';
  const { values } = await intensityAt(pattern, { ...options, at, backend, tolerance: 1e-6 });
  const [sums, areas] = [0, 1].map(() => new Float64Array(grid.width * grid.height));
  const contains = containment(state.window);
  shares.forEach((share, i) => {
    const cell = Math.floor((i * sums.length) / at.length);
    sums[cell] += state.projection || contains(...at[i]) ? share * values[i] : NaN;
    areas[cell] += share;
  });
  return sums.map((sum, cell) => sum / areas[cell]);
}

async function expectSupersampled(pattern, options, grid, panels, tolerance = 1e-4) {
  const { totalWeight, window } = stateOf(pattern);
  const want = await supersampled(pattern, options, grid, panels);
  expectClose((await means(pattern, options, grid)).values, want, tolerance, totalWeight / window.size);
}

const few = uniformPoints(9, 3);
const data = {
  x: [...few.x, 0, 0.995, 0.5],
  y: [...few.y, 0, 0.4, 0.5],
  weight: [1, 2, 1, 0, 1, 1, 0.5, 1, 1, 1, 3, 1],
};
const square = pointPattern(data, { window: unitSquare });
const coarse = { width: 8, height: 6 };
const edges = ['none', 'local', 'global'];
const tilted = (h) => [
  [h * h, 0.6 * h * h],
  [0.6 * h * h, 0.8 * h * h],
];

describe.each(backends)('cell means on $backend', (on) => {
  test.each([1e-9, 0.02, 0.2, 1])('keep the mass at bandwidth %f', async (bandwidth) => {
    const result = await means(square, { ...on, bandwidth }, coarse);
    expectClose(integral(result), 13.5, 1e-4);
    expect(warningCodes(result)).toEqual([]);
  });

  // Under global correction the bandwidth in w(u) is clamped, and its kinks limit the quadrature.
  test.each([
    ['none', 1e-4],
    ['local', 1e-4],
    ['global', 1e-3],
  ])('are right for adaptive kernels with correction %s', async (edge, tolerance) => {
    const pattern = pointPattern(clusteredPoints(60), { window: unitSquare });
    const options = { bandwidth: 0.3, adaptive: { pilotBandwidth: 0.1 }, edge };
    const want = await supersampled(pattern, options, coarse, 6);
    expectClose((await means(pattern, { ...on, ...options }, coarse)).values, want, tolerance, 60);
  });
});

describe.each(edges)('with correction %s', (edge) => {
  test.each([0.02, 0.1, 0.3, 5])('Gaussians of bandwidth %f are averaged', async (bandwidth) => {
    await expectSupersampled(square, { bandwidth, edge }, coarse, bandwidth < 0.1 ? 6 : 2);
    await expectSupersampled(
      square,
      { bandwidth: tilted(1.5 * bandwidth), edge },
      coarse,
      bandwidth < 0.1 ? 6 : 2,
    );
  });

  test.each([0.1, 0.5, 4])('Beta kernels of radius %f are averaged', async (bandwidth) => {
    for (const kernel of ['quartic', { beta: 3.5 }]) {
      await expectSupersampled(square, { bandwidth, kernel, edge }, { width: 5, height: 4 }, 12);
    }
  });

  test.each(['gaussian', 'quartic', { beta: 3 }])('%j works on the line and in a slice', async (kernel) => {
    const line = pointPattern({ x: data.x }, { window: [0, 1] });
    const box = pointPattern({ ...data, z: data.x.map((x) => 0.3 + x / 3) }, { window: [0, 0, 0, 1, 1, 1] });
    for (const bandwidth of [0.15, 0.6]) {
      await expectSupersampled(line, { kernel, bandwidth: bandwidth / 10, edge }, { width: 10 }, 200);
      await expectSupersampled(line, { kernel, bandwidth, edge }, { width: 40 }, 20);
      await expectSupersampled(
        box,
        { kernel, bandwidth, edge },
        { width: 3, height: 3, z: 0.55 },
        bandwidth < 0.5 ? 20 : 4,
      );
    }
  });

  test.each(['lonlat', 'mercator'])('a %s grid is averaged over true cells', async (projection) => {
    const pattern = pointPattern(
      { x: data.x.map((x) => 10 + x / 10), y: data.y.map((y) => 60 + y / 20) },
      { coordinates: 'lonlat', window: [10, 60, 10.1, 60.05] },
    );
    for (const bandwidth of [0.3, 2])
      await expectSupersampled(pattern, { bandwidth, edge }, { ...coarse, projection }, 3);
  });
});

test.each(['box', 'epanechnikov', { beta: 0.5 }])('the rim of %j is integrated exactly', async (kernel) => {
  const points = pointsOf([Float64Array.from(data.x), Float64Array.from(data.y)]);
  for (const bandwidth of [0.03, 0.7]) {
    const want = [];
    for (let cell = 0; cell < 48; cell++) {
      const [column, row] = [cell % 8, Math.floor(cell / 8)];
      const window = windowOf(rectangle(column / 8, row / 6, (column + 1) / 8, (row + 1) / 6));
      const masses = await referenceEdgeWeights(
        { window, kernel: resolveKernel(kernel), bandwidth, points },
        control(0),
      );
      want.push(48 * masses.reduce((sum, mass, j) => sum + data.weight[j] * mass, 0));
    }
    expectClose((await means(square, { kernel, bandwidth, edge: 'none' }, coarse)).values, want, 1e-5, 13.5);
  }
});

test.each(['box', { beta: 0.5 }])('%j keeps its mass over very many cells', async (kernel) => {
  const pattern = pointPattern([[0.3, 0.6]], { window: unitSquare });
  expectClose(
    integral(await means(pattern, { kernel, bandwidth: 0.5 }, { width: 300, height: 300 })),
    1,
    1e-5,
  );
});

test('a kernel narrower than the rounding of its position keeps its mass', async () => {
  const far = pointPattern(
    [
      [5e8 + 0.5, 5e8 + 0.5],
      [5e8 + 0.3, 5e8 + 0.7],
    ],
    { window: [5e8, 5e8, 5e8 + 1, 5e8 + 1] },
  );
  expectClose(integral(await means(far, { bandwidth: 1e-11 }, coarse)), 2, 1e-4);
  const globe = pointPattern([[10.03, 60.02]], { coordinates: 'lonlat', window: [10, 60, 10.1, 60.05] });
  const [want, got] = await Promise.all(
    [1e-3, 1e-11].map((bandwidth) => means(globe, { bandwidth }, coarse)),
  );
  expectClose(got.values, want.values, 1e-4, 1e-3);
});

test('a tiny kernel in a corner has the same mass under global correction at any scale', async () => {
  // Along each axis, ∫ φ / Φ over the half line is log 2.
  const corner = pointPattern([[0, 0]], { window: unitSquare });
  for (const bandwidth of [1e-9, 1e-4, 0.05]) {
    expectClose(integral(await means(corner, { bandwidth, edge: 'global' }, coarse)), Math.LN2 ** 2, 1e-4);
  }
});

describe('in a polygon', () => {
  const pattern = pointPattern(uniformPoints(300), { window: polygon(coast(200)) });
  const count = stateOf(pattern).points.count;

  test.each([1e-7, 0.004, 0.05, 0.3])('kernels of bandwidth %f keep their mass', async (bandwidth) => {
    for (const options of [{ bandwidth }, { bandwidth, kernel: 'box' }, { bandwidth: tilted(bandwidth) }]) {
      expectClose(
        territoryMass(pattern, await means(pattern, options, { width: 16, height: 16 })),
        count,
        1e-4,
      );
    }
  });

  test.each([0.03, 0.15])('cells within it hold true means at bandwidth %f', async (bandwidth) => {
    const grid = { width: 10, height: 10 };
    for (const edge of edges) {
      const want = await supersampled(pattern, { bandwidth, edge }, grid, 3);
      const raster = await means(pattern, { bandwidth, edge }, grid);
      const { values } = raster;
      const [territories, cellArea] = [territoryRings(pattern, raster), integral({ ...raster, values: [1] })];
      const isCell = (rings) =>
        rings.length > 0 &&
        rings.every((ring) => Math.abs(areaOf([ring]) * (areaOf([ring]) - cellArea)) < 1e-14);
      const whole = (_, cell) => isCell(territories[cell]);
      expect(want.filter(whole).length).toBeGreaterThan(30);
      expectClose(values.filter(whole), want.filter(whole), 1e-4, count / stateOf(pattern).window.size);
    }
  });

  test.each(edges)('a viewport shows the same values under correction %s', async (edge) => {
    const options = { bandwidth: 0.01, edge };
    const { values } = await means(pattern, options, { width: 16, height: 16, extent: unitSquare });
    const part = await means(pattern, options, { width: 8, height: 4, extent: [0, 0.25, 0.5, 0.5] });
    expectClose(
      part.values,
      values.filter((_, cell) => cell % 16 < 8 && cell >= 64 && cell < 128),
      1e-4,
      count,
    );
  });

  test('an island without a cell gets a counted warning', async () => {
    const rings = [rectangle(0, 0, 0.4, 1), rectangle(0.99, 0.99, 1, 1)];
    const window = { type: 'MultiPolygon', coordinates: rings.map((ring) => polygon(ring).coordinates) };
    const pair = pointPattern({ x: [0.2, 0.995], y: [0.5, 0.995] }, { window });
    const result = await means(pair, { bandwidth: 0.001 }, coarse);
    expectClose(territoryMass(pair, result), 1, 1e-4);
    expect(result.warnings).toEqual([
      { code: 'coarse-grid', message: expect.stringContaining('of 1 point ') },
    ]);
  });
});

test.each([
  [
    'across the antimeridian',
    [179, -1, -179, 1],
    [
      [179.999, 0],
      [-179.5, 0.5],
    ],
    3,
  ],
  [
    'round a pole',
    [-180, 80, 180, 90],
    [
      [0, 90],
      [179.9, 85],
      [30, 89.9],
    ],
    20,
  ],
  [
    'of the world',
    [-180, -60, 180, 60],
    [
      [179.99, 0],
      [0, 0],
      [-100, 50],
    ],
    100,
  ],
])('a window %s keeps its mass', async (_, window, places, bandwidth) => {
  const pattern = pointPattern(places, { coordinates: 'lonlat', window });
  const { values, extent, width, height } = await means(pattern, { bandwidth }, { width: 90, height: 20 });
  const lines = (count, a) =>
    Array.from({ length: count + 1 }, (_, k) => extent[a] + (k * (extent[a + 2] - extent[a])) / count);
  const areas = await cellAreas(stateOf(pattern), lines(width, 0), lines(height, 1), {
    pause: async () => {},
  });
  expectClose(
    values.reduce((sum, value, cell) => sum + value * areas[cell], 0),
    places.length,
    1e-3,
  );
});

describe.each([1e-2, 1e-4, 1e-6])('at tolerance %f, the tails of one heavy cluster hold', (tolerance) => {
  const count = 40_000;
  const heap = (x, y) => ({ x: new Float64Array(count).fill(x), y: new Float64Array(count).fill(y) });
  const grid = { width: 48, height: 48 };

  test('in the plane, at any width, height and place among the nodes', async () => {
    const random = seededRandom(1);
    for (let trial = 0; trial < 60; trial++) {
      const bandwidth = 0.2 * 60 ** random.uniform();
      const side = 60 + 3 * bandwidth * 1000 ** random.uniform();
      const [x, y] = [24 + random.uniform(), 24 + random.uniform()];
      // The point of no weight moves the mesh.
      const stray = [x, y].map((centre) => centre - bandwidth * random.uniform());
      const rows = [
        { x: stray[0], y: stray[1], weight: 0 },
        ...Array(500).fill({ x, y, weight: count / 500 }),
      ];
      const pattern = pointPattern(rows, { window: [-side, -side, side, side] });
      const { values } = await means(
        pattern,
        { bandwidth, tolerance, edge: 'none' },
        { ...grid, extent: [0, 0, 48, 48] },
      );
      const massIn = (k, centre) => normalMass((k - centre) / bandwidth, (k + 1 - centre) / bandwidth);
      const want = values.map((_, cell) => count * massIn(cell % 48, x) * massIn(Math.floor(cell / 48), y));
      expectClose(values, want, tolerance, count / pattern.windowSize);
    }
  });

  test.each([0.003, 0.015, 0.06])(
    'in degrees, at %f km, far from the middle of the window and its plane',
    async (bandwidth) => {
      const area = { coordinates: 'lonlat', window: [0, 38, 32, 58] };
      const view = { ...grid, projection: 'mercator', extent: [2.9975, 54.9985, 3.0026, 55.0016] };
      const pattern = pointPattern(heap(3, 55), area);
      const raster = await means(pattern, { bandwidth, tolerance }, view);
      const one = pointPattern({ x: [3], y: [55], weight: [count] }, area);
      const want = await bruteForceMeans(one, raster, 14, (at) =>
        intensityAt(one, { bandwidth, at, backend: 'reference' }),
      );
      expectClose(raster.values, want, tolerance + 1e-6, count / pattern.windowSize);
    },
  );
});

test('too many wide Beta kernels are sampled, with a warning', async () => {
  const pattern = pointPattern(uniformPoints(25000), { window: unitSquare });
  const result = await means(pattern, { bandwidth: tilted(0.6), kernel: 'box' }, { width: 32, height: 32 });
  expect(warningCodes(result)).toEqual(['sampled-means']);
  expectClose(integral(result), 25000, 1e-4);
});

test('any pattern, kernel and grid in a box keeps its mass', async () => {
  const unit = fc.oneof(fc.double({ min: 0, max: 1, noNaN: true }), fc.constantFrom(0, 0.5, 1));
  const cases = fc.record({
    places: fc.array(fc.tuple(unit, unit), { maxLength: 5 }),
    kernel: fc.constantFrom('gaussian', 'box', 'epanechnikov', 'quartic', { beta: 0.3 }, { beta: 60 }),
    power: fc.double({ min: -7, max: 6, noNaN: true }),
    matrix: fc.boolean(),
    scale: fc.constantFrom(1e-9, 1, 1e9),
    grid: fc.record({ width: fc.integer({ min: 1, max: 12 }), height: fc.integer({ min: 1, max: 12 }) }),
  });
  const keepsMass = async ({ places, kernel, power, matrix, scale, grid }) => {
    const pattern = pointPattern(
      places.map((place) => place.map((u) => u * scale)),
      { window: [0, 0, scale, scale] },
    );
    const h = scale * 10 ** power;
    const result = await means(pattern, { kernel, bandwidth: matrix ? tilted(h) : h }, grid);
    expect(result.values.every((value) => value >= 0)).toBe(true);
    expectClose(integral(result), places.length, 1e-4, 1);
  };
  await fc.assert(fc.asyncProperty(cases, keepsMass), { seed: 1, numRuns: 150 });
});
