import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { workerCode } from '../../src/generated/layer-worker.js';
import { fitIntensity, pointPattern } from '../../src/index.js';
import { pixelAt } from '../render/rasters.js';
import { screenPixels, useSite } from './site.js';

const site = useSite('test/pages/layers-site');
const viewport = { width: 420, height: 320 };
const white = [255, 255, 255, 255];

/** A Gaussian cluster on a sunflower's spiral, so that its middle is its peak. `spread` is in degrees of latitude. */
function cluster([lng, lat], spread, count, type) {
  return Array.from({ length: count }, (_, i) => {
    const [radius, angle] = [spread * Math.sqrt(-2 * Math.log(1 - (i + 0.5) / count)), 2.399963 * i];
    const east = (radius * Math.cos(angle)) / Math.cos((lat * Math.PI) / 180);
    return { lng: lng + east, lat: lat + radius * Math.sin(angle), type };
  });
}

// Far north, where a picture with rows even in latitude would be well out of place.
const [town, village] = [
  [18, 60],
  [21, 62],
];
const rows = [...cluster(town, 0.02, 600, 'town'), ...cluster(village, 0.1, 300, 'village')];
const region = [14, 57, 25, 65];
const country = { centre: [19, 61], zoom: 4.3 };
const model = await fitIntensity(pointPattern(rows, { window: region }), { multiscale: true });
// Darkness is then in proportion to the value.
const plain = { scheme: ['#ffffff', '#000000'], transform: 'linear', fade: 0, opacity: 1, legend: false };

async function open(name, options, camera, screen = {}) {
  const page = await site.open('index.html', { viewport: { ...viewport, ...screen } });
  await page.evaluate((...given) => window.start(...given), name, options, camera);
  const run = async (method, ...given) => {
    await page.evaluate((method, given) => (window.host[method](...given), window.settle()), method, given);
  };
  const project = (place) => page.evaluate((place) => window.host.project(place), place);
  const events = (wanted) =>
    page.evaluate(
      (wanted) =>
        window.events
          .filter(({ type }) => type === wanted)
          .map(({ event: { code, detail, message, fraction } }) => ({ code, detail, message, fraction })),
      wanted,
    );
  return { page, run, project, events, settle: () => page.evaluate(() => window.settle()) };
}

/** How far the middle of the darkest pixels is from where the map library puts a place, in CSS pixels. */
async function peakError({ page, project }, place) {
  const { data, width } = await screenPixels(page);
  const darkness = Array.from({ length: data.length / 4 }, (_, i) => 255 - data[4 * i]);
  const half = darkness.reduce((a, b) => Math.max(a, b)) / 2;
  expect(half).toBeGreaterThan(60);
  let [total, x, y] = [0, 0, 0];
  darkness.forEach((each, i) => {
    const weight = Math.max(0, each - half);
    [total, x, y] = [
      total + weight,
      x + weight * ((i % width) + 0.5),
      y + weight * (Math.floor(i / width) + 0.5),
    ];
  });
  const [wantedX, wantedY] = await project(place);
  const scale = total * page.viewport().deviceScaleFactor || total;
  return Math.hypot(x / scale - wantedX, y / scale - wantedY);
}

/** Points at a place, and divides the number in the legend by the estimate there. */
async function readingRatio({ page, project }, place, where) {
  await page.mouse.move(...(await project(place)).map(Math.round));
  await page.evaluate(() => window.nextFrame());
  const text = await page.$eval('.lambdahat-legend output', (output) => output.textContent);
  return parseFloat(text.replaceAll(',', '')) / (await model.at([place], { where })).values[0];
}

