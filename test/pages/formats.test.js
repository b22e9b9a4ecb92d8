import { expect, test } from 'vitest';
import { fixture, maskedRasters, regionFiles, siteFiles, sites } from '../io/format-samples.js';
import { useSite } from './site.js';

const site = useSite('test/pages/formats');

test('a bundled page reads every format, and loads no reader for plain CSV', async () => {
  const page = await site.open('');
  const read = (reader, name, options) =>
    page.evaluate(
      async (reader, bytes, options) => {
        const file = await window.io[reader](new Blob([Uint8Array.from(bytes)]), options);
        window[reader] = file;
        const { x = [], y, type } = file.points ?? {};
        const values = Array.from(file.values ?? [], String);
        return {
          positions: Array.from(x, (_, i) => [x[i], y[i]]),
          type,
          values,
          polygons: file.window?.coordinates.length,
        };
      },
      reader,
      [...fixture(name)],
      options,
    );
  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  await page.evaluate(() => window.io.readPoints('x,y\n1,2').then(() => {}));
  expect(requests).toEqual([]);

  for (const name of siteFiles) {
    expect(await read('readPoints', name, { type: 'kind' }), name).toMatchObject({
      positions: sites.positions,
      type: sites.kind,
    });
  }
  for (const name of maskedRasters)
    expect((await read('readRaster', name, {})).values.join(), name).toBe('3,0,NaN,NaN,1,2');
  for (const name of [...regionFiles, 'region-lambert.shp.zip'])
    expect((await read('readWindow', name, {})).polygons, name).toBe(3);
  const { crs, warnings } = await page.evaluate(() =>
    window.io.matchWindow(window.readWindow, window.readPoints),
  );
  expect([crs, warnings[0].code]).toEqual(['EPSG:4326', 'reprojected']);
});
