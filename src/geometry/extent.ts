/** [xmin, ymin, xmax, ymax]. It is not typed as read-only, which map libraries would refuse. */
export type Extent = [number, number, number, number];

interface Bounds {
  readonly min: readonly number[];
  readonly max: readonly number[];
}

export const sidesOf = ({ min, max }: Bounds): number[] => max.map((high, a) => high - min[a]);
export const longestSide = (box: Bounds): number => Math.max(...sidesOf(box));
export const diagonalOf = (box: Bounds): number => Math.hypot(...sidesOf(box));
