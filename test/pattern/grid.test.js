import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { resolveLocations } from '../../src/pattern/locations.js';
import { pointPattern } from '../../src/pattern/point-pattern.js';
import { stateOf } from '../../src/pattern/state.js';
import { targetPoints } from '../../src/geometry/targets.js';
import { cellCentres, cellLocator } from '../../src/raster/cells.js';
import { resolveGrid } from '../../src/raster/grid.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { polygon, unitSquare } from '../support/patterns.js';
import { emptyIn, expectError, multiPolygon, rectangle } from './support.js';

const lonlat = { coordinates: 'lonlat' };
const gridOf = (window, grid, options) => resolveGrid(stateOf(emptyIn(window, options)), grid);
/** A raster of each cell's planar coordinate along one axis. */
const rasterOf = (grid, axis = 0) => grid.toRaster(targetPoints(grid.targets).axes[axis].slice());

describe('the grid option', () => {
  test.each([
    [[0, 0, 3, 1], {}, {}, 512, 171],
    [[0, 0, 1, 4], {}, {}, 128, 512],
    [[0, 0, 1, 1e6], {}, {}, 1, 512],
    [[0, 0, 3, 1], { width: 30 }, {}, 30, 10],
    [[0, 0, 3, 1], { height: 30 }, {}, 90, 30],
    [[0, 0, 3, 1], { extent: [0, 0, 1, 2] }, {}, 256, 512],
    [[0, 1e-3], {}, {}, 512, 1],
    [[0, 9], { width: 2000, extent: [1, 2] }, {}, 2000, 1],
    [[10, 59.5, 11, 60.5], { height: 64 }, lonlat, 32, 64],
    [[-180, -90, 180, 90], { width: 32, projection: 'mercator' }, lonlat, 32, 32],
  ])('%j with %j has near-square cells', (window, grid, options, width, height) => {
    expect(gridOf(window, grid, options)).toMatchObject({ width, height });
  });

  test.each([
    [{ widht: 5 }, /Did you mean "width"/],
    [{ width: 0 }, /grid.width/],
    [{ height: 2.5 }, /grid.height/],
    [{ extent: [0, 0, 1] }, /grid.extent/],
    [{ extent: [1, 0, 0, 1] }, /grid.extent/],
    [{ extent: [0, 0, '1', 1] }, /grid.extent/],
    [{ extent: [1, 0, 1 + 1e-15, 1], width: 99, height: 9 }, /grid.extent/],
    [{ cells: 'center' }, /Did you mean "centre"/],
    [{ projection: 'mercator' }, /'lonlat'/],
    [{ z: 1 }, /3 dimensions/],
    [256, /an object/],
  ])('%j is refused', (grid, message) =>
    expectError(() => gridOf(unitSquare, grid), 'invalid-option', message),
  );

  test('other refusals', () => {
    expectError(() => gridOf(unitSquare, { width: 1e5 }), 'too-large', /cells/);
    expectError(() => gridOf([0, 1], { height: 2 }), 'invalid-option', /line/);
    expectError(() => gridOf([0, 0, 0, 1, 1, 1], { z: 2 }), 'invalid-option', /grid.z/);
    expectError(() => gridOf([0, 86, 9, 89], { projection: 'mercator' }, lonlat), 'invalid-option', /85/);
    expectError(() => gridOf(unitSquare, { extent: [0, 0, 1e5, 1e5] }, lonlat), 'invalid-option', /degrees/);
  });

  test('a line and a slice', () => {
    expect([...rasterOf(gridOf([0, 2], { width: 3, extent: [0, 3] })).values]).toEqual([0.5, 1.5, NaN]);
    const slice = (z) => [...rasterOf(gridOf([0, 0, 2, 1, 1, 4], { width: 1, z }), 2).values];
    expect([slice(undefined), slice(2.5)]).toEqual([[3], [2.5]]);
  });

  test.each(['lonlat', 'mercator'])('targets, planar and locate agree on a %s lattice', (projection) => {
    const grid = gridOf([170, 40, -170, 70], { width: 7, height: 5, projection }, lonlat);
    const [x, y] = [0, 1].map((axis) => rasterOf(grid, axis).values);
    x.forEach((_, cell) => {
      const place = [(cell % 7) + 0.5, Math.floor(cell / 7) + 0.5];
      expect(grid.planar(...place)).toEqual([x[cell], y[cell]]);
      expectClose(grid.locate(x[cell], y[cell]), place, 1e-10);
    });
  });
});

