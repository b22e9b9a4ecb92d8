import { pickPoints, type Points } from '../geometry/points.js';
import { gather, range } from '../support/arrays.js';

/** Kernel centres. Back ends keep what they prepare by the identity of the arrays, so reuse those. */
export interface Sources {
  readonly points: Points;
  /** Non-negative; 1 where absent. */
  readonly weights?: Float64Array;
  /** Source j has the bandwidth h · scales[j]; 1 where absent. */
  readonly scales?: Float64Array;
}

export function sameSources(a: Sources, b: Sources): boolean {
  return a.points === b.points && a.weights === b.weights && a.scales === b.scales;
}

export function pickSources({ points, weights, scales }: Sources, indices: Uint32Array): Sources {
  return {
    points: pickPoints(points, indices),
    weights: weights && gather(weights, indices),
    scales: scales && gather(scales, indices),
  };
}

export function scaleRange({ scales }: Sources): [least: number, most: number] {
  return scales ? range(scales) : [1, 1];
}
