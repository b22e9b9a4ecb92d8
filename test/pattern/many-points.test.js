import { describe, expect, it } from 'vitest';
import { projectAll } from '../../src/geometry/geographic/project-all.js';
import { projectionFor } from '../../src/geometry/geographic/projection.js';
import { countDuplicates } from '../../src/geometry/sites.js';
import { containment } from '../../src/geometry/window/contains.js';
import { intensity, intensityAt, pointPattern } from '../../src/index.js';
import { stateOf } from '../../src/pattern/state.js';
import { seededRandom } from '../../src/support/random.js';
import { expectClose } from '../support/compare.js';
import { clusteredPoints, polygon, sortedPoints, unitSquare } from '../support/patterns.js';

const random = seededRandom(1);
const column = (length, low, high) =>
  Float64Array.from({ length }, () => low + (high - low) * random.uniform());
const star = Array.from({ length: 14 }, (_, k) =>
  [Math.cos, Math.sin].map((wave) => 0.5 + (k % 2 ? 0.25 : 0.5) * wave((k * Math.PI) / 7)),
);

describe('the ways taken for many points', () => {
  it.each([
    [-125, 24, -66, 50],
    [-180, 60, 180, 90],
    [170, -50, 200, -10],
  ])('projects as it does one by one, about %d, %d', (...extent) => {
    const projection = projectionFor(extent, 'km');
    const degrees = [column(70_000, extent[0], extent[2]), column(70_000, extent[1], extent[3])];
    [degrees[0][0], degrees[1][0]] = [extent[0] + 360, extent[3]];
    const [x, y] = projectAll(projection, degrees);
    const misses = x.map((_, i) => {
      const [east, north] = projection.forward(degrees[0][i], degrees[1][i]);
      return Math.hypot(x[i] - east, y[i] - north);
    });
    expect(misses.reduce((a, b) => Math.max(a, b))).toBeLessThan(1e-10);
  });

  it.each([1, 2, 3])(
    'sorts in %i dimensions as it does for fewer, and brings twins together',
    async (dimension) => {
      // Half are in a cluster that is finer than the curve, and the last hundred repeat the first.
      const axes = Array.from({ length: dimension }, () => {
        const axis = column(70_000, 0, 1).map((value, i) => (i % 2 ? value : 1e-9 * value));
        [axis[100], axis[101]] = [0, 1];
        return axis.copyWithin(69_900, 0, 100);
      });
      const { points, order } = sortedPoints(axes);
      points.axes.forEach((axis, a) =>
        expect(axis.every((value, i) => value === axes[a][order[i]])).toBe(true),
      );
      expect(new Set(order).size).toBe(70_000);
      const distinct = new Set(Array.from(order, (i) => axes.map((axis) => axis[i]).join()));
      expect(await countDuplicates(points, { pause() {} })).toBe(70_000 - distinct.size);
      const isAmongFewer = (i) => i < 60_000 && i % 2 === 1;
      const fewer = sortedPoints(axes.map((axis) => axis.subarray(0, 60_000))).order;
      expect(order.filter(isAmongFewer).join()).toBe(fewer.filter(isAmongFewer).join());
    },
  );

  it('keeps the same points as the exact test, those on the boundary included', () => {
    const [x, y] = [column(20_000, -0.2, 1.2), column(20_000, -0.2, 1.2)];
    for (let i = 0; i < 1400; i++) {
      const [from, to, along] = [star[i % 14], star[(i + 1) % 14], Math.floor(i / 14) / 100];
      [x[i], y[i]] = from.map((start, a) => start + along * (to[a] - start));
    }
    const pattern = pointPattern({ x, y }, { window: polygon(star) });
    const contains = containment(stateOf(pattern).window);
    const want = [...x.keys()].filter((i) => contains(x[i], y[i]));
    expect(want[1399]).toBe(1399);
    expect([...pattern.indices()].join()).toBe(want.join());
  });

  it.each(['planar', 'lonlat'])(
    'maps a fixed bandwidth in %s coordinates without a sort',
    async (coordinates) => {
      const data = { ...clusteredPoints(6000), weight: column(6000, 0, 2) };
      const pattern = pointPattern(data, { window: polygon(star), coordinates });
      const options = { bandwidth: coordinates === 'planar' ? 0.1 : 11, grid: { width: 9, height: 9 } };
      const map = await intensity(pattern, { ...options, backend: 'cpu' });
      expect(stateOf(pattern).deferred.unsorted.points.sorted.value).toBeUndefined();
      const want = await intensity(pattern, { ...options, backend: 'reference' });
      const inside = ({ values }) => values.filter((value) => !Number.isNaN(value));
      expectClose(inside(map), inside(want), 1e-4, stateOf(pattern).totalWeight / pattern.windowSize);
    },
  );

  it('reads its locations at once, though it places them later', async () => {
    const pattern = pointPattern(clusteredPoints(50), { window: unitSquare });
    const at = { x: column(5, 0, 1), y: column(5, 0, 1) };
    const want = await intensityAt(pattern, { bandwidth: 0.1, at });
    const pending = intensityAt(pattern, { bandwidth: 0.1, at });
    at.x.fill(0);
    expect((await pending).values).toEqual(want.values);
  });
});
