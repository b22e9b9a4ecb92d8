import type { Points } from '../../geometry/points.js';
import type { Targets } from '../../geometry/targets.js';

/** How positions become the shaders' Place: whole units from an origin, and a fraction of a unit. */
export interface Frame {
  readonly origin: readonly number[];
  /** A power of two. */
  readonly unit: number;
}

/** The sources span at most this many units. The targets may lie eight times as far off, and still fit an i32. */
export const frameUnits = 2 ** 26;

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
  return { origin, unit: 2 ** Math.ceil(Math.log2(size)) / frameUnits };
}

/** One Place for each point: 16 bytes, or 32 in three dimensions. */
export function encodePlaces({ axes, count }: Points, { origin, unit }: Frame): Int32Array {
  const lanes = axes.length === 3 ? 4 : 2;
  const wholes = new Int32Array(2 * lanes * count);
  const parts = new Float32Array(wholes.buffer);
  axes.forEach((axis, a) => {
    const [from, perUnit] = [origin[a], 1 / unit];
    for (let i = 0, at = a; i < count; i++, at += 2 * lanes) {
      const units = (axis[i] - from) * perUnit;
      wholes[at] = Math.floor(units);
      parts[at + lanes] = units - Math.floor(units);
    }
  });
  return wholes;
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
