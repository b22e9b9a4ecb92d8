import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { warningCodes } from '../support/compare.js';
import { scratchFolder } from '../io/support.js';
import { lambdahat, report } from './support.js';

const path = scratchFolder();
const cwd = path();
const read = (name) => readFileSync(path(name), 'utf8');
const dates = ['2/12/2021', '1/3/2022', '7/1/2022'];
const rows = Array.from({ length: 24 }, (_, i) => [i % 5, i % 7, i % 2 ? 'x' : 'Y', dates[i % 3]].join());
path('finds.csv', `x,y,kind,day\n${rows.join('\n')}\n900,900,x,1/3/2022\n`);
const types = 'types finds.csv --type kind --bandwidth 2 --width 8 --backend cpu';
const inPlot = `${types} --window 0,0,4,6`;

test('dates are put in order, or cut, once day and month are told apart', async () => {
  const { status, stderr } = await lambdahat(`${inPlot} --period day`, { cwd });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/line \d.*--dates dmy or --dates mdy/)]);
  const periodsOf = async (flags) => (await report(`${inPlot} ${flags}`, { cwd })).periods;
  expect(await periodsOf('--period day --dates dmy')).toEqual(['2/12/2021', '7/1/2022', '1/3/2022']);
  expect(await periodsOf('--time day --period-by month --dates mdy')).toEqual([
    '2021-02',
    '2022-01',
    '2022-07',
  ]);
});

test('far points matter only without a window', async () => {
  expect(warningCodes(await report(types, { cwd }))).toContain('far-points');
  expect(warningCodes(await report(inPlot, { cwd }))).not.toContain('far-points');
});

test('types keep their names apart from the coordinates, and in contours', async () => {
  await report(`${inPlot} -o all.csv`, { cwd });
  expect(read('all.csv')).toMatch(/^x,y,Y value,x value\n/);
  await report(`${inPlot} --layer x -o one.geojson`, { cwd });
  const { features } = JSON.parse(read('one.geojson'));
  expect(features.map(({ properties }) => properties.type)).toEqual(['x', 'x', 'x']);
});
