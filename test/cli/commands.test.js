import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import * as library from '../../src/index.js';
import { readPoints, readRaster, writeEsriAscii, writeTable } from '../../src/io/index.js';
import * as simulate from '../../src/simulate/index.js';
import { expectClose } from '../support/compare.js';
import { clusteredPoints, unitSquare } from '../support/patterns.js';
import { gdal, scratchFolder } from '../io/support.js';
import { lambdahat, report } from './support.js';

const path = scratchFolder();
const cwd = path();
const read = (name) => readFileSync(path(name));
const header = (name) => String(read(name)).split('\n', 1)[0];
const band = async (name, number) => (await readRaster(read(name), { band: number })).values;

const { x, y } = clusteredPoints(90);
const columns = {
  x,
  y,
  type: Array.from(x, (at, i) => (at + (i % 3) / 5 > 0.7 ? 'oak' : 'ash')),
  period: Array.from(x, (_, i) => String(2001 + (i % 2))),
  value: y.map((at) => 10 * at),
};
path('trees.csv', writeTable(columns));
const pattern = library.pointPattern(columns, { window: unitSquare });
const trees = 'trees.csv --window 0,0,1,1';
const grid = { width: 16 };
const slope = { values: Float64Array.from(Array(16).keys()), width: 4, height: 4, extent: unitSquare };
path('slope.asc', writeEsriAscii(slope));

