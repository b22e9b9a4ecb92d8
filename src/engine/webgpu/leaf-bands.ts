// Bands for the planner, from each leaf's range of sharpness alone. A band takes every leaf that may hold one of its
// sources, and shaders/spread.wgsl passes over the others.
import { leafSize } from '../../geometry/leaf-size.js';
import { levelStarts, pointTreeOf } from '../../geometry/point-tree.js';
import type { Points } from '../../geometry/points.js';
import { range } from '../../support/arrays.js';
import type { Pace } from '../../support/pace.js';
import { type Band, type Bands, bandsPerOctave } from '../plan/bands.js';

export interface LeafBand extends Band {
  /** In float32: the band holds the sharpnesses above the first, up to the second. */
  readonly bluntest: number;
  readonly sharpest: number;
}

export interface LeafBands extends Bands {
  readonly octaves: readonly (readonly LeafBand[])[];
  /** The leaf at each position of the bands' order, over the leaf size. */
  readonly leaves: Uint32Array;
}

/** Counts the leaves in `next` by their bands, and with `leaves` writes each at its bands' counts so far. */
function deal(
  leafSharpness: Float32Array,
  limits: Float32Array,
  next: Int32Array,
  leaves?: Uint32Array,
): void {
  // The limits descend.
  for (let leaf = 0, first = 0; 2 * leaf < leafSharpness.length; leaf++) {
    while (leafSharpness[2 * leaf + 1] > limits[first]) first--;
    while (leafSharpness[2 * leaf + 1] <= limits[first + 1]) first++;
    for (let b = first; leafSharpness[2 * leaf] <= limits[b]; next[b++]++) if (leaves) leaves[next[b]] = leaf;
  }
}

function sourcesIn(leaves: Uint32Array): Uint32Array {
  const order = new Uint32Array(leafSize * leaves.length);
  for (let k = 0, at = 0; k < leaves.length; k++)
    for (let j = 0; j < leafSize; j++) order[at++] = leafSize * leaves[k] + j;
  return order;
}

/** The boxes of a tree over some leaves of another, with no look at their points. */
function boxesOver(whole: Float64Array, leaves: Uint32Array, starts: readonly number[]): Float64Array {
  const boxes = new Float64Array(6 * starts[starts.length - 1]);
  let at = 0;
  for (let k = 0; k < leaves.length; k++)
    for (let side = 0; side < 6; side++) boxes[at++] = whole[6 * leaves[k] + side];
  for (let level = 1; level + 1 < starts.length; level++) {
    for (let child = starts[level - 1]; child < starts[level]; child += 2, at += 6) {
      const left = 6 * child;
      const right = child + 1 < starts[level] ? left + 6 : left;
      for (let a = 0; a < 3; a++) {
        boxes[at + a] = Math.min(boxes[left + a], boxes[right + a]);
        boxes[at + a + 3] = Math.max(boxes[left + a + 3], boxes[right + a + 3]);
      }
    }
  }
  return boxes;
}

export async function leafBands(points: Points, leafSharpness: Float32Array, pace: Pace): Promise<LeafBands> {
  const [least, most] = range(leafSharpness);
  const count = Math.floor((bandsPerOctave * Math.log2(most / least)) / 2) + 1;
  const limits = new Float32Array(count + 1).map((_, b) =>
    b < count ? most / 4 ** (b / bandsPerOctave) : 0,
  );
  const sizes = new Int32Array(count);
  deal(leafSharpness, limits, sizes);
  let total = 0;
  const ends = sizes.map((size) => (total += size) - size);
  const leaves = new Uint32Array(total);
  deal(leafSharpness, limits, ends, leaves);
  const order = sourcesIn(leaves);

  const octaves: LeafBand[][] = Array.from({ length: Math.ceil(count / bandsPerOctave) }, () => []);
  for (const [b, size] of sizes.entries()) {
    if (size === 0) continue;
    const [start, full] = [leafSize * (ends[b] - size), leafSize * ends[b]];
    // The pattern's last leaf may be short.
    const end = full - Math.max(0, order[full - 1] + 1 - points.count);
    const starts = levelStarts(end - start);
    const boxes = boxesOver(pointTreeOf(points).boxes, leaves.subarray(ends[b] - size, ends[b]), starts);
    const tree = { points, order, start, end, starts, boxes };
    const [sharpest, bluntest] = [limits[b], limits[b + 1]];
    const scales = { lowScale: sharpest ** -0.5, highScale: Math.max(bluntest, least) ** -0.5 };
    octaves[Math.floor(b / bandsPerOctave)].push({ ...scales, tree, sharpest, bluntest });
    await pace.pause();
  }
  return { order, leaves, octaves: octaves.filter((bands) => bands.length > 0) };
}

/** A scale for each source that is its leaf's, which is near enough for estimates of cost. */
export function leafScales(count: number, leafSharpness: Float32Array): Float64Array {
  const scales = new Float64Array(count);
  for (let j = 0, at = 0; j < count; at += 2) {
    const scale = 1 / Math.sqrt(Math.sqrt(leafSharpness[at] * leafSharpness[at + 1]));
    for (const end = Math.min(count, j + leafSize); j < end; j++) scales[j] = scale;
  }
  return scales;
}
