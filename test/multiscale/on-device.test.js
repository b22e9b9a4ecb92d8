// The steps of the fit that a device takes whole, against the host's way.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { heldOutValues } from '../../src/bandwidth/multiscale/held-out.js';
import { ladderFor } from '../../src/bandwidth/multiscale/ladder.js';
import { sweepNeighbours } from '../../src/bandwidth/multiscale/neighbour-sweep.js';
import { buildGroupTree, groupsOf } from '../../src/engine/group-tree.js';
import { runJob } from '../../src/engine/run-job.js';
import { diagonalOf } from '../../src/geometry/extent.js';
import { pickPoints, pointsOf } from '../../src/geometry/points.js';
import { intensity, pointPattern } from '../../src/index.js';
import { stateOf } from '../../src/pattern/state.js';
import { positiveIndices, sum } from '../../src/support/arrays.js';
import { countBuffers, withLimits } from '../engine/devices.js';
import { device } from '../support/backends.js';
import { expectClose } from '../support/compare.js';
import { clusteredPoints, polygon, unitSquare } from '../support/patterns.js';

const pace = { pause: async () => {} };
const cpu = { backend: 'cpu', tolerance: 1e-6 };
const { x, y } = clusteredPoints(333);
const z = x.map((each, i) => (each + y[i]) / 2);
const notched = polygon([
  [0, 0],
  [1, 0],
  [1, 1],
  [0.5, 0.7],
  [0, 1],
]);
const run = async (state, on, work) =>
  (await runJob(state, on, { stages: [] }, async (job) => ({ out: await work(job) }))).out;

/** Options for a device that has passed its known-answer check, and that counts readbacks from then on. */
const counted = countBuffers(device);
const onGpu = { backend: 'webgpu', device: counted.device };
await intensity(pointPattern({ x, y }, { window: unitSquare }), {
  ...onGpu,
  bandwidth: 0.1,
  grid: { width: 4 },
});

test('groups keep the mass and its centre, and are no wider than asked', async () => {
  const unit = fc.double({ min: 0, max: 1, noNaN: true });
  const rows = fc.array(fc.tuple(unit, unit, fc.nat(2)), { minLength: 1, maxLength: 70, size: 'max' });
  const property = fc.asyncProperty(rows, unit, async (rows, span) => {
    const [x, y, weights] = [0, 1, 2].map((k) => Float64Array.from(rows, (row) => row[k]));
    const [points, indices] = [pointsOf([x, y]), positiveIndices(weights)];
    const groups = await groupsOf(pace, await buildGroupTree(points, 1, pace), { weights, indices }, span);
    expect(groups.ends.at(-1) ?? 0).toBe(indices.length);
    groups.ends.forEach((end, g) => {
      const members = Array.from(indices.subarray(groups.ends[g - 1] ?? 0, end));
      expect(diagonalOf(pickPoints(points, members))).toBeLessThanOrEqual(span + 1e-6);
      expect(groups.weights[g]).toBe(sum(members.map((j) => weights[j])));
      const moment = sum(members.map((j) => weights[j] * y[j]));
      expect(groups.points.axes[1][g] * groups.weights[g]).toBeCloseTo(moment, 9);
    });
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test.each([
  ['the line', { x }, [0, 1], 0],
  ['a box', { x, y }, unitSquare, 0],
  ['a box, on a ladder that ends early', { x, y }, unitSquare, 0.03],
  ['a polygon', { x, y }, notched, 0],
  ['space', { x, y, z }, [0, 0, 0, 1, 1, 1], 0],
])('in %s, each step takes one readback and gives what the host does', async (_, columns, window, finest) => {
  const state = stateOf(pointPattern(columns, { window }));
  const { points } = state;
  const ladder = { ...(await ladderFor(pace, state, points, finest, 1 / 4)), mergeSpan: 0.75 };
  const wanted = [1 / 4, 4, 16];
  const sizes = points.axes[0].map((_, j) => j % 3);
  const onBoth = async (work) => {
    counted.readbacks = 0;
    const results = [await run(state, onGpu, work), await run(state, cpu, work)];
    expect(counted.readbacks).toBe(1);
    return results;
  };

  const [swept, sweep] = await onBoth((job) => sweepNeighbours(job, { ladder, sizes, wanted }));
  expect(swept.rungs.map(({ accompanied }) => accompanied)).toEqual(
    sweep.rungs.map(({ accompanied }) => accompanied),
  );
  for (const name of ['freedom', 'lone'])
    expectClose(...[swept, sweep].map(({ rungs }) => rungs.map((census) => census[name])), 1e-3, 1);
  // A level is rounded to a step.
  for (const neighbours of wanted)
    expectClose(swept.levels.get(neighbours), sweep.levels.get(neighbours), 1.5 / 2 ** 16, 2 ** 16);

  const folds = [0, 1].map((fold) => {
    const near = Uint32Array.from({ length: 20 + fold }, (_, k) => 12 * k + fold);
    const sizes = points.axes[0].map((_, j) => Number(j % 12 !== fold));
    const weights = sizes.map((size, j) => size * (1 + (j % 5)));
    return { near, places: pickPoints(points, near), training: () => ({ sizes, weights }) };
  });
  const candidates = [
    { rung: 0 },
    { rung: 2.5 },
    { rung: 4, neighbours: 1 / 4 },
    { rung: sweep.rungs.length - 1, neighbours: 4 },
  ];
  const [got, want] = await onBoth((job) => heldOutValues(job, { ladder, folds, wanted }, candidates));
  got.forEach((values, m) => expectClose(values, want[m], 2e-3, 1));
});

test.each([
  ['a whole job takes at most 8 readbacks', onGpu, 8],
  [
    'terms too many for one binding go in turns',
    { backend: 'webgpu', device: withLimits(device, 2 ** 18) },
    0,
  ],
])('%s, and agrees with the CPU', async (_, on, most) => {
  const pattern = pointPattern({ x, y }, { window: unitSquare });
  const options = { multiscale: true, grid: { width: 8 } };
  counted.readbacks = 0;
  const got = await intensity(pattern, { ...options, ...on });
  if (most) expect(counted.readbacks).toBeLessThanOrEqual(most);
  const want = await intensity(pattern, { ...options, ...cpu });
  expectClose(got.values, want.values, 5e-3, pattern.count);
  expectClose(got.score, want.score, 1e-3);
});
