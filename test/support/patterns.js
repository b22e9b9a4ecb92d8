import { pointsOf } from '../../src/geometry/points.js';
import { sorting } from '../../src/geometry/spatial-order.js';
import { seededRandom } from '../../src/support/random.js';
import { atOnce } from '../../src/support/steps.js';

export const unitSquare = [0, 0, 1, 1];

export const polygon = (...rings) => ({
  type: 'Polygon',
  coordinates: rings.map((ring) => [...ring, ring[0]]),
});

/** Columns x and y of `count` points, each from `draw(random, index)`, redrawn until in the unit square. */
export function drawPoints(count, seed, draw) {
  const random = seededRandom(seed);
  const [x, y] = [new Float64Array(count), new Float64Array(count)];
  for (let i = 0; i < count;) {
    [x[i], y[i]] = draw(random, i);
    if (x[i] >= 0 && x[i] <= 1 && y[i] >= 0 && y[i] <= 1) i++;
  }
  return { x, y };
}

export const uniformPoints = (count, seed = 1) =>
  drawPoints(count, seed, (random) => [random.uniform(), random.uniform()]);

/** A third uniform, the rest in six clusters whose spreads run from 0.004 to 0.13. */
export function clusteredPoints(count, seed = 1) {
  const centres = uniformPoints(6, seed + 1000);
  return drawPoints(count, seed, (random, i) => {
    if (i % 3 === 0) return [random.uniform(), random.uniform()];
    const cluster = random.below(6);
    const spread = 0.004 * 2 ** cluster;
    return [centres.x[cluster] + spread * random.normal(), centres.y[cluster] + spread * random.normal()];
  });
}

/** Columns in the engine's spatial order, with that order. */
export const sortedPoints = (axes) => atOnce(sorting(pointsOf(axes)));
