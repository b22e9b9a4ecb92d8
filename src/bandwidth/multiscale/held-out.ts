import type { Job } from '../../engine/job.js';
import { type Members, mergeNeighbours } from '../../engine/merge-neighbours.js';
import type { Points } from '../../geometry/points.js';
import { gaussian } from '../../kernels/kernel.js';
import { stepsPerRung } from '../../model/mixture.js';
import { positiveIndices, sum } from '../../support/arrays.js';
import { cachedAsync } from '../../support/cache.js';
import type { Candidate } from './candidates.js';
import type { Ladder } from './ladder.js';
import type { Sweep } from './neighbour-sweep.js';

/** Sets the weights that sites at `levels` put on a rung, and gives how many do. If the part `ends` there, so do they. */
function listMembers(
  training: Float64Array,
  levels: Uint16Array,
  rung: number,
  ends: boolean,
  { weights, indices }: Required<Pick<Members, 'weights' | 'indices'>>,
): number {
  const here = rung * stepsPerRung;
  const [before, after] = [here - stepsPerRung, ends ? 2 ** 16 : here + stepsPerRung];
  let count = 0;
  for (let j = 0; j < levels.length; j++) {
    const level = levels[j];
    if (level <= before || level >= after || training[j] === 0) continue;
    weights[j] =
      ends && level > here ? training[j] : training[j] * (1 - Math.abs(level - here) / stepsPerRung);
    indices[count++] = j;
  }
  return count;
}

/** Builds each candidate from the `training` weights, and gives it at the held-out places, over the flat map. */
export async function heldOutValues(
  job: Job,
  { window, points, widest, mergeSpan, room }: Ladder,
  training: Float64Array,
  levels: Sweep['levels'],
  heldOut: Points,
  candidates: readonly Candidate[],
): Promise<Float64Array[]> {
  const targets = { kind: 'points', points: heldOut } as const;
  const flat = sum(training) / window.size;

  async function rungSum(rung: number, weights: Float64Array, indices: Uint32Array): Promise<Float64Array> {
    if (indices.length === 0) return new Float64Array(0);
    const bandwidth = widest / 2 ** rung;
    const sources = await mergeNeighbours(job, { points, weights, indices }, mergeSpan * bandwidth, room);
    return job.correctedSum(
      { sources, kernel: gaussian, bandwidths: [bandwidth], targets, floor: flat },
      window,
    );
  }

  const members = { weights: new Float64Array(points.count), indices: new Uint32Array(points.count) };
  function levelSum(neighbours: number, rung: number, ends: boolean): Promise<Float64Array> {
    const count = listMembers(training, levels.get(neighbours)!, rung, ends, members);
    return rungSum(rung, members.weights, members.indices.subarray(0, count));
  }

  const everyone = positiveIndices(training);
  // Parts that differ only in their narrowest rung share their sums on the wider ones.
  const passed = new Map<string, Float64Array>();
  const results: Float64Array[] = [];
  for (const { rung, neighbours } of candidates) {
    const terms = [await (neighbours ? levelSum(neighbours, rung, true) : rungSum(rung, training, everyone))];
    for (let wider = 0; neighbours && wider < rung; wider++) {
      terms.push(
        await cachedAsync(passed, `${neighbours} ${wider}`, () => levelSum(neighbours, wider, false)),
      );
    }
    const values = new Float64Array(heldOut.count);
    for (const term of terms) for (let i = 0; i < term.length; i++) values[i] += term[i] / flat;
    results.push(values);
  }
  return results;
}