describe.each(['maplibre', 'deck', 'leaflet'])('%s', (name) => {
  test('follows a zoom, a drag, a filter and a resize, and frees everything', async () => {
    const map = await open(name, { data: rows, window: region, ...plain }, country);
    const { page, run, project, settle, events } = map;
    await settle();
    expect(await peakError(map, town)).toBeLessThan(1);
    const details = (await events('draw')).map(({ detail }) => detail);
    expect([details[0] === 'sharp', details.at(-1)]).toEqual([false, 'sharp']);
    expect((await events('progress')).at(-1).fraction).toBe(1);

    await run('move', { centre: [18.05, 60.01], zoom: 9.6 });
    expect(await peakError(map, town)).toBeLessThan(1);
    const before = await project(town);
    await page.mouse.move(100, 100);
    await page.mouse.down();
    await page.mouse.move(190, 60, { steps: 4 });
    // A pause before letting go, or the map would glide on.
    await settle();
    await page.mouse.move(190, 61);
    await page.mouse.up();
    await page.waitForFunction(() => !window.host.map?.isMoving?.());
    await settle();
    expect((await project(town))[0] - before[0]).toBeGreaterThan(50);
    expect(await peakError(map, town)).toBeLessThan(1);

    await run('set', { legend: 'top-left' });
    expect(await readingRatio(map, town)).toBeCloseTo(1, 1);
    expect(await page.$eval('.lambdahat-legend', (legend) => legend.textContent)).toContain('Points per km²');

    const where = { type: 'village' };
    await run('move', { centre: [20.8, 62.1], zoom: 7 });
    await run('set', { where });
    expect(await readingRatio(map, village, where)).toBeCloseTo(1, 1);
    await run('set', { legend: false });
    await run('move', country);
    expect(await peakError(map, village)).toBeLessThan(1);

    await page.setViewport({ width: 500, height: 400 });
    await page.waitForFunction((x) => Math.abs(window.host.project(x)[0] - 250) < 1, {}, country.centre);
    await settle();
    expect(await peakError(map, village)).toBeLessThan(1);
    expect(await events('fit')).toHaveLength(1);
    expect([...(await events('warning')), ...(await events('error'))]).toEqual([]);

    await run('set', { legend: true });
    await run('remove');
    expect(
      await page.evaluate(() => [window.workers.size, document.querySelector('.lambdahat-legend')]),
    ).toEqual([0, null]);
    expect((await screenPixels(page)).data.every((byte) => byte === 255)).toBe(true);
  });

  test('draws across the date line, past the poles and on a dense screen, from data alone', async () => {
    const island = [179.99, -17];
    const data = cluster(island, 0.2, 400).map(({ lng, lat }) => [lng > 180 ? lng - 360 : lng, lat]);
    const map = await open(
      name,
      { data, ...plain },
      { centre: [179.7, -17.1], zoom: 6 },
      { width: 300, height: 240, deviceScaleFactor: 2 },
    );
    await map.settle();
    expect(await peakError(map, island)).toBeLessThan(1);
    const { width, extent } = await map.page.evaluate(() => ({
      ...window.host.overlay.drawing.raster,
      values: 0,
    }));
    expect((extent[2] - extent[0]) / width).toBeCloseTo(360 / (2 * 512 * 2 ** 6), 9);

    await map.run('move', { centre: [-179.6, -17.1], zoom: 6 });
    expect(await peakError(map, [island[0] - 360, island[1]])).toBeLessThan(1);
    await map.run('move', { centre: [170, 60], zoom: -1 });
    expect(await map.page.evaluate((place) => window.host.overlay.valueAt(...place), island)).toBeGreaterThan(
      0,
    );
    expect([...(await map.events('warning')), ...(await map.events('error'))]).toEqual([]);
  });
});

test.each(['maplibre', 'deck'])('%s draws into the distance of a tilted map', async (name) => {
  const map = await open(name, { data: rows, window: region, bandwidthMetres: 1000, ...plain }, country);
  await map.run('move', { centre: [17.6, 59.6], zoom: 7.5, pitch: 60, bearing: 25 });
  expect((await map.project(town))[1]).toBeLessThan(100);
  expect(await peakError(map, town)).toBeLessThan(1);
  expect(await map.page.evaluate(() => window.host.overlay.fit.bandwidth)).toBe(1);
});

test('MapLibre keeps the layer and its fit through a new style, a lost context and the globe', async () => {
  const map = await open('maplibre', { data: rows, window: region, ...plain }, country);
  await map.settle();
  const style = {
    version: 8,
    sources: {},
    layers: [{ id: 'paper', type: 'background', paint: { 'background-color': 'white' } }],
  };
  for (const diff of [true, false]) {
    await map.page.evaluate((style, diff) => void window.host.map.setStyle(style, { diff }), style, diff);
    await map.settle();
    await map.page.waitForFunction(() => window.host.map.getLayersOrder().join() === 'paper,intensity');
    await map.settle();
    expect(await peakError(map, town)).toBeLessThan(1);
  }
  await map.page.evaluate(async () => {
    const { map } = window.host;
    const extension = map.getCanvas().getContext('webgl2').getExtension('WEBGL_lose_context');
    extension.loseContext();
    await map.once('webglcontextlost');
    await window.nextFrame();
    extension.restoreContext();
    await map.once('style.load');
    map.setProjection({ type: 'globe' });
  });
  await map.run('move', { centre: [12, 58], zoom: 3.5 });
  expect(await peakError(map, town)).toBeLessThan(1);
  expect(await map.events('fit')).toHaveLength(1);
  await map.page.evaluate(() => window.host.map.remove());
  expect(await map.page.evaluate(() => window.workers.size)).toBe(0);
});

