import { expect, test } from 'vitest';
import { intensity, pointPattern } from '../../src/index.js';
import { intensityTexture } from '../../src/estimators/intensity-texture.js';
import { device } from '../support/backends.js';
import { expectClose } from '../support/compare.js';
import { clusteredPoints, polygon, unitSquare } from '../support/patterns.js';
import { countBuffers } from './devices.js';

async function texelsOf({ texture, width, height }) {
  const buffer = device.createBuffer({ size: 256 * height, usage: 0x01 | 0x08 });
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: 256 }, [width, height]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(1);
  const rows = new Float32Array(buffer.getMappedRange());
  const texels = Float64Array.from(
    { length: width * height },
    (_, i) => rows[64 * Math.floor(i / width) + (i % width)],
  );
  return texels.map((texel) => (texel === -1 ? NaN : texel));
}

const points = clusteredPoints(500);
const triangle = polygon([
  [0, 0],
  [1, 0],
  [0.3, 1],
]);
const grid = { width: 30, height: 20 };

test.each([
  [{ window: unitSquare }, { bandwidth: 0.05 }],
  [{ window: triangle }, { adaptive: true }],
  [{ window: triangle }, { bandwidth: 0.2, kernel: 'epanechnikov', edge: 'global' }],
  [
    { window: triangle, coordinates: 'lonlat' },
    { bandwidth: 6, edge: 'none' },
  ],
  [{ window: [-170, -60, 170, 60], coordinates: 'lonlat' }, { bandwidth: 2000 }],
])('the texture holds the raster: case %#', async (place, options) => {
  const pattern = pointPattern(points, place);
  const result = await intensityTexture(pattern, { ...options, grid, device });
  const want = await intensity(pattern, { ...options, grid, backend: 'webgpu', device });
  expect([result.extent, result.bandwidth, result.projection]).toEqual([
    want.extent,
    want.bandwidth,
    want.projection,
  ]);
  expectClose(await texelsOf(result), want.values, 1e-5, pattern.count / pattern.windowSize);
});

test('nothing is read back', async () => {
  const counted = countBuffers(device);
  const call = () =>
    intensityTexture(pointPattern(points, { window: unitSquare }), {
      bandwidth: 0.05,
      grid,
      device: counted.device,
    });
  await call();
  // The first call on a device reads back its known-answer check.
  counted.readbacks = 0;
  await call();
  expect(counted.readbacks).toBe(0);
});

test('an empty pattern gives zeros, and a missing device or an oversized grid an error', async () => {
  const empty = pointPattern({ x: [], y: [] }, { window: unitSquare });
  expect(await texelsOf(await intensityTexture(empty, { bandwidth: 0.1, grid, device }))).toEqual(
    new Float64Array(600),
  );
  await expect(intensityTexture(empty, { bandwidth: 0.1 })).rejects.toMatchObject({ code: 'invalid-option' });
  const wide = { bandwidth: 0.1, grid: { width: 70_000, height: 1 }, device };
  await expect(intensityTexture(empty, wide)).rejects.toMatchObject({ code: 'too-large' });
});
