import { describe, expect, test } from 'vitest';
import { segregationTest, temporalChangeTest } from '../../src/index.js';
import { draw, permute } from '../../src/inference/labellings.js';
import { seededRandom } from '../../src/support/random.js';
import { backends } from '../support/backends.js';
import { expectClose } from '../support/compare.js';
import { inSquare, markedPoints, total } from './formulas.js';

const pattern = inSquare(markedPoints(80, 1));

async function pValues(run, runs, chanceOfA, options) {
  const values = [];
  for (let seed = 1; seed <= runs; seed++) {
    const sample = inSquare(markedPoints(120, seed, chanceOfA));
    values.push((await run(sample, { backend: 'cpu', simulations: 19, seed, ...options })).pValue);
  }
  return values;
}

const shareAtMost = (values, level) => values.filter((value) => value <= level).length / values.length;

describe.each([
  ['segregation, fixed', segregationTest, { bandwidth: 0.15 }],
  ['segregation, type means', segregationTest, { bandwidth: 0.15, centring: 'type-mean' }],
  ['segregation, chosen anew', segregationTest, { bandwidth: [0.08, 0.2, 0.5] }],
  ['change, fixed', temporalChangeTest, { bandwidth: 0.2 }],
  ['change, chosen', temporalChangeTest, { bandwidth: [0.15, 0.3, 0.6] }],
])('%s', (_, run, options) => {
  // Types may vary in space under the null hypothesis of no change.
  const [nothing, effect] =
    run === segregationTest
      ? [() => 0.4, (x) => x]
      : [(x) => 0.2 + 0.6 * x, (x, _y, period) => Number(x < 0.5 === (period === 0))];

  test('keeps its level under the null hypothesis', async () => {
    const values = await pValues(run, 300, nothing, options);
    for (const level of [0.05, 0.25, 0.5]) {
      const standardError = Math.sqrt((level * (1 - level)) / values.length);
      expect(Math.abs(shareAtMost(values, level) - level)).toBeLessThan(3 * standardError);
    }
  });

  test('detects a planted effect', async () => {
    expect(shareAtMost(await pValues(run, 20, effect, options), 0.05)).toBeGreaterThanOrEqual(0.9);
  });
});

describe.each([segregationTest, temporalChangeTest].map((run) => [run.name, run]))('%s', (_, run) => {
  test('repeats from the seed that it reports, and more simulations extend the same sequence', async () => {
    const first = await run(pattern, { bandwidth: 0.2, simulations: 5 });
    const again = await run(pattern, { bandwidth: 0.2, simulations: 200, seed: first.seed });
    expectClose(again.simulated.slice(0, 5), first.simulated, 1e-3);
    expect(structuredClone(first)).toEqual(first);
  });

  test.each(backends)('reports progress and can be aborted on $backend', async (on) => {
    const fractions = [];
    await run(pattern, {
      ...on,
      simulations: 20,
      seed: 1,
      onProgress: (fraction) => fractions.push(fraction),
    });
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.length).toBeGreaterThan(3);
    expect(fractions.at(-1)).toBe(1);

    for (const stopAt of [0.01, 0.4]) {
      const controller = new AbortController();
      const onProgress = (fraction) => fraction > stopAt && controller.abort();
      const options = { ...on, simulations: 200, signal: controller.signal, onProgress };
      await expect(run(pattern, options)).rejects.toMatchObject({ code: 'aborted' });
    }
  });
});

test('every permutation is equally likely', () => {
  const counts = new Map();
  for (let s = 0; s < 6000; s++) {
    const key = permute(Uint32Array.of(0, 1, 2), seededRandom(1, s)).join('');
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  // The 0.999 quantile of χ² with 5 degrees of freedom.
  expect(total([...counts.values()].map((count) => (count - 1000) ** 2 / 1000))).toBeLessThan(20.5);
});

test('types are drawn with their probabilities', () => {
  const surface = Float64Array.from({ length: 40000 }, (_, i) => [0.2, 0, 0.5, 0.3][i % 4]);
  const codes = draw(surface, 4, seededRandom(1));
  const shares = [0, 1, 2, 3].map((k) => codes.filter((code) => code === k).length / codes.length);
  expectClose(shares, [0.2, 0, 0.5, 0.3], 0.06);
});
