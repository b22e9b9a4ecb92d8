import { describe, expect, it } from 'vitest';
import { pointPattern, selectBandwidth } from '../../src/index.js';
import { peerCases } from '../fixtures/selectors.js';
import { backends } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { clusteredPoints, uniformPoints, unitSquare } from '../support/patterns.js';

const select = (pattern, options) =>
  selectBandwidth(pattern, { method: 'diggle', backend: 'cpu', ...options });

describe.each(backends)("Diggle's selector on $backend", (on) => {
  it.each(peerCases)('agrees with spatstat in a $name', async ({ pattern, peer }) => {
    // The criterion is ragged, and spatstat tries fewer radii: its choice is near, and very nearly as good.
    const { bandwidth } = await select(pattern, on);
    const { criterion } = await select(pattern, { bandwidths: [bandwidth, peer.diggle], ...on });
    expectClose(bandwidth, peer.diggle, 0.15);
    expect(criterion[0]).toBeLessThan(criterion[1]);
    expectClose(criterion[0], criterion[1], 0.02);
  });
});

describe("Diggle's criterion", () => {
  it('is the formula, pair by pair', async () => {
    // So far from the border that every edge weight is 1.
    const { x, y } = clusteredPoints(60);
    const [area, intensity] = [25, 60 / 25];
    const bandwidths = [0.2, 0.001, 0.03];
    const want = bandwidths.map((sigma) => {
      const r = 2 * sigma;
      let [k, overlap] = [0, 0];
      for (let i = 0; i < 60; i++) {
        for (let j = 0; j < i; j++) {
          const t = Math.hypot(x[i] - x[j], y[i] - y[j]);
          const step = (2 * area) / (60 * 59);
          if (t <= r) k += step;
          if (t <= 2 * r)
            overlap += step * (2 * r * r * Math.acos(t / (2 * r)) - (t / 2) * Math.sqrt(4 * r * r - t * t));
        }
      }
      const disc = Math.PI * r * r;
      return (intensity / disc) ** 2 * overlap + (intensity * (1 - 2 * intensity * k)) / disc;
    });
    const { criterion } = await select(pointPattern({ x, y }, { window: [-2, -2, 3, 3] }), { bandwidths });
    expectClose(criterion, want, 1e-4);
  });

  it('is least at the choice, though the search stops short of the widest discs', async () => {
    const pattern = pointPattern(clusteredPoints(1500), { window: unitSquare });
    const found = await select(pattern);
    expect(found.bandwidths.at(-1)).toBeLessThan(0.03);
    const ladder = Array.from({ length: 200 }, (_, i) => 0.0625 * 0.97 ** i);
    const { criterion } = await select(pattern, { bandwidths: [found.bandwidth, ...ladder] });
    expect(Math.min(...criterion)).toBe(criterion[0]);
    expectClose(Math.min(...found.criterion), criterion[0], 1e-4);
  });

  it('changes little where only a sample of points serves as centres', async () => {
    const pattern = pointPattern(uniformPoints(6000), { window: [-2, -2, 3, 3] });
    const bandwidths = [0.02, 0.2];
    const [sampled, full] = [
      await select(pattern, { bandwidths, tolerance: 1e-3 }),
      await select(pattern, { bandwidths, tolerance: 1e-6 }),
    ];
    expect(sampled.criterion[1]).not.toBe(full.criterion[1]);
    expectClose(sampled.criterion, full.criterion, 1e-3);
  });

  it('gives other kernels the same variance, and takes no note of the weights’ unit', async () => {
    const points = clusteredPoints(200);
    const weighted = (unit) =>
      pointPattern({ ...points, weight: points.x.map((x) => unit * x) }, { window: unitSquare });
    const { bandwidth } = await select(weighted(1));
    expectClose((await select(weighted(1), { kernel: 'box' })).bandwidth, 2 * bandwidth, 1e-12);
    expectClose((await select(weighted(1e-6))).bandwidth, bandwidth, 1e-12);
  });

  it('warns at both ends of its range', async () => {
    const { x, y } = uniformPoints(30);
    const twins = await select(pointPattern({ x: [...x, ...x], y: [...y, ...y] }, { window: unitSquare }));
    expect(warningCodes(twins)).toEqual(['duplicates', 'range-end']);
    const sparse = await select(pointPattern({ x: [0.2, 0.8], y: [0.2, 0.8] }, { window: unitSquare }));
    expect([sparse.bandwidth, ...warningCodes(sparse)]).toEqual([1 / 16, 'range-end']);
  });
});
