// Between two parallels of radii r and r′, a chord's square is m² + 2rr′(1 − cos Δλ), with m the chord along a meridian.
// So from one row to another a Gaussian is exp(−m² / 2σ²) times von Mises's curve of concentration κ = rr′ / σ². That is
// a convolution in longitude, whose harmonic k is multiplied by e^(−κ) Iₖ(κ).
import { parallelHeight, parallelRadius } from '../../geometry/geographic/ellipsoid.js';
import { hartleyTransforms } from '../../support/fourier.js';
import { chunkSizes, eachPaced, type Pace } from '../../support/pace.js';
import { latticeReach, type Layout } from './lattice-layout.js';
import type { ZonalLattice } from './zonal-lattice.js';

/** From this concentration on, a normal curve is von Mises's to 5e-5 of its peak. */
const nearlyNormal = 2500;
/** Below this concentration no harmonic counts, and the recurrence would overflow. */
const leastConcentration = 1e-16;
/** A curve too wide to be nearly normal has this many harmonics more than a normal one. */
const spareHarmonics = 8;

const harmonicsOf = (concentration: number): number =>
  Math.ceil(latticeReach * Math.sqrt(concentration)) + spareHarmonics;

/** Writes `factor` × e^(−κ) Iₖ(κ) for the first `count` harmonics k that are multiples of `repeats`. */
function fillGains(kappa: number, repeats: number, factor: number, into: Float64Array, count: number): void {
  if (kappa > nearlyNormal) {
    const variance = kappa - 0.5;
    const first = Math.exp((-repeats * repeats) / (2 * variance));
    let gain = factor / Math.sqrt(2 * Math.PI * variance);
    for (let m = 0, ratio = first; m < count; m++, gain *= ratio, ratio *= first * first) into[m] = gain;
    return;
  }
  // Miller's recurrence runs downwards from any start, and is scaled by I₀ + 2 Σ Iₖ = e^κ.
  let [above, value, total] = [0, 1e-100, 0];
  for (let k = harmonicsOf(kappa), m = Math.floor(k / repeats), step = 2 / kappa; k > 0; k--) {
    if (k === m * repeats && m-- < count) into[m + 1] = value;
    total += value;
    const below = above + k * step * value;
    above = value;
    value = below;
  }
  into[0] = value;
  for (let m = 0, scale = factor / (value + 2 * total); m < count; m++) into[m] *= scale;
}

function parallelsOf({ globe, rows, south, rise }: Layout): Record<'radii' | 'heights', Float64Array> {
  const latitudes = new Float64Array(rows).map((_, row) => south + row * rise);
  return {
    radii: latitudes.map((latitude) => parallelRadius(latitude, globe.unit)),
    heights: latitudes.map((latitude) => parallelHeight(latitude, globe.unit)),
  };
}

function isEmpty(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (values[i] !== 0) return false;
  return true;
}

/** Turns rows into their harmonics, or harmonics into rows, and gives those that are not empty. */
export async function transformRows({ layout, values }: ZonalLattice, pace: Pace): Promise<number[]> {
  const { rows, columns } = layout;
  const rowAt = (row: number): Float64Array => values.subarray(row * columns, (row + 1) * columns);
  const filled = Array.from({ length: rows }, (_, row) => row).filter((row) => !isEmpty(rowAt(row)));
  await eachPaced(Math.ceil(filled.length / 2), Math.ceil(chunkSizes.light / 4 / columns), pace, (pair) => {
    const [first, second] = filled.slice(2 * pair, 2 * pair + 2).map(rowAt);
    hartleyTransforms(first, second ?? new Float64Array(columns));
  });
  return filled;
}

/** Adds a row's first `count` harmonics, each times its gain, to a row that may be longer. Harmonic −m is m from the end. */
function addScaled(
  from: Float64Array,
  start: number,
  length: number,
  into: Float64Array,
  at: number,
  width: number,
  gains: Float64Array,
  count: number,
): void {
  for (let m = 0; m < count; m++) into[at + m] += gains[m] * from[start + m];
  for (let m = 1, last = start + length, end = at + width; m < count; m++)
    into[end - m] += gains[m] * from[last - m];
}

/** Adds the harmonics of the Gaussians about the nodes of `masses`, which it takes over, to those in `sums`. */
export async function addFiltered(masses: ZonalLattice, sums: ZonalLattice, pace: Pace): Promise<void> {
  const { deviation, repeats, columns } = masses.layout;
  const [sources, targets] = [parallelsOf(masses.layout), parallelsOf(sums.layout)];
  const filled = await transformRows(masses, pace);
  const [from, into, width] = [masses.values, sums.values, sums.layout.columns];
  const gains = new Float64Array(Math.min(columns, width) / 2);
  const variance = deviation * deviation;

  await eachPaced(sums.layout.rows, chunkSizes.heavy / 8, pace, (target) => {
    for (let k = 0; k < filled.length; k++) {
      const source = filled[k];
      const outwards = Math.abs(targets.radii[target]) - Math.abs(sources.radii[source]);
      const upwards = targets.heights[target] - sources.heights[source];
      const squared = (outwards * outwards + upwards * upwards) / variance;
      if (squared > latticeReach ** 2) continue;
      const product = (targets.radii[target] * sources.radii[source]) / variance;
      const kappa = Math.max(Math.abs(product), leastConcentration);
      const count = Math.min(gains.length, 1 + Math.floor(harmonicsOf(kappa) / repeats));
      fillGains(kappa, repeats, (repeats * Math.exp(-squared / 2)) / (2 * Math.PI * variance), gains, count);
      // A row past the pole is half a turn round.
      for (let m = 1; m < count && product < 0; m += 2) gains[m] = -gains[m];
      addScaled(from, source * columns, columns, into, target * width, width, gains, count);
    }
  });
}
