import { describe, expect, it } from 'vitest';
import { inhomogeneousK, intensityAt, pointPattern } from '../../src/index.js';
import { peerCases } from '../fixtures/selectors.js';
import { backends } from '../support/backends.js';
import { expectClose, warningCodes } from '../support/compare.js';
import { clusteredPoints, polygon, uniformPoints, unitSquare } from '../support/patterns.js';

const cpu = { backend: 'cpu' };
const corrections = ['isotropic', 'translation'];

describe.each(backends)('the K function on $backend', (on) => {
  it.each(peerCases)('agrees with spatstat in a $name', async ({ name, pattern, peer }) => {
    const options = { intensity: peer.intensity, radii: peer.radii, ...on };
    expectClose((await inhomogeneousK(pattern, options)).values, peer.isotropic, 1e-6);
    // On a polygon, spatstat measures the overlap on pixels.
    const { values } = await inhomogeneousK(pattern, { ...options, correction: 'translation' });
    expectClose(values, peer.translation, name === 'box' ? 1e-6 : 1e-2);
  });

  it('estimates the intensity with each point left out', async () => {
    const { pattern } = peerCases[1];
    const estimated = await inhomogeneousK(pattern, { bandwidth: 0.3, ...on });
    const { values } = await intensityAt(pattern, {
      bandwidth: 0.3,
      leaveOneOut: true,
      backend: 'reference',
    });
    expectClose(estimated.intensity, values, 1e-4);
    expectClose(estimated.values, (await inhomogeneousK(pattern, { intensity: values, ...on })).values, 2e-4);
    expect([estimated.bandwidth, estimated.radii.length, estimated.radii.at(-1)]).toEqual([0.3, 129, 0.4]);
  });

  it('draws the same envelope from a seed', async () => {
    const options = { bandwidth: 0.3, radii: [0.1, 0.2], simulations: 3, seed: 7 };
    const [{ envelope }, want] = [
      await inhomogeneousK(peerCases[1].pattern, { ...options, ...on }),
      await inhomogeneousK(peerCases[1].pattern, { ...options, backend: 'reference' }),
    ];
    expectClose(envelope.upper, want.envelope.upper, 2e-4);
    expect(envelope).toMatchObject({ level: 0.5, simulations: 3, seed: 7 });
  });
});

describe('edge weights', () => {
  it.each(corrections)('%s: a turned and shifted rectangle gives what the box does', async (correction) => {
    const { x, y } = uniformPoints(150);
    const options = { intensity: 1500, radii: [0.02, 0.08, 0.3], correction, ...cpu };
    const turn = (u, v) => [
      5e5 + u * Math.cos(0.4) - v * Math.sin(0.4),
      5e6 + u * Math.sin(0.4) + v * Math.cos(0.4),
    ];
    const window = polygon([turn(0, 0), turn(0.3, 0), turn(1, 0), turn(1, 0.1), turn(0, 0.1)]);
    const turned = pointPattern(
      Array.from(x, (u, i) => turn(u, y[i] / 10)),
      { window },
    );
    const box = pointPattern({ x, y: y.map((v) => v / 10) }, { window: [0, 0, 1, 0.1] });
    const want = await inhomogeneousK(box, options);
    expectClose(
      (await inhomogeneousK(turned, options)).values,
      want.values,
      correction === 'isotropic' ? 1e-6 : 1e-4,
    );
  });

  const ell = polygon([
    [0, 0],
    [2, 0],
    [2, 1],
    [1, 1],
    [1, 2],
    [0, 2],
  ]);
  it.each([
    [
      'isotropic',
      [
        [0, 0],
        [0.5, 0],
      ],
      4 + 2,
    ],
    [
      'isotropic',
      [
        [1, 1],
        [0.7, 0.6],
      ],
      4 / 3 + 1,
    ],
    [
      'translation',
      [
        [0.5, 0.5],
        [0.8, 0.1],
      ],
      (2 * 3) / (1.7 * 0.6 + 0.4 + 0.7 * 0.6),
    ],
    [
      'translation',
      [
        [0.5, 0.5],
        [0.8, 0.9],
      ],
      (2 * 3) / (1.7 * 1.6 - 1),
    ],
  ])('%s: the pair %j in an L has its closed form', async (correction, points, total) => {
    const options = { intensity: 1, radii: [0.49, 0.5], correction, ...cpu };
    const { values } = await inhomogeneousK(pointPattern(points, { window: ell }), options);
    expectClose(values, [0, total / 3], 1e-4);
  });

  it.each(corrections)('%s: a pair that spans the window is capped, with a warning', async (correction) => {
    const pattern = pointPattern({ x: [0, 1], y: [0, 1] }, { window: unitSquare });
    const result = await inhomogeneousK(pattern, { intensity: 2, radii: [2], correction, ...cpu });
    expect([...result.values, ...warningCodes(result)]).toEqual([50, 'extreme-weights']);
  });
});