describe.concurrent('each command gives what the library gives', () => {
  test('intensity, in every format at once', async () => {
    const outputs = ['png', 'tif', 'asc', 'csv', 'geojson']
      .map((extension) => `--out map.${extension}`)
      .join(' ');
    const flags = '--adaptive --trim 3 --kernel beta:3 --edge global --width 16 --pixels 200 --epsg 28992';
    const got = await report(`intensity ${trees} ${flags} ${outputs}`, { cwd });
    const want = await library.intensity(pattern, {
      adaptive: { trim: 3 },
      kernel: { beta: 3 },
      edge: 'global',
      grid,
    });
    const { bandwidth, pilotBandwidth, values } = want;
    expect(got).toMatchObject({ points: 90, bandwidth, pilotBandwidth, backend: 'cpu', columns: { x: 'x' } });
    expectClose(got.integral, values.reduce((sum, value) => sum + value) / 256, 1e-12);
    expect(await readRaster(read('map.tif'))).toMatchObject({ values, epsg: 28992 });
    expect(await band('map.asc')).toEqual(values);
    expect((await readPoints(read('map.csv'), { value: 'intensity' })).points.value[0]).toBe(values[240]);
    expect(JSON.parse(read('map.geojson')).features.map(({ properties }) => properties.mass)).toEqual([
      0.5, 0.95,
    ]);
    expect(read('map.png').readUInt32BE(16)).toBe(200);
  });

  test('intensity at the points, to standard output', async () => {
    const { stdout } = await lambdahat(
      `intensity ${trees} --matrix 0.01,0.002,0.02 --at points --leave-one-out`,
      { cwd },
    );
    const bandwidth = [[0.01, 0.002], [0.002, 0.02]]; // prettier-ignore
    const { values } = await library.intensityAt(pattern, { bandwidth, leaveOneOut: true });
    expect((await readPoints(stdout, { value: 'intensity' })).points).toEqual({ x, y, value: values });
  });

  test('intensity on a line, from standard input', async () => {
    const words = 'intensity - --x t --window -1,9 --bandwidth 1 --out line.csv';
    const got = await report(words, { cwd, input: 't\n1\n2,5\n4\n' });
    expect(header('line.csv')).toBe('x,intensity');
    expectClose(got.integral, 3, 1e-3);
  });

  test('bandwidth', async () => {
    const got = await report(`bandwidth ${trees} --method likelihood --bandwidths 0.05,0.1 --out curve.csv`, {
      cwd,
    });
    const want = await library.selectBandwidth(pattern, { method: 'likelihood', bandwidths: [0.05, 0.1] });
    expect(got).toMatchObject({ bandwidth: want.bandwidth, criterion: [...want.criterion] });
    expect(header('curve.csv')).toBe('bandwidth,criterion');
  });

  test('tessellation', async () => {
    await report(`tessellation ${trees} --method voronoi --width 16 --out voronoi.tif`, { cwd });
    const { values } = await library.tessellationIntensity(pattern, { method: 'voronoi', grid });
    expect(await band('voronoi.tif')).toEqual(values);
  });

  test('quadrats', async () => {
    const { counts } = await library.quadratCounts(pattern);
    expect(await report(`quadrats ${trees}`, { cwd })).toMatchObject({ counts: [...counts], integral: 90 });
  });

  test('covariate, at given places', async () => {
    path('places.csv', 'x,y\n0.1,0.1\n0.6,0.9\n');
    const got = await report(`covariate ${trees} --covariate slope.asc --at places.csv --curve rho.csv`, {
      cwd,
    });
    const at = { x: [0.1, 0.6], y: [0.1, 0.9] };
    const { values } = await library.covariateIntensityAt(pattern, { covariates: slope, at });
    expect(got.values).toEqual({ intensity: [...values] });
    expect(header('rho.csv')).toBe('covariate,intensity');
  });

  test('covariate, with classes alone and beside a covariate', async () => {
    const classes = { values: Float64Array.of(41, 42, 11, 41), width: 2, height: 2, extent: unitSquare };
    path('cover.asc', writeEsriAscii(classes));
    const alone = await library.covariateIntensityAt(pattern, { classes });
    expect(await report(`covariate ${trees} --classes cover.asc --at points`, { cwd })).toMatchObject({
      bandwidth: null,
      classes: alone.classes,
      values: { intensity: [...alone.values] },
    });
    await report(`covariate ${trees} --classes cover.asc --covariate slope.asc --curve curves.csv`, { cwd });
    expect(header('curves.csv')).toBe('class,covariate,intensity');
  });

  test('mean', async () => {
    await report(`mean ${trees} --value value --bandwidth 0.1 --width 16 --out mean.tif`, { cwd });
    expect(await band('mean.tif')).toEqual(
      (await library.kernelMean(pattern, { bandwidth: 0.1, grid })).values,
    );
  });

  test('bootstrap', async () => {
    const flags =
      '--bandwidth 0.1 --simulations 40 --seed 3 --width 16 --layer standard-error --out error.asc';
    await report(`bootstrap ${trees} ${flags}`, { cwd });
    const want = await library.bootstrapIntensity(pattern, {
      bandwidth: 0.1,
      simulations: 40,
      seed: 3,
      grid,
    });
    expect(await band('error.asc')).toEqual(want.standardError.values);
  });

  test('types, by period', async () => {
    const flags = '--type type --period period --bandwidth 0.2 --width 16 --pixels 200';
    await report(`types ${trees} ${flags} --out types.csv --out types.tif --out types.png`, { cwd });
    const { byPeriod } = await library.typeProbabilities(pattern, { bandwidth: 0.2, byPeriod: true, grid });
    expect(header('types.csv')).toBe('x,y,ash,oak,ash in 2001,oak in 2001,ash in 2002,oak in 2002');
    expect(await band('types.tif', 4)).toEqual(byPeriod[2001].oak.values);
    expect(read('types.png').readUInt32BE(16)).toBe(3 * 200);
  });

  const monteCarlo = { bandwidth: [0.1, 0.2], simulations: 19, seed: 5 };
  const monteCarloFlags = '--type type --bandwidths 0.1,0.2 --simulations 19 --seed 5';
  test('segregation', async () => {
    const got = await report(`segregation ${trees} ${monteCarloFlags} --width 16 --out p.tif`, { cwd });
    const { statistic, pValue, pValues } = await library.segregationTest(pattern, { ...monteCarlo, grid });
    expect(got).toMatchObject({ statistic, pValue, seed: 5, types: ['ash', 'oak'] });
    expect(await band('p.tif', 2)).toEqual(pValues.oak.values);
  });

  test('change', async () => {
    const { statistic, pValue } = await library.temporalChangeTest(pattern, monteCarlo);
    expect(await report(`change ${trees} ${monteCarloFlags} --period period`, { cwd })).toMatchObject({
      statistic,
      pValue,
    });
  });

  test('k', async () => {
    const got = await report(
      `k ${trees} --intensity 90 --radii 0.1,0.2 --simulations 39 --seed 2 --out k.csv`,
      { cwd },
    );
    const want = await library.inhomogeneousK(pattern, {
      intensity: 90,
      radii: [0.1, 0.2],
      simulations: 39,
      seed: 2,
    });
    expect(got).toMatchObject({ values: [...want.values], envelope: { upper: [...want.envelope.upper] } });
    expect(header('k.csv')).toBe('radius,k,l,k_lower,k_upper,l_lower,l_upper');
  });

  test.each([
    ['poisson --intensity slope.asc', 'poissonProcess', { intensity: slope }],
    [
      'matern-cluster --parent-intensity 5 --cluster-size 9 --radius 0.1',
      'maternCluster',
      { parentIntensity: 5, clusterSize: 9, radius: 0.1 },
    ],
    [
      'matern-hard-core --ground-intensity 50 --radius 0.1',
      'maternHardCore',
      { groundIntensity: 50, radius: 0.1 },
    ],
    ['log-gaussian-cox --trend 30 --scale 0.1', 'logGaussianCox', { trend: 30, scale: 0.1 }],
    ['thin trees.csv --probability 0.5', 'thin', { probability: 0.5 }],
  ])('simulate %s', async (words, name, options) => {
    const { stdout, stderr } = await lambdahat(`simulate ${words} --window 0,0,1,1 --seed 4`, { cwd });
    expect(stderr).not.toMatch(/Grid|undefined/);
    const want = simulate[name](pattern, { ...options, seed: 4 }).columns();
    expect((await readPoints(stdout)).points).toEqual({ x: want.x, y: want.y });
  });

  test('simulate field', async () => {
    await report('simulate field --window 0,0,1,1 --scale 0.1 --seed 4 --width 16 --out field.tif', { cwd });
    expect(await band('field.tif')).toEqual(
      simulate.gaussianField(unitSquare, { scale: 0.1, seed: 4, grid }).values,
    );
  });
});

