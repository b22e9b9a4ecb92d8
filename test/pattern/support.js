import { expect } from 'vitest';
import { pointPattern } from '../../src/pattern/point-pattern.js';
import { LambdahatError } from '../../src/support/errors.js';

export const emptyIn = (window, options) => pointPattern({ x: [], y: [] }, { window, ...options });

export const rectangle = (x0, y0, x1, y1) => [
  [x0, y0],
  [x1, y0],
  [x1, y1],
  [x0, y1],
];

/** Each argument is one polygon's rings. They are left open. */
export const multiPolygon = (...coordinates) => ({ type: 'MultiPolygon', coordinates });

export const feature = (geometry, properties = {}) => ({ type: 'Feature', geometry, properties });

export const collection = (...features) => ({ type: 'FeatureCollection', features });

/** A ring of `count` vertices at `radius(angle)` from the origin. */
export const star = (count, radius) =>
  Array.from({ length: count }, (_, i) => {
    const angle = (2 * Math.PI * i) / count;
    const length = radius(angle);
    return [length * Math.cos(angle), length * Math.sin(angle)];
  });

/** The even-odd rule, one edge at a time. */
export function inRing(ring, [x, y]) {
  const crossed = ring.filter(([x0, y0], i) => {
    const [x1, y1] = ring[(i + 1) % ring.length];
    return y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0);
  });
  return crossed.length % 2 === 1;
}

export const inPolygons = (polygons, point) =>
  polygons.some(([shell, ...holes]) => inRing(shell, point) && !holes.some((hole) => inRing(hole, point)));

export function expectError(call, code, message = /./) {
  const matching = expect.objectContaining({ code, message: expect.stringMatching(message) });
  expect(call).toThrow(LambdahatError);
  expect(call).toThrow(matching);
}
