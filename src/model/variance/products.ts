// The square of a blend of Gaussians is a sum over pairs: k_a · k_b = k_c / (2π (a² + b²))^(d/2), where
// c² = a²b² / (a² + b²). As b grows, c tends to a, so all but the nearest partners of a need no sum of their own.
import type { Sources } from '../../engine/sources.js';
import type { PatternState } from '../../pattern/state.js';
import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';
import type { Blend } from './blend.js';

/** One partner of a component: their product is `factor` · masses[j] times a Gaussian of this variance. */
interface Term {
  readonly variance: number;
  readonly factor: number;
  /** Absent for the flat part. */
  readonly masses?: Float32Array;
}

/** The terms of a component with itself, each wider one and the flat part, in rising order of variance. */
function termsOf({ components, flat }: Blend, index: number, dimension: number, blur: number): Term[] {
  const own = components[index].bandwidth ** 2 + blur;
  const pairs = components.slice(index).map(({ bandwidth, masses }, k) => {
    const other = bandwidth ** 2 + blur;
    const factor = (k === 0 ? 1 : 2) * (2 * Math.PI * (own + other)) ** (-dimension / 2);
    return { variance: own * (other / (own + other)), factor, masses };
  });
  return [...pairs, { variance: own, factor: 2 * flat }];
}

/**
 * Groups the terms by the Gaussian that carries them. Those whose variance is within the share `close` of the last
 * are split between that and the one before them, so that they keep their mass and their peak.
 */
function grouped(terms: readonly Term[], dimension: number, close: number): Term[][] {
  const last = terms.at(-1)!;
  const apart = terms.filter(({ variance }) => variance < (1 - close) * last.variance).length;
  const groups = terms.slice(0, apart).map((term) => [term]);
  const peak = ({ variance }: Term): number => (last.variance / variance) ** (dimension / 2) - 1;
  const [before, widest] = [terms[apart - 1], [last]];
  for (const term of terms.slice(apart, -1)) {
    const share = peak(term) / peak(before);
    groups[apart - 1].push({ ...term, factor: share * term.factor });
    widest.push({ ...term, factor: (1 - share) * term.factor });
  }
  return [...groups, widest];
}

function addTerm(into: Float64Array, { factor, masses }: Term, from: number, to: number): void {
  if (masses) for (let j = from; j < to; j++) into[j] += factor * masses[j];
  else for (let j = from; j < to; j++) into[j] += factor;
}

function multiply(into: Float64Array, by: ArrayLike<number>, from: number, to: number): void {
  for (let j = from; j < to; j++) into[j] *= by[j];
}

/**
 * Sets of Gaussians whose sums add up to Σⱼ vⱼ (aⱼ(u)² − flat²), where the state's weights are the vⱼ. With `blur`,
 * that variance is added to each kernel before it is squared, and taken off the products.
 */
export async function* products(
  pace: Pace,
  { points, weights, dimension }: PatternState,
  blend: Blend,
  { close, blur = 0 }: { close: number; blur?: number },
): AsyncGenerator<{ sources: Sources; bandwidth: number }> {
  for (const [index, { masses }] of blend.components.entries()) {
    for (const terms of grouped(termsOf(blend, index, dimension, blur), dimension, close)) {
      const product = new Float64Array(points.count);
      await inChunks(points.count, chunkSizes.light / 4, pace, (from, to) => {
        for (const term of terms) addTerm(product, term, from, to);
        multiply(product, masses, from, to);
        if (weights) multiply(product, weights, from, to);
      });
      if (product.some((weight) => weight > 0))
        yield { sources: { points, weights: product }, bandwidth: Math.sqrt(terms[0].variance - blur) };
    }
  }
}
