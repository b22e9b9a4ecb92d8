import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { intensity, intensityAt } from '../../src/estimators/intensity.js';
import { pointPattern } from '../../src/pattern/point-pattern.js';
import { stateOf } from '../../src/pattern/state.js';
import { backends } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { polygon } from '../support/patterns.js';
import { emptyIn, expectError, multiPolygon, rectangle } from './support.js';

const lonlat = { coordinates: 'lonlat' };
const [radius, eccentricity, radians] = [6378.137, 0.08181919084262149, Math.PI / 180];

/** The closed form for the area between two meridians and two parallels of WGS 84, in km². */
function groundArea(width, south, north) {
  const fromEquator = (latitude) => {
    const sine = eccentricity * Math.sin(latitude * radians);
    return (sine / (1 - sine * sine) + Math.atanh(sine)) / (2 * eccentricity);
  };
  return radius ** 2 * (1 - eccentricity ** 2) * width * radians * (fromEquator(north) - fromEquator(south));
}

/** The straight line through the ellipsoid, which over a few kilometres is the distance on it. */
function chord(...positions) {
  const [a, b] = positions.map((position) => {
    const [lambda, phi] = position.map((degrees) => degrees * radians);
    const normal = radius / Math.sqrt(1 - (eccentricity * Math.sin(phi)) ** 2);
    const fromAxis = normal * Math.cos(phi);
    return [
      fromAxis * Math.cos(lambda),
      fromAxis * Math.sin(lambda),
      normal * (1 - eccentricity ** 2) * Math.sin(phi),
    ];
  });
  return Math.hypot(...a.map((each, i) => each - b[i]));
}

const parallel = (latitude, from = -180) =>
  Array.from({ length: 12 }, (_, i) => [((from + 30 * i + 180) % 360) - 180, latitude]);

describe('windows', () => {
  test.each([
    ['a small box', [6, 53, 6.01, 53.01], groundArea(0.01, 53, 53.01), [6, 6.01]],
    ['a continent', [-125, 24, -66, 50], groundArea(59, 24, 50), [-125, -66]],
    ['a box across 180°', [170, -20, -175, -10], groundArea(15, -20, -10), [170, 185]],
    ['a ring across it', polygon(rectangle(-175, -20, 170, -10)), groundArea(15, -20, -10), [170, 185]],
    [
      'a ring split there',
      multiPolygon([rectangle(-180, 0, -175, 5)], [rectangle(170, 0, 180, 5)]),
      groundArea(15, 0, 5),
      [170, 185],
    ],
    [
      'a hole beyond it',
      polygon(rectangle(170, 0, -170, 5), rectangle(-175, 1, -174, 2)),
      groundArea(20, 0, 5) - groundArea(1, 1, 2),
      [170, 190],
    ],
    ['0° to 360°', [200, 10, 210, 20], groundArea(10, 10, 20), [200, 210]],
    ['0° to 360° across 0°', polygon(rectangle(355, 10, 5, 20)), groundArea(10, 10, 20), [-5, 5]],
    ['a box likewise', [355, 10, 5, 20], groundArea(10, 10, 20), [-5, 5]],
    ['a cap as a box', [-180, 80, 180, 90], groundArea(360, 80, 90), [-180, 180]],
    ['a cap as a rectangle', polygon(rectangle(-180, -90, 180, -80)), groundArea(360, -90, -80), [-180, 180]],
    ['a cap as a ring', polygon(parallel(-80, 15)), groundArea(360, -90, -80), [-180, 180]],
    [
      'a ring from −180° to 180°',
      polygon([...parallel(80), [180, 80]]),
      groundArea(360, 80, 90),
      [-180, 180],
    ],
    ['a belt', polygon(parallel(70, 5), parallel(80, 100)), groundArea(360, 70, 80), [-180, 180]],
    ['a sector', [-100, 85, 100, 90], groundArea(200, 85, 90), [-100, 100]],
    ['the world', [-180, -90, 180, 90], groundArea(360, -90, 90), [-180, 180]],
  ])('%s', (_, window, area, [west, east]) => {
    const pattern = emptyIn(window, lonlat);
    expectClose(pattern.windowSize, area, 3e-6);
    expect([pattern.extent[0], pattern.extent[2]]).toEqual([west, east]);
    expectClose(emptyIn(pattern.outline(), lonlat).windowSize, area, 3e-6);
    expectClose(emptyIn(window, { ...lonlat, unit: 'm' }).windowSize, area * 1e6, 3e-6);
  });

  test('a cap has no edge along the antimeridian', () => {
    const { rings } = stateOf(emptyIn([-180, 80, 180, 90], lonlat)).window;
    const radii = rings.flatMap((ring) =>
      [...ring].flatMap((x, i) => (i % 2 ? [] : Math.hypot(x, ring[i + 1]))),
    );
    expectClose(Math.min(...radii), Math.max(...radii), 1e-9);
  });

  test('edges are straight in degrees, and longitudes may be in either convention', () => {
    const on = [
      [-97.3, 24],
      [-97.3, 50],
      [235, 31],
      [-66, 50],
    ];
    const off = [
      [-97.3, 24 - 1e-9],
      [-97.3, 50 + 1e-9],
    ];
    const pattern = pointPattern([...on, ...off], { window: [-125, 24, -66, 50], ...lonlat });
    expect([...pattern.columns().x]).toEqual(on.map(([x]) => x));
  });

  test('the bounding box goes the short way round', () => {
    expect(
      pointPattern(
        [
          [179, 0],
          [-178, 1],
        ],
        lonlat,
      ).extent,
    ).toEqual([179, 0, 182, 1]);
    expect(
      pointPattern(
        [
          [359, 0],
          [2, 1],
        ],
        lonlat,
      ).extent,
    ).toEqual([-1, 0, 2, 1]);
  });

  test('distortion is reported from 1%, which is 16° from the centre', () => {
    expect(warningCodes(emptyIn([-11, -11, 11, 11], lonlat))).toEqual([]);
    expect(warningCodes(emptyIn([-12, -12, 12, 12], lonlat))).toEqual(['distortion']);
    expect(warningCodes(emptyIn([-180, 75, 180, 90], lonlat))).toEqual([]);
    expect(warningCodes(emptyIn([-180, -1, 180, 1], lonlat))).toEqual(['distortion']);
  });
});

