import { range } from '../../support/arrays.js';
import { cached, cacheSlot } from '../../support/cache.js';
import type { Sources } from '../sources.js';
import { blockLength, lagrangeWeights } from './lagrange.js';
import type { Members } from './zonal-lattice.js';

// A kernel is a smooth function of its deviation too. So one of any scale is a weighted sum of those at a few of the
// scales 2^(k / 8), and each such scale has a lattice. With four of them, it is right to 1e-4 of its peak.

const stepsPerOctave = 8;

/** The points of each step: those with ⌊8 log₂ scale⌋ = `first` + s are `indices` from `ends[s − 1]` up to `ends[s]`. */
interface Steps {
  readonly first: number;
  readonly ends: Uint32Array;
  readonly indices: Uint32Array;
  /** For each of `indices`, how far its scale is towards the next step. */
  readonly fractions: Float64Array;
}

/** The kernels, or the shares of kernels, that have one scale. */
export interface ScaleBand extends Members {
  readonly scale: number;
}

export const stepOf = (scale: number): number => (stepsPerOctave / Math.LN2) * Math.log(scale);
export const scaleOf = (step: number): number => 2 ** (step / stepsPerOctave);

const known = cacheSlot<Float64Array, Steps>();

function sortIntoSteps(scales: Float64Array): Steps {
  const places = new Float64Array(scales.length);
  for (let j = 0; j < places.length; j++) places[j] = stepOf(scales[j]);
  const [first, last] = range(places).map(Math.floor);
  const ends = new Uint32Array(last - first + 2);
  for (let j = 0; j < places.length; j++) ends[Math.floor(places[j]) - first + 1]++;
  for (let s = 1; s < ends.length; s++) ends[s] += ends[s - 1];
  const [indices, fractions] = [new Uint32Array(places.length), new Float64Array(places.length)];
  for (let j = 0; j < places.length; j++) {
    const step = Math.floor(places[j]);
    const at = ends[step - first]++;
    indices[at] = j;
    fractions[at] = places[j] - step;
  }
  return { first, ends: ends.subarray(0, -1), indices, fractions };
}

/** The ascending indices of the scales below a whole step. */
export function indicesBelow(scales: Float64Array, step: number): Uint32Array {
  const { first, ends, indices } = cached(known, scales, () => sortIntoSteps(scales));
  return indices.slice(0, ends[Math.min(step - first, ends.length) - 1] ?? 0).sort();
}

/** The bands that make up the kernels from the whole step `least` up, `order` for each. The narrowest comes first, and each lasts until the next. */
export function* scaleBands(
  { weights, scales }: Pick<Sources, 'weights' | 'scales'>,
  least: number,
  order: number,
): Generator<ScaleBand> {
  if (!scales) return yield { scale: 1, weights };
  const { first, ends, indices, fractions } = cached(known, scales, () => sortIntoSteps(scales));
  const shares = new Float64Array(order * blockLength);
  const room = new Float64Array(indices.length);
  const lowest = Math.max(0, least - first);
  const startOf = (s: number): number => ends[Math.min(Math.max(s, lowest), ends.length) - 1] ?? 0;
  for (let band = lowest + 1 - order / 2; band < ends.length + order / 2; band++) {
    const [from, to] = [startOf(band - order / 2), startOf(band + order / 2)];
    const own = room.subarray(0, to - from);
    for (let node = 0; node < order; node++) {
      const s = band + order / 2 - 1 - node;
      for (let k = startOf(s), end = startOf(s + 1); k < end; k += blockLength) {
        const count = Math.min(blockLength, end - k);
        lagrangeWeights[order](fractions.subarray(k), count, shares);
        for (let i = 0; i < count; i++) own[k - from + i] = shares[i * order + node];
      }
    }
    for (let k = from; weights && k < to; k++) own[k - from] *= weights[indices[k]];
    if (to > from) yield { scale: scaleOf(first + band), indices: indices.subarray(from, to), weights: own };
  }
}
