import { createRequire } from 'node:module';
import fc from 'fast-check';
import { feature as fromTopology } from 'topojson-client';
import { describe, expect, test } from 'vitest';
import { expectClose, warningCodes } from '../support/compare.js';
import { polygon } from '../support/patterns.js';
import { emptyIn, expectError, multiPolygon, rectangle, star } from './support.js';

const ringOf = (...numbers) => numbers.flatMap((x, i) => (i % 2 ? [] : [[x, numbers[i + 1]]]));
const field = rectangle(0, 0, 100, 100);
/** The field, with a loop of area side² / 2 beyond its north-east corner. */
const looped = (side) => ringOf(0, 0, 100, 0, 100, 100 + side, 100 + side, 100, 0, 100);
const bowTie = (x, side) => ringOf(x, 0, x + side, side, x + side, 0, x, side);

describe('repaired windows', () => {
  test.each([
    [
      'a loop',
      polygon(looped(2)),
      10_002,
      /1 defect.* 0\.02% .*ring 0 of polygon 0 crosses itself at \(100, 100\)/,
    ],
    ['a loop just under 1%', polygon(looped(14)), 10_098, /0\.97%/],
    [
      'a twisted hole',
      polygon(
        field,
        bowTie(10, 4).map(([x, y]) => [x, y + 5]),
      ),
      9992,
      /ring 1 .*\(12, 7\)/,
    ],
    [
      'twisted islets',
      multiPolygon([field], [bowTie(110, 2)], [bowTie(120, 4)]),
      10_010,
      /2 defects.*largest: ring 0 of polygon 2 .*\(122, 2\)/,
    ],
    ['an island as a hole', polygon(field, rectangle(200, 0, 300, 100)), 20_000, /50% .*\(200, 0\).*island/],
    ['an island after a flat ring', polygon(ringOf(0, 0, 1, 1), field), 10_000, /island/],
    ['a small hole first', polygon(rectangle(1, 1, 3, 3), field), 9996, /0\.04% .*left out/],
    [
      'a pond on such an island',
      polygon(field, rectangle(200, 0, 210, 10), rectangle(202, 2, 204, 4)),
      10_096,
      /left out/,
    ],
    [
      'a hole that sticks out',
      polygon(field, rectangle(90, 10, 101, 20)),
      9900,
      /0\.101% .*sticks out.*\(10[01], [12]0\)/,
    ],
    [
      'overlapping holes',
      polygon(field, rectangle(10, 10, 40, 40), rectangle(20, 10, 50, 40)),
      8800,
      /6\.82% .*overlaps/,
    ],
  ])('%s', (_, window, area, message) => {
    const pattern = emptyIn(window);
    expectClose(pattern.windowSize, area, 1e-12);
    expect(new Set(warningCodes(pattern))).toEqual(new Set(['repaired-window']));
    expect(pattern.warnings.at(-1).message).toMatch(message);
    expect(emptyIn(pattern.outline()).warnings).toEqual([]);
  });

  test('a long boundary may have thousands of slight twists', () => {
    const ring = star(8000, () => 1);
    for (let i = 0; i < ring.length; i += 4) [ring[i], ring[i + 1]] = [ring[i + 1], ring[i]];
    const pattern = emptyIn(polygon(ring));
    expectClose(pattern.windowSize, Math.PI, 1e-5);
    expect(pattern.warnings).toEqual([
      { code: 'repaired-window', message: expect.stringMatching(/crosses itself at/) },
    ]);
  });

  test('an island across the antimeridian stays beside its mainland', () => {
    const rings = [rectangle(177, -18, 179, -16), rectangle(-179.5, -17, -179, -16)];
    const [listed, proper] = [polygon(...rings), multiPolygon(...rings.map((ring) => [ring]))].map((window) =>
      emptyIn(window, { coordinates: 'lonlat' }),
    );
    expect(listed.outline()).toEqual(proper.outline());
  });

  test.each([
    ['a loop just over 1%', polygon(looped(15)), /crosses itself at \(100, 100\)/],
    ['loops that add up', multiPolygon([looped(12)], [bowTie(200, 12)]), /polygon 0 crosses/],
    [
      'a bow tie with a slight twist before it',
      polygon(ringOf(0, 1, -1, 0, 0, -1, -1, 2, 0, 2, 98, 100, 98, 2, 0, 100)),
      /\(49, 51\)/,
    ],
    ['a wide strip right across', polygon(field, rectangle(-5, 40, 105, 60)), /hole outside/],
  ])('%s is refused', (_, window, message) => expectError(() => emptyIn(window), 'invalid-window', message));
});