test('deck.gl takes its own accessors, reads them again only when triggered, and picks the value', async () => {
  const map = await open('deck', { ...plain }, { centre: town, zoom: 9 });
  const render = (weight, trigger) =>
    map.page.evaluate(
      (rows, region, weight, trigger) => {
        window.rows ??= rows;
        const accessors = {
          getPosition: (row) => row.at,
          getWeight: () => weight,
          updateTriggers: { getWeight: trigger },
        };
        window.host.set({ data: window.rows, window: region, bandwidth: 2, ...accessors });
        return window.settle().then(() => window.host.deck.pickObject({ x: 210, y: 160 }).object.value);
      },
      rows.map(({ lng, lat }) => ({ at: [lng, lat] })),
      region,
      weight,
      trigger,
    );
  const { values } = await (
    await fitIntensity(pointPattern(rows, { window: region }), { bandwidth: 2 })
  ).at([town]);
  expect((await render(1, 'a')) / values[0]).toBeCloseTo(1, 1);
  expect((await render(3, 'a')) / values[0]).toBeCloseTo(1, 1);
  expect((await render(3, 'b')) / values[0] / 3).toBeCloseTo(1, 1);
});

// What is the same for every map library is tested on the one that needs no WebGL.
describe('the overlay', () => {
  const drawing = (page) => page.evaluate(() => ({ ...window.host.overlay.drawing, raster: 0 }));

  test('keeps drawing while a filter is dragged, and ends on its last state', async () => {
    const data = rows.map((row, time) => ({ ...row, time }));
    const map = await open('leaflet', { data, window: region, ...plain }, country);
    await map.settle();
    await map.page.evaluate(async () => {
      window.events.length = 0;
      // The slider never rests, so these frames can only come during the drag.
      for (let step = 0; window.events.filter(({ type }) => type === 'draw').length < 4; step++) {
        window.host.set({ where: { time: [step % 500, (step % 500) + 100] } });
        await new Promise((done) => setTimeout(done));
      }
    });
    await map.run('set', { where: { time: [600, 900] } });
    expect(await peakError(map, village)).toBeLessThan(1);
  });

  test('fits the scale to the view or fixes it, fades, and draws contours', async () => {
    const map = await open(
      'leaflet',
      { data: rows, window: region, legend: false },
      { centre: town, zoom: 8 },
    );
    const top = async (centre) => (
      await map.run('move', { centre, zoom: 8 }),
      (await drawing(map.page)).scale.domain[1]
    );
    expect((await top(town)) / (await top(village))).toBeGreaterThan(10);
    await map.run('move', { centre: [24, 58], zoom: 9 });
    expect(Math.min(...pixelAt(await screenPixels(map.page), 210, 160))).toBeGreaterThan(245);
    await map.run('set', { scale: 'fixed' });
    expect(await top(village)).toBe(await top(town));
    expect(pixelAt(await screenPixels(map.page), 5, 5)).toEqual(white);

    await map.run('set', { scheme: ['white', 'white'], contours: { levels: [5] }, opacity: 1 });
    const screen = await screenPixels(map.page);
    const x = Array.from({ length: 210 }, (_, i) => i).find((i) => pixelAt(screen, i, 160)[0] < 240);
    const onLine = await map.page.evaluate(
      (x) => window.host.overlay.valueAt(window.host.map.containerPointToLatLng([x + 1, 160]).lng, 60),
      x,
    );
    expect(Math.abs(onLine / 5 - 1)).toBeLessThan(0.25);
  });

  test('reads many rows by accessors, text and gaps included, and counts them as in the whole', async () => {
    const map = await open('leaflet', plain, country);
    await map.page.evaluate((region) => {
      const data = Array.from({ length: 40_000 }, (_, i) => ({
        east: i === 30_000 ? null : '18',
        keep() {},
      }));
      const y = (_, i) => (i < 35_000 ? 60 : 62);
      window.host.set({ data, x: 'east', y, window: region, bandwidth: 10 });
    }, region);
    await map.settle();
    expect((await map.events('warning')).map(({ message }) => message)).toEqual([
      'Left out 1 row without a position. The first is row 30000.',
      'Read 39,999 numbers from text.',
    ]);
    const ratio = await map.page.evaluate(
      () => window.host.overlay.valueAt(18, 60) / window.host.overlay.valueAt(18, 62),
    );
    expect(ratio / 7).toBeCloseTo(1, 1);
  });

  test('shows a ready-made raster or a function of the view, and then the estimate again', async () => {
    const map = await open('leaflet', { data: rows, window: region, ...plain }, country);
    const valuesAt = (...places) =>
      map.page.evaluate(
        (places) => places.map((place) => String(window.host.overlay.valueAt(...place))),
        places,
      );
    await map.run('set', {
      raster: { values: [1, 2, 3, 4], width: 2, height: 2, extent: [16, 58, 22, 64], projection: 'lonlat' },
    });
    expect(await valuesAt([17, 60.95], [21, 60.95], [17, 61.05], [23, 61])).toEqual(['1', '2', '3', 'NaN']);
    await map.page.evaluate(() =>
      window.host.set({
        raster: (grid) => ({ ...grid, values: new Float64Array(grid.width * grid.height).fill(7) }),
      }),
    );
    await map.settle();
    expect(await valuesAt([23, 61])).toEqual(['7']);
    await map.page.evaluate(() => window.host.set({ raster: undefined }));
    await map.settle();
    expect(await peakError(map, town)).toBeLessThan(1);
    expect(await map.events('fit')).toHaveLength(1);
  });

  test('reports errors in words, and recovers when the option is mended', async () => {
    const map = await open('leaflet', { data: rows, window: region, ...plain, bandwidth: -1 }, country);
    await expect(map.settle()).rejects.toThrow('bandwidth must be');
    await map.run('set', { bandwidth: 10 });
    await expect(map.run('set', { where: { period: 1 } })).rejects.toThrow('period');
    await map.run('set', { where: {} });
    expect(await peakError(map, town)).toBeLessThan(1);
    await expect(map.run('set', { opacty: 1 })).rejects.toThrow('Did you mean "opacity"?');
    await expect(map.run('set', { data: [[500_000, 4_000_000]] })).rejects.toThrow(
      'not a longitude and latitude',
    );
    expect((await map.events('error')).map(({ code }) => code)).toEqual([
      'invalid-option',
      'invalid-option',
      'coordinate-mismatch',
    ]);
  });

  test('says when a window file is in another coordinate system', async () => {
    const write = (code, [west, south, east, north]) => {
      const ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]; // prettier-ignore
      const crs = { type: 'name', properties: { name: `urn:ogc:def:crs:EPSG::${code}` } };
      writeFileSync(
        join(site.folder, `some/path/${code}.json`),
        JSON.stringify({ type: 'Polygon', crs, coordinates: [ring] }),
      );
      return `${code}.json`;
    };
    // The numbers of this projected window could be degrees, and hold the points.
    const map = await open(
      'leaflet',
      { data: rows, window: write(27700, region), bandwidth: 10, ...plain },
      country,
    );
    await expect(map.settle()).rejects.toThrow(/The window is in "EPSG:27700".*matchWindow/);
    await map.run('set', { window: write(4230, region) });
    expect(await map.events('warning')).toMatchObject([
      { code: 'unknown-crs', message: expect.stringContaining('EPSG:4230') },
    ]);
    await map.run('set', { window: write(4326, region) });
    expect(await map.events('warning')).toHaveLength(1);
  });

  test('runs on WebGPU in its worker when asked, and shows what the CPU shows', async () => {
    const map = await open(
      'leaflet',
      { data: rows, window: region, backend: 'webgpu', ...plain, legend: true },
      { centre: town, zoom: 9.6 },
    );
    await map.settle();
    expect(await map.page.evaluate(() => window.host.overlay.fit.backend)).toBe('webgpu');
    expect(await readingRatio(map, town)).toBeCloseTo(1, 1);
    const where = { type: 'village' };
    await map.run('move', { centre: village, zoom: 7 });
    await map.run('set', { where });
    expect(await readingRatio(map, village, where)).toBeCloseTo(1, 1);
    expect([...(await map.events('warning')), ...(await map.events('error'))]).toEqual([]);
  });

  test('reads files, and starts its worker from an address', async () => {
    const folder = join(site.folder, 'some/path');
    writeFileSync(join(folder, 'layer-worker.js'), workerCode);
    writeFileSync(
      join(folder, 'rows.csv'),
      ['lng,lat,kind,hour', ...rows.map((row, i) => [...Object.values(row), i])].join('\n'),
    );
    const options = {
      data: 'rows.csv',
      type: 'kind',
      time: 'hour',
      where: { type: ['town', 'village'], time: [595, null] },
      workerUrl: 'layer-worker.js',
      ...plain,
    };
    const map = await open('leaflet', options, country);
    await map.settle();
    expect(await peakError(map, village)).toBeLessThan(1);
    expect(map.page.workers().map((worker) => worker.url().split('/').at(-1))).toEqual(['layer-worker.js']);
  });
});
