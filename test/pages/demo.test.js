import { existsSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { expect, test, vi } from 'vitest';
import { fitIntensity, pointPattern, relativeRiskAt } from '../../src/index.js';
import { readPoints, readRaster } from '../../src/io/index.js';
import { expectClose } from '../support/compare.js';
import { polygon } from '../support/patterns.js';
import { earthquakes } from './earthquakes.js';
import { useSite } from './site.js';

const site = useSite('demo');
const opening = await fitIntensity(earthquakes, { multiscale: true, backend: 'cpu' });
const adaptive = await fitIntensity(earthquakes, { adaptive: true, backend: 'cpu' });

const [first, second] = ['.panel:first-of-type', '.panel:last-of-type'];
const text = (page, selector) => page.$eval(selector, (element) => element.textContent);
const numbers = (words) =>
  words
    .replaceAll(',', '')
    .match(/\d[\d.]*(e-\d+)?/g)
    .map(Number);
/** A legend's words, each with its place along the bar. */
const ticks = (page, panel) =>
  page.$$eval(`${panel} .legend text`, (all) =>
    all.map((each) => `${each.textContent} at ${each.getAttribute('x')}`).join(),
  );
const pathLength = (page, layer) => page.$eval(`path.${layer}`, (path) => path.getTotalLength());

/** Whether all of an element's text is on the screen, with nothing over it and nothing cut off. */
const isInSight = (page, selector) =>
  page.$eval(selector, (element) => {
    const range = document.createRange();
    range.selectNodeContents(element);
    const { left, right, top, bottom } = range.getBoundingClientRect();
    return [
      [left + 2, top + 2],
      [right - 2, bottom - 2],
    ].every((corner) => document.elementFromPoint(...corner) === element);
  });

/** Waits until every panel in sight has a map or an error, and no more work to do. */
const settled = (page) =>
  page.waitForFunction(
    () =>
      document.querySelector('#data .error').textContent ||
      (!document.querySelector('[aria-busy=true]') &&
        [...document.querySelectorAll('.panel:not([hidden])')].every(
          (panel) => panel.dataset.shows || panel.querySelector('.error').textContent,
        )),
    { polling: 50 },
  );

async function open(options) {
  const page = await site.open('', { viewport: { width: 1366, height: 768 }, ...options });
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

/** Points at a share of the map's width and height, and reads the value and the place, as [x, y]. */
async function probe(page, across, down, within = first) {
  const { x, y, width, height } = await (await page.$(`${within} .map`)).boundingBox();
  await page.mouse.move(Math.round(x + across * width), Math.round(y + down * height));
  return reading(page, within);
}

async function reading(page, within = first) {
  const place = await text(page, `${within} .probe .place`);
  const [a, b] = numbers(place);
  const value = Number((await text(page, `${within} .probe .value`)).replaceAll(',', ''));
  return { value, place: place.includes('°') ? [-b, a] : [a, b] };
}

async function expectValue(model, { value, place }, options) {
  expectClose([value], (await model.at([place], options)).values, 0.05);
}

/** Drags the map by whole pixels, and rests before letting go, so that it does not glide on. */
async function pan(page, right, down) {
  const { x, y, width, height } = await (await page.$('.map')).boundingBox();
  const [left, top] = [x + width / 2, y + height / 2].map(Math.round);
  await page.mouse.move(left, top);
  await page.mouse.down();
  await page.mouse.move(left + right, top + down, { steps: 3 });
  await page.evaluate(() => new Promise((rested) => setTimeout(rested, 200)));
  await page.mouse.up();
  await settled(page);
  return [0.5 + right / width, 0.5 + down / height];
}

async function zoomIn(page) {
  const scale = () => page.$eval('path.outline', (path) => path.getAttribute('d'));
  const before = await scale();
  await page.click('.leaflet-control-zoom-in');
  await vi.waitUntil(async () => (await scale()) !== before, 60_000);
  await page.waitForFunction(() => !document.querySelector('.leaflet-zoom-anim'), { polling: 50 });
  await settled(page);
}

/** Clicks an export button, and gives the file. */
async function save(page, format) {
  const session = await page.createCDPSession();
  const downloadPath = mkdtempSync(join(site.folder, 'saved-'));
  await session.send('Browser.setDownloadBehavior', { behavior: 'allow', downloadPath });
  const file = join(downloadPath, `intensity.${format}`);
  await page.click(`.export [value=${format}]`);
  await vi.waitUntil(() => existsSync(file), 60_000);
  return readFileSync(file);
}

const ring = (width, height) => [
  [0, 0],
  [width, 0],
  [width, height],
  [0, height],
  [0, 0],
];

test('opens on a finished multiscale map, whose values show under the pointer and in the exports', async () => {
  const page = await open();
  expect(await text(page, '#data .status')).toMatch(/^822 points in [\d,]+ km²$/);
  expect(await text(page, '.panel h2')).toBe('Multiscale intensity');
  expectClose(numbers(await text(page, '.summary')), [opening.bandwidth], 6e-3);
  expect(await text(page, '.timing')).toMatch(/^(CPU|WebGPU) · [\d.]+ m?s$/);
  expect(await text(page, '.legend')).toContain('Points per km², log scale');
  const shares = await page.$$eval('.mixture td:last-child', (cells) =>
    cells.map((cell) => parseInt(cell.textContent)),
  );
  expectClose([shares.reduce((total, share) => total + share)], [100], 0.05);

  // The middle of the window's box, on a Web Mercator map.
  const middle = await probe(page, 0.5, 0.5);
  expectClose(middle.place, [-119.27, 37.42], 1e-3);
  await expectValue(opening, middle);
  expect((await probe(page, 0.05, 0.5)).value).toBeNaN();

  const saved = {};
  for (const format of ['png', 'tif', 'asc', 'csv', 'geojson']) saved[format] = await save(page, format);
  const whole = await opening.raster();
  for (const file of [saved.tif, saved.asc])
    expectClose((await readRaster(file)).values, whole.values, 5e-3, 2e-3);
  expect([saved.png.toString('latin1', 1, 4), saved.png.readUInt32BE(16)]).toEqual(['PNG', 1600]);
  expect(saved.csv.toString().split('\n').length).toBeGreaterThan(50_000);
  expect(JSON.parse(saved.geojson).features.map(({ properties }) => properties.mass)).toEqual([0.5, 0.95]);
});

test('pans and zooms over one estimate, and comes back to the whole window', async () => {
  const page = await open();
  const span = async () => (await probe(page, 0.7, 0.5)).place[0] - (await probe(page, 0.3, 0.5)).place[0];
  const [home, wide, summary] = [await probe(page, 0.5, 0.5), await span(), await text(page, '.summary')];
  await zoomIn(page);
  await zoomIn(page);
  expectClose([await span()], [wide / 4], 0.01);

  const before = await probe(page, 0.5, 0.5);
  const dropped = await pan(page, -120, -90);
  expectClose((await probe(page, ...dropped)).place, before.place, 3e-4);
  const after = await probe(page, 0.5, 0.5);
  expect(after.place[0]).toBeGreaterThan(before.place[0] + 0.4);
  await expectValue(opening, after);
  expect(await text(page, '.summary')).toBe(summary);

  await page.click('[name=dots]');
  expect(await page.$eval('path.dots', (path) => path.getAttribute('d').split('M').length)).toBeGreaterThan(
    20,
  );
  await page.click('[name=home]');
  await settled(page);
  expect((await probe(page, 0.5, 0.5)).place).toEqual(home.place);
});

test('shows one day at a time, on colours that stay', async () => {
  const { points } = await readPoints(readFileSync('data/earthquakes.csv'), { time: 'day' });
  const dated = pointPattern(points, { window: earthquakes.outline(), coordinates: 'lonlat' });
  const model = await fitIntensity(dated, { multiscale: true, backend: 'cpu' });
  const page = await open();
  expect(await text(page, '.when')).toBe('All times');

  await page.focus('[name=moment]');
  await page.keyboard.press('ArrowRight');
  await settled(page);
  expect(await text(page, '.when')).toBe('31 Jan 2018');
  const legend = await ticks(page, first);
  for (let presses = 0; presses < 3; presses++) await page.keyboard.press('ArrowRight');
  await settled(page);
  expect(await text(page, '.when')).toBe('3 Feb 2018');
  expect(await ticks(page, first)).toBe(legend);
  const where = { time: ['2018-02-03', '2018-02-04'] };
  await expectValue(model, await probe(page, 0.5, 0.5), { where });
  const saved = await readRaster(await save(page, 'tif'));
  expectClose(saved.values, (await model.raster({ where })).values, 5e-3, 2e-3);

  await choose(page, { estimator: 'voronoi' });
  expect(await page.$eval('.time', (control) => control.disabled)).toBe(true);
  expect(await text(page, '.when')).toBe('All times');
});

test('compares estimates on one scale, and offers every estimator and selector', async () => {
  const page = await open();
  await page.click('[name=compare]');
  await settled(page);
  const legend = await ticks(page, first);
  expect(await ticks(page, second)).toBe(legend);
  await choose(page, { estimator: 'voronoi' }, second);
  expect(await ticks(page, first)).not.toBe(legend);
  expect(await ticks(page, second)).toBe(await ticks(page, first));
  await pan(page, 40, 30);
  expectClose((await probe(page, 0.5, 0.5, second)).place, (await probe(page, 0.5, 0.5)).place, 1e-3);
  expect(await ticks(page, second)).toBe(await ticks(page, first));
  await page.click('[name=compare]');

  const summaries = new Set();
  const choices = [
    { estimator: 'adaptive' },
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
  await choose(page, { estimator: 'adaptive' });
  expectClose(numbers(await text(page, '.summary')), [adaptive.bandwidth, adaptive.pilotBandwidth], 6e-3);
  expect(await page.$eval('.chart [aria-label=line] path', (path) => path.getTotalLength())).toBeGreaterThan(
    200,
  );
  await expectValue(adaptive, await probe(page, 0.5, 0.5));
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
  expectClose(numbers(await text(page, '.summary')), [4 * adaptive.bandwidth, adaptive.pilotBandwidth], 6e-3);
});

test('words warnings with units and the page’s own controls', async () => {
  const page = await open();
  await choose(page, { estimator: 'fixed' });
  expect(await text(page, '.panel .warnings')).toMatch(
    /bandwidth of [\d.]+ km .* one of [\d.]+ km would show.*“Estimator” set to “Multiscale intensity”/,
  );
});

test('shows type probabilities with their significance', async () => {
  const page = await open();
  await choose(page, { estimator: 'types' });
  expect(await text(page, '.test')).toMatch(/p = 0.005, from 199/);
  expect(await isInSight(page, '.test')).toBe(true);
  const before = await pathLength(page, 'commoner');
  await choose(page, { 'shown-type': 'Southern California' });
  expect(await text(page, '.legend')).toContain('Probability of “Southern California”');
  for (const layer of ['commoner', 'rarer']) expect(await pathLength(page, layer)).toBeGreaterThan(100);
  expect(await pathLength(page, 'commoner')).not.toBe(before);
  await page.click('[name=compare]');
  await settled(page);
  await page.evaluate(() => scrollTo(0, 0));
  expect(await isInSight(page, '.test')).toBe(true);
});

test('shows standard errors, and a moment that is smoothed in time', async () => {
  const { points } = await readPoints(readFileSync('data/earthquakes.csv'), { time: 'day' });
  const dated = pointPattern(points, { window: earthquakes.outline(), coordinates: 'lonlat' });
  const model = await fitIntensity(dated, { backend: 'cpu' });
  const page = await open();
  await choose(page, { estimator: 'fixed', shown: 'error' }, first);
  expect(await text(page, '.legend')).toContain('Points per km²: standard error');
  const { value, place } = await probe(page, 0.5, 0.5);
  expectClose([value], (await model.at([place], { standardError: true })).standardError, 0.05);

  await choose(page, { shown: 'estimate' }, first);
  await page.click('[name=smooth]');
  await page.focus('[name=moment]');
  await page.keyboard.press('ArrowRight');
  await settled(page);
  expect(await text(page, '.when')).toBe('About 31 Jan 2018');
  expect(await text(page, '.legend')).toContain('Points per km² per day');
  const time = { at: '2018-01-31', range: ['2018-01-30T12:00', '2018-02-07T12:00'], unit: 'day' };
  await expectValue(model, await probe(page, 0.5, 0.5), { time });
});

test('shows the relative risk of a type, with its significance', async () => {
  const { points } = await readPoints(readFileSync('data/earthquakes.csv'), { type: 'network' });
  const typed = pointPattern(points, { window: earthquakes.outline(), coordinates: 'lonlat' });
  const page = await open();
  await choose(page, { estimator: 'risk' });
  await choose(page, { 'shown-type': 'Southern California' });
  expect(await text(page, '.legend')).toContain('Relative risk of “Southern California”');
  for (const layer of ['commoner', 'rarer']) expect(await pathLength(page, layer)).toBeGreaterThan(100);
  const { value, place } = await probe(page, 0.55, 0.65);
  const { values } = await relativeRiskAt(typed, { cases: 'Southern California', at: [place] });
  expectClose([Math.log(value)], values, 0.05, 1);
});

test('maps the intensity by the classes or the values of a dropped raster', async () => {
  const page = await open();
  // Six points in the western class and two in the eastern, each of area 2.
  const xs = [0.2, 0.5, 0.8, 1.1, 1.4, 1.7, 2.5, 3.5];
  await drop(page, {
    'nests.csv': `x,y\n${xs.map((x, i) => `${x},${0.1 + i / 10}`).join('\n')}`,
    'plot.geojson': JSON.stringify(polygon([[0, 0], [4, 0], [4, 1], [0, 1]])), // prettier-ignore
    'cover.asc': 'ncols 4\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n41 41 82 82\n',
  });
  await choose(page, { estimator: 'classes' }, first);
  expect(await text(page, `${first} .summary`)).toMatch('2 classes');
  expect([(await probe(page, 0.25, 0.5)).value, (await probe(page, 0.75, 0.5)).value]).toEqual([3, 1]);
  await choose(page, { estimator: 'covariate' }, first);
  expect(await text(page, `${first} .warnings`)).toMatch('Intensity by a raster’s class');
});

test('runs on WebGPU when asked', async () => {
  const page = await open();
  await choose(page, { estimator: 'fixed', backend: 'webgpu' });
  expect(await text(page, '.timing')).toMatch(/^WebGPU/);
  expectClose(numbers(await text(page, '.summary')), [adaptive.pilotBandwidth], 6e-3);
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
  await tabTo('[name=moment]');
  await tabTo('[name=estimator]');
  await page.keyboard.press('ArrowDown');
  await page.keyboard.press('ArrowDown');
  await settled(page);
  const chosen = await text(page, '.summary');
  expectClose(numbers(chosen), [adaptive.pilotBandwidth], 6e-3);

  await tabTo('[name=bandwidth]');
  for (let presses = 0; presses < 8; presses++) await page.keyboard.press('ArrowLeft');
  const slid = await text(page, 'output');
  expect(numbers(slid)[0]).toBeLessThan(0.9 * adaptive.pilotBandwidth);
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
  const square = { type: 'Polygon', coordinates: [ring(200, 100)] };
  await drop(page, {
    [`${markup}.csv`]: [`p;q;${markup};kind`, ...rows].join('\n'),
    'w.json': JSON.stringify(square),
  });
  expect(await text(page, '#data .error')).toContain(markup);
  expect(await text(page, '#data .error')).toContain('with “x or longitude” and “y or latitude”');
  expect(await page.$('[data-shows]')).toBeNull();

  await choose(page, { x: 'p', y: 'q', value: markup, type: 'kind' });
  expect(await text(page, '#data .status')).toBe('60 points in an area of 20,000');
  await choose(page, { weight: 'p' });
  await choose(page, { amount: markup });
  expect(await text(page, '.legend')).toContain(`${markup} per unit area`);
  expect(await page.$eval('[name=weight]', (select) => select.value)).toBe('');
  await choose(page, { amount: '' });
  await choose(page, { estimator: 'mean' });
  expect(await text(page, '.legend')).toContain(`Mean ${markup}`);
  await choose(page, { estimator: 'types' });
  expect(await text(page, '.legend')).toContain('Probability of “<b>0”');
  expect(await page.$('img[src=x]')).toBeNull();

  const file = join(site.folder, 'one.csv');
  writeFileSync(file, 'x,y\n5,5\n');
  await (await page.$('[name=points]')).uploadFile(file);
  await page.waitForFunction(() => document.querySelector('#data .status').textContent.startsWith('1 point'));
  await choose(page, { estimator: 'adaptive', method: 'likelihood' });
  expect(await page.$('[data-shows]')).toBeNull();
  expect(await text(page, '.panel .error')).toMatch(/needs at least 2 points/);
});

test('chooses among a topology’s objects, and pans and zooms a planar map', async () => {
  const page = await open();
  const polygon = (arc) => ({ type: 'Polygon', arcs: [[arc]] });
  const objects = { '<i>field': polygon(0), gate: { type: 'Point', coordinates: [1, 1] }, farm: polygon(1) };
  const rows = Array.from({ length: 60 }, (_, i) => ({
    x: 1 + ((i * 37) % 101),
    y: 1 + ((i * 53) % 97),
    time: 2001 + (i % 6),
  }));
  await drop(page, {
    'trees.csv': ['x,y,year', ...rows.map((row) => Object.values(row).join())].join('\n'),
    'land.json': JSON.stringify({ type: 'Topology', objects, arcs: [ring(200, 100), ring(200, 150)] }),
  });
  const offered = await page.$$eval('.objects:not([hidden]) option', (options) =>
    options.map(({ text }) => text),
  );
  expect(offered).toEqual(['<i>field', 'farm']);
  expect(await text(page, '#data .status')).toBe('60 points in an area of 20,000');
  await choose(page, { object: 'farm', time: 'year' });
  expect(await text(page, '#data .status')).toBe('60 points in an area of 30,000');

  await choose(page, { estimator: 'fixed', method: 'scott' });
  const model = await fitIntensity(pointPattern(rows, { window: [0, 0, 200, 150] }), { bandwidth: 'scott' });
  expectClose((await probe(page, 0.5, 0.5)).place, [100, 75], 0.01);
  await zoomIn(page);
  await pan(page, 200, -100);
  const seen = await probe(page, 0.5, 0.5);
  expect(seen.place[0]).toBeLessThan(80);
  expect(seen.place[1]).toBeLessThan(65);
  await expectValue(model, seen);

  await page.focus('[name=moment]');
  await page.keyboard.press('End');
  await settled(page);
  expect(await text(page, '.when')).toBe('2006');
  await expectValue(model, await probe(page, 0.5, 0.5), { where: { time: [2006, 2007] } });
});

test('asks for the order of dates that could be read two ways', async () => {
  const page = await open();
  const rows = Array.from(
    { length: 30 },
    (_, i) => `${(i * 37) % 101},${(i * 53) % 97},${1 + (i % 6)}/11/2023`,
  );
  await drop(page, { 'dated.csv': ['x,y,seen', ...rows].join('\n') });
  expect(await text(page, '#data .warnings')).toContain('There is no window');
  await choose(page, { time: 'seen' });
  expect(await text(page, '#data .error')).toContain('“Order of dates” set to “Day, month, year”');
  await choose(page, { dates: 'dmy' });
  await page.focus('[name=moment]');
  await page.keyboard.press('End');
  expect(await text(page, '.when')).toBe('6 Nov 2023');
});

test('reads the member of an archive that is named', async () => {
  const page = await open();
  const file = join(site.folder, 'survey.zip');
  writeFileSync(
    file,
    zipSync({ 'oaks.csv': strToU8('x,y\n0,0\n4,5\n'), 'elms.csv': strToU8('x,y\n0,0\n2,1\n6,5\n') }),
  );
  await (await page.$('[name=points]')).uploadFile(file);
  await page.waitForFunction(() => document.querySelector('#data .error').textContent);
  expect(await text(page, '#data .error')).toMatch(/elms.csv.*Choose one with “Layer or sheet”/);
  await page.type('[name=points-table]', 'elms.csv\n');
  await settled(page);
  expect(await text(page, '#data .status')).toBe('3 points in an area of 30');
});

test('maps a million points in the worker, and drops work that has gone stale', async () => {
  const page = await open();
  // The layer paints in a worker of its own, which it starts from a Blob.
  const worker = page.workers().find((each) => each.url().startsWith('http'));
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
