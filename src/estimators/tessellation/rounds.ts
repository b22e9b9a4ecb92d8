import type { Job } from '../../engine/job.js';
import { chunkSizes, eachPaced } from '../../support/pace.js';
import type { Sites } from './sites.js';

/** Each round of insertion makes the mesh this much denser, which keeps both walks and repairs short. */
const growth = 8;

/** The step between the sites of a first round that is to have no more than `most`. */
export function strideFor(count: number, most: number): number {
  let stride = 1;
  while (count / stride > most) stride *= growth;
  return stride;
}

/**
 * Inserts the sites that are not `present` in a mesh: every `stride`th at first, then ever more. `insert` returns the
 * site that ends up in that place, to which the mass of a coincident one is moved.
 */
export async function insertInRounds(
  job: Job,
  { count, masses }: Sites,
  stride: number,
  present: Iterable<number>,
  insert: (site: number) => number,
): Promise<void> {
  const placed = new Uint8Array(masses.length);
  for (const site of present) placed[site] = 1;
  for (let step = stride; step >= 1; step /= growth) {
    // The last round has nearly all the sites.
    await eachPaced(Math.ceil(count / step), chunkSizes.heavy, step === 1 ? job.pass() : job, (index) => {
      const site = index * step;
      if (placed[site]) return;
      placed[site] = 1;
      const twin = insert(site);
      if (twin === site) return;
      masses[twin] += masses[site];
      masses[site] = 0;
    });
  }
}
