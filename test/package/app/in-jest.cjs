/* global test, expect */
/* eslint-disable @typescript-eslint/no-require-imports */
const { fitIntensity, pointPattern } = require('lambdahat');
const { readPoints, readRaster, writeGeoTiff } = require('lambdahat/io');
const { toPixels } = require('lambdahat/render');

test('reads, fits, filters, draws and writes', async () => {
  const { points } = await readPoints(new Blob(['x,y\n1,1\n2,3\n3,2\n']));
  const model = await fitIntensity(pointPattern(points, { window: [0, 0, 4, 4] }), { multiscale: true });
  const map = await model.raster({ grid: { width: 4 }, where: { mask: [1, 0, 1] } });
  expect(map.values.reduce((sum, value) => sum + value)).toBeCloseTo(2, 3);
  expect(map.warnings.map(({ code }) => code)).toStrictEqual(['few-points']);
  expect(toPixels(map).width).toBe(4);
  expect((await readRaster(writeGeoTiff(map))).width).toBe(4);
});
