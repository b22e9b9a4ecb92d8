import { type Kernel, kernelPeak } from '../../kernels/kernel.js';
import type { Sources } from '../backend.js';

/** The fast algorithms add up height × profile, where a height is weight / scale^dimension over the largest such. */
export interface HeightSummary {
  /** The divisor. */
  readonly unit: number;
  readonly total: number;
  /** The least that is not zero. */
  readonly least: number;
}

/** Writes each source's height, and its sharpness 1 / scale². */
export function fillHeights(
  { points, weights, scales }: Sources,
  heights: Float64Array,
  sharpness: Float64Array,
): HeightSummary {
  const { count } = points;
  if (!scales) sharpness.fill(1, 0, count);
  if (!scales && !weights) {
    heights.fill(1, 0, count);
    return { unit: 1, total: count, least: 1 };
  }
  const dimension = points.axes.length;
  let [largest, least, total] = [0, Infinity, 0];
  for (let j = 0; j < count; j++) {
    let height = weights ? weights[j] : 1;
    if (scales) {
      const inverse = 1 / scales[j];
      sharpness[j] = inverse * inverse;
      height *= dimension === 1 ? inverse : dimension === 2 ? sharpness[j] : inverse * sharpness[j];
    }
    heights[j] = height;
    total += height;
    if (height > largest) largest = height;
    if (height < least && height > 0) least = height;
  }
  if (largest === 0) return { unit: 1, total: 0, least: 1 };
  for (let j = 0; j < count; j++) heights[j] /= largest;
  return { unit: largest, total: total / largest, least: least / largest };
}

/** What turns a sum of heights into an intensity. */
export function intensityFactor(
  kernel: Kernel,
  dimension: number,
  bandwidth: number,
  { unit }: HeightSummary,
): number {
  return (unit * kernelPeak(kernel, dimension)) / bandwidth ** dimension;
}
