import { describe, expect, test } from 'vitest';
import { scalePosition } from '../../src/render/colour-scale.js';
import { colourScale, legendSvg, renderFigure, toPixels } from '../../src/render/index.js';
import { scaleTicks } from '../../src/render/ticks.js';
import { bump, rasterOf } from './rasters.js';

const surface = (height) => rasterOf(100, 100, [0, 0, 1, 1], height);
const auto = (raster, options) => colourScale(raster, { transform: 'auto', ...options });
const withSpike = (raster, value) => ({ ...raster, values: raster.values.with(5, value) });
const arrows = (scale) => legendSvg(scale).match(/z" fill/g)?.length ?? 0;
const decades = surface((x) => 10 ** (6 * x));
// Clusters of four widths, each with the same mass, over a faint floor.
const clusters = surface((x, y) =>
  [0.2, 0.06, 0.02, 0.007].reduce((sum, sd, i) => sum + bump(0.2 + 0.2 * i, 0.5, sd)(x, y) / sd ** 2, 1e-3),
);

describe("'auto'", () => {
  test.each([
    ['a slope', 'linear', surface((x) => 5 + x)],
    ['one blob', 'sqrt', surface(bump(0.5, 0.5, 0.1))],
    ['clusters of many sizes', 'log', clusters],
    ['values of both signs', 'linear', surface((x) => Math.sinh(20 * x - 5))],
  ])('puts %s on a %s scale, which paints the same when passed on', (_, transform, raster) => {
    expect(auto(raster).transform).toBe(transform);
    expect(toPixels(raster, auto(raster))).toEqual(toPixels(raster, { transform: 'auto' }));
  });

  test('shows the widest cluster beside the narrowest, and spends no colours on the floor', () => {
    const scale = auto(clusters);
    expect(scalePosition(scale)(1 / 0.2 ** 2)).toBeGreaterThan(0.25);
    expect(scale.domain[0]).toBeGreaterThan(0.1);
  });

  test.each([1, 1e-9, 1e9, -1])('does not stretch a narrow range, times %d', (factor) => {
    const position = scalePosition(auto(surface((x) => factor * (0.8016 + 0.0014 * x))));
    expect(Math.abs(position(factor * 0.803) - position(factor * 0.8016))).toBeLessThan(0.01);
  });

  test('lets an extreme cell run past the end, unless it is all there is', () => {
    const [slope, even] = [surface((x) => x), surface(() => 1)];
    expect(auto(withSpike(slope, 1e9))).toMatchObject({ domain: [0, 0.995], beyond: 'high' });
    expect(auto(withSpike(even, 1e3)).domain[1]).toBe(1e3);
  });

  test.each([
    [0, [0, 1]],
    [NaN, [0, 1]],
    [0.9, [0, 1]],
    [4, [0, 8]],
    [-4, [-8, 0]],
  ])('gives the constant %d the domain %j', (value, domain) => {
    expect(auto(surface(() => value))).toEqual({
      scheme: 'inferno',
      transform: 'linear',
      domain,
      reverse: false,
    });
  });

  test('keeps a given domain, and takes no logarithm of zero', () => {
    expect(auto(clusters, { domain: [0, 2e4] })).toMatchObject({ transform: 'sqrt', domain: [0, 2e4] });
  });
});

describe("'quantile'", () => {
  const scale = colourScale(decades, { transform: 'quantile' });

  test('gives each colour an equal share of the cells', () => {
    for (const share of [0.1, 0.5, 0.9])
      expect(scalePosition(scale)(10 ** (6 * share))).toBeCloseTo(share, 1);
  });

  test('gives many zeros one colour', () => {
    const position = scalePosition(
      colourScale(
        surface((x) => Math.max(0, x - 0.6)),
        { transform: 'quantile' },
      ),
    );
    expect(position(0)).toBe(0);
    expect(position(0.2)).toBeCloseTo(0.5, 1);
  });

  test('has round ticks, each where its value lies', () => {
    const ticks = scaleTicks(JSON.parse(JSON.stringify(scale)), 60);
    expect(ticks.map(({ label }) => label)).toEqual(expect.arrayContaining(['10', '1,000', '100,000']));
    for (const { label, position } of ticks) {
      expect(position).toBeCloseTo(Math.log10(label.replace(/,/g, '')) / 6, 1);
    }
  });

  test('refuses breaks that are missing or out of order', () => {
    for (const breaks of [undefined, [0.5, 0.2]]) {
      expect(() => legendSvg({ transform: 'quantile', domain: [0, 1], breaks })).toThrow(/breaks must be/);
    }
  });
});

test('a legend has an arrow at each end that values run past', () => {
  const domains = [[0, 1e6], [0, 100], [10, 100]]; // prettier-ignore
  expect(domains.map((domain) => arrows(colourScale(decades, { domain })))).toEqual([0, 1, 2]);
});

test('legends and figures name the amount', () => {
  expect(legendSvg({ domain: [0, 1] }, { unit: 'km', amount: 'megawatts' })).toContain('>megawatts per km²<');
  const [named, labelled] = [{ amount: 'MW' }, { label: 'MW per unit area' }].map(
    (options) => renderFigure(decades, { ...options, width: 200 }).data,
  );
  expect(Buffer.compare(Buffer.from(named), Buffer.from(labelled))).toBe(0);
});

test('a hole is drawn only where it is a pixel thick', () => {
  const strip = (low, high, half) => [[low, 0.505 - half], [high, 0.505 - half], [high, 0.505 + half], [low, 0.505 + half]]; // prettier-ignore
  const draw = (half) => {
    const isInHole = (x, y) => x > 0.2 && x < 0.8 && Math.abs(y - 0.505) < half;
    const raster = surface((x, y) => (isInHole(x, y) ? NaN : 1));
    const outline = {
      type: 'Polygon',
      coordinates: [strip(0, 1, 0.4), ...(half ? [strip(0.2, 0.8, half)] : [])],
    };
    return Buffer.from(renderFigure(raster, { outline, width: 200 }).data);
  };
  expect([0.002, 0.01].map((half) => draw(half).equals(draw(0)))).toEqual([true, false]);
});
