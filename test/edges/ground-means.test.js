// Cell means in windows so large that kernels are round on the ground, against the formula with chords.
import { describe, test } from 'vitest';
import { runJob } from '../../src/engine/run-job.js';
import { pointPattern } from '../../src/index.js';
import { gaussian } from '../../src/kernels/kernel.js';
import { cellMeans } from '../../src/model/cell-means.js';
import { onGround } from '../../src/pattern/on-ground.js';
import { stateOf } from '../../src/pattern/state.js';
import { resolveGrid } from '../../src/raster/grid.js';
import { expectClose } from '../support/compare.js';
import { polygon } from '../support/patterns.js';
import { bruteForceMeans, territoryMass } from './territories.js';

function earthCentred(longitude, latitude) {
  const [lambda, phi, e2] = [(longitude * Math.PI) / 180, (latitude * Math.PI) / 180, 0.00669437999014];
  const normal = 6378.137 / Math.sqrt(1 - e2 * Math.sin(phi) ** 2);
  const parallel = normal * Math.cos(phi);
  return [parallel * Math.cos(lambda), parallel * Math.sin(lambda), (1 - e2) * normal * Math.sin(phi)];
}

function chordSums(places, copies, bandwidth, { x, y }) {
  const sources = places.map((place) => earthCentred(...place));
  const values = x.map((longitude, i) => {
    const [a, b, c] = earthCentred(longitude, y[i]);
    let sum = 0;
    for (const source of sources)
      sum += Math.exp(
        -((a - source[0]) ** 2 + (b - source[1]) ** 2 + (c - source[2]) ** 2) / (2 * bandwidth ** 2),
      );
    return (copies * sum) / (2 * Math.PI * bandwidth ** 2);
  });
  return { values };
}

async function meansOf(pattern, bandwidth, gridOptions, tolerance) {
  const state = onGround(stateOf(pattern));
  const grid = resolveGrid(state, { ...gridOptions, cells: 'mean' });
  const { values } = await runJob(
    state,
    { backend: 'cpu', tolerance },
    { stages: ['raster'] },
    async (job) => {
      job.begin('raster');
      return { values: await cellMeans(job, state, { kernel: gaussian, edge: 'none', bandwidth }, grid) };
    },
  );
  return grid.toRaster(values);
}

const world = [-180, -90, 180, 90];
const wedge = polygon([[-125, 25], [-70, 30], [-100, 50]]); // prettier-ignore
// prettier-ignore
const cases = [
  ['at a slanting coast', wedge, [[-112.3, 37.6], [-112.1, 37.4]], [-113.5, 36.6, -111, 38.6], [4, 15, 60]],
  ['across the date line', world, [[179.9, 60], [-179.7, 60.2]], [177, 58.5, 183, 61.5], [10, 40]],
  ['far north', world, [[20, 80]], [0, 77, 40, 83], [20, 60]],
  ['over a pole', world, [[20, -89.9], [-100, -89.5], [0, -90]], [-180, -90, 180, -88], [30, 150]],
  ['over the world', world, [[170, 50], [-30, -10]], [-180, -90, 180, 90], [700, 4000]],
];

// One kernel at a place is scattered, and a heap of them has a surface.
describe.each([1, 1000])('with %i points at each place', (copies) => {
  test.each(cases)(
    'means %s are those of the kernel on the ground',
    async (_, window, places, extent, bandwidths) => {
      const pattern = pointPattern(
        places.flatMap((place) => Array(copies).fill(place)),
        { window, coordinates: 'lonlat' },
      );
      // The brute force knows the window by its own longitudes alone.
      const outline =
        window === world ? pointPattern([], { window: extent, coordinates: 'lonlat' }) : pattern;
      for (const bandwidth of bandwidths) {
        const grid = { width: 20, height: 16, extent };
        let want;
        for (const tolerance of [1e-2, 1e-4]) {
          const raster = await meansOf(pattern, bandwidth, grid, tolerance);
          want ??= await bruteForceMeans(outline, raster, 8, (at) =>
            chordSums(places, copies, bandwidth, at),
          );
          // To 1% down to a tenth of the peak, where an error of 0.2% in distance would make as much.
          expectClose(raster.values, want, 1e-2, Math.max(...want.filter(Number.isFinite)) / 10);
          expectClose(
            territoryMass(outline, raster),
            territoryMass(outline, { ...raster, values: want }),
            2e-3,
          );
        }
      }
    },
  );
});

test.each([100, 3000])(
  'a view that goes twice round the world shows it twice, at %f km',
  async (bandwidth) => {
    const pattern = pointPattern(
      { x: [179.9, 0, -100], y: [0, 10, 50] },
      { coordinates: 'lonlat', window: [-180, -60, 180, 60] },
    );
    const once = await meansOf(pattern, bandwidth, { width: 36, height: 6 });
    const twice = await meansOf(pattern, bandwidth, { width: 72, height: 6, extent: [-360, -60, 360, 60] });
    const want = twice.values.map((_, cell) => once.values[Math.floor(cell / 72) * 36 + ((cell + 18) % 36)]);
    expectClose(twice.values, want, 1e-4, 3 / pattern.windowSize);
  },
);