describe.each([
  ['states-10m', 'lonlat'],
  ['states-albers-10m', 'planar'],
])('damaged outlines of %s', (file, coordinates) => {
  const atlas = createRequire(import.meta.url)(`us-atlas/${file}.json`);
  const outlines = fromTopology(atlas, atlas.objects.states)
    .features.filter(({ geometry }) => geometry.type === 'Polygon' && geometry.coordinates[0].length > 100)
    .map(({ geometry }) => geometry.coordinates[0].slice(1));
  const speck = ([x, y], size) => rectangle(x - size, y - size, x + size, y + size);
  // Each spoils the rings near vertex i of the first, over a length that is small beside the state.
  const damages = {
    swap: ([ring], i) => ring.splice(i, 2, ring[i + 1], ring[i]),
    spike: ([ring], i, size) => ring.splice(i, 0, ring[i], [ring[i][0] + size, ring[i][1] - size]),
    knot: ([ring], i, size) =>
      ring.splice(i, 0, ring[i], ...[0, 2, 1, 3].map((k) => speck(ring[i], size)[k])),
    retrace: ([ring], i) => ring.splice(i, 0, ring[i], ring[i + 1]),
    overhang: (rings, i, size) => rings.push(speck(rings[0][i], size)),
    island: (rings, i, size) => rings.push(speck([rings[0][i][0] + 3000 * size, rings[0][i][1]], size)),
    sliver: (rings, i) => rings.push(rings[0].slice(i, i + 2)),
  };

  test('keep their area, say what was repaired and come out sound', () => {
    const damage = fc.tuple(fc.constantFrom(...Object.keys(damages)), fc.nat());
    const choices = [fc.nat(outlines.length - 1), fc.array(damage, { minLength: 1, maxLength: 4 })];
    const property = fc.property(...choices, (state, harms) => {
      const outline = outlines[state];
      const xs = outline.map(([x]) => x);
      const size = (Math.max(...xs) - Math.min(...xs)) / 2000;
      const rings = [[...outline]];
      // Between long edges, as along a surveyed border, a swap is no small defect.
      const isFine = (i) =>
        outline.slice(i - 1, i + 3).every(([x, y]) => Math.hypot(x - xs[i], y - outline[i][1]) < 60 * size);
      const places = [...outline.keys()].slice(1, -2).filter(isFine);
      fc.pre(places.length > 0);
      const placed = harms.map(([name, n]) => [name, places[n % places.length]]).sort((a, b) => b[1] - a[1]);
      for (const [name, i] of placed) damages[name](rings, i, size);
      const [sound, repaired] = [[outline], rings].map((each) => emptyIn(polygon(...each), { coordinates }));
      expectClose(repaired.windowSize, sound.windowSize, 3e-3);
      if (harms.some(([name]) => name === 'island'))
        expect(warningCodes(repaired)).toContain('repaired-window');
      const again = emptyIn(repaired.outline(), { coordinates });
      expect(warningCodes(again)).not.toContain('repaired-window');
      expectClose(again.windowSize, repaired.windowSize, 1e-9);
    });
    fc.assert(property, { seed: 5, numRuns: 100 });
  });
});
