import { type Ring, ringBounds } from './clip-ring.js';

export type Rings = readonly Float64Array[];

/** An interval, a rectangle or a box. */
export interface BoxWindow {
  readonly kind: 'box';
  readonly min: readonly number[];
  readonly max: readonly number[];
  /** Length, area or volume. */
  readonly size: number;
}

export interface PolygonWindow extends Omit<BoxWindow, 'kind'> {
  readonly kind: 'polygon';
  /** Open rings as x₀, y₀, x₁, y₁, …. They do not cross, and the window lies to the left of every edge. */
  readonly rings: Rings;
}

/** A planar region of observation. Never changed once made: caches key on the object. */
export type Window = BoxWindow | PolygonWindow;

export function boxWindow(min: readonly number[], max: readonly number[]): BoxWindow {
  return { kind: 'box', min, max, size: max.reduce((size, high, a) => size * (high - min[a]), 1) };
}

export const unitSquare = /* @__PURE__ */ boxWindow([0, 0], [1, 1]);

/** Positive for an anticlockwise ring. */
export function signedArea(ring: Ring): number {
  // Relative to the first vertex, so that a large offset costs no digits.
  let twice = 0;
  for (let i = 2; i + 3 < ring.length; i += 2) {
    twice +=
      (ring[i] - ring[0]) * (ring[i + 3] - ring[1]) - (ring[i + 2] - ring[0]) * (ring[i + 1] - ring[1]);
  }
  return twice / 2;
}

export function areaOf(rings: readonly Ring[]): number {
  return rings.reduce<number>((area, ring) => area + signedArea(ring), 0);
}

export function polygonWindow(rings: Rings): PolygonWindow {
  const bounds = rings.map(ringBounds);
  const min = [0, 1].map((a) => bounds.reduce((low, box) => Math.min(low, box[a]), Infinity));
  const max = [2, 3].map((a) => bounds.reduce((high, box) => Math.max(high, box[a]), -Infinity));
  return { kind: 'polygon', rings, min, max, size: areaOf(rings) };
}

/** The window within the rings: a box where they make one, since boxes have quicker formulas. */
export function simplestWindow(rings: Rings): Window {
  const polygon = polygonWindow(rings);
  const box = boxWindow(polygon.min, polygon.max);
  return rings.length === 1 && polygon.size >= box.size * (1 - 1e-14) ? box : polygon;
}

export function reversed(ring: Float64Array): Float64Array {
  const result = new Float64Array(ring.length);
  for (let i = 0; i < ring.length; i++) result[i] = ring[(ring.length - 1 - i) ^ 1];
  return result;
}

/** An open ring from x₀, y₀, x₁, y₁, …, without repeated vertices or a closing one. */
export function openRing(coordinates: ArrayLike<number>): Float64Array {
  const ring = new Float64Array(coordinates.length);
  let end = 0;
  for (let i = 0; i < coordinates.length; i += 2) {
    if (end > 0 && coordinates[i] === ring[end - 2] && coordinates[i + 1] === ring[end - 1]) continue;
    ring[end++] = coordinates[i];
    ring[end++] = coordinates[i + 1];
  }
  if (end > 2 && ring[0] === ring[end - 2] && ring[1] === ring[end - 1]) end -= 2;
  return ring.slice(0, end);
}

/** The boundary of a two-dimensional window of either kind. */
export function ringsOf(window: Window): Rings {
  if (window.kind === 'polygon') return window.rings;
  const [[x0, y0], [x1, y1]] = [window.min, window.max];
  return [Float64Array.of(x0, y0, x1, y0, x1, y1, x0, y1)];
}

export function forEachEdge(
  window: Window,
  visit: (x0: number, y0: number, x1: number, y1: number) => void,
): void {
  for (const ring of ringsOf(window)) {
    for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2) {
      visit(ring[from], ring[from + 1], ring[to], ring[to + 1]);
    }
  }
}

/** The perimeter is measured along the axes. */
export function boundarySize(window: Window): { edges: number; perimeter: number } {
  let [edges, perimeter] = [0, 0];
  forEachEdge(window, (x0, y0, x1, y1) => {
    edges++;
    perimeter += Math.abs(x1 - x0) + Math.abs(y1 - y0);
  });
  return { edges, perimeter };
}

/** The distance within which two positions in a bounding box differ by rounding alone. */
export function roundingOf({ min, max }: Pick<Window, 'min' | 'max'>): number {
  return 8 * Number.EPSILON * Math.max(...min.map(Math.abs), ...max.map(Math.abs));
}
