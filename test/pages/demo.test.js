import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { intensity, intensityAt } from '../../src/index.js';
import { readRaster } from '../../src/io/index.js';
import { expectClose } from '../support/compare.js';
import { earthquakes } from './earthquakes.js';
import { useSite } from './site.js';

const site = useSite('demo');
const opening = await intensity(earthquakes, { adaptive: true, backend: 'cpu' });

const [first, second] = ['.panel:first-of-type', '.panel:last-of-type'];
const text = (page, selector) => page.$eval(selector, (element) => element.textContent);
const numbers = (words) =>
  words
    .replaceAll(',', '')
    .match(/\d[\d.]*(e-\d+)?/g)
    .map(Number);
const pathLength = (page, layer) => page.$eval(`path.${layer}`, (path) => path.getTotalLength());

/** Waits until every panel in sight has a map or an error, and no more work to do. */
const settled = (page) =>
  page.waitForFunction(
    () =>
      document.querySelector('#data .error').textContent ||
      [...document.querySelectorAll('.panel:not([hidden])')].every(
        (panel) =>
          !panel.matches('[aria-busy=true], :has([aria-busy=true])') &&
          (panel.dataset.shows || panel.querySelector('.error').textContent),
      ),
    { polling: 50 },
  );

async function open(options) {
  const page = await site.open('', { viewport: { width: 1280, height: 800 }, ...options });
  await settled(page);
  return page;
}

async function choose(page, choices, within = 'body') {
  for (const [name, value] of Object.entries(choices)) await page.select(`${within} [name=${name}]`, value);
  await settled(page);
}

async function drop(page, files) {
  await page.evaluate(async (entries) => {
    const dataTransfer = new DataTransfer();
    for (const [name, contents] of entries) dataTransfer.items.add(new File([contents], name));
    const changed = new Promise((done) =>
      new MutationObserver(done).observe(document.querySelector('#data .status'), { childList: true }),
    );
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    await changed;
  }, Object.entries(files));
  await settled(page);
}

test('opens on a finished map, whose values show under the pointer and in the exports', async () => {
  const page = await open();
  expect(await text(page, '#data .status')).toMatch(/^822 points in [\d,]+ km²$/);
  expectClose(numbers(await text(page, '.summary')), [opening.bandwidth, opening.pilotBandwidth], 6e-3);
  expect(await text(page, '.timing')).toMatch(/^(CPU|WebGPU) · [\d.]+ m?s$/);
  expect(await text(page, '.legend')).toContain('Points per km²');
  expect(await page.$eval('.chart [aria-label=line] path', (path) => path.getTotalLength())).toBeGreaterThan(
    200,
  );

  const { x, y, width, height } = await (await page.$('.map')).boundingBox();
  await page.mouse.move(x + 0.75 * width, y + 0.85 * height);
  const [north, west] = numbers(await text(page, '.probe .place'));
  const { bandwidth, pilotBandwidth } = opening;
  const { values } = await intensityAt(earthquakes, {
    bandwidth,
    adaptive: { pilotBandwidth },
    at: [[-west, north]],
  });
  expectClose([north, west], [33.96, 116.71], 1e-3);
  expectClose(numbers(await text(page, '.probe .value')), values, 0.05);

  const session = await page.createCDPSession();
  await session.send('Browser.setDownloadBehavior', { behavior: 'allow', downloadPath: site.folder });
  const saved = {};
  for (const format of ['png', 'tif', 'asc', 'csv', 'geojson']) {
    const file = join(site.folder, `intensity.${format}`);
    await page.click(`.export [value=${format}]`);
    await vi.waitUntil(() => existsSync(file), 60_000);
    saved[format] = readFileSync(file);
  }
  for (const file of [saved.tif, saved.asc])
    expectClose((await readRaster(file)).values, opening.values, 5e-3, 2e-3);
  expect([saved.png.toString('latin1', 1, 4), saved.png.readUInt32BE(16)]).toEqual(['PNG', 1600]);
  expect(saved.csv.toString().split('\n').length).toBeGreaterThan(50_000);
  expect(JSON.parse(saved.geojson).features.map(({ properties }) => properties.mass)).toEqual([0.5, 0.95]);
});

test('compares estimates on one scale, and offers every estimator and selector', async () => {
  const page = await open();
  await page.click('[name=compare]');
  await settled(page);
  const legend = await text(page, `${first} .legend`);
  expect(await text(page, `${second} .legend`)).toBe(legend);
  await choose(page, { estimator: 'voronoi' }, second);
  expect(await text(page, `${first} .legend`)).not.toBe(legend);
  expect(await text(page, `${second} .legend`)).toBe(await text(page, `${first} .legend`));
  await page.click('[name=compare]');

  const summaries = new Set();
  const choices = [
    { estimator: 'delaunay' },
    { estimator: 'mean' },
    { estimator: 'fixed', method: 'likelihood' },
    { method: 'diggle' },
    { method: 'plugin' },
    { method: 'scott', kernel: 'quartic', edge: 'global' },
  ];
  for (const each of choices) {
    await choose(page, each, first);
    expect(await text(page, '.panel .error')).toBe('');
    summaries.add(await text(page, '.summary'));
  }
  expect(summaries.size).toBe(choices.length);
});

test('follows a dragged slider to where it stops, and keeps the pilot', async () => {
  const page = await open();
  const { x, y, width, height } = await (await page.$('[name=bandwidth]')).boundingBox();
  await page.mouse.move(x + 0.66 * width, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width + 5, y + height / 2, { steps: 12 });
  await page.mouse.up();
  const slid = await text(page, 'output');
  await page.waitForFunction(
    (wanted) => document.querySelector('.summary').textContent.includes(wanted),
    {},
    slid,
  );
  expectClose(numbers(await text(page, '.summary')), [4 * opening.bandwidth, opening.pilotBandwidth], 6e-3);
});

