import type { Points } from '../../geometry/points.js';
import { range } from '../../support/arrays.js';
import { cacheSlot } from '../../support/cache.js';
import { inChunks } from '../../support/pace.js';
import type { Control } from '../backend.js';
import type { Sources } from '../sources.js';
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
const chunk = 2 ** 20;
const known = cacheSlot<Float64Array, { points: Points; bands: Bands }>();

async function sortIntoBands(points: Points, scales: Float64Array, control: Control): Promise<Bands> {
  const [least, most] = range(scales);
  const count = Math.floor(bandsPerOctave * Math.log2(most / least)) + 1;
  const lows = Float64Array.from({ length: count }, (_, b) => least * 2 ** (b / bandsPerOctave));
  const forEachBand = (visit: (band: number, source: number) => void): Promise<void> =>
    inChunks(scales.length, chunk, control, (from, to) => {
      // Neighbours have similar scales, so stepping from the last band is quicker than a logarithm.
      for (let j = from, b = 0; j < to; j++) {
        while (b + 1 < count && scales[j] >= lows[b + 1]) b++;
        while (b > 0 && scales[j] < lows[b]) b--;
        visit(b, j);
      }
    });
  const starts = new Uint32Array(count + 1);
  await forEachBand((b) => starts[b + 1]++);
  for (let b = 0; b < count; b++) starts[b + 1] += starts[b];
  const next = starts.slice();
  const order = new Uint32Array(scales.length);
  await forEachBand((b, j) => (order[next[b]++] = j));

  const octaves: Band[][] = Array.from({ length: Math.ceil(count / bandsPerOctave) }, () => []);
  for (let b = 0; b < count; b++) {
    if (starts[b] === starts[b + 1]) continue;
    const index = new RunIndex(points, order, starts[b], starts[b + 1]);
    octaves[Math.floor(b / bandsPerOctave)].push({
      lowScale: lows[b],
      highScale: lows[b + 1] ?? most,
      index,
    });
    await control.pause();
  }
  return { order, octaves: octaves.filter((bands) => bands.length > 0) };
}

export async function bandsOf({ points, scales }: Sources, control: Control): Promise<Bands> {
  if (!scales) return { octaves: [[{ lowScale: 1, highScale: 1, index: runIndexOf(points) }]] };
  if (known.get(scales)?.points !== points)
    known.set(scales, { points, bands: await sortIntoBands(points, scales, control) });
  return known.get(scales)!.bands;
}
