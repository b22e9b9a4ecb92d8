import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { intensity, pointPattern } from '../../src/index.js';
import { writeTable } from '../../src/io/index.js';
import { scratchFolder } from '../io/support.js';
import { lambdahat, report } from './support.js';

const path = scratchFolder();
const cwd = path();
// Two sunflowers, densest at their middles: 200 points round (20, 30), and 100 round (80, 70).
const rows = Array.from({ length: 300 }, (_, i) => {
  const [x, y, turn] = i < 200 ? [20, 30, i] : [80, 70, i - 200];
  return [x + (turn / 60) * Math.cos(2.4 * turn), y + (turn / 60) * Math.sin(2.4 * turn)];
});
const columns = { x: rows.map(([x]) => x), y: rows.map(([, y]) => y) };
const table = writeTable({ ...columns, megawatts: rows.map(() => 5) });
const [window, small] = ['--window 0,0,100,100', '--width 50 --pixels 200'];
const points = (name) => (path(`${name}.csv`, table), `${name}.csv ${window}`);

describe.concurrent('map', () => {
  test('writes a picture named after the points, and says what it found', async () => {
    const { status, stdout } = await lambdahat(`map ${points('plain')} ${small}`, { cwd });
    expect(status).toBe(0);
    expect(readFileSync(path('plain-map.png')).readUInt32BE(16)).toBe(200);
    for (const line of [
      /Read +300 points from plain.csv/,
      /Window +The box 0,0,100,100, with an area of 10,000/,
      /Map +Points per unit area, on 50 × 50 cells/,
      /Peak +[\d.]+ at x = (19|21|79|81), y = (29|31|69|71)/,
      /Fit .* times as high as a flat map/,
      /Wrote +plain-map.png/,
    ]) {
      expect(stdout).toMatch(line);
    }
  });

  test('gives what the library gives, as does intensity, and writes only what is asked for', async () => {
    const multiscale = { finest: 2, seed: 3 };
    const pattern = pointPattern(columns, { window: [0, 0, 100, 100] });
    const { mixture, score } = await intensity(pattern, { multiscale, grid: { width: 8 } });
    const flags = `${points('same')} --finest 2 --seed 3 --width 8 --out same.tif`;
    for (const command of ['map', 'intensity']) {
      expect(await report(`${command} ${flags}`, { cwd })).toMatchObject({
        mixture,
        score,
        written: ['same.tif'],
      });
    }
    expect(existsSync(path('same-map.png'))).toBe(false);
  });

  test('puts the trend beside the detail, with no warning of oversmoothing', async () => {
    const got = await report(`map ${points('both')} ${small} --with-trend`, { cwd });
    expect(got.trend.bandwidth).toBeGreaterThan(got.bandwidth);
    expect(got.warnings).toEqual([]);
    expect(readFileSync(path('both-map.png')).readUInt32BE(16)).toBe(400);
  });

  test('names an amount, and smooths it as it does the points', async () => {
    const [plain, summed] = await Promise.all(
      ['', '--amount megawatts'].map(async (flag, i) => {
        const { stdout } = await lambdahat(`map ${points(`amount${i}`)} ${small} ${flag}`, { cwd });
        return stdout;
      }),
    );
    expect(summed).toMatch(/Map +megawatts per unit area/);
    expect(summed).toContain(/Smoothing.*/.exec(plain)[0]);
  });

  test('advises --finest where the map is one of dots', async () => {
    const input = points('dots');
    const words = (flags) => lambdahat(`map ${input} --width 10 --out - ${flags}`, { cwd });
    expect((await words('')).stderr).toMatch(/Tip .* --finest 50\n/);
    expect((await words('--finest 50')).stderr).not.toMatch('Tip');
  });

  test('never writes over an input', async () => {
    const { status, stderr } = await lambdahat('map - --window map.png', {
      cwd: (path('map.png', 'x,y'), cwd),
    });
    expect([status, readFileSync(path('map.png'), 'utf8')]).toEqual([1, 'x,y']);
    expect(stderr).toMatch('also an input');
  });

  test('is where the warning of oversmoothing leads', async () => {
    const { warnings } = await report(`intensity ${points('blob')} --width 8`, { cwd });
    expect(warnings.find(({ code }) => code === 'oversmoothed').message).toMatch(
      /lambdahat map.*--multiscale/,
    );
  });
});

test('warnings are printed when a later step fails', async () => {
  const words = `intensity ${points('fails')} --bandwidth 0.001 --width 4 --out fails.geojson`;
  const { status, stderr } = await lambdahat(words, { cwd });
  expect(status).toBe(1);
  expect(stderr).toMatch(/^Warning: .*--cells mean.*\nlambdahat: fails.geojson/);
});
