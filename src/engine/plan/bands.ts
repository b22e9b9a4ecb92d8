import { buildingPointTree, type PointTree, pointTreeOf } from '../../geometry/point-tree.js';
import type { Points } from '../../geometry/points.js';
import { range } from '../../support/arrays.js';
import { cacheSlot } from '../../support/cache.js';
import { chunkSizes, inChunks, type Pace } from '../../support/pace.js';
import { paced } from '../../support/steps.js';
import type { Sources } from '../sources.js';

/** Sources whose scales are within a quarter of an octave. They share a lattice; each keeps its own scale. */
export interface Band {
  readonly lowScale: number;
  readonly highScale: number;
  readonly tree: PointTree;
}

export interface Bands {
  /** The sources by band, and in spatial order within each. Absent where there are no scales. */
  readonly order?: Uint32Array;
  /** The bands that hold any source, by octave, ascending. */
  readonly octaves: readonly (readonly Band[])[];
}

export const bandsPerOctave = 4;
/** Scales keep the bands of their latest points alone, lest they hold every earlier set of points alive. */
const known = cacheSlot<Float64Array, { points: Points; bands: Bands }>();

/** Counts sources in `next` by their bands, and with `order` writes each at its band's count so far. */
function deal(
  scales: Float64Array,
  lows: Float64Array,
  next: Int32Array,
  from: number,
  to: number,
  order?: Uint32Array,
): void {
  // Neighbours have similar scales, so stepping from the last band is quicker than a logarithm.
  for (let j = from, b = 0; j < to;) {
    while (b + 1 < lows.length && scales[j] >= lows[b + 1]) b++;
    while (b > 0 && scales[j] < lows[b]) b--;
    const low = lows[b];
    const high = b + 1 < lows.length ? lows[b + 1] : Infinity;
    let place = next[b];
    do {
      if (order) order[place] = j;
      place++;
    } while (++j < to && scales[j] >= low && scales[j] < high);
    next[b] = place;
  }
}

async function sortIntoBands(points: Points, scales: Float64Array, pace: Pace): Promise<Bands> {
  const [least, most] = range(scales);
  const count = Math.floor(bandsPerOctave * Math.log2(most / least)) + 1;
  const lows = Float64Array.from({ length: count }, (_, b) => least * 2 ** (b / bandsPerOctave));
  const starts = new Int32Array(count + 1);
  await inChunks(scales.length, chunkSizes.light, pace, (from, to) =>
    deal(scales, lows, starts.subarray(1), from, to),
  );
  for (let b = 0; b < count; b++) starts[b + 1] += starts[b];
  const next = starts.slice();
  const order = new Uint32Array(scales.length);
  await inChunks(scales.length, chunkSizes.light, pace, (from, to) =>
    deal(scales, lows, next, from, to, order),
  );

  const octaves: Band[][] = Array.from({ length: Math.ceil(count / bandsPerOctave) }, () => []);
  for (let b = 0; b < count; b++) {
    if (starts[b] === starts[b + 1]) continue;
    const tree = await paced(
      buildingPointTree(points, { order, start: starts[b], end: starts[b + 1] }),
      pace,
    );
    octaves[Math.floor(b / bandsPerOctave)].push({ lowScale: lows[b], highScale: lows[b + 1] ?? most, tree });
  }
  return { order, octaves: octaves.filter((bands) => bands.length > 0) };
}

export async function bandsOf({ points, scales }: Sources, pace: Pace): Promise<Bands> {
  if (!scales) return { octaves: [[{ lowScale: 1, highScale: 1, tree: pointTreeOf(points) }]] };
  if (known.get(scales)?.points !== points)
    known.set(scales, { points, bands: await sortIntoBands(points, scales, pace) });
  return known.get(scales)!.bands;
}
