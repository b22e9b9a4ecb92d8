import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  bootstrapIntensityAt,
  inhomogeneousK,
  LambdahatError,
  pointPattern,
  selectBandwidth,
} from '../../src/index.js';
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

/** Either sound numbers, or one of our errors; and not only errors. */
async function survives(call, options, numRuns, isSound) {
  let answers = 0;
  const holds = async (input, chosen) => {
    const outcome = await call(pointPattern(...input), { ...chosen, backend: 'cpu' }).catch((error) => error);
    if (outcome instanceof LambdahatError) return;
    if (outcome instanceof Error) throw outcome;
    answers++;
    expect(isSound(outcome)).toBe(true);
  };
  await fc.assert(fc.asyncProperty(patterns, fc.record(options), holds), {
    seed: 1,
    numRuns,
    endOnFailure: true,
  });
  expect(answers).toBeGreaterThan(numRuns / 3);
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