describe.concurrent('longitude and latitude', () => {
  const example = 'intensity data/earthquakes.csv --window data/california.geojson';

  test('are told from the columns, and the map integrates to the count', async () => {
    const got = await report(`${example} --bandwidth 30 --width 200`);
    expect(got).toMatchObject({
      points: 822,
      coordinates: 'lonlat',
      unit: 'km',
      pilotBandwidth: null,
      warnings: [],
    });
    expectClose(got.integral, 822, 0.005);
  });

  test('may be negative in --window', async () => {
    const { stdout, stderr } = await lambdahat(
      'intensity data/earthquakes.csv --window -125,36,-114,42 --bandwidth 30 --width 32',
    );
    expect(stdout).toMatch(
      /Columns +x = "longitude", y = "latitude"\n[^]*Bandwidth +30 km\n[^]*Back end +cpu/,
    );
    expect(stderr).toMatch(/^Warning: Left out \d+ points outside the window.*\n$/);
  });

  test('are suspected where only the window shows them', async () => {
    const words = 'quadrats - --window data/california.geojson';
    expect((await report(words, { input: 'X,Y\n-120,37' })).warnings).toMatchObject([
      { code: 'maybe-lonlat' },
    ]);
    expect((await report(`${words} --coordinates planar`, { input: 'X,Y\n-120,37' })).warnings).toEqual([]);
  });

  test.for(['lonlat', 'mercator'])(
    'give an ESRI ASCII grid square cells and a .prj, in %s',
    async (projection) => {
      const [ascii, tiff] = [path(`${projection}.asc`), path(`${projection}.tif`)];
      await report(
        `${example} --bandwidth 30 --width 40 --projection ${projection} --out ${ascii} --out ${tiff}`,
      );
      expect(String(readFileSync(ascii))).toMatch(/^ncols 40\n(.*\n){3}cellsize/);
      expect(header(`${projection}.prj`)).toMatch(/WGS_1984/);
      const atGeysers = (file) => Number(gdal('gdallocationinfo', '-valonly', '-wgs84', file, -122.8, 38.8));
      expect(atGeysers(tiff)).toBeGreaterThan(0.01);
      expectClose(atGeysers(ascii), atGeysers(tiff), 1e-6);
    },
  );
});
