import { describe, expect, test } from 'vitest';
import {
  fitIntensity,
  intensity,
  intensityAt,
  pointPattern,
  relativeRiskAt,
  selectBandwidth,
} from '../../src/index.js';
import { rowAreas } from '../../src/raster/row-areas.js';
import { sum } from '../../src/support/arrays.js';
import { seededRandom } from '../../src/support/random.js';
import { backends, fastBackends } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { edgeWeight, integral, kernel, position, sums } from './oracle.js';
import { boxesOf, patternIn, placesIn, windows } from './places.js';

/** A local plane is true to 0.46% in distance, which moves an edge weight by less than this. */
const onGround = 2e-3;
const weightsOf = (name, places, h) => places.map((place, j) => edgeWeight(place, h(j), boxesOf(name), 48));

describe.each(backends)('$backend', (on) => {
  test.each([
    // From the lengths of a degree on WGS 84, each of these offsets is 100 km.
    ['at 60°N', [20, 60], [20, 60.8975], [21.7921, 60]],
    ['across the date line', [179.6, 0], [-179.50168, 0], [179.6, -0.90437]],
    ['over the pole', [30, 89.6], [-150, 89.5047], [30, 88.7047]],
  ])('a kernel is round %s', async (_, point, ...at) => {
    const result = await intensityAt(patternIn('world', [point]), { ...on, bandwidth: 100, at });
    expectClose(result.values, [0, 1].fill(Math.exp(-0.5) / (2 * Math.PI * 1e4)), 2e-4);
    expect([result.backend, result.warnings]).toEqual([on.backend, []]);
  });

  describe.each(Object.keys(windows))('in the %s', (name) => {
    test.each([25, 400, 5000])('each edge correction follows its formula at %i km', async (h) => {
      const [points, at] = [1, 2].map((seed) => placesIn(name, 30, Math.min(10, h / 60), seed));
      const weight = points.map((_, j) => 1 + (j % 3));
      const pattern = patternIn(name, points, { weight });
      const [ofPoints, ofPlaces] = [points, at].map((places) => weightsOf(name, places, () => h));
      const plain = sums(
        points,
        at,
        () => h,
        (j) => weight[j],
      );
      const wanted = {
        none: plain,
        global: plain.map((value, i) => value / ofPlaces[i]),
        local: sums(
          points,
          at,
          () => h,
          (j) => weight[j] / ofPoints[j],
        ),
      };
      for (const [edge, want] of Object.entries(wanted)) {
        const { values } = await intensityAt(pattern, { ...on, bandwidth: h, edge, at });
        expectClose(values, want, edge === 'none' ? 1e-4 : onGround, 60 / pattern.windowSize);
      }
    });
  });

  test.each(['world', 'sector of the pole'])(
    'the adaptive estimate in the %s is Algorithm 1',
    async (name) => {
      const points = placesIn(name, 60, 3);
      const pattern = patternIn(name, points);
      const { values, bandwidth, pilotBandwidth } = await intensityAt(pattern, { ...on, adaptive: true });
      const criterion = (h) => sum(sums(points, points, h).map((value) => 1 / value));
      expectClose(
        criterion(() => pilotBandwidth),
        pattern.windowSize,
        3e-3,
      );
      const kept = weightsOf(name, points, () => pilotBandwidth);
      const pilots = sums(
        points,
        points,
        () => pilotBandwidth,
        (j) => 1 / kept[j],
      );
      const centre = Math.exp(sum(pilots.map(Math.log)) / points.length);
      const h = (j) => bandwidth * Math.sqrt(centre / pilots[j]);
      expectClose(criterion(h), pattern.windowSize, 3e-3);
      const edgeWeights = weightsOf(name, points, h);
      expectClose(
        values,
        sums(points, points, h, (j) => 1 / edgeWeights[j]),
        onGround,
      );
    },
  );

  test.each(['local', 'global', 'none'])(
    'the likelihood under %s correction is its formula',
    async (edge) => {
      const [name, h] = ['sector of the pole', 500];
      const points = placesIn(name, 25, 4);
      const kept = weightsOf(name, points, () => h);
      const logs = sums(
        points,
        points,
        () => h,
        (j) => (edge === 'local' ? 1 / kept[j] : 1),
        true,
      ).map((value, i) => Math.log(edge === 'global' ? value / kept[i] : value));
      const corrected = (place) =>
        sums(points, [place], () => h)[0] / edgeWeight(place, h, boxesOf(name), 24);
      const mass = {
        local: () => 25,
        none: () => sum(kept),
        global: () => integral(corrected, boxesOf(name), 36),
      };
      const options = { ...on, method: 'likelihood', edge, bandwidths: [h] };
      const { criterion } = await selectBandwidth(patternIn(name, points), options);
      expect(Math.abs(criterion[0] - (sum(logs) - mass[edge]()))).toBeLessThan(0.02);
    },
  );

  test('a standard error and a relative risk are those of round kernels', async () => {
    const [points, at] = [1, 2].map((seed) => placesIn('world', 40, 2, seed));
    const type = points.map((_, j) => j % 2);
    const pattern = patternIn('world', points, { type });
    const { standardError } = await intensityAt(pattern, { ...on, bandwidth: 600, at, standardError: true });
    const squares = at.map((place) =>
      sum(points.map((each) => kernel(position(each), position(place), 600) ** 2)),
    );
    expectClose(standardError, squares.map(Math.sqrt), 1e-3, 40 / pattern.windowSize);
    const risk = await relativeRiskAt(pattern, { ...on, bandwidth: 2000, at: points, cases: 1 });
    const [controls, cases] = [0, 1].map((group) =>
      sums(
        points,
        points,
        () => 2000,
        (j) => +(type[j] === group),
      ),
    );
    expectClose(
      risk.values,
      cases.map((value, i) => Math.log(value / controls[i])),
      1e-3,
      1,
    );
    expect(warningCodes(risk)).not.toContain('distortion');
  });
});

