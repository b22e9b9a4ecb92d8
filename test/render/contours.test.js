import { describe, expect, test } from 'vitest';
import { contours, isolines } from '../../src/render/index.js';
import { expectClose } from '../support/compare.js';
import { areaOf, bump, rasterOf, signedArea } from './rasters.js';

const vertices = ({ geometry }) => geometry.coordinates.flat(geometry.type === 'MultiPolygon' ? 2 : 1);
const distances = (feature, x0, y0) => vertices(feature).map(([x, y]) => Math.hypot(x - x0, y - y0));
const expectCircle = (feature, x0, y0, radius, tolerance) => {
  const radii = distances(feature, x0, y0);
  expect(radii.length).toBeGreaterThan(20);
  expectClose(
    radii,
    radii.map(() => radius),
    tolerance,
  );
};

describe('contours', () => {
  test.each([
    [0, 1],
    [5e6, 1],
    [0, 1e-9],
  ])('lie on a Gaussian’s circles, at offset %d and scale %d', (offset, size) => {
    const at = (value) => offset + size * value;
    const raster = rasterOf(200, 130, [0, 0, 12, 11].map(at), bump(at(7), at(5), size));
    expectCircle(contours(raster, { levels: [Math.exp(-2)] }).features[0], at(7), at(5), 2 * size, 2e-3);
    for (const feature of contours(raster, { mass: [0.5, 0.95] }).features) {
      const radius = size * Math.sqrt(-2 * Math.log(1 - feature.properties.mass));
      expectCircle(feature, at(7), at(5), radius, 5e-3);
      expectClose(
        [feature.properties.area, areaOf(feature)],
        [1, 1].map(() => Math.PI * radius ** 2),
        1e-2,
      );
    }
  });

  test('keep the order given, report the mass within, and may be empty', () => {
    const { features } = contours(rasterOf(99, 99, [-6, -6, 6, 6], bump(0, 0, 1)), { levels: [2, 0.25] });
    expect(features[0]).toMatchObject({ properties: { level: 2, mass: 0 }, geometry: { coordinates: [] } });
    expectClose(features[1].properties.mass, 0.75, 1e-2);
  });

  test('wind as RFC 7946 asks, or as d3-geo does, and leave NaN out as holes', () => {
    const raster = rasterOf(40, 40, [0, 0, 4, 4], (x, y) =>
      Math.max(Math.abs(x - 2), Math.abs(y - 2)) < 1 ? NaN : 1,
    );
    const areas = (options) => contours(raster, options).features[0].geometry.coordinates[0].map(signedArea);
    expectClose(areas({ levels: [0] }), [16, -4], 2e-3);
    expectClose(areas({ levels: [0], winding: 'd3' }), [-16, 4], 2e-3);
    expectClose(areas({ levels: [2], side: 'below' }), [16, -4], 2e-3);
    expect(isolines(raster, { levels: [0] }).features[0].geometry.coordinates).toEqual([]);
  });

  test('do not touch themselves where values equal the level', () => {
    const counts = {
      values: Float64Array.of(3, 3, 3, 0, 2, 0, 3, 3, 3),
      width: 3,
      height: 3,
      extent: [0, 0, 3, 3],
    };
    const corners = vertices(contours(counts, { levels: [2] }).features[0]).slice(1);
    expect(new Set(corners.map(String)).size).toBe(corners.length);
  });

  test('cover the low values on request', () => {
    const [feature] = contours(
      rasterOf(50, 50, [0, 0, 1, 1], (x) => x),
      { levels: [0.3], side: 'below' },
    ).features;
    expectClose([areaOf(feature), feature.properties.area, feature.properties.mass], [0.3, 0.3, 0.09], 2e-3);
  });

  test('follow the rows of a Web Mercator raster', () => {
    const raster = rasterOf(200, 300, [0, 20, 40, 75], bump(20, 50, 5), {
      projection: 'mercator',
      unit: 'km',
    });
    expectCircle(contours(raster, { levels: [Math.exp(-2)] }).features[0], 20, 50, 10, 2e-3);
  });

  test.each(['lonlat', 'mercator'])('weigh %s cells by their area on the ground', (projection) => {
    // Half the area from the equator to 80° lies south of 29.5°, where sin φ is half of sin 80°.
    const raster = rasterOf(4, 4000, [0, 0, 10, 80], (_, y) => 1 - y * 1e-9, { projection, unit: 'km' });
    const [feature] = contours(raster, { mass: [0.5] }).features;
    expectClose(Math.max(...vertices(feature).map(([, y]) => y)), 29.5, 6e-3);
  });

  test.each([
    ['km', 510_065_622],
    ['m', 510_065_622e6],
  ])('give the area of the Earth in %s²', (unit, area) => {
    const globe = rasterOf(8, 8, [-180, -90, 180, 90], () => 1, { projection: 'lonlat', unit });
    expectClose(contours(globe, { mass: [1] }).features[0].properties.area, area, 1e-6);
  });

  test.each([170, 170.03, 169.95])('are cut at the antimeridian, on a grid from %d°', (west) => {
    const raster = rasterOf(200, 200, [west, -10, west + 20, 10], bump(181, 0, 2), {
      projection: 'lonlat',
      unit: 'km',
    });
    const levels = [Math.exp(-2)];
    const [cut] = contours(raster, { levels }).features;
    const [whole] = contours(raster, { levels, antimeridian: 'keep' }).features;
    expectCircle(whole, 181, 0, 4, 2e-3);
    expectClose(areaOf(cut), areaOf(whole), 1e-4);
    const spans = cut.geometry.coordinates.map(([ring]) =>
      [Math.min, Math.max].map((end) => end(...ring.map(([x]) => x))),
    );
    expectClose(spans.flat(), [177, 180, -180, -175], 1e-4);
    expect([spans[0][1], spans[1][0]]).toEqual([180, -180]);

    const [lines] = isolines(raster, { levels }).features;
    const unwrapped = lines.geometry.coordinates.map((line) => line.map(([x, y]) => [(x + 360) % 360, y]));
    expect(unwrapped).toHaveLength(2);
    expectCircle({ geometry: { coordinates: unwrapped } }, 181, 0, 4, 2e-3);
  });

  test('as lines, close on themselves or end at the window', () => {
    const surface = (x, y) => (y < 0 ? NaN : bump(-3, 3, 0.5)(x, y) + bump(3, 0, 0.5)(x, y));
    const [feature] = isolines(rasterOf(100, 100, [-5, -5, 5, 5], surface), {
      levels: [Math.exp(-2)],
    }).features;
    const [open, closed] = feature.geometry.coordinates;
    expect(closed[0]).toEqual(closed.at(-1));
    expectCircle({ geometry: { coordinates: [open] } }, 3, 0, 1, 1e-2);
    expectClose(Math.abs(open[0][0] - open.at(-1)[0]), 2, 1e-2);
  });

  test.each([
    [{}, /either levels or mass/],
    [{ levels: [1], mass: [0.5] }, /either levels or mass/],
    [{ mass: [50] }, /mass\[0\] must be above 0 and at most 1/],
    [{ levels: [1, NaN] }, /levels\[1\]/],
    [{ mass: [0.5] }, /not negative/],
  ])('%j is an error', (options, message) => {
    expect(() =>
      contours(
        rasterOf(2, 2, [-1, -1, 1, 1], (x) => x),
        options,
      ),
    ).toThrow(message);
  });
});
