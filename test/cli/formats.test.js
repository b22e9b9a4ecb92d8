import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { fixture } from '../io/format-samples.js';
import { scratchFolder } from '../io/support.js';

const path = scratchFolder();
const given = (name) => `test/fixtures/formats/${name}`;
const run = (...words) =>
  JSON.parse(
    execFileSync(process.execPath, ['dist/cli.js', ...words, '--width', '8', '--backend', 'cpu', '--json'], {
      stdio: 'pipe',
    }),
  );

test("finds a shapefile's other files in any letter case", () => {
  for (const end of ['shp', 'DBF', 'prj', 'Cpg'])
    path(`Trees.${end}`, fixture(`russian.${end.toLowerCase()}`));
  const result = run('intensity', path('Trees.shp'), '--weight', 'geometry.z', '--bandwidth', '50');
  expect(result).toMatchObject({ points: 2, coordinates: 'lonlat' });
  expect(result.warnings.map(({ code }) => code)).toEqual(['no-window']);
});

test('converts the window to the system that --crs declares', () => {
  const points = path('utm.csv', 'x,y\n600000,5000000\n610000,5010000\n');
  const window = ['--window', given('both.gpkg.gz'), '--window-table', 'region'];
  const result = run('intensity', points, '--crs', 'EPSG:32631', ...window, '--bandwidth', '20000');
  expect(result).toMatchObject({ points: 2, coordinates: 'planar' });
  expect(result.warnings).toContainEqual({
    code: 'reprojected',
    message: expect.stringMatching(/EPSG:4326 to EPSG:32631/),
  });
});
