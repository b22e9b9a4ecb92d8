import { describe, expect, test } from 'vitest';
import { fillMask, strokeMask } from '../../src/render/figure/mask.js';
import { renderFigure } from '../../src/render/index.js';
import { sum } from '../../src/support/arrays.js';
import { expectClose } from '../support/compare.js';
import { polygon } from '../support/patterns.js';
import { pixelAt, rasterOf } from './rasters.js';

// Red and blue stand apart from the paper and the ink. The bar's own ends are cut off with the figure's foot.
const colours = { scheme: ['#0000ff', '#ff0000'], domain: [0, 1], width: 400 };
const isRed = ([red, green, blue]) => red > 200 && green < 9 && blue < 55;
const isMap = ([red, green, blue]) => red + blue > 245 && green < 9;

function find(figure, matches) {
  const [xs, ys] = [[], []];
  for (let y = 0; y < figure.height - 40; y++) {
    for (let x = 0; x < figure.width; x++)
      if (matches(pixelAt(figure, x, y))) [xs[xs.length], ys[ys.length]] = [x, y];
  }
  const [[left, right], [top, bottom]] = [xs, ys].map((all) => [
    all.reduce((a, b) => Math.min(a, b)),
    all.reduce((a, b) => Math.max(a, b)) + 1,
  ]);
  return { left, top, width: right - left, height: bottom - top, count: xs.length };
}

describe('masks', () => {
  const box = { left: 3, top: -2, width: 40, height: 40 };

  test('cover the area of a polygon with a hole, and only what is in the box', () => {
    const square = (low, high) => [
      [low, low],
      [high, low],
      [high, high],
      [low, high],
    ];
    expectClose(
      sum(fillMask([square(5.25, 30.5), square(10, 20)], box, 'evenodd').coverage),
      25.25 ** 2 - 100,
      1e-6,
    );
    expectClose(sum(fillMask([square(-1e9, 1e9), square(10, 20)], box, 'nonzero').coverage), 1600, 1e-6);
  });

  test('cover the area of a line', () => {
    expectClose(
      sum(
        strokeMask(
          [
            [
              [8, 4],
              [38, 26.5],
            ],
          ],
          box,
          3,
        ).coverage,
      ),
      37.5 * 3 + Math.PI * 1.5 ** 2,
      0.01,
    );
  });
});

describe('renderFigure', () => {
  test.each([
    [[0, 0, 30, 10], {}, 3],
    [[0, 55, 20, 65], { projection: 'lonlat' }, 1],
    [[0, 0, 60, 60], { projection: 'mercator' }, Math.PI / 3 / Math.log(2 + Math.sqrt(3))],
  ])('draws %j %j at its true shape', (extent, rest, aspect) => {
    const map = find(
      renderFigure(
        rasterOf(9, 9, extent, () => 0, rest),
        colours,
      ),
      isMap,
    );
    expectClose(map.width / map.height, aspect, 0.01);
  });

  test('has north up, NaN blank and every pixel opaque', () => {
    const raster = rasterOf(4, 4, [0, 0, 4, 4], (x, y) => (x < 1 && y < 1 ? NaN : Number(x > 3 && y > 2)));
    const figure = renderFigure(raster, colours);
    const [map, red] = [find(figure, isMap), find(figure, isRed)];
    expectClose(
      [red.left - map.left, red.top - map.top, red.height],
      [0.75, 0, 0.5].map((share) => share * map.width),
      1,
      1,
    );
    expectClose(map.count / map.width / map.height, 15 / 16, 0.005);
    expect(figure.data.every((byte, i) => i % 4 < 3 || byte === 255)).toBe(true);
  });

  test('fills the outline to its very edge, across the antimeridian too', () => {
    const raster = rasterOf(60, 60, [175, -5, 185, 5], (x, y) => (x - 180 + y < 0 ? 1 : NaN), {
      projection: 'lonlat',
    });
    const map = find(
      renderFigure(raster, {
        ...colours,
        outline: polygon([
          [175, -5],
          [-175, -5],
          [175, 5],
        ]),
      }),
      isRed,
    );
    expectClose(map.count / map.width / map.height, 0.5, 0.01);
  });

  test('puts points where they lie', () => {
    const raster = rasterOf(9, 9, [0, 0, 10, 10], () => 0);
    const figure = renderFigure(raster, { ...colours, width: 800, points: { x: [2], y: [7] } });
    const map = find(
      renderFigure(raster, { ...colours, width: 800 }),
      ([red, , blue]) => red === 0 && blue === 255,
    );
    const dot = pixelAt(
      figure,
      Math.floor(map.left + 0.2 * map.width),
      Math.floor(map.top + 0.3 * map.width),
    );
    expect(dot[1]).toBeGreaterThan(100);
  });

  test('draws a raster on the line as a curve from zero', () => {
    const curve = find(
      renderFigure(
        rasterOf(200, 1, [0, 0, 1, 1], (x) => x),
        colours,
      ),
      isMap,
    );
    expectClose(curve.count / curve.width / curve.height, 0.5, 0.03);
  });

  test('keeps a long title on the sheet, and names the unit', () => {
    const raster = rasterOf(9, 9, [0, 0, 1, 1], () => 0, { projection: 'lonlat', unit: 'km' });
    const figure = renderFigure(raster, { ...colours, title: 'Zürich 東京 '.repeat(50) });
    const title = find({ ...figure, height: 75 }, ([red]) => red < 200);
    expect(title.width).toBeGreaterThan(340);
    expect(title.left + title.width).toBeLessThan(385);
    const drawn = (label) => Buffer.from(renderFigure(raster, { ...colours, label }).data);
    expect([drawn('Points per km²'), drawn('Points per m²')].map((each) => each.equals(drawn()))).toEqual([
      true,
      false,
    ]);
  });
});
