import { describe, expect, test } from 'vitest';
import { referenceEdgeWeights } from '../../src/engine/reference/edge-weights.js';
import { kernelPeak } from '../../src/kernels/kernel.js';
import { pointsOf } from '../../src/geometry/points.js';
import { boxWindow } from '../../src/geometry/window/window.js';
import { integrate } from '../../src/support/quadrature.js';
import { expectClose } from '../support/compare.js';
import { beta, control, gaussian, loop, rectangle, windowOf } from './shapes.js';

const kernels = [gaussian, ...[0, 0.1, 0.5, 1, 2, 7.3, 100].map(beta)];

async function weight(window, kernel, bandwidth, ...place) {
  const points = pointsOf(place.map((coordinate) => Float64Array.of(coordinate)));
  return (await referenceEdgeWeights({ window, kernel, bandwidth, points }, control(0)))[0];
}

const cube = (dimension) => boxWindow(Array(dimension).fill(0), Array(dimension).fill(1));

describe.each(kernels)('the reference edge weight of %j', (kernel) => {
  test.each([1e-9, 0.01])('is the share of a turn at a vertex or on an edge, at bandwidth %f', async (h) => {
    const wedge = windowOf([
      [0, 0],
      [1, 0],
      [Math.cos(0.3), Math.sin(0.3)],
    ]);
    const notched = windowOf([
      [0, 0],
      [2, 0],
      [2, 1],
      [1, 1],
      [1, 2],
      [0, 2],
    ]);
    expectClose(await weight(wedge, kernel, h, 0, 0), 0.3 / (2 * Math.PI), 1e-11);
    expectClose(await weight(wedge, kernel, h, 0.7, 0), 0.5, 1e-11);
    expectClose(await weight(notched, kernel, h, 1, 1), 0.75, 1e-11);
    expect(await weight(notched, kernel, h, 0.5, 0.5)).toBe(1);
  });

  test.each([1, 2, 3])('halves at each side of a box of dimension %i', async (dimension) => {
    for (let sides = 0; sides <= dimension; sides++) {
      const place = Array.from({ length: dimension }, (_, a) => (a < sides ? a % 2 : 0.5));
      expectClose(await weight(cube(dimension), kernel, 0.01, ...place), 2 ** -sides, 1e-11);
    }
  });

  test.each([1, 2, 3])('is the peak times the size for a huge kernel in dimension %i', async (dimension) => {
    const want = kernelPeak(kernel, dimension) / 1e7 ** dimension;
    expectClose(
      await weight(cube(dimension), kernel, 1e7, ...[0.2, 1, 0.6].slice(0, dimension)),
      want,
      1e-10,
    );
  });

  test('is the width times the marginal peak in a thin strip', async () => {
    const strip = windowOf(rectangle(0, 0, 1, 1e-10));
    const marginal = kernel.kind === 'beta' ? beta(kernel.gamma + 0.5) : kernel;
    expectClose(await weight(strip, kernel, 0.01, 0.5, 3e-11), 1e-8 * kernelPeak(marginal, 1), 1e-10);
  });

  test('keeps its digits on a speck beside a mainland', async () => {
    const window = windowOf(
      rectangle(0, 0, 1e-9, 1e-9),
      loop(50, 3, 1, () => 1),
    );
    expectClose(await weight(window, kernel, 0.1, 0, 0), 1e-16 * kernelPeak(kernel, 2), 1e-10);
  });

  test('agrees between dimensions where an axis is not cut', async () => {
    const marginal = kernel.kind === 'beta' ? beta(kernel.gamma + 0.5) : kernel;
    for (const share of [0.05, 0.4, 0.9]) {
      const [x, y] = [0.05 * share, 0.01];
      expectClose(
        await weight(cube(2), kernel, 0.05, x, 0.5),
        await weight(cube(1), marginal, 0.05, x),
        1e-10,
      );
      const want = await weight(cube(2), marginal, 0.05, x, y);
      expectClose(await weight(cube(3), kernel, 0.05, x, y, 0.5), want, 1e-10);
      expectClose(await weight(cube(3), kernel, 0.05, 0.5, y, x), want, 1e-10);
    }
  });
});

test.each([1e-9, 0.03, 0.4, 1e6])(
  'a Gaussian of bandwidth %f has the same weight in a turned rectangle',
  async (h) => {
    const turn = ([x, y]) => [0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y];
    const turned = windowOf(rectangle(0, 0, 1, 0.5).map(turn));
    for (const place of [
      [0.7 * Math.min(h, 1), 0.4 * Math.min(h, 1)],
      [0.9, 0.3],
    ]) {
      const want = await weight(boxWindow([0, 0], [1, 0.5]), gaussian, h, ...place);
      expectClose(await weight(turned, gaussian, h, ...turn(place)), want, 1e-11);
    }
  },
);

test('a box kernel loses a segment of the disc, or a cap of the ball', async () => {
  const d = 0.3;
  const segment = (Math.acos(d) - d * Math.sqrt(1 - d * d)) / Math.PI;
  expectClose(await weight(cube(2), beta(0), 0.1, 0.1 * d, 0.5), 1 - segment, 1e-12);
  expectClose(
    await weight(cube(3), beta(0), 0.1, 0.1 * d, 0.5, 0.5),
    1 - ((1 - d) ** 2 * (2 + d)) / 4,
    1e-11,
  );
});

test('a box kernel centred outside keeps the cap', async () => {
  expectClose(await weight(cube(3), beta(0), 0.1, 0.5, 0.5, -0.03), (0.7 ** 2 * 2.3) / 4, 1e-11);
});

test('an Epanechnikov kernel that covers the box gives its second moments', async () => {
  const place = [0.2, 0.9, 0.4];
  const spread = place.reduce((sum, u) => sum + (u ** 3 + (1 - u) ** 3) / 3, 0);
  expectClose(await weight(cube(3), beta(1), 2, ...place), (15 / (64 * Math.PI)) * (1 - spread / 4), 1e-12);
});

test.each([0.1, 2.5, 3, 41.7])('on the line, γ = %f gives the integral of its profile', async (gamma) => {
  for (const x of [0.1, 0.45, 0.9]) {
    const mass = kernelPeak(beta(gamma), 1) * integrate((u) => (1 - u * u) ** gamma, -x, 1 - x, 64);
    expectClose(await weight(cube(1), beta(gamma), 1, x), mass, 1e-12);
  }
});
