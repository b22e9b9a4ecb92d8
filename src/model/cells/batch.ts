import { scaleRange } from '../../engine/sources.js';
import type { Box } from '../../geometry/extent.js';
import type { PatternState } from '../../pattern/state.js';
import { range } from '../../support/arrays.js';
import { unitLength, widestParallel } from './boxes.js';
import type { GaussianSet } from './gaussian-set.js';

/** The most bins along a side, in the search for the heaviest cluster. */
const mostBins = 80;
/** A bin's side in deviations. */
const binSide = 2.5;
/** So many consecutive kernels go to the bin of the first. */
const binnedTogether = 16;

/** Those of some of a set's kernels that have weight. One batch is filled again and again, as fresh memory is slow. */
export class Batch {
  count = 0;
  totalWeight = NaN;
  /** Their numbers in the set, and in the pattern. */
  members = new Uint32Array(0);
  points = new Uint32Array(0);
  weights = new Float64Array(0);
  set!: GaussianSet;
  /** The least and the greatest deviation in the set. */
  narrowest = NaN;
  widest = NaN;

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
    const { indices, sources } = this.set;
    const pointWeights = this.state.weights;
    const [deciding, through] = pointWeights ? [pointWeights, indices] : [sources.weights];
    this.count = 0;
    for (let k = 0; k < runs.length; k += 2) this.take(runs[k], runs[k + 1], list, deciding, through);
    this.weigh(indices, sources.weights, pointWeights);
  }

  /** A store whose address comes late holds up the loads behind it, so this loop does no more than it must. */
  private take(
    from: number,
    to: number,
    list?: readonly number[],
    weights?: Float64Array,
    indices?: Uint32Array,
  ): void {
    const { members } = this;
    let count = this.count | 0;
    for (let at = from; at < to; at++) {
      const k = list ? list[at] : at;
      members[count] = k;
      // No branch: in spatial order, no processor can guess which points a filter keeps.
      count += weights ? +(weights[indices ? indices[k] : k] > 0) : 1;
    }
    this.count = count;
  }

  private weigh(indices?: Uint32Array, factors?: Float64Array, pointWeights?: Float64Array): void {
    const { members, points, weights, count } = this;
    let total = 0;
    for (let at = 0; at < count; at++) {
      const k = members[at];
      const i = (points[at] = indices ? indices[k] : k);
      total += weights[at] = (factors ? factors[k] : 1) * (pointWeights ? pointWeights[i] : 1);
    }
    this.totalWeight = total;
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
    const { state } = this;
    const side = (binSide * this.widest) / unitLength(state);
    const [left, bottom] = box;
    const perX = Math.min(widestParallel(state, bottom, box[3]) / side, (mostBins - 1) / (box[2] - left));
    const perY = Math.min(1 / side, (mostBins - 1) / (box[3] - bottom));
    const bins = new Float64Array(mostBins * Math.floor((box[3] - bottom) * perY + 1));
    this.addToBins(bins, left, bottom, perX, perY);
    // A cluster can lie where bins meet.
    return Math.min(this.totalWeight, 2 * range(bins)[1]) / (2 * Math.PI * this.narrowest ** 2);
  }

  private addToBins(bins: Float64Array, left: number, bottom: number, perX: number, perY: number): void {
    const { x, y, points, weights, count } = this;
    for (let k = 0; k < count;) {
      const i = points[k];
      let weight = 0;
      for (const end = Math.min(count, k + binnedTogether); k < end; k++) weight += weights[k];
      bins[(((y[i] - bottom) * perY) | 0) * mostBins + (((x[i] - left) * perX) | 0)] += weight;
    }
  }
}
