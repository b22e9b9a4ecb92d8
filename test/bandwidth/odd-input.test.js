import fc from 'fast-check';
import { expect, it } from 'vitest';
import { bootstrapIntensityAt, inhomogeneousK, pointPattern, selectBandwidth } from '../../src/index.js';
import { polygon } from '../support/patterns.js';

const coordinate = fc.oneof(
  fc.constantFrom(0, 0.5, 0.5 + 1e-9, 1),
  fc.integer({ min: 0, max: 1000 }).map((i) => i / 1000),
);
const row = fc.tuple(coordinate, coordinate, fc.constantFrom(1, 1, 1, 0, 1e-9, 40));
const shapes = [
  undefined,
  [
    [0, 0],
    [1, 0],
    [1, 0.5],
    [0.5, 0.5],
    [0.5, 1],
    [0, 1],
  ],
  [
    [0, 0],
    [1, 0],
    [1, 1],
  ],
];
const patterns = fc
  .tuple(
    fc.array(row, { maxLength: 14, size: 'max' }),
    fc.constantFrom(...shapes),
    fc.constantFrom([1, 1, 0], [1e-9, 1e-9, 0], [1e9, 1e9, 0], [1, 1, 5e6], [1, 1e-3, 0]),
    fc.boolean(),
  )
  .map(([rows, shape, [width, height, offset], weighted]) => {
    const place = ([u, v]) => [offset + width * u, offset + height * v];
    const [x, y] = [0, 1].map((a) => rows.map((each) => place(each)[a]));
    const window = shape ? polygon(shape.map(place)) : [...place([0, 0]), ...place([1, 1])];
    return [{ x, y, ...(weighted && { weight: rows.map((each) => each[2]) }) }, { window }];
  });
const kernelOptions = {
  kernel: fc.constantFrom('gaussian', 'gaussian', 'box', 'quartic', { beta: 0.5 }),
  edge: fc.constantFrom('local', 'local', 'none', 'global'),
  adaptive: fc.constantFrom(false, false, true),
};

/** Whether the points are too few for a method, or lie so that it has nothing to go by. */
function isDegenerate(pattern, method) {
  const { x, y, weight } = pattern.columns();
  const counted = [...x].map((each, i) => [each, y[i]]).filter((_, i) => weight?.[i] !== 0);
  const spreads = (axis) => new Set(counted.map((place) => place[axis])).size > 1;
  if (method === 'scott') return !spreads(0) || !spreads(1);
  if (method === 'plugin') return counted.length < 3;
  return counted.length < (method === 'cvl' || typeof method === 'number' ? 1 : 2);
}

/** Sound numbers, or else a refusal for which there is a reason. */
async function survives(call, options, numRuns, isSound) {
  const holds = async (input, chosen) => {
    const pattern = pointPattern(...input);
    await call(pattern, { ...chosen, backend: 'cpu' }).then(
      (outcome) => expect(isSound(outcome)).toBe(true),
      (error) => {
        const hasReason =
          isDegenerate(pattern, chosen.method ?? chosen.bandwidth) || /^K is infinite/.test(error.message);
        if (error.code !== 'degenerate-pattern' || !hasReason) throw error;
      },
    );
  };
  await fc.assert(fc.asyncProperty(patterns, fc.record(options), holds), {
    seed: 1,
    numRuns,
    endOnFailure: true,
  });
}

const isSize = (value) => value >= 0 && value < Infinity;

it.each(['likelihood', 'diggle', 'plugin', 'scott'])('the method %s survives odd input', (method) =>
  survives(
    selectBandwidth,
    { ...kernelOptions, method: fc.constant(method), tolerance: fc.constant(1e-2) },
    40,
    ({ bandwidth, criterion, matrix = [] }) =>
      bandwidth > 0 &&
      isSize(bandwidth) &&
      !criterion.some(Number.isNaN) &&
      matrix.flat().every(Number.isFinite),
  ),
);

it('the K function survives odd input', () =>
  survives(
    inhomogeneousK,
    {
      correction: fc.constantFrom('isotropic', 'translation'),
      radii: fc.constantFrom(undefined, [0], [1e-9, 0.5, 1e300]),
      adaptive: kernelOptions.adaptive,
      simulations: fc.constantFrom(0, 2),
      seed: fc.nat(),
    },
    60,
    ({ values, envelope }) => values.every(isSize) && !envelope?.upper.some(Number.isNaN),
  ));

it('the bootstrap survives odd input', () =>
  survives(
    bootstrapIntensityAt,
    {
      ...kernelOptions,
      bandwidth: fc.constantFrom('cvl', 'plugin', 'scott', 0.1),
      density: fc.boolean(),
      simulations: fc.constant(3),
      seed: fc.nat(),
    },
    60,
    ({ standardError, lower, upper }) => [...standardError, ...lower, ...upper].every(isSize),
  ));
