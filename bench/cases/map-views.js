// What a map layer asks of a fitted multiscale estimate: a new view at each zoom, and a new filter.
import { fitIntensity, pointPattern } from '../../src/index.js';
import { columnPosition, rowPosition } from '../../src/raster/cells.js';
import { gather } from '../../src/support/arrays.js';
import { gaussLegendre } from '../../src/support/quadrature.js';
import { seededRandom } from '../../src/support/random.js';
import { unitedStates } from '../patterns.js';
import { pickCells, worstError } from '../spot-checks.js';
import { grid } from './common.js';

const tolerance = 1e-2;
/** The width of each view, in degrees. All but the first are about the densest cluster. */
const zooms = { country: 60, region: 20, state: 6, city: 0.5, street: 0.02 };
/** The share of the points that each filter keeps. */
const filters = { tenth: 0.1, half: 0.5, 'nine-tenths': 0.9 };

/** Degrees of latitude for each of longitude, at which the country fills the view. */
const aspect = 0.44;
const viewAbout = ([x, y], width) => ({
  ...grid,
  projection: 'mercator',
  extent: [x - width / 2, y - (aspect * width) / 2, x + width / 2, y + (aspect * width) / 2],
});
const countryCentre = [-96, 37];

/** The error of some cells well within the window, against the mean of the estimate at 12 × 12 Gauss nodes in each. */
async function meanError(model, map, where, floor) {
  const { width, values } = map;
  const round = [-2, -1, 0, 1, 2].flatMap((up) => [-2, -1, 0, 1, 2].map((across) => up * width + across));
  const cells = pickCells(values).filter((cell) => round.every((step) => !Number.isNaN(values[cell + step])));
  const { nodes, weights } = gaussLegendre(12);
  const rule = [...nodes].flatMap((up, r) =>
    [...nodes].map((across, c) => [across, up, weights[r] * weights[c]]),
  );
  const places = cells.flatMap((cell) =>
    rule.map(([across, up]) => [
      columnPosition(map, (cell % width) + across),
      rowPosition(map, Math.floor(cell / width) + up),
    ]),
  );
  const exact = await model.at(places, { where, tolerance: 1e-4 });
  const means = cells.map((_, k) =>
    rule.reduce((sum, [, , weight], node) => sum + weight * exact.values[k * rule.length + node], 0),
  );
  return worstError(gather(values, cells), means, floor);
}

/** The model has drawn the whole country before the clock starts, as a map's has. `next(step, peak)` gives each call. */
function onMap(id, next, share = 1) {
  return {
    id,
    hosts: ['node'],
    points: 1e6,
    leastRuns: 15,
    tolerance,
    async setUp(count) {
      const { data, options } = await unitedStates(count);
      const random = seededRandom(5);
      const pattern = pointPattern({ ...data, time: data.x.map(() => random.uniform()) }, options);
      const model = await fitIntensity(pattern, { multiscale: true, backend: 'cpu', tolerance });
      const first = await model.raster({ grid: viewAbout(countryCentre, zooms.country) });
      const [cell] = pickCells(first.values);
      const peak = [
        columnPosition(first, cell % first.width),
        rowPosition(first, Math.floor(cell / first.width)),
      ];
      let step = 0;
      return {
        async run() {
          const call = next((++step * 0.618034) % 1, peak);
          return { ...(await model.raster(call)), where: call.where };
        },
        error: (map) => meanError(model, map, map.where, (share * count) / pattern.windowSize),
      };
    },
  };
}

/** Never the same twice, and never on the same cells. */
function panned(name, step, peak) {
  const [x, y] = name === 'country' ? countryCentre : peak;
  return viewAbout([x + (step * zooms[name]) / 50, y], zooms[name]);
}

export const mapViewCases = [
  ...Object.keys(zooms).map((name) =>
    onMap(`view/${name}/1M`, (step, peak) => ({ grid: panned(name, step, peak) })),
  ),
  ...Object.entries(filters).map(([name, share]) =>
    onMap(
      `filter/${name}/1M`,
      (step) => ({
        grid: panned('country', 0),
        where: { time: [step * (1 - share), step * (1 - share) + share] },
      }),
      share,
    ),
  ),
];

/** `[work, id, the most fast-kde grids that it may take]` */
export const mapViewLimits = [
  ...Object.keys(zooms).map((name) => [`A new view of a ${name}`, `view/${name}/1M`, 1.5]),
  ...Object.entries(filters).map(([name, share]) => [
    `A new filter that keeps ${100 * share}%`,
    `filter/${name}/1M`,
    4,
  ]),
];
