import { describe, expect, it } from 'vitest';
import {
  bootstrapIntensity,
  bootstrapIntensityAt,
  intensity,
  intensityAt,
  pointPattern,
} from '../../src/index.js';
import { seededRandom } from '../../src/support/random.js';
import { peerCases } from '../fixtures/selectors.js';
import { backends } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { uniformPoints, unitSquare } from '../support/patterns.js';

describe.each(backends)('the smooth bootstrap on $backend', (on) => {
  const { pattern } = peerCases[1];
  const estimator = { bandwidth: 0.2, adaptive: { pilotBandwidth: 0.3 }, grid: { width: 12, height: 8 } };

  it('gives the estimate, a band about it, and the same errors for a seed', async () => {
    const options = { ...estimator, simulations: 4, seed: 3 };
    const result = await bootstrapIntensity(pattern, { ...options, ...on });
    expect(result).toMatchObject({
      ...(await intensity(pattern, { ...estimator, ...on })),
      seed: 3,
      level: 0.95,
    });
    const want = await bootstrapIntensity(pattern, { ...options, backend: 'reference' });
    expectClose(result.standardError.values, want.standardError.values, 1e-3, 100);
    result.values.forEach((value, i) => {
      const [lower, upper] = [result.lower.values[i], result.upper.values[i]];
      if (Number.isNaN(value)) expect([lower, upper]).toEqual([NaN, NaN]);
      else expect(lower >= 0 && lower < value && value < upper).toBe(true);
    });
  });

  it('warns of a coarse grid, once', async () => {
    const options = { bandwidth: 0.01, grid: { width: 4 }, simulations: 2, edge: 'none', ...on };
    expect(warningCodes(await bootstrapIntensity(pattern, options))).toEqual(['coarse-grid']);
  });

  it('reports progress and stops on an abort', async () => {
    const controller = new AbortController();
    const onProgress = (_, stage) => stage === 'simulations' && controller.abort();
    const options = { ...estimator, signal: controller.signal, onProgress, ...on };
    await expect(bootstrapIntensity(pattern, options)).rejects.toMatchObject({ code: 'aborted' });
  });
});

describe('bootstrap standard errors', () => {
  const single = pointPattern({ x: [0.5], y: [0.5], weight: [30] }, { window: unitSquare });
  const fixed = { edge: 'none', simulations: 1500, seed: 1, backend: 'reference' };

  // The variance is 30 ∫ k(u − x)² g(x) dx, for the noise's density g.
  it.each([
    ['gaussian noise', { bandwidth: 0.05 }, [0.5, 0.5], 1 / (3 * (2 * Math.PI * 0.05 ** 2) ** 2)],
    [
      'noise wider than the window',
      { bandwidth: 0.1, noiseBandwidth: 1e6 },
      [0.5, 0.5],
      1 / (4 * Math.PI * 0.01),
    ],
    ['quartic noise', { bandwidth: 0.1, kernel: 'quartic' }, [0.5, 0.5], 27 / (7 * (Math.PI * 0.01) ** 2)],
    [
      'a matrix',
      {
        bandwidth: [
          [0.004, 0.003],
          [0.003, 0.004],
        ],
      },
      [0.55, 0.55],
      Math.exp(-5 / 21) / (3 * 4 * Math.PI ** 2 * 7e-6),
    ],
  ])('have their closed form with %s', async (_, options, place, variance) => {
    const { standardError } = await bootstrapIntensityAt(single, { ...fixed, ...options, at: [place] });
    expectClose(standardError[0], Math.sqrt(30 * variance), 0.06);
  });

  it('give bands that cover a Poisson intensity at about their level', async () => {
    const options = {
      bandwidth: 0.1,
      edge: 'global',
      at: [
        [0.25, 0.25],
        [0.75, 0.7],
        [0, 1],
      ],
      backend: 'reference',
    };
    let covered = 0;
    for (let seed = 0; seed < 80; seed++) {
      const pattern = pointPattern(uniformPoints(seededRandom(seed, 99).poisson(150), seed), {
        window: unitSquare,
      });
      const { lower, upper, values } = await bootstrapIntensityAt(pattern, {
        ...options,
        level: 0.8,
        simulations: 25,
        seed,
      });
      expect(values).toEqual((await intensityAt(pattern, options)).values);
      covered += lower.filter((low, i) => low < 150 && upper[i] > 150).length;
    }
    expectClose(covered / 240, 0.8, 0.1);
  });

  it('are zero for an empty pattern', async () => {
    const empty = pointPattern({ x: [], y: [] }, { window: unitSquare });
    const { standardError } = await bootstrapIntensityAt(empty, {
      bandwidth: 0.1,
      at: [[0.5, 0.5]],
      backend: 'cpu',
    });
    expect([...standardError]).toEqual([0]);
  });
});
