import { describe, expect, test } from 'vitest';
import {
  colourRamp,
  colourScale,
  legendSvg,
  overlayBounds,
  schemes,
  toCanvas,
  toImageData,
  toPixels,
} from '../../src/render/index.js';
import { formatNumber } from '../../src/render/ticks.js';
import { pixelAt } from './rasters.js';

const row = (...values) => ({
  values: Float64Array.from(values),
  width: values.length,
  height: 1,
  extent: [0, 0, 2, 3],
});
const greys = ['#000000', '#ffffff'];
const reds = (pixels) => [...pixels.data.filter((_, i) => i % 4 === 0)];

describe('colour scales', () => {
  test('span several rasters, passing over NaN and infinities', () => {
    expect(colourScale([row(3, NaN, 4), row(2, Infinity, 9)]).domain).toEqual([2, 9]);
  });

  test.each([
    ['linear', [0.01, 5], [0, 5]],
    ['linear', [-2, 5], [-2, 5]],
    ['linear', [4, 4 + 1e-14], [0, 4 + 1e-14]],
    ['linear', [0, 0], [0, 1]],
    ['linear', [NaN], [0, 1]],
    ['log', [0, 1e-300, 300], [1, 300]],
    ['log', [0, 0], [1, 10]],
  ])('%s over %j has the domain %j', (transform, values, domain) => {
    expect(colourScale(row(...values), { transform }).domain).toEqual(domain);
  });

  test.each([
    ['linear', [0, 100], [-5, 20, 100, 900]],
    ['sqrt', [0, 100], [0, 4, 100, Infinity]],
    ['log', [1, 1e5], [0, 10, 1e5, 1e9]],
  ])('%s places values, and clamps them', (transform, domain, values) => {
    expect(reds(toPixels(row(...values), { scheme: greys, transform, domain }))).toEqual([0, 51, 255, 255]);
  });

  test('every scheme is opaque, and reverses', () => {
    for (const scheme of schemes) {
      const [ramp, reversed] = [false, true].map(
        (reverse) => new Uint32Array(colourRamp({ scheme, reverse }).buffer),
      );
      expect(colourRamp({ scheme }).every((byte, i) => i % 4 < 3 || byte === 255)).toBe(true);
      expect(new Set(ramp).size).toBeGreaterThan(150);
      expect(reversed.reverse()).toEqual(ramp);
    }
    expect([...colourRamp({ scheme: 'viridis' }).subarray(0, 4)]).toEqual([0x44, 0x01, 0x54, 255]);
    expect([...colourRamp({ scheme: ['#ff000000', '#ff0000'] }).subarray(0, 4)]).toEqual([255, 0, 0, 0]);
  });

  test.each([
    [{ scheme: 'virdis' }, /Did you mean "viridis"/],
    [{ scheme: ['red', 'bleu'] }, /scheme\[1\].*#ff8800/],
    [{ domain: [2, 1] }, /rising order/],
    [{ domain: [0, 1], transform: 'log' }, /above 0/],
    [{ colours: 1 }, /no option "colours"/],
  ])('%j is an error', (options, message) => {
    expect(() => toPixels(row(1), options)).toThrow(message);
  });
});

describe('pixels', () => {
  test('have north at the top, and NaN transparent', () => {
    const pixels = toPixels({ ...row(0, NaN, 1, 0.2), width: 2, height: 2 }, { scheme: greys });
    expect(pixelAt(pixels, 0, 0)).toEqual([255, 255, 255, 255]);
    expect(pixelAt(pixels, 0, 1)).toEqual([0, 0, 0, 255]);
    expect(pixelAt(pixels, 1, 1)[3]).toBe(0);
  });

  test('say what to use where there is no canvas', () => {
    for (const paint of [toImageData, toCanvas]) expect(() => paint(row(1))).toThrow(/Use toPixels/);
  });
});

describe('legends', () => {
  const texts = (svg) => [...svg.matchAll(/<text[^>]*>(.*?)<\/text>/g)].map((match) => match[1]);

  test.each([
    ['linear', [0, 0.42], ['0', '0.1', '0.2', '0.3', '0.4']],
    ['sqrt', [0, 100], ['0', '2', '10', '20', '50', '100']],
    ['log', [1e-7, 1e-4], ['10⁻⁷', '10⁻⁶', '10⁻⁵', '0.0001']],
  ])('give the unit and round ticks on a %s scale', (transform, domain, ticks) => {
    expect(texts(legendSvg({ transform, domain }, { unit: 'km' }))).toEqual(['Points per km²', ...ticks]);
  });

  test('keep a label as text', () => {
    const svg = legendSvg({ domain: [0, 1] }, { label: '"><script>a&b</script>\u0000' });
    expect(texts(svg)[0]).toBe('&#34;&#62;&#60;script&#62;a&#38;b&#60;/script&#62; ');
    expect(svg).not.toContain('<script');
  });

  test('write numbers for people', () => {
    expect([0, 0.1 + 0.2, -12000, 2.5e-7, 1e9].map((value) => formatNumber(value))).toEqual([
      '0',
      '0.3',
      '−12,000',
      '2.5×10⁻⁷',
      '10⁹',
    ]);
  });
});

describe('overlay bounds', () => {
  const raster = { extent: [170, -20, 190, -10] };

  test('come in each library’s order, and run on across the antimeridian', () => {
    const { maplibre, leaflet, deck } = overlayBounds({ ...raster, projection: 'mercator' });
    expect(maplibre.flat()).toEqual([170, -10, 190, -10, 190, -20, 170, -20]);
    expect(leaflet.flat()).toEqual([-20, 170, -10, 190]);
    expect(deck).toEqual(raster.extent);
  });

  test('refuse a raster that would not line up', () => {
    expect(() => overlayBounds({ ...raster, projection: 'lonlat' })).toThrow(/projection: 'mercator'/);
  });
});
