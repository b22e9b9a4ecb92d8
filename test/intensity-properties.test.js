import fc from 'fast-check';
import { describe, it } from 'vitest';
import { intensity, intensityAt, pointPattern } from '../src/index.js';
import { backends } from './support/backends.js';
import { expectClose, integral } from './support/compare.js';
import { clusteredPoints, polygon, uniformPoints } from './support/patterns.js';

// The notch follows the edges of the cells used below, so that their sum is a fair integral.
const notched = [
  [0, 0],
  [1, 0],
  [1, 0.5],
  [0.75, 0.5],
  [0.75, 1],
  [0, 1],
];

const settings = fc.record({
  seed: fc.nat(1e6),
  count: fc.integer({ min: 3, max: 30 }),
  shape: fc.constantFrom('box', 'polygon'),
  bandwidth: fc.constantFrom(0.15, 0.3, 1.1),
  kernel: fc.constantFrom('gaussian', 'gaussian', 'epanechnikov', 'quartic', { beta: 1.5 }),
  edge: fc.constantFrom('local', 'global', 'none'),
  adaptive: fc.boolean(),
});

/** The pattern and options for a setting, with every length times `scale` and every position moved by `shift`. */
function scene(
  { seed, count, shape, bandwidth, kernel, edge, adaptive },
  { scale = 1, shift = [0, 0] } = {},
) {
  const place = ([x, y]) => [x * scale + shift[0], y * scale + shift[1]];
  const draw = (points) =>
    Array.from(points.x, (x, i) => place([x * (points.y[i] < 0.5 ? 1 : 0.74), points.y[i]]));
  const window = shape === 'box' ? [...place([0, 0]), ...place([1, 1])] : polygon(notched.map(place));
  return {
    positions: draw(clusteredPoints(count, seed)),
    at: draw(uniformPoints(5, seed)),
    patternOf: (positions, weight) =>
      pointPattern({ x: positions.map(([x]) => x), y: positions.map(([, y]) => y), weight }, { window }),
    options: {
      bandwidth: bandwidth * scale,
      kernel,
      edge,
      adaptive: adaptive && { pilotBandwidth: 0.25 * scale },
    },
  };
}

const forAll = (...parts) => fc.assert(fc.asyncProperty(...parts), { seed: 2, numRuns: 15 });

describe.each(backends)('properties of the estimate on $backend', (on) => {
  // Either side of a comparison may be off by the default tolerance.
  const tolerance = on.backend === 'reference' ? 1e-6 : 2e-4;
  const valuesOf = async (pattern, options) => (await intensityAt(pattern, { ...on, ...options })).values;

  async function estimates(setting, transform) {
    const { positions, at, patternOf, options } = scene(setting, transform);
    const pattern = patternOf(positions);
    const chosen = await intensityAt(pattern, {
      ...on,
      ...options,
      bandwidth: 'cvl',
      adaptive: setting.adaptive,
      at,
    });
    return {
      own: await valuesOf(pattern, { ...options, leaveOneOut: setting.kernel === 'gaussian' }),
      elsewhere: await valuesOf(pattern, { ...options, at }),
      chosen: chosen.bandwidth,
    };
  }

  it('integrates to the total weight under local correction', () =>
    forAll(settings, async (setting) => {
      const { positions, patternOf, options } = scene(setting);
      const weight = uniformPoints(setting.count, setting.seed).x;
      const grid = { width: 96, height: 96 };
      const map = await intensity(patternOf(positions, weight), { ...on, ...options, edge: 'local', grid });
      // The midpoint rule's own error sets this tolerance.
      expectClose(
        integral(map),
        weight.reduce((total, each) => total + each),
        2e-3,
      );
    }));

  it('scales with the unit of length', () =>
    forAll(settings, fc.constantFrom(1e-9, 0.003, 7, 1e9), async (setting, scale) => {
      const [plain, scaled] = [await estimates(setting), await estimates(setting, { scale })];
      const back = (values) => values.map((value) => value * scale ** 2);
      expectClose(back(scaled.own), plain.own, tolerance);
      expectClose(back(scaled.elsewhere), plain.elsewhere, tolerance, setting.count / 0.875);
      expectClose(scaled.chosen / scale, plain.chosen, 2e-3);
    }));

  it('does not depend on the origin', () =>
    forAll(settings, fc.constantFrom([-0.5, -0.5], [5e5, 6e6], [-3e6, 17]), async (setting, shift) => {
      const [plain, moved] = [await estimates(setting), await estimates(setting, { shift })];
      expectClose(moved.own, plain.own, tolerance);
      expectClose(moved.elsewhere, plain.elsewhere, tolerance, setting.count / 0.875);
      expectClose(moved.chosen, plain.chosen, 2e-3);
    }));

  it('follows the order of the points and of the locations', () =>
    forAll(settings, async (setting) => {
      const { positions, at, patternOf, options } = scene(setting);
      const weight = [...uniformPoints(setting.count, setting.seed).x];
      const order = weight.map((_, i) => i).sort((i, j) => weight[i] - weight[j]);
      const shuffle = (values) => order.map((i) => values[i]);
      const [plain, shuffled] = [
        patternOf(positions, weight),
        patternOf(shuffle(positions), shuffle(weight)),
      ];
      expectClose(await valuesOf(shuffled, options), shuffle(await valuesOf(plain, options)), tolerance);
      const backwards = await valuesOf(shuffled, { ...options, at: at.toReversed() });
      expectClose(backwards.reverse(), await valuesOf(plain, { ...options, at }), tolerance, setting.count);
    }));

  it('counts weights as multiplicities, zero included', () =>
    forAll(settings, async (setting) => {
      const { positions, at, patternOf, options } = scene(setting);
      const weight = positions.map((_, i) => (setting.seed + i) % 4);
      const repeated = patternOf(positions.flatMap((position, i) => Array(weight[i]).fill(position)));
      const weighted = patternOf(positions, weight);
      const want = await valuesOf(repeated, { ...options, at });
      expectClose(await valuesOf(weighted, { ...options, at }), want, tolerance, repeated.count / 0.875);
      const choose = (pattern) => intensityAt(pattern, { ...on, ...options, bandwidth: 'cvl', at });
      expectClose((await choose(weighted)).bandwidth, (await choose(repeated)).bandwidth, 2e-3);
    }));

  it('is linear in a common weight', () =>
    forAll(settings, fc.constantFrom(1e-60, 0.3, 1e60), async (setting, factor) => {
      const { positions, patternOf, options } = scene(setting);
      const heavy = await valuesOf(
        patternOf(
          positions,
          positions.map(() => factor),
        ),
        options,
      );
      expectClose(
        heavy.map((value) => value / factor),
        await valuesOf(patternOf(positions), options),
        tolerance,
      );
    }));

  it('adds up over the parts of a pattern, at a fixed bandwidth', () =>
    forAll(settings, async (setting) => {
      const { positions, at, patternOf, options } = scene({ ...setting, adaptive: false });
      const of = (part) => valuesOf(patternOf(part), { ...options, at });
      const [first, rest] = [await of(positions.slice(0, 2)), await of(positions.slice(2))];
      expectClose(
        first.map((value, i) => value + rest[i]),
        await of(positions),
        1.5 * tolerance,
        setting.count,
      );
    }));
});
