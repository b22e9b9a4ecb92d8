import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ladderFor } from '../../src/bandwidth/multiscale/ladder.js';
import { sweepNeighbours } from '../../src/bandwidth/multiscale/neighbour-sweep.js';
import { mix, stack } from '../../src/bandwidth/multiscale/stacking.js';
import { runJob } from '../../src/engine/run-job.js';
import { sitesOf } from '../../src/geometry/sites.js';
import { pointPattern } from '../../src/index.js';
import { stepsPerRung } from '../../src/model/mixture.js';
import { stateOf } from '../../src/pattern/state.js';
import { sum } from '../../src/support/arrays.js';
import { seededRandom } from '../../src/support/random.js';
import { backends } from '../support/backends.js';
import { clusteredPoints, unitSquare } from '../support/patterns.js';

const pace = { pause: async () => {} };

test('stacking ends where no part can gain: the conditions of Karush, Kuhn and Tucker', async () => {
  const property = fc.asyncProperty(
    fc.nat(),
    fc.integer({ min: 1, max: 30 }),
    fc.constantFrom(0.01, 1, 8),
    async (seed, parts, spread) => {
      const random = seededRandom(seed);
      const weights = new Float64Array(50).fill(1 / 50);
      const drawn = Array.from({ length: parts }, () =>
        weights.map(() => (random.uniform() < 0.2 ? 0 : Math.exp(spread * random.normal()))),
      );
      const columns = [weights.map(() => 1), ...drawn, drawn[0], new Float64Array(50)];
      const shares = await stack(pace, { columns, weights, penalties: columns.map(() => 0) });
      const mixed = mix(columns, shares);
      columns.forEach((column, m) => {
        const slope = sum(column.map((value, i) => (weights[i] * value) / mixed[i])) - 1;
        expect(shares[m] > 0 ? Math.abs(slope) : slope).toBeLessThan(1e-3);
      });
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test('a penalty gives the share to the cheaper of two equal parts', async () => {
  const [weights, part] = [Float64Array.of(0.5, 0.5), Float64Array.of(3, 2)];
  const shares = await stack(pace, {
    columns: [Float64Array.of(1, 1), part, part],
    weights,
    penalties: [0, 0.01, 0],
  });
  expect(Array.from(shares)).toEqual([0, 0, 1]);
});

test.each(backends)(
  'on $backend each level is where the neighbour counts cross the number asked for',
  async (on) => {
    const state = stateOf(pointPattern(clusteredPoints(300), { window: unitSquare }));
    const [x, y] = state.points.axes;
    const ladder = { ...(await ladderFor(pace, state, state.points, 0, 1 / 4)), mergeSpan: 0 };
    const { levels } = await runJob(state, on, { stages: [] }, (job) =>
      sweepNeighbours(job, { ladder, sizes: x.map(() => 1), wanted: [1 / 4, 4, 16] }),
    );
    const logCount = (j, rung) =>
      Math.log(
        sum(
          x.map((_, i) =>
            i === j
              ? 0
              : Math.exp(-((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2) / 2 / (ladder.widest / 2 ** rung) ** 2),
          ),
        ),
      );
    for (const neighbours of [4, 16]) {
      levels.get(neighbours).forEach((steps, j) => {
        let rung = 0;
        while (logCount(j, rung + 1) >= Math.log(neighbours)) rung++;
        const [wide, narrow] = [logCount(j, rung), Math.max(logCount(j, rung + 1), Math.log(1 / 64))];
        expect(steps / stepsPerRung).toBeCloseTo(rung + (wide - Math.log(neighbours)) / (wide - narrow), 2);
      });
    }
  },
);

test('sites are the distinct positions, however the copies are mixed in', async () => {
  const coordinate = fc.constantFrom(0, 1e-9, 2e-9, 0.5, 1);
  const property = fc.asyncProperty(
    fc.array(fc.tuple(coordinate, coordinate), { minLength: 1, maxLength: 300, size: 'max' }),
    async (rows) => {
      const { points } = stateOf(pointPattern(rows, { window: unitSquare }));
      const { points: sites, siteOf } = await sitesOf(points, pace);
      expect(sites.count).toBe(new Set(rows.map(String)).size);
      points.axes.forEach((axis, a) =>
        expect(axis.map((_, i) => sites.axes[a][siteOf?.[i] ?? i])).toEqual(axis),
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
