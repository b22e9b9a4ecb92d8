import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { figureSvg, renderFigure } from '../../src/render/index.js';
import { warningCodes } from '../support/compare.js';
import { polygon } from '../support/patterns.js';
import { pixelAt, rasterOf } from './rasters.js';

const raster = rasterOf(9, 9, [0, 0, 10, 10], (x, y) => x + 2 * y);
const small = { width: 300 };
const panels = (...titles) => titles.map((title) => ({ raster, title }));
const bytes = ({ data }) => Buffer.from(data).toString('base64');
const textsOf = (svg) => [...svg.matchAll(/<text[^>]*>(.*?)<\/text>/g)].map((match) => match[1]);

describe('text in pixels', () => {
  test('Latin, Greek and Cyrillic letters each have a glyph of their own', () => {
    const titles = [...'?aăắạsșšλάΩДЖийїқ'];
    const figures = titles.map((title) => renderFigure(raster, { ...small, title }));
    expect(new Set(figures.map(bytes)).size).toBe(titles.length);
    expect(figures.flatMap(warningCodes)).toEqual([]);
  });

  test('powers and typography need no warning', () => {
    expect(renderFigure(raster, { ...small, label: '10⁻³ per km², “ﬁr” – CO₂…' }).warnings).toEqual([]);
  });

  test.each(['title', 'subtitle', 'label'])('another script in the %s is reported', (name) => {
    const { warnings } = renderFigure(raster, { ...small, [name]: 'Oak 樫' });
    expect(warnings).toEqual([
      { code: 'missing-glyphs', message: expect.stringMatching(/lacks 樫\. An SVG/) },
    ]);
  });

  test('panels whose titles cannot be drawn are numbered', () => {
    const figure = renderFigure(panels('松', 'Вяз'), small);
    expect(figure.warnings[0].message).toContain('1 is "松", 2 is "Вяз"');
    expect(bytes(figure) === bytes(renderFigure(panels('1. ?', '2. Вяз'), small))).toBe(true);
  });
});

describe('figureSvg', () => {
  test('keeps text as text, in any script', () => {
    const svg = figureSvg(panels('松 بلوط', '</text><script>"&\0'), { ...small, label: 'สน' });
    expect(textsOf(svg)).toEqual(
      expect.arrayContaining(['松 بلوط', '&#60;/text&#62;&#60;script&#62;&#34;&#38; ', 'สน']),
    );
    expect(svg).not.toMatch(/<script|NaN|undefined/);
  });

  test.each([1, 3, 5])('has the size of the pixels, with %i panels', (count) => {
    const maps = panels(...'abcde'.slice(0, count));
    const { width, height } = renderFigure(maps, small);
    expect(figureSvg(maps, small)).toContain(`viewBox="0 0 ${width} ${height}"`);
    expect(width).toBe(300 * Math.min(count, 3));
  });

  test('has the same colours in the same place, and none outside the outline', () => {
    const outline = polygon([
      [0, 0],
      [10, 0],
      [0, 10],
    ]);
    const options = { ...small, outline };
    const [, left, top, png] = figureSvg(raster, options).match(/<image x="(\d+)" y="(\d+)".*?base64,(.*?)"/);
    const [image, figure] = [decode(Buffer.from(png, 'base64')), renderFigure(raster, options)];
    expect([...pixelAt(image, 30, 150)]).toEqual([...pixelAt(figure, +left + 30, +top + 150)]);
    expect(pixelAt(image, 150, 30)[3]).toBe(0);
  });

  test('draws a few points as circles, and a crowd as an image', () => {
    const circles = (count) => {
      const x = Float64Array.from({ length: count }, (_, i) => (10 * i) / count);
      return figureSvg(raster, { ...small, points: { x, y: x } }).split('<circle').length - 1;
    };
    expect([circles(3), circles(30_000)]).toEqual([6, 0]);
  });

  test('names what is wrong with a panel', () => {
    expect(() => figureSvg([{ raster, titel: 'a' }])).toThrow(/titel/);
    expect(() => figureSvg([raster])).toThrow(/figureSvg/);
  });
});