describe('the K function', () => {
  it('takes weights, twins, radii in any order, and intensities that cover points outside', async () => {
    const columns = { x: [0.5, 7, 0.5, 0.6], y: [0.5, 7, 0.5, 0.5], weight: [1, 1, 2, 3] };
    const pattern = pointPattern(columns, { window: unitSquare });
    const result = await inhomogeneousK(pattern, { intensity: [1, NaN, 4, 5], radii: [0.1, 0], ...cpu });
    expectClose(result.values, [2 * (0.5 + 0.6 + 0.3), 2 * 0.5], 1e-12);
    expectClose(result.l[1], Math.sqrt(1 / Math.PI), 1e-12);
    expect([...result.intensity]).toEqual([1, 4, 5]);
  });

  it('has an envelope about πr² that holds a Poisson pattern and not a clustered one', async () => {
    const options = { intensity: 200, radii: [0.03, 0.1], simulations: 199, seed: 1, ...cpu };
    const { envelope, values } = await inhomogeneousK(
      pointPattern(uniformPoints(200), { window: unitSquare }),
      options,
    );
    expectClose(
      envelope.mean,
      options.radii.map((r) => Math.PI * r * r),
      0.04,
    );
    expect(envelope.level).toBe(0.95);
    expect(values.every((value, k) => value > envelope.lower[k] && value < envelope.upper[k])).toBe(true);
    const clustered = await inhomogeneousK(
      pointPattern(clusteredPoints(200), { window: unitSquare }),
      options,
    );
    expect(clustered.l[0]).toBeGreaterThan(clustered.envelope.upperL[0]);
  });

  it('simulates a varying intensity without bias', async () => {
    const { pattern, peer } = peerCases[1];
    const options = { intensity: peer.intensity, radii: [0.15], simulations: 199, seed: 2, ...cpu };
    expectClose((await inhomogeneousK(pattern, options)).envelope.mean, [Math.PI * 0.15 ** 2], 0.04);
  });

  const trio = pointPattern({ x: [0.4, 0.5, 0.7], y: [0.5, 0.5, 0.5] }, { window: unitSquare });
  it('warns of a very low intensity', async () => {
    expect(warningCodes(await inhomogeneousK(trio, { intensity: [3, 3, 0.01], ...cpu }))).toEqual([
      'extreme-weights',
    ]);
  });

  it.each([
    [{ intensity: [1, 2] }, /list of 3 numbers.*2 entries/],
    [{ intensity: [1, 0, 2] }, /intensity\[1\]/],
    [{ intensity: 3, bandwidth: 0.1 }, /not both/],
    [{ radii: [0.1, -1] }, /radii\[1\]/],
    [{ bandwidth: 0.15, kernel: 'box' }, /K is infinite/],
  ])('refuses %j', (options, message) =>
    expect(inhomogeneousK(trio, { ...options, ...cpu })).rejects.toThrow(message),
  );
});
