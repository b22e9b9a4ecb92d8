import { seededRandom } from '../../src/support/random.js';
import { clusteredPoints, drawPoints, sortedPoints, uniformPoints } from '../support/patterns.js';

function sourcesOf(axes, marks = {}) {
  const { points } = sortedPoints(axes);
  const random = seededRandom(7);
  const column = (make) => make && Float64Array.from(points.axes[0], (x, i) => make(random, x, i));
  return { points, weights: column(marks.weight), scales: column(marks.scale) };
}

const xy = ({ x, y }) => [x, y];
const count = 800;
const clustered = xy(clusteredPoints(count));
const tight = drawPoints(count, 2, (random, i) =>
  i % 20
    ? [0.4 + 1e-4 * random.normal(), 0.6 + 1e-4 * random.normal()]
    : [random.uniform(), random.uniform()],
);
const isolated = drawPoints(count, 3, (random, i) =>
  i < 12
    ? [random.uniform(), random.uniform()]
    : [0.1 + 0.01 * random.normal(), 0.1 + 0.01 * random.normal()],
);
const piles = drawPoints(count, 4, (random, i) =>
  i % 3 ? [random.below(3) / 3, random.below(3) / 3] : [random.uniform(), random.uniform()],
);
const { x, y } = uniformPoints(count, 5);

/** Patterns that are hard on fast sums, each with bandwidths from narrow to wide. */
export const shapes = [
  { name: 'clusters', sources: sourcesOf(clustered), bandwidths: [0.004, 0.04, 0.7] },
  { name: 'a tight cluster', sources: sourcesOf(xy(tight)), bandwidths: [6e-5, 0.015] },
  { name: 'isolated points', sources: sourcesOf(xy(isolated)), bandwidths: [0.003, 0.05] },
  { name: 'piles of duplicates', sources: sourcesOf(xy(piles)), bandwidths: [0.021, 0.43] },
  {
    name: 'smooth scales',
    sources: sourcesOf(clustered, { scale: (_, at) => 0.3 * 10 ** at }),
    bandwidths: [0.006, 0.1],
  },
  {
    name: 'scales a thousandfold apart',
    sources: sourcesOf(xy(tight), { scale: (random) => 1000 ** (random.uniform() - 0.7) }),
    bandwidths: [0.02],
  },
  {
    name: 'weights a billionfold apart',
    sources: sourcesOf([x, y], { weight: (random, _, i) => (i % 10 === 3 ? 0 : i % 97 ? 1e-3 : 1e6) }),
    bandwidths: [0.01, 0.06],
  },
  {
    name: 'a long thin window',
    sources: sourcesOf([x.map((each) => 1000 * each), y]),
    bandwidths: [0.3, 20],
  },
  {
    name: 'a large offset',
    sources: sourcesOf(clustered.map((axis) => axis.map((each) => 5e6 + each))),
    bandwidths: [0.02],
  },
  {
    name: 'tiny units',
    sources: sourcesOf(clustered.map((axis) => axis.map((each) => 1e-9 * each))),
    bandwidths: [3e-11],
  },
  {
    name: 'a line',
    sources: sourcesOf([clustered[0]], { scale: (_, at) => 0.5 + at }),
    bandwidths: [2e-4, 0.05],
  },
  {
    name: 'a box',
    sources: sourcesOf([...clustered, x], { scale: (_, at) => 0.5 + at }),
    bandwidths: [0.03, 0.8],
  },
];

/** Places in and a little around the sources' bounding box. */
export function placesAround({ points }, howMany) {
  const random = seededRandom(11);
  const along = (a) => points.min[a] + (1.2 * random.uniform() - 0.1) * (points.max[a] - points.min[a]);
  return sortedPoints(points.axes.map((_, a) => Float64Array.from({ length: howMany }, () => along(a))))
    .points;
}

export function gridOver({ points }, width, height) {
  const ticks = (a, cells) => ({
    first: points.min[a],
    step: (points.max[a] - points.min[a]) / (cells - 1.3),
    count: cells,
  });
  return { kind: 'grid', x: ticks(0, width), y: ticks(1, height) };
}
