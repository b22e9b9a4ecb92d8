import { describe, expect, test } from 'vitest';
import { intensityAt, kernelMean, kernelMeanAt, pointPattern } from '../../src/index.js';
import spatstat from '../fixtures/marks.json';
import { backends } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { inSquare, meanAt, total } from './formulas.js';

const { columns, sigma, varcov } = spatstat;
const pattern = inSquare(columns);
const spread = Math.max(...columns.value) - Math.min(...columns.value);

describe.each(backends)('the kernel-weighted mean on $backend', (on) => {
  test.each([
    ['means', { bandwidth: sigma }],
    ['meansLeftOut', { bandwidth: sigma, leaveOneOut: true }],
    ['meansWithMatrix', { bandwidth: varcov }],
  ])("matches spatstat's Smooth: %s", async (name, options) => {
    expectClose((await kernelMeanAt(pattern, { ...on, ...options })).values, spatstat[name], 1e-4, spread);
  });

  test('follows the formula on a raster, with weights and a compact kernel', async () => {
    const data = { ...columns, weight: columns.x.map((_, i) => i % 3) };
    const options = { bandwidth: 0.1, kernel: 'quartic', grid: { width: 10, height: 10 } };
    const { values, warnings } = await kernelMean(inSquare(data), { ...on, ...options });
    const want = Array.from(values, (_, i) =>
      meanAt(data, [((i % 10) + 0.5) / 10, (Math.floor(i / 10) + 0.5) / 10], options, (j) => data.value[j]),
    );
    expectClose(values, want, 1e-4, spread);
    expect(warnings[0].message).toMatch(`${want.filter(Number.isNaN).length} cells got NaN`);
  });

  test.each([
    [1.7e9, 1],
    [0, 1e-60],
    [0, -1e60],
  ])('keeps its accuracy with the offset %d and the scale %d', async (offset, scale) => {
    const moved = inSquare({ ...columns, value: columns.value.map((value) => offset + scale * value) });
    const { values } = await kernelMeanAt(moved, { ...on, bandwidth: sigma });
    expectClose(
      values.map((value) => (value - offset) / scale),
      spatstat.means,
      1e-4,
      spread,
    );
  });

  test('of a constant is that constant', async () => {
    const flat = inSquare({ ...columns, value: columns.x.map(() => 0.3) });
    const { values } = await kernelMean(flat, { ...on, bandwidth: 0.01, grid: { width: 8 } });
    expect(new Set(values)).toEqual(new Set([0.3]));
  });

  test("adapts each point's bandwidth to the pilot intensity", async () => {
    const { x, y, value } = columns;
    const pilot = (await intensityAt(pattern, { backend: 'reference', bandwidth: 0.1 })).values;
    const centre = Math.exp(total(pilot.map(Math.log)) / x.length);
    const weights = pilot.map((each, j) => {
      const variance = (0.08 ** 2 * centre) / each;
      return Math.exp(-((x[j] - 0.4) ** 2 + (y[j] - 0.6) ** 2) / (2 * variance)) / variance;
    });
    const options = { ...on, bandwidth: 0.08, adaptive: { pilotBandwidth: 0.1 }, at: [[0.4, 0.6]] };
    const want = total(weights.map((weight, j) => weight * value[j])) / total(weights);
    expectClose((await kernelMeanAt(pattern, options)).values, [want], 1e-4, spread);
  });

  test('works on the line', async () => {
    const line = pointPattern({ x: [1, 3], value: [0, 10] }, { window: [0, 4] });
    const { values } = await kernelMeanAt(line, { ...on, bandwidth: 1, at: { x: [2, 3] } });
    expectClose(values, [5, 10 / (1 + Math.exp(-2))], 1e-4, 10);
  });
});

test('the default bandwidth is that of the intensity', async () => {
  expect((await kernelMeanAt(pattern)).bandwidth).toBe((await intensityAt(pattern)).bandwidth);
});

test('an empty pattern has no mean', async () => {
  const result = await kernelMeanAt(inSquare({ x: [], y: [], value: [] }), {
    bandwidth: 0.1,
    at: [[0.5, 0.5]],
  });
  expect([...result.values]).toEqual([NaN]);
  expect(warningCodes(result)).toEqual(['no-neighbours']);
});

test('a pattern without values is refused', async () => {
  await expect(kernelMean(inSquare({ x: [0.5], y: [0.5] }))).rejects.toThrow('"value" column');
});