test('the plane keeps short distances anywhere, and can be undone', () => {
  const between = (min, max) => fc.integer({ min: min * 1000, max: max * 1000 }).map((each) => each / 1000);
  const share = between(0, 1);
  const property = fc.property(between(-180, 180), between(-90, 89.9), share, share, (west, south, u, v) => {
    const { projection } = stateOf(emptyIn([west, south, west + 0.1, south + 0.1], lonlat));
    const [a, b] = [
      [west + 0.1 * u, south + 0.1 * v],
      [west + 0.05, south + 0.03],
    ];
    const [[x0, y0], [x1, y1]] = [projection.forward(...a), projection.forward(...b)];
    expectClose(Math.hypot(x1 - x0, y1 - y0), chord(a, b), 1e-5, 1e-3);
    expect(chord(projection.inverse(x0, y0), a)).toBeLessThan(1e-9);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

describe('mistaken coordinates', () => {
  const metres = [230_000, 560_000, 270_000, 620_000];
  test.each([
    ['swapped points', [[53.2, 6.7]], { window: [6, 53, 7, 54], ...lonlat }, /swapped/],
    ['swapped past the pole', [[37, -122]], lonlat, /swapped/],
    ['a swapped window', [[-122, 37]], { window: [36, -123, 38, -121], ...lonlat }, /window.*swapped/],
    ['swapped metres', [[590_000, 250_000]], { window: metres }, /swapped/],
    ['GeoJSON in metres', { type: 'Point', coordinates: [250_000, 590_000] }, {}, /coordinates: 'planar'/],
    ['a window in metres', [[6.7, 53.2]], { window: metres, ...lonlat }, /same system/],
    ['degrees against metres', [[6.7, 53.2]], { window: metres }, /different coordinate systems/],
    [
      'metres against degrees',
      [[250_000, 590_000]],
      { window: [6, 53, 7, 54] },
      /different coordinate systems/,
    ],
  ])('%s', (_, data, options, message) => {
    expectError(() => pointPattern(data, options), 'coordinate-mismatch', message);
  });

  test('a stray value is a bad point, and points that are merely outside are a warning', () => {
    expectError(
      () =>
        pointPattern(
          [
            [6, 53],
            [7, 54],
            [-999, -999],
          ],
          lonlat,
        ),
      'invalid-point',
      /Point 2/,
    );
    expect(warningCodes(pointPattern([[8, 52]], { window: [6, 53, 7, 54], ...lonlat }))).toEqual([
      'outside-window',
    ]);
    expect(warningCodes(pointPattern([[0.5, 1.5]], { window: [0, 0, 2, 1] }))).toEqual(['outside-window']);
  });
});

describe.each(backends)('$backend', (on) => {
  test.each([
    ['at 60° north', [10, 60], [10.01, 60.005], [9.8, 59.9, 10.2, 60.1]],
    ['across 180°', [179.996, -17], [-179.997, -17], [179.9, -17.1, -179.9, -16.9]],
    ['over the pole', [0, 89.996], [180, 89.996], [-180, 89.9, 180, 90]],
  ])('a kernel has its ground size %s', async (_, point, place, window) => {
    const pattern = pointPattern([point], { window, ...lonlat });
    const { values } = await intensityAt(pattern, { bandwidth: 1, at: [place], ...on });
    expectClose(values, [Math.exp(-0.5 * chord(point, place) ** 2) / (2 * Math.PI)], 1e-4);
  });

  test('a raster holds the mass on the ground', async () => {
    const pattern = pointPattern(
      [
        [179.5, 60.2],
        [-179.9, 61],
      ],
      { window: [179, 60, -179, 61], ...lonlat },
    );
    const { values, ...raster } = await intensity(pattern, {
      bandwidth: 20,
      grid: { width: 50, height: 50 },
      ...on,
    });
    expect(raster).toMatchObject({ extent: [179, 60, 181, 61], projection: 'lonlat', unit: 'km' });
    const cellArea = (row) => groundArea(0.04, 60 + row / 50, 60 + (row + 1) / 50);
    expectClose(
      values.reduce((mass, value, cell) => mass + value * cellArea(Math.floor(cell / 50)), 0),
      2,
      1e-3,
    );
  });
});
