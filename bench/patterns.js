// The benchmark's point patterns, as `{ data, options }` for pointPattern. The same size gives the same points.
import { merge } from 'topojson-client';
import { containment } from '../src/geometry/window/contains.js';
import { readWindow } from '../src/geometry/window/read-window.js';
import { seededRandom } from '../src/support/random.js';

const unitSquare = [0, 0, 1, 1];
const inSquare = (x, y) => x > 0 && x < 1 && y > 0 && y < 1;

function draw(count, next, accept = inSquare) {
  const random = seededRandom(1);
  const [x, y] = [new Float64Array(count), new Float64Array(count)];
  for (let i = 0; i < count;) {
    [x[i], y[i]] = next(random);
    if (accept(x[i], y[i])) i++;
  }
  return { x, y };
}

const anywhere = (random) => [random.uniform(), random.uniform()];
const around = (random, [x, y], spread) => [x + spread * random.normal(), y + spread * random.normal()];

/** 30% uniform, and the rest shared among 40 Gaussian clusters whose spreads run from 0.003 to 0.06. */
function clusterProcess() {
  const layout = seededRandom(2);
  const centres = Array.from({ length: 40 }, () => anywhere(layout));
  return (random) => {
    if (random.uniform() < 0.3) return anywhere(random);
    const cluster = random.below(centres.length);
    return around(random, centres[cluster], 0.003 * 20 ** (cluster / (centres.length - 1)));
  };
}

const inUnitSquare = (data) => ({ data, options: { window: unitSquare } });

export const clustered = (count) => inUnitSquare(draw(count, clusterProcess()));

export const uniform = (count) => inUnitSquare(draw(count, anywhere));

/** Nine points in ten are in one cluster with a spread of 0.0001. */
export const tight = (count) =>
  inUnitSquare(
    draw(count, (random) => (random.uniform() < 0.9 ? around(random, [0.4, 0.6], 1e-4) : anywhere(random))),
  );

/** The clustered pattern on an island of 8,000 edges, with bays on every scale. */
export function island(count) {
  const waves = [3, 7, 17, 41, 97, 233, 563, 1361];
  const shore = (angle) =>
    waves.reduce((radius, wave) => radius + (0.09 / wave ** 0.8) * Math.sin(wave * (angle + 1)), 0.42);
  const ring = Array.from({ length: 8000 }, (_, i) => {
    const angle = (2 * Math.PI * i) / 8000;
    return [0.5 + shore(angle) * Math.cos(angle), 0.5 + shore(angle) * Math.sin(angle)];
  });
  // The margin covers the gap between the curve and its chords.
  const ashore = (x, y) => Math.hypot(x - 0.5, y - 0.5) < shore(Math.atan2(y - 0.5, x - 0.5)) - 1e-4;
  return {
    data: draw(count, clusterProcess(), ashore),
    options: { window: { type: 'Polygon', coordinates: [[...ring, ring[0]]] } },
  };
}

/** The clustered pattern with a numeric value, and six types whose shares drift from west to east. */
export function marked(count) {
  const { x, y } = clustered(count).data;
  const random = seededRandom(3);
  const value = x.map((east) => east + random.normal());
  const type = Uint8Array.from(x, (east) => Math.floor(6 * (0.7 * random.uniform() + 0.3 * east)));
  return inUnitSquare({ x, y, value, type });
}

/** How many of the postcodes are in the contiguous United States. */
export const postcodeCount = 41_412;

/** US postcodes from vega-datasets (GeoNames, CC BY 4.0), of which many share a position. */
export async function postcodes(count) {
  const { default: text } = await import('../node_modules/vega-datasets/data/zipcodes.csv');
  const window = [-125, 24, -66, 50];
  const all = text
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(','))
    .map(([, latitude, longitude]) => [Number(longitude), Number(latitude)])
    .filter(([x, y]) => x >= window[0] && x <= window[2] && y >= window[1] && y <= window[3]);
  const rows = Array.from({ length: count }, (_, i) => all[Math.floor((i * all.length) / count)]);
  const [x, y] = [0, 1].map((axis) => Float64Array.from(rows, (row) => row[axis]));
  return { data: { x, y }, options: { window, coordinates: 'lonlat' } };
}

/** The clustered pattern stretched over the contiguous United States, in their outline from us-atlas. */
export async function unitedStates(count) {
  const { default: atlas } = await import('us-atlas/states-10m.json');
  const isContiguous = ({ id }) => id < '60' && id !== '02' && id !== '15';
  const window = merge(atlas, atlas.objects.states.geometries.filter(isContiguous));
  const ashore = containment(readWindow(window, true).window);
  const next = clusterProcess();
  const inDegrees = ([x, y]) => [-125 + 58 * x, 24.5 + 25 * y];
  return {
    data: draw(count, (random) => inDegrees(next(random)), ashore),
    options: { window, coordinates: 'lonlat' },
  };
}
