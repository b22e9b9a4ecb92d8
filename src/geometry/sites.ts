import { cachedAsync, cacheSlot } from '../support/cache.js';
import { chunkSizes, inChunks, type Pace } from '../support/pace.js';
import { pickPoints, type Points } from './points.js';

/** The distinct positions among some points, in spatial order. */
export interface Sites {
  readonly points: Points;
  /** Each point's site. Absent where no two points coincide. */
  readonly siteOf?: Uint32Array;
}

/** Spatial order leaves only runs this short unsorted, so a twin is never further back. */
const lookBack = 32;
/** With 2¹² hashes, one point in 128 shares its hash by chance with one of those. */
const hashBits = 12;

const wordsOf = (axis: Float64Array): Int32Array =>
  new Int32Array(axis.buffer, axis.byteOffset, 2 * axis.length);

/** Adds coordinate i to a hash, by Knuth's multiplier. The shift drops its sign, in either byte order, so 0 is −0. */
function mixedIn(hash: number, words: Int32Array, i: number): number {
  return Math.imul(hash ^ ((words[2 * i] ^ words[2 * i + 1]) << 1), 0x9e3779b1);
}

/** For each point of a range that repeats an earlier one's position, adds the two indices to `pairs`. */
function findTwins({ axes }: Points, from: number, to: number, pairs: number[]): void {
  const [x, y = x, z = x] = axes;
  const [first, last] = [x, axes[axes.length - 1]].map(wordsOf);
  const [reach, shift] = [lookBack, 32 - hashBits];
  /** The latest point with each hash. */
  const latest = new Int32Array(2 ** hashBits).fill(-1);
  for (let i = Math.max(0, from - reach); i < to; i++) {
    const hash = mixedIn(mixedIn(0, first, i) >>> 1, last, i) >>> shift;
    for (let j = latest[hash]; j >= i - reach && j >= 0 && i >= from; j--) {
      if (x[i] === x[j] && y[i] === y[j] && z[i] === z[j]) {
        pairs.push(i, j);
        break;
      }
    }
    latest[hash] = i;
  }
}

const counts = cacheSlot<Points, number>();

/** How many of these spatially ordered points repeat the position of an earlier one. */
export function countDuplicates(points: Points, pace: Pace): Promise<number> {
  return cachedAsync(counts, points, async () => {
    let duplicates = 0;
    await inChunks(points.count, chunkSizes.light, pace, (from, to) => {
      const pairs: number[] = [];
      findTwins(points, from, to, pairs);
      duplicates += pairs.length / 2;
    });
    return duplicates;
  });
}

export async function sitesOf(points: Points, pace: Pace): Promise<Sites> {
  const duplicates = await countDuplicates(points, pace);
  if (duplicates === 0) return { points };
  const siteOf = new Uint32Array(points.count);
  const firsts = new Uint32Array(points.count - duplicates);
  let count = 0;
  await inChunks(points.count, chunkSizes.light, pace, (from, to) => {
    const pairs: number[] = [];
    findTwins(points, from, to, pairs);
    for (let i = from, next = 0; i < to; i++) {
      if (pairs[next] === i) siteOf[i] = siteOf[pairs[(next += 2) - 1]];
      else firsts[(siteOf[i] = count++)] = i;
    }
  });
  return { points: pickPoints(points, firsts), siteOf };
}