/** Clusters of three sizes, whose offsets in kilometres are laid on the ground about a place. */
function clustersAbout([longitude, latitude]) {
  const random = seededRandom(5);
  const [east, north] = [longitude, latitude].map((angle) => (angle * Math.PI) / 180);
  return Array.from({ length: 600 }, (_, j) => {
    const spread = [4, 15, 60][j % 3];
    const [across, up] = [30 * (j % 3) - 20 + spread * random.normal(), spread * random.normal()];
    const [angle, bearing] = [Math.hypot(across, up) / 6385, Math.atan2(across, up)];
    const sine = Math.sin(north) * Math.cos(angle) + Math.cos(north) * Math.sin(angle) * Math.cos(bearing);
    const turn = Math.atan2(
      Math.sin(bearing) * Math.sin(angle),
      Math.cos(north) * Math.cos(angle) - Math.sin(north) * Math.sin(angle) * Math.cos(bearing),
    );
    return [((((east + turn) * 180) / Math.PI + 540) % 360) - 180, (Math.asin(sine) * 180) / Math.PI];
  });
}

function massOf(map) {
  const areas = rowAreas(map);
  return sum(map.values.map((value, cell) => value * areas[Math.floor(cell / map.width)]));
}

describe.each(fastBackends)('$backend', (on) => {
  test('clusters get the same bandwidths at the pole and on the date line as anywhere else', async () => {
    const fits = [];
    for (const centre of [
      [20, 45],
      [0, 90],
      [180, -65],
    ]) {
      const pattern = patternIn('world', clustersAbout(centre));
      const { score, bandwidth } = await fitIntensity(pattern, { ...on, multiscale: true });
      fits.push({
        score,
        bandwidth,
        chosen: (await selectBandwidth(pattern, { ...on, method: 'likelihood' })).bandwidth,
      });
    }
    for (const fit of fits.slice(1)) {
      expectClose(fit.chosen, fits[0].chosen, 1e-2);
      // The folds are drawn by position, so they differ.
      expectClose(fit.score, fits[0].score, 1e-2);
      expectClose(fit.bandwidth, fits[0].bandwidth, 0.15);
    }
  });

  test.each([
    ['world', { multiscale: true }],
    ['belt', { multiscale: true }],
    ['sector of the pole', { bandwidth: 30 }],
    ['United States', { bandwidth: 200, adaptive: { pilotBandwidth: 300 } }],
  ])('cell means in the %s keep the mass: %j', async (name, options) => {
    const pattern = patternIn(name, placesIn(name, 300, 1));
    expectClose(
      massOf(await intensity(pattern, { ...on, ...options, grid: { width: 90, cells: 'mean' } })),
      300,
      1e-3,
    );
  });
});

test.each([20, 500])(
  'cell means under global correction are those of the values, at %i km',
  async (bandwidth) => {
    const pattern = patternIn('United States', placesIn('United States', 40, 0.3));
    const extent = [-68, 48, -66, 50];
    const options = { bandwidth, edge: 'global' };
    const coarse = await intensity(pattern, {
      ...options,
      grid: { extent, width: 1, height: 1, cells: 'mean' },
    });
    const fine = await intensity(pattern, { ...options, grid: { extent, width: 128, height: 128 } });
    expectClose(massOf(coarse), massOf(fine), 3e-3);
  },
);

test('metres give what kilometres do', async () => {
  const points = placesIn('belt', 200, 1);
  for (const bandwidth of [40, 400]) {
    const [inKm, inM] = await Promise.all(
      [1, 1000].map((metres) =>
        intensity(patternIn('belt', points, {}, { unit: metres > 1 ? 'm' : 'km' }), {
          bandwidth: bandwidth * metres,
          grid: { width: 60 },
        }),
      ),
    );
    expectClose(
      inM.values.map((value) => value * 1e6),
      inKm.values,
      1e-4,
      200 / 5e8,
    );
  }
});

test('methods that stay in the plane keep the warning, and a small window has none', async () => {
  const pattern = patternIn('United States', placesIn('United States', 50, 2));
  const warns = async (options) => warningCodes(await intensityAt(pattern, options)).includes('distortion');
  const planar = [
    { kernel: 'epanechnikov' },
    { bandwidth: 'scott' },
    {
      bandwidth: [
        [900, 0],
        [0, 400],
      ],
    },
  ];
  const onGlobe = [
    {},
    { adaptive: true },
    { bandwidth: 'likelihood' },
    { bandwidth: 90 },
    { multiscale: true },
  ];
  for (const options of [...planar, ...onGlobe]) expect(await warns(options)).toBe(planar.includes(options));
  expect(pointPattern([[1, 50]], { window: [0, 45, 10, 55], coordinates: 'lonlat' }).warnings).toEqual([]);
});

test('a pattern with no points, and one with a single point, have estimates', async () => {
  const empty = await intensity(patternIn('belt', []), { bandwidth: 300, grid: { width: 8 } });
  expect(new Set(empty.values)).toEqual(new Set([0]));
  const pattern = patternIn('world', [[10, 10]]);
  expectClose(
    (await selectBandwidth(pattern)).bandwidth,
    Math.sqrt(pattern.windowSize / (2 * Math.PI)),
    1e-3,
  );
});
