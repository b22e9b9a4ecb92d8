import { checkLimit } from '../support/limits.js';
import type { Random } from '../support/random.js';
import { fourierTransform } from '../support/fourier.js';
import type { Tiling } from './tiling.js';

/** The error in the correlations at which the torus stops growing. */
export const correlationTolerance = 1e-3;
/** Nor does it grow beyond this many nodes. */
const largestTorus = 2 ** 22;

const product = (sizes: readonly number[]): number => sizes.reduce((total, size) => total * size);

/** The eigenvalues of the correlation matrix on a torus, over its number of nodes. They sum to 1. */
function spectrumOf(
  sizes: number[],
  steps: readonly number[],
  correlation: (distance: number) => number,
): Float64Array {
  const [across, up, deep] = [0, 1, 2].map((a) =>
    Float64Array.from({ length: sizes[a] ?? 1 }, (_, i) =>
      i ? (Math.min(i, sizes[a] - i) * steps[a]) ** 2 : 0,
    ),
  );
  const spectrum = new Float64Array(product(sizes));
  let node = 0;
  for (const z of deep) {
    for (const y of up) {
      for (let i = 0; i < across.length; i++)
        spectrum[node++] = correlation(Math.sqrt(across[i] + y + z)) / spectrum.length;
    }
  }
  fourierTransform(spectrum, new Float64Array(spectrum.length), sizes);
  return spectrum;
}

/** The first torus on which the negative eigenvalues have a small enough sum, `negative`, or else the largest. */
function embed(
  { counts, steps }: Tiling,
  correlation: (distance: number) => number,
): { sizes: number[]; spectrum: Float64Array; negative: number } {
  let sizes = counts.map((each) => 2 ** Math.ceil(Math.log2(Math.max(1, 2 * each - 2))));
  const advice = 'A random field needs 4 to 16 for each cell of its grid. Use a coarser grid.';
  checkLimit('cells', product(sizes), advice);
  for (;;) {
    const spectrum = spectrumOf(sizes, steps, correlation);
    const negative = spectrum.reduce((total, eigenvalue) => total - Math.min(0, eigenvalue), 0);
    const shortest = Math.min(...sizes.map((size, a) => (size > 1 ? size * steps[a] : Infinity)));
    const larger = sizes.map((size, a) => (size > 1 && size * steps[a] < 2 * shortest ? 2 * size : size));
    if (2 * negative <= correlationTolerance || product(larger) > largestTorus)
      return { sizes, spectrum, negative };
    sizes = larger;
  }
}

/**
 * A stationary Gaussian field of variance 1 at the centres of a tiling's cells, by circulant embedding (Wood and
 * Chan 1994). The tiling is set in a torus, whose correlation matrix the Fourier transform makes diagonal. Where
 * correlations reach far the torus has to grow. `error` bounds what is still wrong in any of them.
 */
export function standardField(
  tiling: Tiling,
  correlation: (distance: number) => number,
  random: Random,
): { values: Float64Array; error: number } {
  const { counts, count } = tiling;
  const { sizes, spectrum: re, negative } = embed(tiling, correlation);
  const im = new Float64Array(re.length);
  for (let node = 0; node < re.length; node++) {
    // Negative eigenvalues are dropped, and the rest scaled so that the variance is still 1.
    const amplitude = Math.sqrt((-2 * Math.log(random.uniform()) * Math.max(0, re[node])) / (1 + negative));
    const phase = 2 * Math.PI * random.uniform();
    re[node] = amplitude * Math.cos(phase);
    im[node] = amplitude * Math.sin(phase);
  }
  fourierTransform(re, im, sizes);

  const values = new Float64Array(count);
  const [width, height = 1] = counts;
  for (let line = 0; line * width < count; line++) {
    const start = (Math.floor(line / height) * (sizes[1] ?? 1) + (line % height)) * sizes[0];
    values.set(re.subarray(start, start + width), line * width);
  }
  return { values, error: 2 * negative };
}
