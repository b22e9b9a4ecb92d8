import { type Box, enclose } from '../../geometry/extent.js';
import type { StudyArea } from '../../geometry/study-area.js';
import { scaleRange } from '../../engine/sources.js';
import type { PatternState } from '../../pattern/state.js';
import { cachedAsync, cacheSlot } from '../../support/cache.js';
import { chunkSizes, eachPaced, type Pace } from '../../support/pace.js';
import { paced, type Steps } from '../../support/steps.js';
import { overlap, unitLength, widestParallel, within } from './boxes.js';
import { type GaussianSet, coordinatesOf } from './gaussian-set.js';

/** Some of a set's kernels that lie together. */
export interface Block {
  /** The start and the end of each run of them, in turn. */
  readonly runs: number[];
  /** Round their centres, in the caller's coordinates. */
  readonly box: Box;
  /** Whether they are so many for their area that a surface is worth keeping. */
  readonly isDense: boolean;
}

/** Runs start at multiples of this. */
const grain = 16;
const longestLooseRun = 256;
/** In deviations: about what a surface adds to each side of a block, and the longest side of a dense block. */
const [halo, longestSide] = [5, 200];
/** Of the coordinates' size. A finer mesh would be lost in their rounding. */
const finestShare = 1e-12;
/** Against a loose kernel: what a surface costs for each squared deviation, and by itself. */
const costs = { area: 1, surface: 200 };

/** The cost of a surface over a box, with its sides in deviations. */
function surfaceCost(width: number, height: number): number {
  return costs.surface + costs.area * (width + 2 * halo) * (height + 2 * halo);
}

/** The cost of a block's surface, or Infinity where it would be too large. `deviation` is in units of y. */
function denseCost(area: StudyArea, [left, bottom, right, top]: Box, deviation: number): number {
  if (deviation < finestShare * Math.max(-left, -bottom, right, top)) return Infinity;
  const width = (widestParallel(area, bottom, top) * (right - left)) / deviation;
  const height = (top - bottom) / deviation;
  return Math.max(width, height) > longestSide ? Infinity : surfaceCost(width, height);
}

/** Writes at `to` the box that holds the one at `a` and another at `b`. */
function join(into: Float64Array, to: number, a: number, other: Float64Array, b: number): void {
  into[to] = Math.min(into[a], other[b]);
  into[to + 1] = Math.min(into[a + 1], other[b + 1]);
  into[to + 2] = Math.max(into[a + 2], other[b + 2]);
  into[to + 3] = Math.max(into[a + 3], other[b + 3]);
}

