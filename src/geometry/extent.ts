/** [xmin, ymin, xmax, ymax]. It is not typed as read-only, which map libraries would refuse. */
export type Extent = [number, number, number, number];

interface Bounds {
  readonly min: readonly number[];
  readonly max: readonly number[];
}

export const sidesOf = ({ min, max }: Bounds): number[] => max.map((high, a) => high - min[a]);
export const longestSide = (box: Bounds): number => Math.max(...sidesOf(box));
export const diagonalOf = (box: Bounds): number => Math.hypot(...sidesOf(box));

/** An extent that is only read. */
export type Box = readonly number[];

export function widen(box: Box, across: number, up = across): Extent {
  return [box[0] - across, box[1] - up, box[2] + across, box[3] + up];
}

export function enclose(a: Box, b: Box): Extent {
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.max(a[2], b[2]), Math.max(a[3], b[3])];
}

/** Inside out where the two do not meet. */
export function intersect(a: Box, b: Box): Extent {
  return [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])];
}
