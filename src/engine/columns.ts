import { gather } from '../support/arrays.js';
import type { Job } from './job.js';

/** One number for each point: a plain array, or a handle to numbers that a back end keeps on its device. */
export type Column = Float64Array | HeldColumn;

/** Sources may have one for their scales, and `job.read` gives its numbers. */
export interface HeldColumn {
  /** As `scaleRange` and `scaleVolume` give them, so that those need no numbers. */
  readonly range: readonly [least: number, most: number];
  readonly volume: number;
  /** The numbers at `evenSample`, which came back with those. */
  readonly sample: Float64Array;
  /** Works the numbers out anew, where the back end that held them has failed or closed. */
  redo(job: Job): Promise<Float64Array>;
  /** Present once they have been read. */
  numbers?: Float64Array;
}

export const isHeld = (column: Column | undefined): column is HeldColumn =>
  column !== undefined && 'redo' in column;

/** A sample has this many points at most, and no more than a small share of a pattern. */
const [fewestSampled, mostSampled, sampledShare] = [160, 2000, 1 / 16];

/** The indices of some points that are evenly spread over the spatial order. */
export function evenSample(count: number): Uint32Array {
  const size = Math.min(count, mostSampled, Math.max(fewestSampled, Math.floor(sampledShare * count)));
  return new Uint32Array(size).map((_, k) => (k * count) / size);
}

/** A column's numbers at `evenSample`, which cost no round trip. */
export const sampleOf = (column: Column): Float64Array =>
  isHeld(column) ? column.sample : gather(column, evenSample(column.length));
