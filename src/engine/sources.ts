import { pickPoints, type Points } from '../geometry/points.js';
import { gather, range } from '../support/arrays.js';
import type { Column } from './columns.js';

/** Kernel centres. Back ends keep what they prepare by the identity of the arrays, so reuse those. */
export interface Sources<Numbers extends Column = Float64Array> {
  readonly points: Points;
  /** Non-negative; 1 where absent. */
  readonly weights?: Numbers;
  /** Source j has the bandwidth h · scales[j]; 1 where absent. */
  readonly scales?: Numbers;
}

export function sameSources(a: Sources<Column>, b: Sources<Column>): boolean {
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
