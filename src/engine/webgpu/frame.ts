import { longestSide } from '../../geometry/extent.js';
import type { Points } from '../../geometry/points.js';
import type { Targets } from '../../geometry/targets.js';
import type { Window } from '../../geometry/window/window.js';
import type { InParts } from './gpu.js';

/** How positions become the shaders' Place: whole units from an origin, and a fraction of a unit. */
export interface Frame {
  readonly origin: readonly number[];
  /** A power of two. */
  readonly unit: number;
}

/** The sources span at most this many units. The targets may lie eight times as far off, and still fit an i32. */
export const frameUnits = 2 ** 26;

const unitFor = (size: number): number => 2 ** Math.ceil(Math.log2(size)) / frameUnits;

export function frameFor(sources: Points, targets: Targets, bandwidth: number): Frame {
  const origin = sources.min;
  const corners =
    targets.kind === 'grid'
      ? [0, 1].map((end) =>
          [targets.x, targets.y].map(({ first, step, count }) => first + end * step * (count - 1)),
        )
      : targets.kind === 'points'
        ? [targets.points.min, targets.points.max]
        : [];
  const farthest = (corner: readonly number[]): number =>
    Math.max(...corner.map((each, a) => Math.abs(each - origin[a])));
  const size = Math.max(farthest(sources.max), ...corners.map((corner) => farthest(corner) / 8)) || bandwidth;
  return { origin, unit: unitFor(size) };
}

/** For what lies within a window. */
export function windowFrame(window: Window): Frame {
  return { origin: window.min, unit: unitFor(longestSide(window)) };
}

/** Points are encoded this many at a time, in one array that stays in the processor's cache. */
const placesPerPart = 2 ** 14;
const lanesOf = ({ axes }: Points): number => (axes.length === 3 ? 4 : 2);

function encodeAxis(
  axis: Float64Array,
  origin: number,
  perUnit: number,
  wholes: Int32Array,
  parts: Float32Array,
  stride: number,
): void {
  for (let i = 0, at = 0; i < axis.length; i++, at += stride) {
    const units = (axis[i] - origin) * perUnit;
    const whole = Math.floor(units);
    wholes[at] = whole;
    parts[at] = units - whole;
  }
}

function* encodedParts(points: Points, { origin, unit }: Frame): Generator<Int32Array> {
  const lanes = lanesOf(points);
  const wholes = new Int32Array(2 * lanes * Math.min(placesPerPart, points.count));
  const parts = new Float32Array(wholes.buffer);
  for (let from = 0; from < points.count; from += placesPerPart) {
    const to = Math.min(points.count, from + placesPerPart);
    for (const [a, axis] of points.axes.entries())
      encodeAxis(
        axis.subarray(from, to),
        origin[a],
        1 / unit,
        wholes.subarray(a),
        parts.subarray(a + lanes),
        2 * lanes,
      );
    yield wholes.subarray(0, 2 * lanes * (to - from));
  }
}

/** 16, or 32 in three dimensions. */
export const placeBytes = (points: Points): number => 8 * lanesOf(points);

/** One Place for each point. */
export function encodePlaces(points: Points, frame: Frame): InParts {
  return { byteLength: placeBytes(points) * points.count, parts: encodedParts(points, frame) };
}

/** What shaders/include/stencil.wgsl needs to find a place's cell. `spacing` is a whole number of units. */
export function anchorParams(
  { origin, unit }: Frame,
  anchor: readonly number[],
  spacing: number,
): { spacing: number; anchorWhole: number[]; anchorPart: number[] } {
  const units = anchor.map((each, a) => (each - (origin[a] ?? 0)) / unit);
  const anchorWhole = units.map(Math.floor);
  return {
    spacing: Math.round(spacing / unit),
    anchorWhole,
    anchorPart: units.map((each, a) => each - anchorWhole[a]),
  };
}

/** A wall further off than this many units has the rest of its distance as a float. */
const farthestWhole = 2 ** 30;

/** The corners of a box, as shaders/include/box-masses.wgsl reads them. */
export function wallParams(
  { origin, unit }: Frame,
  { min, max }: Window,
): { dimension: number } & Record<'lowWhole' | 'lowPart' | 'highWhole' | 'highPart', number[]> {
  const [[lowWhole, lowPart], [highWhole, highPart]] = [min, max].map((corner) => {
    const units = corner.map((each, a) => (each - origin[a]) / unit);
    const wholes = units.map((each) => Math.max(-farthestWhole, Math.min(farthestWhole, Math.floor(each))));
    return [wholes, units.map((each, a) => Math.max(-1e24, Math.min(1e24, each - wholes[a])))];
  });
  return { dimension: min.length, lowWhole, lowPart, highWhole, highPart };
}
