import { expect, test } from 'vitest';
import { rowAreas } from '../../src/raster/row-areas.js';
import { figureSvg, renderFigure } from '../../src/render/index.js';
import { expectClose } from '../support/compare.js';
import { pixelAt } from './rasters.js';

const colours = { scheme: ['#0000ff', '#ff0000'], domain: [0, 1], width: 600, smooth: false };

/** Cells of 5°, which are 1 where `isMarked`. */
function marked(extent, isMarked) {
  const [width, height] = [(extent[2] - extent[0]) / 5, (extent[3] - extent[1]) / 5];
  const values = Float64Array.from({ length: width * height }, (_, cell) =>
    Number(isMarked(extent[0] + 5 * (cell % width) + 2.5, extent[1] + 5 * Math.floor(cell / width) + 2.5)),
  );
  return { values, width, height, extent, projection: 'lonlat', unit: 'km' };
}

/** The share of the map's pixels that are red, and their mean offset from the map's middle. */
function redOf(figure) {
  const [reds, all] = [[], []];
  for (let y = 0; y < figure.height - 70; y++) {
    for (let x = 0; x < figure.width; x++) {
      const [red, , blue] = pixelAt(figure, x, y);
      if (Math.abs(red - blue) > 100) all.push([x, y]);
      if (red - blue > 100) reds.push([x, y]);
    }
  }
  const mean = (pixels, axis) => pixels.reduce((sum, pixel) => sum + pixel[axis], 0) / pixels.length;
  return {
    share: reds.length / all.length,
    offset: [0, 1].map((axis) => mean(reds, axis) - mean(all, axis)),
  };
}

test.each([
  ['the world', [-180, -90, 180, 90], (x, y) => x > 90 && y > 50, [1, -1]],
  ['a world about the Pacific', [0, -60, 360, 80], (x, y) => x < 100 && y < -30, [-1, 1]],
  ['the north', [-180, 30, 180, 90], (x, y) => x > 0 && x < 90 && y < 50, [1, 1]],
  ['the south', [-180, -90, 180, -20], (x, y) => x > 0 && x < 90 && y > -50, [1, -1]],
])('a figure of %s keeps areas and directions', (_, extent, isMarked, direction) => {
  const raster = marked(extent, isMarked);
  const areas = rowAreas(raster);
  const total = (of) =>
    raster.values.reduce((sum, value, cell) => sum + of(value) * areas[Math.floor(cell / raster.width)], 0);
  const { share, offset } = redOf(renderFigure(raster, colours));
  expectClose(share, total(Number) / total(() => 1), 0.04);
  expect(offset.map(Math.sign)).toEqual(direction);
});

test('its meridians and parallels are named, and a Mercator map stays as it was asked for', () => {
  const raster = marked([-180, -80, 180, 80], (x) => x > 0);
  expect(figureSvg(raster)).toMatch(/>120°W<.*>60°N</s);
  const corner = (figure) => pixelAt(figure, 90, 40).slice(0, 3);
  expect(corner(renderFigure(raster, colours))).toEqual([255, 255, 255]);
  expect(corner(renderFigure({ ...raster, projection: 'mercator' }, colours))).toEqual([0, 0, 255]);
});
