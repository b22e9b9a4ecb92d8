import type { Job } from './job.js';

/** One number for each point: a plain array, or a handle to numbers that a back end keeps on its device. */
export type Column = Float64Array | HeldColumn;

/** Sources may have one for their scales, and `job.read` gives its numbers. */
export interface HeldColumn {
  /** As `scaleRange` and `scaleVolume` give them, so that those need no numbers. */
  readonly range: readonly [least: number, most: number];
  readonly volume: number;
  /** Works the numbers out anew, where the back end that held them has failed or closed. */
  redo(job: Job): Promise<Float64Array>;
  /** Present once they have been read. */
  numbers?: Float64Array;
}

export const isHeld = (column: Column | undefined): column is HeldColumn =>
  column !== undefined && 'redo' in column;
