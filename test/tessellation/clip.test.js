import fc from 'fast-check';
import polygonClipping from 'polygon-clipping';
import { describe, expect, test } from 'vitest';
import { areaInConvex, areaInRectangle, coverOf } from '../../src/geometry/window/clip.js';
import { polygonWindow, signedArea } from '../../src/geometry/window/window.js';
import { sum } from '../../src/support/arrays.js';
import { expectClose } from '../support/compare.js';

const ringAbout = (x, y, count, radiusAt, turn = 0) =>
  Array.from({ length: count }, (_, i) => {
    const angle = turn + (2 * Math.PI * i) / count;
    return [x + radiusAt(angle) * Math.cos(angle), y + radiusAt(angle) * Math.sin(angle)];
  });
const windowOf = (...rings) => polygonWindow(rings.map((ring) => Float64Array.from(ring.flat())));

const coast = ringAbout(0, 0, 400, (angle) => 1 + 0.3 * Math.sin(7 * angle) + 0.1 * Math.cos(61 * angle));
const lake = ringAbout(0.1, 0, 9, () => 0.3).reverse();

describe('the area of a window within a convex ring', () => {
  const window = windowOf(coast, lake);

  test('agrees with a general polygon intersection', () => {
    const number = (min, max) => fc.integer({ min: min * 1000, max: max * 1000 }).map((n) => n / 1000);
    const shapes = fc.tuple(
      number(-1.5, 1.5),
      number(-1.5, 1.5),
      number(-2, 0.5),
      fc.integer({ min: 3, max: 9 }),
    );
    const agrees = ([x, y, logRadius, corners]) => {
      const convex = ringAbout(x, y, corners, () => 10 ** logRadius, 0.3);
      const rings = polygonClipping.intersection([coast, lake], [convex]).flat();
      const want = sum(rings.map((ring) => signedArea(Float64Array.from(ring.flat()))));
      expectClose(areaInConvex(window, convex.flat()), want, 1e-9, 100 ** logRadius);
    };
    fc.assert(fc.property(shapes, agrees), { seed: 1, numRuns: 150 });
  });

  test('adds up over a grid, and is exactly zero outside', () => {
    const edge = (i) => -1.5 + (3 * i) / 90;
    const areas = Array.from({ length: 8100 }, (_, cell) => {
      const [column, row] = [cell % 90, Math.floor(cell / 90)];
      return areaInRectangle(window, edge(column), edge(row), edge(column + 1), edge(row + 1));
    });
    expectClose(sum(areas), window.size, 1e-12);
    expect(areas.filter((area) => area > 0 && area < 1e-14)).toEqual([]);
  });

  test('keeps the digits of a tiny ring far from the origin', () => {
    const far = windowOf([
      [5e6, 5e6],
      [5e6 + 1024, 5e6],
      [5e6, 5e6 + 1024],
    ]);
    const square = [-1, -1, 1, -1, 1, 1, -1, 1].map((value) => value * 1e-10);
    expectClose(areaInConvex(far, square, 5e6 + 10, 5e6 + 10), 4e-20, 1e-12);
    expectClose(areaInConvex(far, square, 5e6 + 10, 5e6), 2e-20, 1e-12);
  });
});

test('the cover of a thin slanting window holds all of it and little else', () => {
  const strip = windowOf([
    [0, 0],
    [1e-3, 0],
    [1, 1],
    [1 - 1e-3, 1],
  ]);
  const cover = coverOf(strip);
  expectClose(sum(cover.map(({ min, max }) => areaInRectangle(strip, ...min, ...max))), strip.size, 1e-9);
  expect(sum(cover.map(({ size }) => size))).toBeLessThanOrEqual(4 * strip.size);
});
