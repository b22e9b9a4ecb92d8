// Bands for the planner, from each leaf's range of sharpness alone. A band takes every leaf that may hold one of its
// sources, and shaders/spread.wgsl passes over the others.
import { leafSize } from '../../geometry/leaf-size.js';
import { buildPointTree } from '../../geometry/point-tree.js';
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

/** For each band, its leaves. `limits` descend. */
function leavesByBand(leafSharpness: Float32Array, limits: Float32Array): number[][] {
  const members = Array.from({ length: limits.length - 1 }, (): number[] => []);
  for (let leaf = 0, first = 0; 2 * leaf < leafSharpness.length; leaf++) {
    while (leafSharpness[2 * leaf + 1] > limits[first]) first--;
    while (leafSharpness[2 * leaf + 1] <= limits[first + 1]) first++;
    for (let b = first; leafSharpness[2 * leaf] <= limits[b]; b++) members[b].push(leaf);
  }
  return members;
}

function sourcesIn(leaves: Uint32Array): Uint32Array {
  const order = new Uint32Array(leafSize * leaves.length);
  for (let k = 0, at = 0; k < leaves.length; k++)
    for (let j = 0; j < leafSize; j++) order[at++] = leafSize * leaves[k] + j;
  return order;
}

export async function leafBands(points: Points, leafSharpness: Float32Array, pace: Pace): Promise<LeafBands> {
  const [least, most] = range(leafSharpness);
  const count = Math.floor((bandsPerOctave * Math.log2(most / least)) / 2) + 1;
  const limits = new Float32Array(count + 1).map((_, b) =>
    b < count ? most / 4 ** (b / bandsPerOctave) : 0,
  );
  const members = leavesByBand(leafSharpness, limits);
  const leaves = new Uint32Array(([] as number[]).concat(...members));
  const order = sourcesIn(leaves);

  const octaves: LeafBand[][] = Array.from({ length: Math.ceil(count / bandsPerOctave) }, () => []);
  for (let b = 0, start = 0; b < count; start += leafSize * members[b++].length) {
    if (members[b].length === 0) continue;
    // The pattern's last leaf may be short.
    const end = start + leafSize * members[b].length;
    const tree = buildPointTree(points, {
      order,
      start,
      end: end - Math.max(0, order[end - 1] + 1 - points.count),
    });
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
