import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { writeGeoTiff } from '../../src/io/index.js';
import { fixture } from '../io/format-samples.js';
import { scratchFolder } from '../io/support.js';

const path = scratchFolder();
const given = (name) => `test/fixtures/formats/${name}`;
const grid = (words) => (words.includes('--at') ? [] : ['--width', '8']);
const run = (...words) =>
  JSON.parse(
    execFileSync(process.execPath, ['dist/cli.js', ...words, ...grid(words), '--backend', 'cpu', '--json'], {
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

test('converts a covariate and the places of --at to the system of the points', () => {
  // 3°E, the middle of UTM zone 31, parts the raster's two cells. Three of the four points lie east of it.
  const halves = { values: Float64Array.of(0, 1), width: 2, height: 1, extent: [2, 44, 4, 46] };
  const covariate = path('halves.tif', writeGeoTiff({ ...halves, projection: 'lonlat' }));
  const points = path('four.csv', 'x,y\n495000,5e6\n502000,5e6\n504000,5e6\n506000,5e6\n');
  const { values } = run(
    ...['covariate', points, '--crs', '32631', '--window', '490000,4995000,510000,5005000'],
    ...['--covariate', covariate, '--bandwidth', '0.01'],
    ...['--at', path('at.csv', 'lon,lat\n2.95,45.15\n3.05,45.15\n')],
  );
  expect(values.intensity.map((value) => +(value * 1e8).toFixed(3))).toEqual([1, 3]);
});
