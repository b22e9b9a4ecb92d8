// Large patterns go on lattices and in local planes. The exact sums in space, which `algorithm: 'tree'` takes, check them.
import { describe, expect, test } from 'vitest';
import { inLocalPlanes } from '../../src/engine/globe/local-planes.js';
import { placesOf } from '../../src/geometry/places.js';
import { fitIntensity, intensityAt } from '../../src/index.js';
import { hartleyTransforms } from '../../src/support/fourier.js';
import { fastBackends } from '../support/backends.js';
import { expectClose, worstError } from '../support/compare.js';
import { position } from './oracle.js';
import { patternIn, placesIn } from './places.js';

/** A distance that is out by 1% moves a Gaussian by 1% of its value at one deviation, and by no more than that of its peak. */
const onePercent = 1e-2;

test('the Hartley transform is its sum, for both rows', () => {
  const rows = [0, 1].map((row) => Float64Array.from({ length: 16 }, (_, k) => Math.sin(k * k + row)));
  const want = rows.map((row) =>
    row.map((_, k) =>
      row.reduce((sum, value, j) => sum + value * Math.SQRT2 * Math.cos((Math.PI * (j * k - 2)) / 8), 0),
    ),
  );
  hartleyTransforms(...rows);
  for (const row of [0, 1]) expectClose(rows[row], want[row], 1e-13, 1);
});

test('every place is in a plane that keeps its short distances to half a percent', async () => {
  const places = placesIn('world', 20_000, 40);
  const degrees = [0, 1].map((axis) => Float64Array.from(places, (place) => place[axis]));
  const parts = await inLocalPlanes(placesOf({ globe: { unit: 'km' } }, degrees), 'km', {
    pause: async () => {},
  });
  let worst = 0;
  for (const { plane, indices } of parts) {
    for (const i of indices) {
      const ends = [
        places[i],
        [places[i][0] + 0.01 * Math.cos(i), places[i][1] * (1 - 1e-4) + 1e-3 * Math.sin(i)],
      ];
      const length = ([a, b]) => Math.hypot(...a.map((value, axis) => value - b[axis]));
      worst = Math.max(
        worst,
        Math.abs(length(ends.map((end) => plane.forward(...end))) / length(ends.map(position)) - 1),
      );
    }
  }
  expect(parts.length).toBeGreaterThan(180);
  expect(worst).toBeLessThan(5e-3);
});

describe.each(fastBackends)('$backend', (on) => {
  const both = (pattern, options) =>
    Promise.all([
      intensityAt(pattern, { ...on, ...options, algorithm: 'lattice' }),
      intensityAt(pattern, { ...options, backend: 'cpu', algorithm: 'tree' }),
    ]);

  test.each([
    ['world', 900, 1e-4],
    ['world', 9000, 1e-4],
    ['United States', 200, 1e-4],
    ['sector of the pole', 400, 1e-2],
    ['frame across the date line', 600, 1e-2],
  ])('lattices in the %s at %i km, tolerance %f', async (name, bandwidth, tolerance) => {
    const [points, at] = [1, 2].map((seed) => placesIn(name, 500, bandwidth / 60, seed));
    const pattern = patternIn(name, points, { weight: points.map((_, j) => j % 4) });
    for (const options of [
      { at },
      { leaveOneOut: true },
      { at, adaptive: { pilotBandwidth: 2 * bandwidth, trim: 3 } },
    ]) {
      const [got, want] = await both(pattern, { ...options, bandwidth, tolerance });
      expectClose(
        got.values,
        want.values,
        options.adaptive ? onePercent : 10 * tolerance,
        750 / pattern.windowSize,
      );
    }
  });

  test.each([
    ['world', {}],
    ['belt', { leaveOneOut: true }],
    ['sector of the pole', { adaptive: { pilotBandwidth: 1000, trim: 2 } }],
  ])('local planes in the %s: %j', async (name, options) => {
    const pattern = patternIn(name, placesIn(name, 1000, 0.1));
    const [got, want] = await both(pattern, { ...options, bandwidth: 5 });
    const error = worstError(got.values, want.values, 1 / (2 * Math.PI * 5 ** 2));
    expect(error).toBeLessThan(onePercent);
    // The planes were really taken.
    expect(error).toBeGreaterThan(2e-4);
  });
});

test('many points to a node get the smallest stencil, and a far tail is still right', async () => {
  const points = [
    ...placesIn('world', 70_000, 3).filter(([, y]) => y > 60),
    ...placesIn('world', 70_000, 5, 2).filter(([, y]) => y > 20),
    [0, -80],
  ];
  const model = await fitIntensity(
    patternIn('world', [...points, ...points.map(([x, y]) => [-x, Math.abs(y)])]),
    { bandwidth: 900 },
  );
  const at = [...placesIn('world', 100, 30, 3), [0, -80]];
  const [got, want] = [
    await model.at(at, { algorithm: 'lattice' }),
    await model.at(at, { algorithm: 'tree' }),
  ];
  expect(2 * points.length).toBeGreaterThan(2 ** 16);
  expectClose(got.values, want.values, 2e-3, (2 * points.length) / 5.1e8);
  const [own, exact] = [
    await model.at(undefined, { leaveOneOut: true }),
    await model.at([[0, -80]], {
      where: { mask: [...points, ...points].map((_, j) => j !== points.length - 1) },
      algorithm: 'direct',
    }),
  ];
  expect(exact.values[0]).toBeLessThan(1e-20);
  expectClose(own.values[points.length - 1], exact.values[0], 1e-3);
});
