import { describe, expect, test } from 'vitest';
import { selectBandwidth } from '../../src/index.js';
import { backends } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { inSquare, markedPoints, typeLikelihood } from './formulas.js';

const data = markedPoints(120, 3, (x, y) => (Math.sin(7 * x) * Math.sin(5 * y) > 0 ? 0.9 : 0.1));
const method = 'type-likelihood';

describe.each(backends)('the type likelihood on $backend', (on) => {
  const select = (columns, options) => selectBandwidth(inSquare(columns), { ...on, method, ...options });

  test.each([false, true])('follows the formula, underflow or not, pooled %s', async (pooled) => {
    const bandwidths = [0.001, 0.03, 0.1, 1];
    const { criterion, bandwidth } = await select(data, { bandwidths, pooled });
    expectClose(
      criterion,
      bandwidths.map((each) => typeLikelihood(data, each, pooled)),
      2e-4,
      120,
    );
    const [below, at, above] = [0.997, 1, 1.003].map((factor) =>
      typeLikelihood(data, bandwidth * factor, pooled),
    );
    expect(at).toBeGreaterThan(Math.max(below, above));
  });

  test('weighs each term', async () => {
    const weighted = { ...data, weight: data.type.map((_, i) => (i % 5) / 2) };
    const { criterion } = await select(weighted, { bandwidths: [0.08] });
    expectClose(criterion, [typeLikelihood(weighted, 0.08)], 2e-4, 120);
  });

  test.each([false, true])('leaves out a type with one point, and names it, pooled %s', async (pooled) => {
    const odd = { ...data, type: data.type.with(7, 'lone') };
    const { criterion, warnings } = await select(odd, { bandwidths: [0.08], pooled });
    expectClose(criterion, [typeLikelihood(odd, 0.08, pooled)], 2e-4, 120);
    expect(warnings).toContainEqual({
      code: 'single-point-type',
      message: expect.stringContaining('"lone"'),
    });
  });

  test('rules out a compact kernel that leaves a point without its own type', async () => {
    const line = { x: [0.1, 0.2, 0.6, 0.9], y: [0.5, 0.5, 0.5, 0.5], type: ['a', 'a', 'b', 'b'] };
    const { criterion, bandwidth } = await select(line, { kernel: 'box', bandwidths: [0.05, 0.2, 0.35, 1] });
    expectClose(criterion, [-Infinity, -Infinity, 0, 4 * Math.log(1 / 3)], 2e-4, 4);
    expect(bandwidth).toBeGreaterThan(0.299);
    expect(bandwidth).toBeLessThan(0.401);
  });

  test('warns where the types are apart, so that no bandwidth is too narrow', async () => {
    const x = data.x.map((each) => (each < 0.5 ? each / 2 : 0.5 + each / 2));
    const result = await select({ x, y: data.y, type: Array.from(x, (each) => (each < 0.5 ? 'a' : 'b')) });
    expect(warningCodes(result)).toEqual(['range-end']);
    expect(result.warnings[0].message).toContain('narrow');
  });
});

test.each([
  [['a', 'a', 'a'], 'at least 2 types'],
  [['a', 'b', 'c'], 'at least 2 points of the same type'],
])('the types %j are too few', async (type, text) => {
  const pattern = inSquare({ x: [0.1, 0.5, 0.9], y: [0.1, 0.7, 0.2], type });
  await expect(selectBandwidth(pattern, { method })).rejects.toMatchObject({
    code: 'degenerate-pattern',
    message: expect.stringContaining(text),
  });
});