describe('masks', () => {
  test('a cell has a value just where a point at its centre would be kept', () => {
    const corner = fc.tuple(fc.nat(12), fc.nat(12));
    const triangles = fc.array(fc.tuple(fc.tuple(corner, corner, corner)), { maxLength: 4 });
    const property = fc.property(triangles, fc.constantFrom(1, 0.1, 1e-7), (polygons, scale) => {
      const all = [[rectangle(3, 3, 9, 9), rectangle(4, 5, 7, 8)], ...polygons];
      const window = multiPolygon(
        ...all.map((rings) => rings.map((ring) => ring.map((v) => v.map((c) => c * scale)))),
      );
      // The centres are at whole numbers, so many lie on the boundary.
      const extent = [0.5, -1.5, 11.5, 13.5].map((each) => each * scale);
      const raster = rasterOf(gridOf(window, { width: 11, height: 15, extent }));
      const centres = [...raster.values.keys()].map((cell) => [
        ((cell % 11) + 1) * scale,
        (Math.floor(cell / 11) - 1) * scale,
      ]);
      const filled = [...raster.values.keys()].filter((cell) => !Number.isNaN(raster.values[cell]));
      expect(filled).toEqual([...pointPattern(centres, { window }).indices()]);
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test('a world viewport shows a window on both sides of the antimeridian', () => {
    const grid = gridOf(
      polygon(rectangle(120, -10, -120, 10)),
      { width: 6, height: 1, extent: [-180, -5, 180, 5] },
      lonlat,
    );
    expect([...rasterOf(grid).values].map(Number.isFinite)).toEqual([true, false, false, false, false, true]);
  });
});

describe('cells', () => {
  test('are half-open, but for the outer edges', () => {
    const locate = cellLocator({ width: 4, height: 2, extent: [0, 0, 4, 2] });
    expect([locate(0, 0), locate(1, 1), locate(0.999, 0.999), locate(4, 2)]).toEqual([0, 5, 0, 7]);
    expect([locate(-0.001, 1), locate(1, 2.001), locate(NaN, 1)]).toEqual([-1, -1, -1]);
  });

  test('follow the tiles of Web Mercator', () => {
    const lattice = {
      width: 2,
      height: 2,
      extent: [90, -85.0511287798, 270, 85.0511287798],
      projection: 'mercator',
    };
    expectClose(cellCentres(lattice).y, [-66.5132604431, 66.5132604431], 1e-10);
    expect(cellLocator(lattice)(-100, 1)).toBe(3);
  });
});

describe('the at option', () => {
  const state = stateOf(pointPattern([[0.5, 0.5]], { window: unitSquare }));
  const pairs = [
    [0.9, 0.1],
    [2, 2],
    [0.1, 0.9],
  ];

  test.each([
    [pairs],
    [{ x: [0.9, 2, 0.1], y: Float32Array.of(0.1, 2, 0.9) }],
    [pairs.map(([x, y]) => ({ x, y }))],
    [{ type: 'MultiPoint', coordinates: pairs }],
  ])('keeps its order, and counts those outside, in form %#', (at) => {
    const locations = resolveLocations(state, at);
    expect([...locations.arrange(locations.targets.points.axes[0])]).toEqual([0.9, 2, 0.1]);
    expect(warningCodes(locations)).toEqual(['outside-window']);
  });

  test('may be empty', () => expect(resolveLocations(state, []).targets.points.axes).toHaveLength(2));

  test.each([
    [
      [
        [0, 0],
        [0, NaN],
      ],
      undefined,
      /location 1 has y = NaN/,
    ],
    [[0.5, 0.5], undefined, /\[\[x, y\], …\]/],
    [[[0, -1e200]], undefined, /location 0 has y = -1e\+200/],
    [null, undefined, /option at must be/],
    [pairs, true, /leaveOneOut/],
    [undefined, 'yes', /true or false/],
  ])('%j with leaveOneOut %j is refused', (at, leaveOneOut, message) => {
    expectError(() => resolveLocations(state, at, leaveOneOut), 'invalid-option', message);
  });
});
