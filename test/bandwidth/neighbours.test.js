import { test } from 'vitest';
import { nearestDistances } from '../../src/pairs/neighbours.js';
import { seededRandom } from '../../src/support/random.js';
import { expectClose } from '../support/compare.js';
import { clusteredPoints, sortedPoints } from '../support/patterns.js';

test.each([3, 17, 900])('nearest distances among %i points are those of a plain loop', async (count) => {
  const { x, y } = clusteredPoints(count);
  const { points } = sortedPoints([x, y]);
  const [across, up] = points.axes;
  const random = seededRandom(1);
  const weights = across.map((_, i) => i % 3);
  const scales = across.map(() => 10 ** random.uniform());
  const reach = (i, j) => Math.hypot(across[i] - across[j], up[i] - up[j]) / scales[j];
  const want = weights.map((own, i) =>
    own === 0
      ? 0
      : Math.min(...weights.map((weight, j) => (weight === 0 || j === i ? Infinity : reach(i, j)))),
  );
  expectClose(
    await nearestDistances(points, { pause: async () => {} }, weights, scales),
    want,
    1e-12,
    1e-300,
  );
});
