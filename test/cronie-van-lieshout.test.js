import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { intensityAt, pointPattern, selectBandwidth } from '../src/index.js';
import { backends, fastBackends } from './support/backends.js';
import { expectClose, warningCodes } from './support/compare.js';
import { reciprocalSum } from './support/formulas.js';
import { clusteredPoints, uniformPoints, unitSquare } from './support/patterns.js';

const scanStep = 1.0002;

/** Every bandwidth between `from` and `to` at which T crosses `size`, by brute force. */
function crossings(columns, size, [from, to], options) {
  const found = [];
  for (let h = from, above = false; h < to; h *= scanStep) {
    if (reciprocalSum(columns, h, options) >= size === above) continue;
    above = !above;
    found.push(h);
  }
  return found;
}

/**
 * Light points on a ring about a heavy one. Their terms of T collapse when the heavy kernel reaches them, so T
 * rises, falls and rises again.
 */
function satellites(count, heavy) {
  const angles = Array.from({ length: count }, (_, i) => (2 * Math.PI * i) / count);
  return {
    x: [0, ...angles.map(Math.cos)],
    y: [0, ...angles.map(Math.sin)],
    weight: [heavy, ...angles.map(() => 1)],
  };
}

/** A window of any area, however small, that holds the satellites: thin spokes from the centre. */
function spokes({ x, y }, area) {
  const half = area / (1.21 * (x.length - 1));
  const coordinates = x.slice(1).map((across, i) => {
    const up = y[i + 1];
    const corner = (side) => [1.1 * (across - side * half * up), 1.1 * (up + side * half * across)];
    return [[[0, 0], corner(-1), corner(1), [0, 0]]];
  });
  return { type: 'MultiPolygon', coordinates };
}

function firstPeak(columns, options) {
  let h = 0.05;
  while (reciprocalSum(columns, h * scanStep, options) > reciprocalSum(columns, h, options)) h *= scanStep;
  return reciprocalSum(columns, h, options);
}

const inDimension = (dimension, count, seed) => {
  const { x, y } = clusteredPoints(count, seed);
  const columns = [{ x }, { x, y }, { x, y, z: clusteredPoints(count, seed + 1).x }][dimension - 1];
  return { columns, window: [...Array(dimension).fill(0), ...Array(dimension).fill(1)] };
};

