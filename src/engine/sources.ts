import { pickPoints, type Points } from '../geometry/points.js';
import { gather, range } from '../support/arrays.js';
import { chunkSizes, inChunks, type Pace } from '../support/pace.js';
import { type Column, isHeld } from './columns.js';

/** Kernel centres. Back ends keep what they prepare by the identity of the arrays, so reuse those. */
export interface Sources<Numbers extends Column = Float64Array> {
  readonly points: Points;
  /** Non-negative; 1 where absent. */
  readonly weights?: Float64Array;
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

export function scaleRange({
  scales,
}: Pick<Sources<Column>, 'scales'>): readonly [least: number, most: number] {
  return isHeld(scales) ? scales.range : scales ? range(scales) : [1, 1];
}

/** Σ scale^dimension over the sources that have weight. */
export function scaleVolume({ points, weights, scales }: Sources<Column>, dimension: number): number {
  if (isHeld(scales)) return scales.volume;
  if (!weights && !scales) return points.count;
  let volume = 0;
  for (let j = 0; j < points.count; j++) {
    const scale = scales ? scales[j] : 1;
    if (weights?.[j] !== 0) volume += dimension === 2 ? scale * scale : scale ** dimension;
  }
  return volume;
}

/** The sources with each weight divided by its edge weight, whose array it takes over. */
export async function dividedBy(sources: Sources, edgeWeights: Float64Array, pace: Pace): Promise<Sources> {
  const given = sources.weights;
  await inChunks(edgeWeights.length, chunkSizes.light, pace, (from, to) => {
    for (let j = from; j < to; j++) edgeWeights[j] = (given ? given[j] : 1) / edgeWeights[j];
  });
  return { ...sources, weights: edgeWeights };
}
