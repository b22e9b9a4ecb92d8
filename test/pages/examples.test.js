import { expect, test } from 'vitest';
import { intensityAt } from '../../src/index.js';
import { pixelAt } from '../render/rasters.js';
import { earthquakes } from './earthquakes.js';
import { screenPixels, useSite } from './site.js';

const site = useSite('examples');
const nevada = [-116.5, 39.5];

/** The highest place, found by climbing the exact sums: no raster has a part in it. */
async function findPeak() {
  const highest = async (at) => {
    const { values } = await intensityAt(earthquakes, { bandwidth: 25, at, backend: 'reference' });
    return at[values.indexOf(Math.max(...values))];
  };
  const { x, y } = earthquakes.columns();
  let peak = await highest(Array.from(x, (each, i) => [each, y[i]]));
  for (const step of [0.02, 0.004]) {
    peak = await highest(
      Array.from({ length: 121 }, (_, i) => [
        peak[0] + step * ((i % 11) - 5),
        peak[1] + step * (Math.floor(i / 11) - 5),
      ]),
    );
  }
  return peak;
}
const peak = await findPeak();

/** The middle of the pixels in the palest yellows of the scheme, between two x and below the legend. */
function brightSpot(screen, [left, right]) {
  let [count, xs, ys] = [0, 0, 0];
  for (let y = 100; y < screen.height; y++) {
    for (let x = left; x < right; x++) {
      const [red, green, blue] = screen.data.subarray(4 * (y * screen.width + x));
      if (red > 235 && green > 240 && blue > 110 && blue < 175)
        [count, xs, ys] = [count + 1, xs + x + 0.5, ys + y + 0.5];
    }
  }
  expect(count).toBeGreaterThan(10);
  return [xs / count, ys / count];
}

// Each runs in the page, and asks the library where it puts a longitude and latitude.
const views = {
  'Plot’s raster mark': [
    'plot.html',
    ([x, y]) => {
      const { cells } = window.example;
      const { e: left, f: top } = document.querySelector('[aria-label=raster]').getScreenCTM();
      return [left + cells.scale('x').apply(x), top + cells.scale('y').apply(y)];
    },
    [0, 500],
  ],
  'Plot’s geo mark': [
    'plot.html',
    (place) => {
      const { e: left, f: top } = document.querySelector('[aria-label=geo]').getScreenCTM();
      const [x, y] = window.example.regions.scale('projection').apply(place);
      return [left + x, top + y];
    },
    [500, 1100],
  ],
  'A worker': [
    'worker.html',
    ([x, y]) => {
      const { left, top, width, height } = window.example.canvas.getBoundingClientRect();
      const [west, south, east, north] = window.example.extent;
      return [left + (width * (x - west)) / (east - west), top + (height * (north - y)) / (north - south)];
    },
  ],
};

test.each(Object.keys(views))('%s puts the peak in its place, and leaves the outside blank', async (name) => {
  const [file, project, across = [0, 1100]] = views[name];
  const page = await site.open(file);
  await page.waitForFunction(() => window.example && [...document.images].every((image) => image.complete));
  const screen = await screenPixels(page);
  const [[x, y], [wantedX, wantedY]] = [brightSpot(screen, across), await page.evaluate(project, peak)];
  expect(Math.hypot(x - wantedX, y - wantedY)).toBeLessThan(1);

  const outside = (await page.evaluate(project, nevada)).map(Math.floor);
  expect(pixelAt(screen, ...outside)).toEqual(pixelAt(screen, 1, 1));
  expect(await page.evaluate(() => document.body.textContent)).toContain('Points per km²');
});

// The tests of the layers check the peak's place in each of these libraries.
test.each(['maplibre', 'deck', 'leaflet'])('the %s layer maps the week and then a day', async (name) => {
  const page = await site.open(`${name}.html`, { viewport: { width: 480, height: 480 } });
  await page.waitForFunction(() => window.example);
  const valuesAt = (...places) =>
    page.evaluate(async (places) => {
      await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
      await window.example.overlay.settled();
      return places.map((place) => window.example.overlay.valueAt(...place) || 'blank');
    }, places);
  const [week, outside] = await valuesAt(peak, nevada);
  expect(outside).toBe('blank');
  expect(await page.evaluate(() => document.body.textContent)).toContain('Points per km²');

  await page.focus('#filter input');
  await page.keyboard.press('ArrowRight');
  const [day] = await valuesAt(peak);
  expect(day / week).toBeGreaterThan(0);
  expect(day / week).toBeLessThan(0.5);
});
