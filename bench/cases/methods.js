// The other methods, on `cpu`. Every run starts from raw arrays, as those in R do.
import * as library from '../../src/index.js';
import { cellCentres } from '../../src/raster/cells.js';
import { gather } from '../../src/support/arrays.js';
import { marked } from '../patterns.js';
import { pickCells, worstError } from '../spot-checks.js';
import { abbreviated, bandwidthNote, grid } from './common.js';

// peers.R uses the same.
const segregationBandwidth = 0.05;

function terrain(side = 256) {
  const height = (x, y) => Math.sin(5 * x + 2 * y) + Math.cos(7 * y) * x;
  const values = new Float64Array(side * side).map((_, cell) =>
    height((cell % side) / side, Math.floor(cell / side) / side),
  );
  return { values, width: side, height: side, extent: [0, 0, 1, 1] };
}

/** The error of a raster against the same estimator's `…At` on the reference back end. */
async function referenceError(call, pattern, options, map, floor) {
  const cells = pickCells(map.values);
  const { x, y } = cellCentres(map);
  const at = cells.map((cell) => [x[cell % map.width], y[Math.floor(cell / map.width)]]);
  const exact = await library[`${call}At`](pattern, {
    ...options,
    bandwidth: map.matrix ?? map.bandwidth,
    at,
    backend: 'reference',
  });
  return worstError(gather(map.values, cells), exact.values, floor);
}

/** `floor`, from the number of points, is the scale below which the error is absolute; it asks for a spot check. */
function method(name, points, call, options, floor) {
  return {
    id: `${name}/${points < 1e4 ? points : abbreviated(points)}`,
    hosts: ['node'],
    points,
    tolerance: floor && 1e-4,
    setUp(count) {
      const input = marked(count);
      const own = { ...options, ...(call === 'covariateIntensity' && { covariates: terrain() }) };
      const rasters = call !== 'selectBandwidth' && call !== 'segregationTest';
      const makePattern = () => library.pointPattern(input.data, input.options);
      return {
        run: () => library[call](makePattern(), { ...own, ...(rasters && { grid }), backend: 'cpu' }),
        error: floor && ((map) => referenceError(call, makePattern(), own, map, floor(count))),
        note: bandwidthNote,
      };
    },
  };
}

const meanIntensity = (count) => count;
const selector = (options) => ['selectBandwidth', options];

/** The methods whose time should grow in step with the number of points. */
export const scalingMethods = {
  likelihood: selector({ method: 'likelihood' }),
  'likelihood-global': selector({ method: 'likelihood', edge: 'global' }),
  'likelihood-none': selector({ method: 'likelihood', edge: 'none' }),
  'likelihood-adaptive': selector({ method: 'likelihood', adaptive: true }),
  diggle: selector({ method: 'diggle' }),
  scott: selector({ method: 'scott' }),
  // The variant that gives ks::Hpi's numbers, since that is what it is timed against.
  plugin: selector({ method: 'plugin-ks' }),
  matrix: [
    'intensity',
    {
      bandwidth: [
        [1e-4, 5e-5],
        [5e-5, 2e-4],
      ],
      edge: 'global',
    },
    meanIntensity,
  ],
  bootstrap: ['bootstrapIntensity', { simulations: 9, seed: 1 }],
  covariate: ['covariateIntensity', {}, meanIntensity],
  'covariate-likelihood': ['covariateIntensity', { bandwidth: 'likelihood' }],
  'delaunay-mean': ['tessellationIntensity', { method: 'delaunay', interpolation: 'mean' }],
  'delaunay-linear': ['tessellationIntensity', { method: 'delaunay', interpolation: 'linear' }],
  voronoi: ['tessellationIntensity', { method: 'voronoi' }],
  quadrats: ['quadratCounts', {}],
  'kernel-mean': ['kernelMean', { bandwidth: 0.01 }, () => 1],
  'type-probabilities': ['typeProbabilities', { bandwidth: 0.01 }],
};

const test = { simulations: 999, seed: 1 };

export const methodCases = [
  method('method/cvl', 1e4, ...selector({ method: 'cvl' })),
  // bw.ppl corrects edges globally.
  ...['likelihood-global', 'plugin', 'diggle'].map((name) =>
    method(`method/${name}`, 1e4, ...scalingMethods[name]),
  ),
  ...Object.entries(scalingMethods).flatMap(([name, work]) =>
    [1e5, 1e6].map((points) => method(`method/${name}`, points, ...work)),
  ),
  ...[2250, 1e4, 1e5].map((points) =>
    method('segregation/fixed', points, 'segregationTest', { ...test, bandwidth: segregationBandwidth }),
  ),
  method('segregation/chosen-anew', 2250, 'segregationTest', test),
];