async function grainBoxes(
  pace: Pace,
  state: PatternState,
  { sources, indices }: GaussianSet,
): Promise<Float64Array> {
  const places = await coordinatesOf(pace, state);
  const { count } = sources.points;
  const boxes = new Float64Array(4 * Math.ceil(count / grain));
  await eachPaced(boxes.length / 4, chunkSizes.light / grain, pace, (g) => {
    for (let a = 0; a < 2; a++) {
      const axis = places[a];
      let low = Infinity;
      let high = -Infinity;
      for (let k = g * grain, end = Math.min(count, k + grain); k < end; k++) {
        const value = axis[indices ? indices[k] : k];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      boxes[4 * g + a] = low;
      boxes[4 * g + a + 2] = high;
    }
  });
  return boxes;
}

/** Cuts each run where the two boxes are smallest, which finds the gaps between clusters, and keeps the cuts that pay. */
async function cutIntoRuns(
  pace: Pace,
  state: PatternState,
  set: GaussianSet,
  deviation: number,
): Promise<Block[]> {
  const boxes = await grainBoxes(pace, state, set);
  const { count } = set.sources.points;
  /** For each grain of a run, the box of the grains up to it, and of those from it on. */
  const [before, after] = [boxes.slice(), boxes.slice()];
  const blocks: Block[] = [];

  function bestCut(first: number, end: number, parallel: number): number {
    const costAt = (all: Float64Array, at: number): number =>
      surfaceCost((parallel * (all[at + 2] - all[at])) / deviation, (all[at + 3] - all[at + 1]) / deviation);
    for (let k = 4 * end - 4; k < 4 * end; k++) after[k] = boxes[k];
    for (let g = end - 2; g > first; g--) join(after, 4 * g, 4 * g + 4, boxes, 4 * g);
    // Cuts keep clear of the ends, so that the depth stays a logarithm.
    const least = Math.ceil((end - first) / 8);
    let cut = (first + end) >> 1;
    for (
      let g = first + least, best = costAt(before, 4 * cut - 4) + costAt(after, 4 * cut);
      g <= end - least;
      g++
    ) {
      const cost = costAt(before, 4 * g - 4) + costAt(after, 4 * g);
      if (cost < best) [best, cut] = [cost, g];
    }
    return cut;
  }

  /** Adds the blocks of a run of grains, and gives their cost. */
  function* divide(first: number, end: number): Steps<number> {
    for (let k = 4 * first; k < 4 * first + 4; k++) before[k] = boxes[k];
    for (let g = first + 1; g < end; g++) join(before, 4 * g, 4 * g - 4, boxes, 4 * g);
    const box = [before[4 * end - 4], before[4 * end - 3], before[4 * end - 2], before[4 * end - 1]];
    const [from, to, start] = [first * grain, Math.min(count, end * grain), blocks.length];
    const asSurface = denseCost(state, box, deviation);
    let cost = to - from;
    // No cut pays in a box that its halo dwarfs.
    if (end - first === 1 || asSurface < 2 * surfaceCost(0, 0))
      blocks.push({ runs: [from, to], box, isDense: false });
    else {
      const cut = bestCut(first, end, widestParallel(state, box[1], box[3]));
      if (end - first > chunkSizes.heavy) yield;
      cost = (yield* divide(first, cut)) + (yield* divide(cut, end));
    }
    if (asSurface < cost) blocks.splice(start, Infinity, { runs: [from, to], box, isDense: true });
    return Math.min(asSurface, cost);
  }
  if (count > 0) await paced(divide(0, boxes.length / 4), pace);
  return blocks;
}

/** The spatial order can pass through one cluster many times. Each dense block takes in the others where that pays. */
async function merged(pace: Pace, area: StudyArea, blocks: Block[], deviation: number): Promise<Block[]> {
  const left = new Set(blocks);
  const costOf = ({ runs, box, isDense }: Block): number =>
    isDense ? denseCost(area, box, deviation) : runs[1] - runs[0];
  for (let block of blocks) {
    if (!block.isDense || !left.delete(block)) continue;
    for (let size = 0; size !== left.size; await pace.pause()) {
      size = left.size;
      const near = within(area, block.box, 2 * halo * deviation * unitLength(area));
      for (const other of left) {
        if (!overlap(near, other.box)) continue;
        const box = enclose(block.box, other.box);
        if (denseCost(area, box, deviation) > costOf(block) + costOf(other)) continue;
        block = { runs: block.runs.concat(other.runs), box, isDense: true };
        left.delete(other);
      }
    }
    left.add(block);
  }
  return [...left];
}

/** Consecutive loose runs become one, as a view has some work for each. */
function withLongerRuns(blocks: readonly Block[]): Block[] {
  const joined: Block[] = [];
  for (const block of blocks) {
    const last = joined.at(-1);
    if (
      !last ||
      last.isDense ||
      block.isDense ||
      last.runs[1] !== block.runs[0] ||
      block.runs[1] - last.runs[0] > longestLooseRun
    )
      joined.push(block);
    else
      joined[joined.length - 1] = {
        runs: [last.runs[0], block.runs[1]],
        box: enclose(last.box, block.box),
        isDense: false,
      };
  }
  return joined;
}

const known = cacheSlot<GaussianSet, Block[]>();

/** The set's kernels in compact blocks. They depend on neither the view nor a filter. */
export function blocksOf(pace: Pace, state: PatternState, set: GaussianSet): Promise<Block[]> {
  return cachedAsync(known, set, async () => {
    const deviation = (set.bandwidth * scaleRange(set.sources)[0]) / unitLength(state);
    const runs = await cutIntoRuns(pace, state, set, deviation);
    return withLongerRuns(await merged(pace, state, runs, deviation));
  });
}
