import type { Job } from '../engine/job.js';
import { isotropicCorrection } from '../pairs/isotropic.js';
import { Neighbours } from '../pairs/neighbours.js';
import { pairSums } from '../pairs/pair-sums.js';
import type { PatternState } from '../pattern/state.js';

/** The points whose neighbours are counted to foresee an octave's cost. */
const probes = 128;
/** Counting up to this many neighbours of a point costs about as much as looking for them. */
const cheapNeighbours = 64;

/** However loose the tolerance, an octave with up to this many pairs is counted in full. */
const affordablePairs = 1e7;

/** The mean number of neighbours within `reach`, from an even sample of the points. */
async function meanNeighbours(job: Job, neighbours: Neighbours, reach: number): Promise<number> {
  const { count } = neighbours.points;
  let total = 0;
  for (let probe = 0; probe < probes; probe++) {
    neighbours.find(Math.floor(((probe + 0.5) * count) / probes), -1, reach);
    total += neighbours.count;
    if (neighbours.count > 1000) await job.pause();
  }
  return total / probes;
}

/** Keeps about `share` of the points, evenly along the spatial order, each standing for those about it. */
function thinned(weights: Float64Array, share: number): Float64Array {
  if (share >= 1) return weights;
  const unit = 1 / (share * weights.length);
  let due = unit / 2;
  return weights.map((weight) => {
    if (weight >= unit) return weight;
    due += weight;
    if (due < unit) return 0;
    due -= unit;
    return unit;
  });
}

/**
 * Ripley's K with isotropic correction, at ascending `radii`. It is yielded for ever more of them, an octave at a
 * time, so that the caller can stop before the dear ones. `shares` are the points' weights, and add up to 1.
 * Where an octave holds more pairs than the tolerance could tell apart, an even sample of points serves as centres.
 */
export async function* ripleyK(
  job: Job,
  { points, window }: PatternState,
  shares: Float64Array,
  radii: readonly number[],
): AsyncGenerator<readonly number[]> {
  const neighbours = new Neighbours(points);
  const mostPairs = Math.max(affordablePairs, 2 / job.tolerance ** 2);
  // Σ wᵢ wⱼ over all pairs, added up in a way that one dominant weight cannot cancel.
  let [allPairs, before] = [0, 0];
  for (let i = 0; i < shares.length; before += shares[i++]) allPairs += 2 * before * shares[i];

  let reach = radii[0];
  const longest = radii[radii.length - 1];
  while (reach < longest && (await meanNeighbours(job, neighbours, 2 * reach)) < cheapNeighbours) reach *= 2;
  const values: number[] = [];
  for (; values.length < radii.length; reach *= 2) {
    const counted = values.length;
    const octave = radii.filter((radius, k) => k >= counted && radius <= reach * 1.0001);
    if (octave.length === 0) continue;
    const pairs = points.count * (await meanNeighbours(job, neighbours, reach));
    const request = {
      neighbours,
      centreWeights: thinned(shares, mostPairs / pairs),
      weights: shares,
      correction: isotropicCorrection(window, octave[octave.length - 1]),
      radii: octave,
      from: radii[counted - 1],
    };
    const { rings } = await pairSums(request, job.pass());
    for (const ring of rings) values.push((values.at(-1) ?? 0) + (window.size * ring) / allPairs);
    yield values;
  }
}
