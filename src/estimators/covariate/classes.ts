import type { Job } from '../../engine/job.js';
import { indexBelow } from '../../support/arrays.js';
import { counted, tooLarge, type Warning, wordedWarning } from '../../support/errors.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import { mention, worded } from '../../support/wording.js';

/** The classes that cover some of the window. With several rasters a class is a combination of their codes. */
export interface Classification {
  /** Each class's code in each raster, in ascending order. With no rasters there is one class, with no codes. */
  readonly codes: readonly (readonly number[])[];
  /** The class of each of the pieces that were given. */
  readonly classes: Uint32Array;
}

/** Beside numeric covariates every class has sums and a curve of its own, so fewer are allowed. */
export const mostClasses = { alone: 100_000, withCovariates: 2_000 };
/** Land-cover legends have up to about this many codes in one study area, and measurements seldom so few. */
const fewValues = 20;

/** The distinct values in ascending order, and the rank of each value among them. */
async function ranked(
  job: Job,
  count: number,
  valueOf: (i: number) => number,
  limit: number,
): Promise<{ levels: Float64Array; ranks: Uint32Array }> {
  const seen = new Set<number>();
  await eachPaced(count, chunkSizes.medium, job, (i) => {
    if (seen.add(valueOf(i)).size <= limit) return;
    const advice = worded`Merge some, or give a raster of measurements as ${mention('covariates')}.`;
    throw tooLarge(
      worded`The window holds more than the limit of ${counted(limit, 'class', 'classes')}. ${advice}`,
    );
  });
  const levels = Float64Array.from(seen).sort();
  const ranks = new Uint32Array(count);
  await eachPaced(count, chunkSizes.medium, job, (i) => (ranks[i] = indexBelow(levels, valueOf(i))));
  return { levels, ranks };
}

/** `columns` hold each raster's code on every piece. Each splits the classes of those before it. */
export async function classify(
  job: Job,
  columns: readonly Float64Array[],
  pieces: Uint32Array,
  limit: number,
): Promise<Classification> {
  let codes: number[][] = [[]];
  let classes: Uint32Array = new Uint32Array(pieces.length);
  for (const column of columns) {
    const { levels, ranks } = await ranked(job, pieces.length, (i) => column[pieces[i]], limit);
    const pairs = await ranked(job, pieces.length, (i) => classes[i] * levels.length + ranks[i], limit);
    codes = Array.from(pairs.levels, (pair) => [
      ...codes[Math.floor(pair / levels.length)],
      levels[pair % levels.length],
    ]);
    classes = pairs.ranks;
  }
  return { codes, classes };
}

/** A hint where covariate k looks like the codes of classes, which a kernel would mix by how close their numbers are. */
export function classHints(k: number, column: Float64Array, pieces: Uint32Array): Warning[] {
  const seen = new Set<number>();
  for (let i = 0; i < pieces.length; i++) {
    const value = column[pieces[i]];
    if (!Number.isInteger(value) || seen.add(value).size > fewValues) return [];
  }
  if (seen.size < 2) return [];
  const finding = `covariates[${k}] takes only ${seen.size} values in the window, all whole, and is smoothed as a measurement`;
  const message = worded`${finding}. If they are codes, as of land cover, give the raster as ${mention('classes')}.`;
  return [wordedWarning('covariate-classes', message)];
}
