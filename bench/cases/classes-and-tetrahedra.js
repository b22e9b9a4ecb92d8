// Classes as covariates, and the Delaunay estimator in 3 dimensions. Every run is the first call on a fresh pattern.
import * as library from '../../src/index.js';
import { sum } from '../../src/support/arrays.js';
import { seededRandom } from '../../src/support/random.js';
import { marked } from '../patterns.js';
import { abbreviated, bandwidthNote, grid } from './common.js';

function raster(side, field) {
  const values = new Float64Array(side * side).map((_, cell) =>
    field((cell % side) / side, Math.floor(cell / side) / side),
  );
  return { values, width: side, height: side, extent: [0, 0, 1, 1] };
}

const cover = () => raster(512, (x, y) => Math.round(4 * Math.sin(11 * x) + 4 * Math.cos(7 * y + 3 * x)));
const height = () => raster(256, (x, y) => Math.sin(5 * x + 2 * y) + Math.cos(7 * y) * x);

function classCase(name, points, optionsOf) {
  return {
    id: `classes/${name}/${abbreviated(points)}`,
    hosts: ['node'],
    points,
    setUp(count) {
      const [input, options] = [marked(count), optionsOf()];
      let pattern;
      return {
        before: () => (pattern = library.pointPattern(input.data, input.options)),
        run: () => library.covariateIntensity(pattern, { ...options, grid, backend: 'cpu' }),
        note: (map) => `${map.classes.length} classes${map.bandwidth ? `, ${bandwidthNote(map)}` : ''}`,
      };
    },
  };
}

/** Positions along one axis of the unit cube. Each layout includes the cube's corners, so its hull has volume 1. */
const layouts = {
  scattered(count, axis) {
    const random = seededRandom(axis + 1);
    return new Float64Array(count).map((_, i) => (i < 8 ? (i >> axis) & 1 : random.uniform()));
  },
  lattice(count, axis) {
    const side = Math.round(Math.cbrt(count));
    return new Float64Array(side ** 3).map((_, i) => (Math.floor(i / side ** axis) % side) / (side - 1));
  },
};

function spaceCase(layout, points) {
  return {
    id: `delaunay-3d/${layout}/${abbreviated(points)}`,
    hosts: ['node'],
    points,
    tolerance: 1e-9,
    setUp(count) {
      const [x, y, z] = [0, 1, 2].map((axis) => layouts[layout](count, axis));
      let pattern;
      return {
        before: () => (pattern = library.pointPattern({ x, y, z }, { window: [0, 0, 0, 1, 1, 1] })),
        run: () => library.tessellationIntensityAt(pattern),
        // The reciprocals of the values at the points add up to the volume of the tetrahedra.
        error: ({ values }) => Math.abs(sum(values.map((value) => 1 / value)) - 1),
      };
    },
  };
}

export const classAndTetrahedronCases = [
  classCase('alone', 1e6, () => ({ classes: cover() })),
  classCase('with-covariate', 1e6, () => ({ classes: cover(), covariates: height() })),
  classCase('with-covariate-likelihood', 1e5, () => ({
    classes: cover(),
    covariates: height(),
    bandwidth: 'likelihood',
  })),
  spaceCase('scattered', 1e4),
  spaceCase('scattered', 1e5),
  spaceCase('lattice', 1e5),
];
