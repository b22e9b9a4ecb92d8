import { scaleRange } from '../../engine/sources.js';
import type { PatternState } from '../../pattern/state.js';
import { range } from '../../support/arrays.js';
import { type Box, unitLength, widestParallel } from './boxes.js';
import type { GaussianSet } from './gaussian-set.js';

/** The most bins along a side, in the search for the heaviest cluster. */
const mostBins = 80;
/** A bin's side in deviations. */
const binSide = 2.5;
/** So many consecutive kernels go to the bin of the first. */
const binnedTogether = 8;

/** Those of some of a set's kernels that have weight. One batch is filled again and again, as fresh memory is slow. */
export class Batch {
  count = 0;
  totalWeight = 0;
  /** Their numbers in the set, and in the pattern. */
  members = new Uint32Array(0);
  points = new Uint32Array(0);
  weights = new Float64Array(0);
  set!: GaussianSet;
  /** The least and the greatest deviation in the set. */
  narrowest = NaN;
  widest = NaN;
  private room = new Float64Array(0);

  /** `x` and `y` are the pattern's points in the caller's coordinates. */
  constructor(
    readonly state: PatternState,
    readonly x: Float64Array,
    readonly y: Float64Array,
  ) {}

  use(set: GaussianSet): void {
    this.set = set;
    [this.narrowest, this.widest] = scaleRange(set.sources).map((scale) => scale * set.bandwidth);
  }

  /** Takes some runs of kernels, or the kernels that those runs of `list` name. */
  fill(runs: readonly number[], list?: readonly number[]): void {
    const length = runs.reduce((total, bound, k) => (k % 2 ? total + bound : total - bound), 0);
    if (this.members.length < length) {
      const room = 2 ** Math.ceil(Math.log2(length));
      [this.members, this.points] = [new Uint32Array(room), new Uint32Array(room)];
      this.weights = new Float64Array(room);
    }
    this.count = this.totalWeight = 0;
    for (let k = 0; k < runs.length; k += 2) this.take(runs[k], runs[k + 1], list);
  }

  private take(from: number, to: number, list?: readonly number[]): void {
    const { members, points, weights } = this;
    const { indices, sources } = this.set;
    const factors = sources.weights;
    const pointWeights = this.state.weights;
    let count = this.count | 0;
    let total = 0;
    for (let at = from; at < to; at++) {
      const k = list ? list[at] : at;
      const i = indices ? indices[k] : k;
      const weight = (factors ? factors[k] : 1) * (pointWeights ? pointWeights[i] : 1);
      members[count] = k;
      points[count] = i;
      weights[count] = weight;
      total += weight;
      // No branch: in spatial order, no processor can guess which points a filter keeps.
      count += +(weight > 0);
    }
    this.count = count;
    this.totalWeight += total;
  }

  /** Room for a pass over the kernels, until the next call. */
  zeros(length: number): Float64Array {
    if (this.room.length < length) this.room = new Float64Array(2 * length);
    return this.room.subarray(0, length).fill(0);
  }

  deviationOf(k: number): number {
    const { sources, bandwidth } = this.set;
    return sources.scales ? bandwidth * sources.scales[this.members[k]] : bandwidth;
  }

  bounds(): Box {
    const { x, y, points } = this;
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    for (let k = 0; k < this.count; k++) {
      box[0] = Math.min(box[0], x[points[k]]);
      box[1] = Math.min(box[1], y[points[k]]);
      box[2] = Math.max(box[2], x[points[k]]);
      box[3] = Math.max(box[3], y[points[k]]);
    }
    return box;
  }

  /** About the greatest value of their sum. `box` holds their centres. */
  peak(box: Box): number {
    const { state, x, y, points, weights, count } = this;
    const side = (binSide * this.widest) / unitLength(state);
    const [left, bottom] = box;
    const perX = Math.min(widestParallel(state, bottom, box[3]) / side, (mostBins - 1) / (box[2] - left));
    const perY = Math.min(1 / side, (mostBins - 1) / (box[3] - bottom));
    const bins = new Float64Array(mostBins * Math.floor((box[3] - bottom) * perY + 1));
    for (let k = 0; k < count;) {
      const i = points[k];
      let weight = 0;
      for (const end = Math.min(count, k + binnedTogether); k < end; k++) weight += weights[k];
      bins[(((y[i] - bottom) * perY) | 0) * mostBins + (((x[i] - left) * perX) | 0)] += weight;
    }
    // A cluster can lie where bins meet.
    return Math.min(this.totalWeight, 2 * range(bins)[1]) / (2 * Math.PI * this.narrowest ** 2);
  }
}
