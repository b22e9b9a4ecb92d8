import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as render from '../../src/render/index.js';
import { LambdahatError } from '../../src/support/errors.js';
import { signedArea } from './rasters.js';

const junk = fc.constantFrom(null, NaN, -1, 'x', [], {}, [[NaN]], { type: 'Polygon', coordinates: [[[0]]] });
const mostly = (arbitrary) => fc.oneof({ weight: 14, arbitrary }, { weight: 1, arbitrary: junk });
const number = fc.oneof(fc.integer({ min: 0, max: 3 }), fc.double({ min: 0, max: 3 }), fc.double());
const extent = fc.constantFrom(
  [0, 0, 1, 1],
  [179.9, -80, 200, 85],
  [-181, 0, -179, 1],
  [1e9, 1e9, 1e9 + 1, 1e9 + 1e-3],
  [0, 0, 1e-9, 1e3],
  [0, -90, 360, 90],
  [0, 0, 0, 1],
);
const raster = fc
  .tuple(fc.integer({ min: 1, max: 6 }), fc.integer({ min: 1, max: 6 }))
  .chain(([width, height]) =>
    fc.record({
      values: fc
        .array(number, { minLength: width * height, maxLength: width * height })
        .map((all) => Float64Array.from(all)),
      width: mostly(fc.constant(width)),
      height: fc.constant(height),
      extent: mostly(extent),
      projection: fc.constantFrom(undefined, 'lonlat', 'mercator'),
    }),
  );
const some = (fields) =>
  fc.record(Object.fromEntries(Object.entries(fields).map(([name, each]) => [name, mostly(each)])), {
    requiredKeys: [],
  });
const colours = {
  scheme: fc.constantFrom(...render.schemes),
  transform: fc.constantFrom('linear', 'sqrt', 'log', 'auto', 'quantile'),
  domain: fc.tuple(number, number),
};
const contourOptions = fc.oneof(
  some({ levels: fc.array(number, { maxLength: 3 }), side: fc.constantFrom('above', 'below') }),
  some({ mass: fc.array(fc.double({ min: 0, max: 1 }), { maxLength: 3 }) }),
);

function holds(options, numRuns, check) {
  let answers = 0;
  const property = fc.property(mostly(raster), options, (given, chosen) => {
    const before = structuredClone(given);
    try {
      check(given, chosen);
      answers++;
    } catch (error) {
      if (!(error instanceof LambdahatError)) throw error;
    }
    expect(structuredClone(given)).toEqual(before);
  });
  fc.assert(property, { seed: 1, numRuns });
  expect(answers).toBeGreaterThan(numRuns / 10);
}

test('contours are closed, finite and wound rightly, or an error', () => {
  holds(contourOptions, 2000, (given, options) => {
    for (const { geometry, properties } of render.contours(given, options).features) {
      expect([...geometry.coordinates.flat(3), ...Object.values(properties)].every(Number.isFinite)).toBe(
        true,
      );
      for (const rings of geometry.coordinates) {
        expect(rings.map((ring) => ring.at(-1))).toEqual(rings.map((ring) => ring[0]));
        expect(rings.map((ring) => signedArea(ring) > 0)).toEqual(rings.map((_, i) => i === 0));
        if (given.projection) expect(rings.flat().every(([x]) => Math.abs(x) <= 180)).toBe(true);
      }
    }
    const lines = render.isolines(given, options).features.flatMap(({ geometry }) => geometry.coordinates);
    expect(lines.every((line) => line.length > 1)).toBe(true);
  });
});

test('only NaN is transparent and legends hold no NaN, or an error', () => {
  holds(some(colours), 500, (given, options) => {
    const { data } = render.toPixels(given, options);
    expect(data.filter((byte, i) => i % 4 === 3 && byte === 0).length).toBe(
      given.values.filter(Number.isNaN).length,
    );
    expect(render.legendSvg(render.colourScale(given, options))).not.toMatch(/NaN|Infinity|undefined/);
  });
});

test('a figure has its size, or an error', () => {
  const outline = fc
    .array(fc.tuple(number, number), { maxLength: 5 })
    .map((ring) => ({ type: 'Polygon', coordinates: [ring] }));
  const points = fc.array(number).map((x) => ({ x, y: x }));
  holds(
    some({ ...colours, title: fc.string({ unit: 'binary' }), outline, contours: outline, points }),
    300,
    (given, options) => {
      const { data, width, height } = render.renderFigure(given, { ...options, width: 200 });
      expect([width, data.length]).toEqual([200, 800 * height]);
    },
  );
});
