import type { Points } from '../../pattern/points.js';
import { cached, range } from '../../support/arrays.js';
import type { Sources } from '../backend.js';
import { RunIndex, runIndexOf } from './run-index.js';

/** Sources whose scales are within a quarter of an octave. They share a lattice; each keeps its own scale. */
export interface Band {
  readonly lowScale: number;
  readonly highScale: number;
  readonly index: RunIndex;
}

export interface Bands {
  /** The sources by band, and in spatial order within each. Absent where there are no scales. */
  readonly order?: Uint32Array;
  /** The bands that hold any source, by octave, ascending. */
  readonly octaves: readonly (readonly Band[])[];
}

const bandsPerOctave = 4;
const known = new WeakMap<Float64Array, { points: Points; bands: Bands }>();

function sortIntoBands(points: Points, scales: Float64Array): Bands {
  const [least, most] = range(scales);
  const count = Math.floor(bandsPerOctave * Math.log2(most / least)) + 1;
  const lows = Float64Array.from({ length: count }, (_, b) => least * 2 ** (b / bandsPerOctave));
  const bandOf = new Uint16Array(scales.length);
  const next = new Uint32Array(count + 1);
  // Neighbours have similar scales, so stepping from the last band is quicker than a logarithm.
  for (let j = 0, b = 0; j < scales.length; j++) {
    while (b + 1 < count && scales[j] >= lows[b + 1]) b++;
    while (b > 0 && scales[j] < lows[b]) b--;
    bandOf[j] = b;
    next[b + 1]++;
  }
  for (let b = 0; b < count; b++) next[b + 1] += next[b];
  const starts = next.slice();
  const order = new Uint32Array(scales.length);
  for (let j = 0; j < scales.length; j++) order[next[bandOf[j]]++] = j;

  const octaves: Band[][] = Array.from({ length: Math.ceil(count / bandsPerOctave) }, () => []);
  for (let b = 0; b < count; b++) {
    if (starts[b] === starts[b + 1]) continue;
    const index = new RunIndex(points, order, starts[b], starts[b + 1]);
    octaves[Math.floor(b / bandsPerOctave)].push({
      lowScale: lows[b],
      highScale: lows[b + 1] ?? most,
      index,
    });
  }
  return { order, octaves: octaves.filter((bands) => bands.length > 0) };
}

export function bandsOf({ points, scales }: Sources): Bands {
  if (!scales) return { octaves: [[{ lowScale: 1, highScale: 1, index: runIndexOf(points) }]] };
  if (known.get(scales)?.points !== points) known.delete(scales);
  return cached(known, scales, () => ({ points, bands: sortIntoBands(points, scales) })).bands;
}