test('shows type probabilities with their significance', async () => {
  const page = await open();
  await choose(page, { estimator: 'types' });
  expect(await text(page, '.test')).toMatch(/p = 0.005, from 199/);
  const before = await pathLength(page, 'commoner');
  await choose(page, { 'shown-type': 'Southern California' });
  expect(await text(page, '.legend')).toContain('Probability of “Southern California”');
  for (const layer of ['commoner', 'rarer']) expect(await pathLength(page, layer)).toBeGreaterThan(100);
  expect(await pathLength(page, 'commoner')).not.toBe(before);
});

test('runs on WebGPU when asked', async () => {
  const page = await open();
  await choose(page, { estimator: 'fixed', backend: 'webgpu' });
  expect(await text(page, '.timing')).toMatch(/^WebGPU/);
  expectClose(numbers(await text(page, '.summary')), [opening.pilotBandwidth], 6e-3);
});

test('works by keyboard alone, at a phone’s width, without WebGPU', async () => {
  const page = await open({ viewport: { width: 360, height: 740 }, withoutWebGpu: true });
  expect(await text(page, '.timing')).toMatch(/^CPU/);
  expect(await page.$eval('option[value=webgpu]', (option) => option.disabled)).toBe(true);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

  async function tabTo(selector) {
    for (let presses = 0; presses < 40; presses++) {
      await page.keyboard.press('Tab');
      if (await page.evaluate((wanted) => document.activeElement.matches(wanted), selector)) return;
    }
    throw new Error(`The Tab key does not reach ${selector}.`);
  }
  await tabTo('.map');
  await page.keyboard.press('ArrowDown');
  expect(numbers(await text(page, '.probe .value'))[0]).toBeGreaterThan(0);
  await tabTo('[name=estimator]');
  await page.keyboard.press('ArrowDown');
  await settled(page);
  const chosen = await text(page, '.summary');
  expectClose(numbers(chosen), [opening.pilotBandwidth], 6e-3);

  await tabTo('[name=bandwidth]');
  for (let presses = 0; presses < 8; presses++) await page.keyboard.press('ArrowLeft');
  const slid = await text(page, 'output');
  expect(numbers(slid)[0]).toBeLessThan(0.9 * opening.pilotBandwidth);
  await page.waitForFunction(
    (wanted) => document.querySelector('.summary').textContent.endsWith(wanted),
    {},
    slid,
  );
  await tabTo('[name=automatic]');
  await page.keyboard.press('Enter');
  await page.waitForFunction(
    (wanted) => document.querySelector('.summary').textContent === wanted,
    {},
    chosen,
  );
  await tabTo('[name=points]');
});

test('reads dropped files, lets columns be picked, and keeps their names as text', async () => {
  const page = await open();
  const markup = '<img src=x onerror=alert(1)>';
  const rows = Array.from({ length: 60 }, (_, i) => `${(i * 37) % 101};${(i * 53) % 97};${i},5;<b>${i % 2}`);
  const square = {
    type: 'Polygon',
    coordinates: [
      [
        [0, 0],
        [200, 0],
        [200, 100],
        [0, 100],
        [0, 0],
      ],
    ],
  };
  await drop(page, {
    [`${markup}.csv`]: [`p;q;${markup};kind`, ...rows].join('\n'),
    'w.json': JSON.stringify(square),
  });
  expect(await text(page, '#data .error')).toContain(markup);
  expect(await text(page, '#data .error')).toContain('with “x or longitude” and “y or latitude”');
  expect(await page.$('[data-shows]')).toBeNull();

  await choose(page, { x: 'p', y: 'q', value: markup, type: 'kind' });
  expect(await text(page, '#data .status')).toBe('60 points in an area of 20,000');
  await choose(page, { estimator: 'mean' });
  expect(await text(page, '.legend')).toContain(`Mean ${markup}`);
  await choose(page, { estimator: 'types' });
  expect(await text(page, '.legend')).toContain('Probability of “<b>0”');
  expect(await page.$('img[src=x]')).toBeNull();

  const file = join(site.folder, 'one.csv');
  writeFileSync(file, 'x,y\n5,5\n');
  await (await page.$('[name=points]')).uploadFile(file);
  await page.waitForFunction(() => document.querySelector('#data .status').textContent.startsWith('1 point'));
  await choose(page, { method: 'likelihood' });
  expect(await page.$('[data-shows]')).toBeNull();
  expect(await text(page, '.panel .error')).toMatch(/needs at least 2 points/);
});

test('maps a million points in the worker, and drops work that has gone stale', async () => {
  const page = await open();
  const [worker] = page.workers();
  await worker.evaluate(() => {
    const post = self.postMessage;
    self.errors = [];
    self.postMessage = (reply) => {
      if (reply.error) self.errors.push(reply.error);
      post(reply);
    };
  });
  await page.select('[name=sample]', 'million');
  await page.waitForFunction(
    () =>
      document.querySelector('.panel').ariaBusy === 'true' && document.querySelector('progress').value > 0,
  );
  await choose(page, { estimator: 'fixed' });
  expect(await worker.evaluate(() => self.errors)).toEqual([expect.stringMatching(/aborted/)]);
  expect(numbers(await text(page, '#data .status'))[0]).toBeGreaterThanOrEqual(1e6);
  expect(await text(page, '.summary')).toMatch(/^Bandwidth [\d.]+$/);
});
