import { describe, expect, test } from 'vitest';
import { fitIntensity, intensity, intensityAt, pointPattern } from '../src/index.js';
import { integrate } from '../src/support/quadrature.js';
import { backends } from './support/backends.js';
import { expectClose, integral, warningCodes } from './support/compare.js';
import { clusteredPoints, uniformPoints, unitSquare } from './support/patterns.js';

const count = 200;
const { x, y } = clusteredPoints(count);
const time = uniformPoints(count, 2).x.map((each) => 10 * each);
const inSquare = (columns) => pointPattern({ x, y, ...columns }, { window: unitSquare });
const pattern = inSquare({ time });
const day = 86_400_000;

const kernel = (lag, deviation) =>
  Math.exp(-0.5 * (lag / deviation) ** 2) / (Math.sqrt(2 * Math.PI) * deviation);

describe.each(backends)('$backend', (on) => {
  test.each(['local', 'global', 'none'])(
    'a moment is the estimate from points weighted in time, with %s correction',
    async (edge) => {
      const [at, bandwidth, range] = [0.5, 1.5, [Math.min(...time), Math.max(...time)]];
      const massAbout = (centre) => integrate((t) => kernel(t - centre, bandwidth), ...range, 24);
      const divisor = { local: massAbout, global: () => massAbout(at), none: () => 1 }[edge];
      const weight = time.map((each) => kernel(at - each, bandwidth) / divisor(each));
      const wanted = await intensityAt(inSquare({ weight }), { bandwidth: 0.05, edge, backend: 'reference' });
      const got = await intensityAt(pattern, { bandwidth: 0.05, edge, time: { at, bandwidth }, ...on });
      expectClose(got.values, wanted.values, 1e-4);
      expect(got.time).toEqual({ at, bandwidth, range });
    },
  );

  test('values stay right where the weights in time span far more than float32 holds', async () => {
    const options = { bandwidth: 0.004, time: { at: 0.5, bandwidth: 0.4 } };
    const wanted = await intensityAt(pattern, { ...options, backend: 'reference' });
    expectClose((await intensityAt(pattern, { ...options, ...on })).values, wanted.values, 1e-4);
  });
});

test.each([{ adaptive: true }, { multiscale: true }])(
  'the moments of a model with %j add up to its map of all times',
  async (options) => {
    const model = await fitIntensity(pattern, { ...options, time: { bandwidth: 2, range: [0, 10] } });
    const [grid, steps] = [{ width: 8, cells: 'mean' }, 40];
    const total = new Float64Array(64);
    for (let step = 0.5; step < steps; step++) {
      const { values } = await model.raster({ grid, time: { at: (10 * step) / steps } });
      values.forEach((value, cell) => (total[cell] += (10 * value) / steps));
    }
    const whole = await intensity(pattern, { ...options, grid });
    expectClose(total, whole.values, 2e-3, count);
    expectClose(integral({ ...whole, values: total }), count, 1e-3);
  },
);

test('a filter and a moment go together', async () => {
  const model = await fitIntensity(pattern, { bandwidth: 0.1, time: { at: 5 } });
  const [early, late] = await Promise.all(
    [
      [null, 5],
      [5, null],
    ].map((span) => model.at(undefined, { where: { time: span } })),
  );
  expectClose(
    early.values.map((value, i) => value + late.values[i]),
    (await model.at()).values,
    2e-4,
  );
});

test('dates count in milliseconds, or in the unit that is named', async () => {
  const start = Date.UTC(2024, 0, 1);
  const days = time.map(Math.floor);
  const dated = inSquare({ time: Array.from(days, (each) => new Date(start + each * day)) });
  const valuesOf = async (of, moment) => (await intensityAt(of, { bandwidth: 0.1, time: moment })).values;
  const wanted = await valuesOf(inSquare({ time: days }), { at: 3, bandwidth: 2, range: [0, 10] });
  const range = [new Date(start), '2024-01-11'];
  expectClose(await valuesOf(dated, { at: '2024-01-04', bandwidth: 2, range, unit: 'day' }), wanted, 1e-6);
  const perMillisecond = await valuesOf(dated, { at: new Date(start + 3 * day), bandwidth: 2 * day, range });
  expectClose(
    perMillisecond.map((value) => value * day),
    wanted,
    1e-6,
  );
});

describe('the default bandwidth', () => {
  const chosen = async (columns, more) =>
    (await intensityAt(inSquare(columns), { bandwidth: 0.1, at: [[0, 0]], time: { at: 1, ...more } })).time
      .bandwidth;

  test('is Silverman’s rule, in the unit that is named', async () => {
    // In R: bw.nrd0(0:199)
    const even = time.map((_, i) => i);
    expectClose(await chosen({ time: even }), 18.0534, 1e-5);
    expectClose(await chosen({ time: even.map((each) => each * day) }, { unit: 'week' }), 18.0534 / 7, 1e-5);
  });

  test('bridges the gaps between times that are rounded', async () => {
    expect(await chosen({ time: time.map((each) => Math.floor(each / 4)) })).toBe(0.5);
  });
});

test('points and moments outside the range are warned of', async () => {
  const late = time.filter((each) => each > 8).length;
  const result = await intensityAt(pattern, { bandwidth: 0.1, time: { at: 9, range: [0, 8] } });
  expect(warningCodes(result)).toEqual(['outside-time-range', 'outside-time-range']);
  expect(result.warnings[1].message).toContain(`Left out ${late} points`);
  const kept = await intensityAt(inSquare({ time, weight: time.map((each) => each <= 8) }), {
    bandwidth: 0.1,
    time: { at: 9, range: [0, 8] },
  });
  expectClose(result.values, kept.values, 1e-6);
});

test.each([
  [inSquare({}), { at: 1 }, /needs a time for each point/],
  [pattern, {}, /time.at must be a number, a Date/],
  [pattern, { at: 'soon' }, /time.at must be/],
  [pattern, { at: 1, bandwidth: 0 }, /time.bandwidth must be a positive number/],
  [pattern, { at: 1, range: [5, 1] }, /time.range must be/],
  [pattern, { at: 1, unit: 'days' }, /Did you mean "day"/],
  [pattern, 5, /options of time must be an object/],
  [pattern, { at: 1e6, bandwidth: 1 }, /no mass within the range/],
  [inSquare({ time: time.map(() => 3) }), { at: 3 }, /same time/],
  [inSquare({ time: time.map(() => 3) }), { at: 3, range: [0, 5] }, /two times or more/],
])('a bad moment is refused (%#)', async (given, moment, message) => {
  await expect(intensity(given, { bandwidth: 0.1, edge: 'global', time: moment })).rejects.toThrow(message);
});
