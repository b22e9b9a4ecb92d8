import { describe, expect, it } from 'vitest';
import { intensity, intensityAt, pointPattern, selectBandwidth } from '../../src/index.js';
import { sum } from '../../src/support/arrays.js';
import { gaussLegendre } from '../../src/support/quadrature.js';
import { peerCases } from '../fixtures/selectors.js';
import { backends } from '../support/backends.js';
import { expectClose, integral, warningCodes } from '../support/compare.js';
import { clusteredPoints, polygon, uniformPoints, unitSquare } from '../support/patterns.js';

const points = clusteredPoints(40, 3);
const weight = points.x.map((_, i) => (i % 4) / 2);
const square = pointPattern({ ...points, weight }, { window: unitSquare });

/** Composite Gauss–Legendre nodes on the unit interval, square or cube. */
function unitRule(dimension, panels) {
  const { nodes, weights } = gaussLegendre(4);
  const side = 4 * panels;
  const indices = Array.from({ length: dimension }, (_, a) =>
    Array.from({ length: side ** dimension }, (_, node) => Math.floor(node / side ** a) % side),
  );
  const [x, y, z] = indices.map((axis) => axis.map((i) => (Math.floor(i / 4) + nodes[i % 4]) / panels));
  const masses = x.map((_, node) =>
    indices.reduce((mass, axis) => (mass * weights[axis[node] % 4]) / panels, 1),
  );
  return { at: { x, ...(y && { y }), ...(z && { z }) }, masses };
}

/** The criterion from its definition, through the public estimator and a rule for the whole window. */
async function byDefinition(pattern, options, { at, masses }) {
  const exact = { ...options, backend: 'cpu', tolerance: 1e-6 };
  const weights = pattern.columns().weight;
  const { values } = await intensityAt(pattern, { ...exact, leaveOneOut: true });
  const fit = sum(values.map((value, i) => (weights?.[i] === 0 ? 0 : (weights?.[i] ?? 1) * Math.log(value))));
  return (
    fit - sum((await intensityAt(pattern, { ...exact, at })).values.map((value, i) => value * masses[i]))
  );
}

describe.each(backends)('likelihood cross-validation on $backend', (on) => {
  const select = (pattern, options) => selectBandwidth(pattern, { method: 'likelihood', ...options, ...on });
  async function expectDefinition(pattern, bandwidth, options, rule) {
    const { criterion } = await select(pattern, { ...options, bandwidths: [bandwidth] });
    const want = await byDefinition(pattern, { ...options, bandwidth }, rule);
    expectClose(criterion[0] - want, 0, 2e-4, pattern.count);
  }

  it('has the closed-form optimum for two points far from the border', async () => {
    const pair = pointPattern({ x: [0.5, 0.51], y: [0.5, 0.5] }, { window: unitSquare });
    expectClose((await select(pair)).bandwidth, 0.01 / Math.SQRT2, 1e-3);
    expectClose((await select(pair, { kernel: 'box' })).bandwidth, 0.01, 1e-3);
    const quartic = await select(pair, { kernel: 'quartic' });
    expectClose(quartic.bandwidth, 0.01 * Math.sqrt(3), 1e-3);
    expect(quartic.warnings).toEqual([]);
  });

  it.each(['none', 'local', 'global'])('follows its definition with weights and edge: %s', (edge) =>
    expectDefinition(square, 0.07, { edge }, unitRule(2, 20)),
  );

  it.each(peerCases)(
    "has the curve and the peak of spatstat's bw.ppl in the $name",
    async ({ pattern, peer }) => {
      const { bandwidths, criterion, best } = peer.likelihood;
      const found = await select(pattern, { edge: 'global', bandwidths });
      // spatstat's pixels leave it about a thousandth of a nat a point, and its ladder rises by 1%.
      expectClose(
        found.criterion.map((value, i) => value - criterion[i]),
        criterion.map(() => 0),
        2e-3,
        pattern.count,
      );
      expectClose(found.bandwidth, best, 0.01);
    },
  );

  it('follows it for adaptive bandwidths', () =>
    expectDefinition(square, 0.1, { edge: 'global', adaptive: { pilotBandwidth: 0.15 } }, unitRule(2, 24)));

  it.each([1, 3])('follows it in %i dimensions', (dimension) => {
    const columns = dimension === 1 ? { x: points.x } : { ...points, z: uniformPoints(40).x };
    const pattern = pointPattern(columns, { window: dimension === 1 ? [0, 1] : [0, 0, 0, 1, 1, 1] });
    return expectDefinition(pattern, 0.2, { edge: 'global' }, unitRule(dimension, 6));
  });

  it('beats every bandwidth on a fine ladder, and returns a curve that shows the peak', async () => {
    const found = await select(square);
    const bandwidths = [0.3, 0.6, 0.9, 0.98, 1, 1.02, 1.1, 2, 5].map((ratio) => ratio * found.bandwidth);
    const { criterion } = await select(square, { bandwidths });
    expect(criterion.indexOf(Math.max(...criterion))).toBe(4);
    expect(found.bandwidths[0]).toBeLessThan(found.bandwidth);
    expect(found.bandwidths.at(-1)).toBeGreaterThan(found.bandwidth);
  });

  it('warns of twins, whose likelihood has no peak', async () => {
    const twins = pointPattern({ x: [0.2, 0.2, 0.7, 0.7], y: [0.3, 0.3, 0.1, 0.1] }, { window: unitSquare });
    expect(warningCodes(await select(twins))).toEqual(['duplicates', 'range-end']);
  });
});

