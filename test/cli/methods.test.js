import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { fitIntensity, intensity, pointPattern, relativeRisk, relativeRiskAt } from '../../src/index.js';
import { readRaster, writeTable } from '../../src/io/index.js';
import { scratchFolder } from '../io/support.js';
import { expectClose } from '../support/compare.js';
import { uniformPoints, unitSquare } from '../support/patterns.js';
import { lambdahat, report } from './support.js';

const path = scratchFolder();
const cwd = path();
const read = (name) => readFileSync(path(name));
const band = async (name, number) => (await readRaster(read(name), { band: number })).values;

const { x, y } = uniformPoints(600);
const chance = uniformPoints(600, 2);
const columns = {
  x,
  y,
  type: Array.from(x, (east, i) => (chance.x[i] < 0.1 + 0.7 * east ? 'ill' : 'well')),
  time: Array.from(chance.y, (share) => new Date(Date.UTC(2024, 0, 1 + 120 * share)).toJSON().slice(0, 10)),
};
path('people.csv', writeTable({ ...columns, year: chance.y.map((share) => 2000 + 10 * share) }));
const pattern = pointPattern(columns, { window: unitSquare });
const people = 'people.csv --window 0,0,1,1 --bandwidth 0.1';
const options = { bandwidth: 0.1, grid: { width: 16 } };

describe.concurrent('the command', () => {
  test('writes standard errors as a second band', async () => {
    await report(`intensity ${people} --standard-error --width 16 --out errors.tif`, { cwd });
    const { values, standardError } = await intensity(pattern, { ...options, standardError: true });
    expect([await band('errors.tif', 1), await band('errors.tif', 2)]).toEqual([
      values,
      standardError.values,
    ]);
  });

  test('writes a run of moments as bands, and as panels on one scale', async () => {
    const flags = '--time time --moments 3 --time-range 2024-01-01,2024-04-30 --time-unit week --width 16';
    const got = await report(`intensity ${people} ${flags} --out run.tif --out run.svg`, { cwd });
    const names = ['2024-01-21', '2024-03-01', '2024-04-10'];
    expect(got.moments.map(({ name }) => name)).toEqual(names);
    const model = await fitIntensity(pattern, {
      bandwidth: 0.1,
      time: { range: ['2024-01-01', '2024-04-30'], unit: 'week' },
    });
    for (const [k, at] of names.entries()) {
      const { values, time } = await model.raster({ grid: options.grid, time: { at } });
      expectClose(await band('run.tif', k + 1), values, 1e-9);
      expect(got.time.bandwidth).toBe(time.bandwidth);
      expectClose(got.moments[k].integral, (600 * 7) / 120, 0.2);
    }
    const words = [...String(read('run.svg')).matchAll(/<text([^>]*)>([^<]*)/g)].map(
      ([, place, text]) => place + text,
    );
    const panels = names.map((_, k) => words.slice((k * words.length) / 3, ((k + 1) * words.length) / 3));
    expect(panels.map(([title]) => title.slice(-10))).toEqual(names);
    expect(panels[0].join()).toContain('Points per unit area per week');
    expect(panels[2].slice(1)).toEqual(panels[0].slice(1));
  });

  test('takes times that are numbers, and gives moments with their errors at places', async () => {
    const flags = '--time year --time-at 2003,2006.5 --time-bandwidth 2 --standard-error --at points';
    const { stdout, stderr } = await lambdahat(`intensity ${people} ${flags}`, { cwd });
    expect(stdout.split('\n')[0].trim()).toBe(
      'x,y,time 2003,time 2006.5,time 2003 standard-error,time 2006.5 standard-error',
    );
    expect(stderr).toMatch(/Time bandwidth +2\n/);
  });

  test('writes a relative risk, its p-values and their contours', async () => {
    const outputs = ['tif', 'geojson', 'svg', 'asc'].map((extension) => `--out risk.${extension}`).join(' ');
    const got = await report(
      `risk ${people} --type type --cases ill --significance 0.01 --width 16 ${outputs}`,
      { cwd },
    );
    const risk = await relativeRisk(pattern, { ...options, cases: 'ill' });
    expect(got).toMatchObject({ cases: risk.cases, controls: risk.controls });
    expect([await band('risk.tif', 1), await band('risk.tif', 3)]).toEqual([risk.values, risk.pValue.values]);
    expect(await band('risk.asc')).toEqual(risk.values);
    const [raised, lowered] = JSON.parse(read('risk.geojson')).features;
    const area = risk.pValue.values.filter((p) => p <= 0.005).length / 256;
    expect(raised.properties).toMatchObject({ risk: 'raised', level: 0.005, area });
    expect(lowered.properties).toMatchObject({ risk: 'lowered', level: 0.995 });
    expect(Math.min(...raised.geometry.coordinates.flat(2).map(([east]) => east))).toBeGreaterThan(0.5);
    expect(Math.max(...lowered.geometry.coordinates.flat(2).map(([east]) => east))).toBeLessThan(0.5);
    expect(String(read('risk.svg'))).toContain('Relative risk, ringed');
  });

  test('gives a relative risk at the points', async () => {
    const { values } = await report(`risk ${people} --type type --cases well --controls ill --at points`, {
      cwd,
    });
    expect(values['p-value']).toEqual([
      ...(await relativeRiskAt(pattern, { bandwidth: 0.1, cases: 'well' })).pValue,
    ]);
  });

  test.each([
    ['intensity', '--moments 3', /--moments needs --time/],
    ['intensity', '--time time --time-bandwidth 3', /by --time-at or by --moments/],
    ['intensity', '--time time --time-at 2024', /The times are dates, so 2024 is no moment/],
    ['intensity', '--time time --moments 2 --time-bandwidth 0', /--time-bandwidth must be a positive number/],
    [
      'intensity',
      '--standard-error --cells mean --edge global',
      /--standard-error of cell means.*--cells centre/,
    ],
    ['risk', '--type type --cases sick', /--cases names "sick"/],
  ])('refuses %s %s', async (command, flags, message) => {
    const { status, stderr } = await lambdahat(`${command} ${people} ${flags}`, { cwd });
    expect(status).toBeGreaterThan(0);
    expect(stderr).toMatch(message);
  });
});
