import type { Job } from '../../engine/job.js';
import { pickPoints } from '../../geometry/points.js';
import type { Window } from '../../geometry/window/window.js';
import { gaussian } from '../../kernels/kernel.js';
import { addRungShares } from '../../model/mixture.js';
import { sum } from '../../support/arrays.js';
import { cachedAsync } from '../../support/cache.js';
import { mergeNeighbours } from '../merge-neighbours.js';
import type { Candidate } from './candidates.js';
import type { Fold } from './folds.js';
import type { Ladder, Sweep } from './neighbour-sweep.js';

/** Builds each candidate from a fold's training sites, and gives it at the held-out ones, over the flat map. */
export async function heldOutValues(
  job: Job,
  window: Window,
  { sites, widest, mergeSpan, room }: Ladder,
  { training, heldOut }: Fold,
  levels: Sweep['levels'],
  candidates: readonly Candidate[],
): Promise<Float64Array[]> {
  const targets = { kind: 'points', points: pickPoints(sites, heldOut) } as const;
  const flat = sum(training) / window.size;

  async function rungSum(rung: number, weights: Float64Array): Promise<Float64Array | undefined> {
    const bandwidth = widest / 2 ** rung;
    const sources = await mergeNeighbours(job, { points: sites, weights }, mergeSpan * bandwidth, room);
    if (sources.points.count === 0) return undefined;
    return job.correctedSum(
      { sources, kernel: gaussian, bandwidths: [bandwidth], targets, floor: flat },
      window,
    );
  }

  const shares = new Float64Array(sites.count);
  async function levelSum(
    neighbours: number,
    rung: number,
    ends: boolean,
  ): Promise<Float64Array | undefined> {
    await addRungShares(
      job,
      shares.fill(0),
      levels.get(neighbours)!,
      rung,
      ends ? { ending: 1 } : { passing: 1 },
    );
    for (let j = 0; j < shares.length; j++) shares[j] *= training[j];
    return rungSum(rung, shares);
  }

  // Parts that differ only in their narrowest rung share their sums on the wider ones.
  const passed = new Map<string, Float64Array | null>();
  const results: Float64Array[] = [];
  for (const { rung, neighbours } of candidates) {
    const terms: (Float64Array | null | undefined)[] = [];
    if (neighbours === undefined) terms.push(await rungSum(rung, training));
    else {
      for (let wider = 0; wider < rung; wider++) {
        const make = async (): Promise<Float64Array | null> =>
          (await levelSum(neighbours, wider, false)) ?? null;
        terms.push(await cachedAsync(passed, `${neighbours} ${wider}`, make));
      }
      terms.push(await levelSum(neighbours, rung, true));
    }
    const values = new Float64Array(heldOut.length);
    for (const term of terms) for (let i = 0; term && i < values.length; i++) values[i] += term[i] / flat;
    results.push(values);
  }
  return results;
}