describe("the likelihood's integral under global correction", () => {
  // The unit square's rule, folded onto a triangle.
  const triangle = pointPattern(
    { x: points.x, y: points.y.map((y, i) => y * points.x[i]) },
    {
      window: polygon([
        [0, 0],
        [1, 0],
        [1, 1],
      ]),
    },
  );
  const { at, masses } = unitRule(2, 60);
  const rule = {
    at: { x: at.x, y: at.y.map((y, i) => y * at.x[i]) },
    masses: masses.map((mass, i) => mass * at.x[i]),
  };

  it.each([
    ['gaussian', [0.02, 0.1, 3]],
    ['epanechnikov', [0.6, 2]],
    ['box', [0.6]],
  ])('meets the tolerance on a polygon with the %s kernel', async (kernel, bandwidths) => {
    const options = { kernel, edge: 'global', backend: 'cpu' };
    const { criterion } = await selectBandwidth(triangle, { ...options, method: 'likelihood', bandwidths });
    for (const [i, bandwidth] of bandwidths.entries()) {
      const want = await byDefinition(triangle, { ...options, bandwidth }, rule);
      expect(want).toBeGreaterThan(-Infinity);
      expectClose(criterion[i] - want, 0, 1e-4, triangle.count);
    }
  });
});

it('finds the tip of one of the highest teeth of a box kernel’s ragged likelihood', async () => {
  for (let seed = 1; seed <= 5; seed++) {
    const { x, y } = clusteredPoints(25, seed);
    const pattern = pointPattern({ x, y }, { window: unitSquare });
    const options = { method: 'likelihood', kernel: 'box', edge: 'none', backend: 'cpu' };
    const bandwidths = [...x].flatMap((_, i) =>
      Array.from({ length: i }, (_, j) => Math.hypot(x[i] - x[j], y[i] - y[j]) * (1 + 1e-6)),
    );
    const { bandwidth, criterion } = await selectBandwidth(pattern, { ...options, bandwidths });
    const highest = bandwidths.filter((_, i) => criterion[i] > Math.max(...criterion) - 0.25);
    expect(Math.min(...highest.map((tip) => Math.abs(bandwidth / tip - 1)))).toBeLessThan(1e-3);
  }
});

it('serves as the bandwidth of an adaptive map that keeps its mass', async () => {
  const map = await intensity(square, { bandwidth: 'likelihood', adaptive: true, backend: 'cpu' });
  expect(map.pilotBandwidth).toBe(
    (await selectBandwidth(square, { method: 'likelihood', backend: 'cpu' })).bandwidth,
  );
  expectClose(integral(map), sum(weight), 1e-3);
});
