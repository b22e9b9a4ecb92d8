import { expect, test } from 'vitest';
import { pointTreeOf } from '../../src/geometry/point-tree.js';
import { intensity, pointPattern, release } from '../../src/index.js';
import { stateOf } from '../../src/pattern/state.js';
import { fastBackends } from '../support/backends.js';
import { clusteredPoints, unitSquare } from '../support/patterns.js';

const pattern = pointPattern(clusteredPoints(2000), { window: unitSquare });
const map = { bandwidth: 0.05, adaptive: { pilotBandwidth: 0.05 }, grid: { width: 24, height: 24 } };

test("release frees a pattern's caches, and later calls make them again", async () => {
  const { points } = stateOf(pattern);
  const tree = pointTreeOf(points);
  const before = await intensity(pattern, { ...map, backend: 'cpu' });
  expect(pointTreeOf(points)).toBe(tree);

  await release();
  expect(pointTreeOf(points)).not.toBe(tree);
  expect(pointTreeOf(points).boxes).toEqual(tree.boxes);
  expect((await intensity(pattern, { ...map, backend: 'cpu' })).values).toEqual(before.values);
});

test.each(fastBackends)('release in the middle of a call changes nothing on $backend', async (on) => {
  const options = { ...map, ...on, algorithm: 'lattice' };
  const want = await intensity(pattern, options);
  await release();
  const releases = [];
  const onProgress = (fraction) => fraction > 0 && fraction < 1 && releases.push(release());
  const got = await intensity(pattern, { ...options, onProgress });
  await Promise.all(releases);
  expect(releases.length).toBeGreaterThan(2);
  expect(got.values).toEqual(want.values);
});
