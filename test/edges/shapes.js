import { pointsOf } from '../../src/geometry/points.js';
import { containment } from '../../src/geometry/window/contains.js';
import { polygonWindow } from '../../src/geometry/window/window.js';
import { seededRandom } from '../../src/support/random.js';

export const gaussian = { kind: 'gaussian' };
export const beta = (gamma) => ({ kind: 'beta', gamma });
export const control = (tolerance, algorithm = 'auto') => ({ tolerance, algorithm, pause: async () => {} });

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
export const windowOf = (...rings) => polygonWindow(rings.map((ring) => Float64Array.from(ring.flat())));
export const rectangle = (x0, y0, x1, y1) => [
  [x0, y0],
  [x1, y0],
  [x1, y1],
  [x0, y1],
];

/** Anticlockwise, at a distance of `radius(angle)` from (x, y). */
export const loop = (count, x, y, radius) =>
  times(count, (i) => {
    const angle = (2 * Math.PI * i) / count;
    return [x + radius(angle) * Math.cos(angle), y + radius(angle) * Math.sin(angle)];
  });

/** Rough at every scale. */
export const coast = (count) =>
  loop(count, 0.5, 0.5, (angle) =>
    times(9, (k) => 0.06 * 0.55 ** k * Math.sin((3 * 2 ** k + 1) * angle + k)).reduce((a, b) => a + b, 0.4),
  );

const staircase = [
  [1, 0],
  [1, 1],
  ...times(100, (i) => [
    [0.99 - i / 100, 1 - i / 100],
    [0.99 - i / 100, 0.99 - i / 100],
  ]).flat(),
];
const moved = (ring, scale, shift) => ring.map(([x, y]) => [shift + scale * x, scale * y - shift]);

export const shapes = {
  triangle: windowOf([
    [0, 0],
    [1, 0.1],
    [0.02, 0.3],
  ]),
  coast: windowOf(coast(600)),
  holes: windowOf(
    rectangle(0, 0, 1, 1),
    loop(40, 0.3, 0.3, () => 0.2).reverse(),
    rectangle(0.6, 0.1, 0.601, 0.9).reverse(),
  ),
  islands: windowOf(
    rectangle(0, 0, 0.4, 1),
    ...times(36, (i) => loop(5, 0.5 + (i % 6) / 11, 0.05 + Math.floor(i / 6) / 6, () => 0.03 * 0.8 ** i)),
  ),
  sliver: windowOf([
    [0, 0],
    [1, 0.7],
    [1, 0.70001],
    [0, 0.00002],
  ]),
  annulus: windowOf(
    loop(100, 0.5, 0.5, () => 0.5),
    loop(100, 0.5, 0.5, () => 0.499).reverse(),
  ),
  staircase: windowOf(staircase),
  'large offset': windowOf(moved(coast(100), 1e3, 5e8)),
  'tiny units': windowOf(moved(coast(100), 1e-30, 0)),
};

export const spanOf = (window) => window.max[0] - window.min[0];

/** Vertices, positions on and near the edges, and others all over the window. */
export function positionsIn(window, count, seed = 1) {
  const random = seededRandom(seed);
  const contains = containment(window);
  const [x, y] = [[], []];
  for (let attempt = 0; x.length < count; attempt++) {
    const ring = window.rings[random.below(window.rings.length)];
    const [i, kind] = [2 * random.below(ring.length / 2), attempt % 4];
    const along = kind === 0 ? 0 : random.uniform();
    const spread = kind < 2 ? 0 : spanOf(window) * (kind === 2 ? 1e-6 ** random.uniform() : 0.3);
    const [u, v] = [0, 1].map(
      (a) => ring[i + a] + along * (ring[(i + 2 + a) % ring.length] - ring[i + a]) + spread * random.normal(),
    );
    if (!contains(u, v)) continue;
    x.push(u);
    y.push(v);
  }
  return pointsOf([Float64Array.from(x), Float64Array.from(y)]);
}

/** Spread evenly on a logarithmic scale. */
export function scalesBetween(low, high, count, seed = 1) {
  const random = seededRandom(seed);
  return Float64Array.from({ length: count }, () => low * (high / low) ** random.uniform());
}