describe.each(backends)('the Cronie–Van Lieshout bandwidth on $backend', (on) => {
  const tolerance = on.backend === 'reference' ? 1e-9 : 1e-4;
  const select = (columns, window, options) =>
    selectBandwidth(pointPattern(columns, { window }), { ...on, ...options });

  it.each([
    ['gaussian', 2 * Math.PI],
    ['box', Math.PI],
    ['epanechnikov', Math.PI / 2],
    [{ beta: 3.5 }, Math.PI / 4.5],
  ])('makes one %j kernel cover the window', async (kernel, area) => {
    const { bandwidth } = await select({ x: [1], y: [1] }, [0, 0, 3, 2], { kernel });
    expectClose(bandwidth, Math.sqrt(6 / area), 1e-3);
  });

  it('treats a pile of duplicates as one point, and warns', async () => {
    const result = await select({ x: Array(40).fill(0.3), y: Array(40).fill(0.6) }, unitSquare, {
      adaptive: true,
    });
    expectClose([result.pilotBandwidth, result.bandwidth], Array(2).fill((2 * Math.PI) ** -0.5), 1e-3);
    expect(warningCodes(result)).toEqual(['duplicates']);
    expect(result.warnings[0].message).toContain('39 points');
  });

  it('evaluates the curve at exactly the bandwidths given, and still refines beyond them', async () => {
    const columns = clusteredPoints(70);
    const bandwidths = [0.9, 0.002, 0.5, 0.5];
    const result = await select(columns, unitSquare, { bandwidths });
    expect([...result.bandwidths]).toEqual(bandwidths);
    expectClose(
      result.criterion,
      bandwidths.map((h) => reciprocalSum(columns, h)),
      tolerance,
    );
    expectClose(result.bandwidth, (await select(columns, unitSquare)).bandwidth, 1e-3);
  });

  it('draws a curve of its own on both sides of the root', async () => {
    const columns = uniformPoints(50);
    const { method, bandwidth, bandwidths, criterion } = await select(columns, unitSquare);
    expect(method).toBe('cvl');
    expect(bandwidths[0]).toBeLessThan(bandwidth / 2);
    expect(bandwidths.at(-1)).toBeGreaterThan(bandwidth * 2);
    expectClose(
      criterion,
      bandwidths.map((h) => reciprocalSum(columns, h)),
      tolerance,
    );
  });

  describe.each([1, 2, 3])('in %i dimensions', (dimension) => {
    const { columns, window } = inDimension(dimension, 40, 3);
    const expectRoot = (bandwidth, options) => {
      expect(reciprocalSum(columns, bandwidth / 1.001, options)).toBeLessThan(1);
      expect(reciprocalSum(columns, bandwidth * 1.001, options)).toBeGreaterThan(1);
    };

    it.each(['gaussian', 'epanechnikov', 'quartic'])(
      'follows Algorithm 1 with the %s kernel',
      async (kernel) => {
        const result = await select(columns, window, { kernel, adaptive: true });
        expectRoot(result.pilotBandwidth, { kernel });
        const { values: pilots } = await intensityAt(pointPattern(columns, { window }), {
          backend: 'reference',
          bandwidth: result.pilotBandwidth,
          kernel,
        });
        const centre = Math.exp(pilots.reduce((total, pilot) => total + Math.log(pilot), 0) / pilots.length);
        const options = { kernel, factors: pilots.map((pilot) => (pilot / centre) ** -0.5) };
        expectRoot(result.bandwidth, options);
        expectClose(
          result.criterion,
          result.bandwidths.map((h) => reciprocalSum(columns, h, options)),
          tolerance,
        );
      },
    );
  });

  describe.each(['gaussian', 'quartic', 'epanechnikov'])(
    'with several roots, for the %s kernel',
    (kernel) => {
      const columns = satellites(3, 1e6);
      const peak = firstPeak(columns, { kernel });
      const scale = kernel === 'gaussian' ? 1 : 0.4;

      // From a wide first hump, through one that barely clears the window's size, to one that just falls short.
      it.each([
        [0.8, 3],
        [0.97, 3],
        [0.995, 3],
        [1.005, 1],
      ])('takes the smallest where the size is %s of the first peak', async (share, roots) => {
        const size = share * peak;
        const all = crossings(columns, size, [0.05, 2 / scale], { kernel });
        expect(all).toHaveLength(roots);
        const window = size < 4.1 ? spokes(columns, size) : [-0.51, -1, size / 2 - 0.51, 1];
        expectClose((await select(columns, window, { kernel })).bandwidth, all[0], 1.2e-3);
      });
    },
  );

  it('finds the first crossing on small patterns with very uneven weights', async () => {
    const patterns = fc.record({
      seed: fc.nat(1e6),
      count: fc.integer({ min: 2, max: 8 }),
      kernel: fc.constantFrom('gaussian', 'epanechnikov', 'quartic'),
    });
    const property = fc.asyncProperty(patterns, async ({ seed, count, kernel }) => {
      const weight = uniformPoints(count, seed + 1).x.map((draw) => 1e8 ** draw);
      const columns = { ...uniformPoints(count, seed), weight };
      const [first] = crossings(columns, 1, [0.1, 1], { kernel });
      expectClose((await select(columns, unitSquare, { kernel })).bandwidth, first, 1.2e-3);
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  // T climbs steadily and drops at each distance between two points, so it meets the size many times.
  it.each([1, 2, 3, 4, 5, 6])(
    'takes the first exact solution for the box kernel, on pattern %i',
    async (seed) => {
      const columns = (seed % 2 ? uniformPoints : clusteredPoints)(10 * seed, seed);
      const { x, y } = columns;
      const jumps = Array.from(x).flatMap((_, i) =>
        Array.from(x.subarray(0, i), (_, j) => Math.hypot(x[i] - x[j], y[i] - y[j])),
      );
      jumps.sort((a, b) => a - b);
      // Between two jumps T is a constant times h².
      const rootBelow = (jump) =>
        (jump * (1 - 1e-12)) / Math.sqrt(reciprocalSum(columns, jump * (1 - 1e-12), { kernel: 'box' }));
      const solved = jumps.filter((jump) => rootBelow(jump) < jump);
      // A solution that a jump undoes within the precision of 0.1% may be passed over.
      const lasting = solved.findIndex((jump) => rootBelow(jump) * 1.001 < jump);
      const { bandwidth } = await select(columns, unitSquare, { kernel: 'box' });
      const gaps = solved.slice(0, lasting + 1).map((jump) => Math.abs(bandwidth / rootBelow(jump) - 1));
      expect(Math.min(...gaps)).toBeLessThan(1e-3);
      expectClose(reciprocalSum(columns, bandwidth, { kernel: 'box' }), 1, 2e-3);
    },
  );

  it('says how many points it needs', async () => {
    for (const columns of [
      { x: [], y: [] },
      { x: [0.5], y: [0.5], weight: [0] },
    ]) {
      await expect(select(columns, unitSquare)).rejects.toMatchObject({
        code: 'degenerate-pattern',
        message: expect.stringContaining('at least 1 point'),
      });
    }
  });
});

// A large pattern skips narrow bandwidths on the word of a sample, and its T lingers close to the window's size.
describe.each(fastBackends)('on 10,000 points, on $backend', (on) => {
  it.each([
    ['uniform', uniformPoints, false],
    ['clustered', clusteredPoints, true],
  ])('leaves no root below its choice: %s', async (_, draw, adaptive) => {
    const pattern = pointPattern(draw(10_000), { window: unitSquare });
    const { bandwidth, pilotBandwidth } = await selectBandwidth(pattern, { ...on, adaptive });
    const below = Array.from({ length: 24 }, (_, i) => bandwidth / 1.002 / 1.15 ** i);
    const { criterion } = await selectBandwidth(pattern, {
      backend: 'cpu',
      tolerance: 1e-6,
      adaptive: adaptive && { pilotBandwidth },
      bandwidths: [bandwidth * 1.002, ...below],
    });
    expect(criterion[0]).toBeGreaterThan(1);
    expect(Math.max(...criterion.subarray(1))).toBeLessThan(1);
  });
});
