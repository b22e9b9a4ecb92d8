import { type Groups, groupsOf } from '../../engine/group-tree.js';
import type { Job } from '../../engine/job.js';
import {
  leastCounted,
  type NeighbourRequest,
  type NeighbourSweep,
  type RungCensus,
  stepsPerRung,
} from '../../engine/ladder-steps.js';
import { gaussian, kernelPeak } from '../../kernels/kernel.js';
import { positiveIndices, sum } from '../../support/arrays.js';
import { chunkSizes, inChunks } from '../../support/pace.js';

/** Each group's smoothed number of other sites, Σ exp(−r² / 2σ²). */
async function countNeighbours(
  job: Job,
  groups: Groups,
  bandwidth: number,
  dimension: number,
): Promise<Float64Array> {
  const own = kernelPeak(gaussian, dimension) / bandwidth ** dimension;
  const targets = { kind: 'sources' } as const;
  const [sums] = await job.sums({
    sources: groups,
    kernel: gaussian,
    bandwidths: [bandwidth],
    targets,
    floor: own,
  });
  for (let g = 0; g < sums.length; g++) sums[g] = sums[g] / own - 1;
  return sums;
}

async function sweepOnHost(job: Job, { ladder, sizes, wanted }: NeighbourRequest): Promise<NeighbourSweep> {
  const { tree, widest, lastRung, mergeSpan } = ladder;
  const [fewest, count] = [wanted[0], sum(sizes)];
  const columns = wanted.map(() => new Uint16Array(sizes.length));
  /** For each point, its count on the rung before, and how many of `wanted` that still reached. */
  const before = new Float32Array(sizes.length);
  const open = new Uint8Array(sizes.length).fill(wanted.length);
  let indices = positiveIndices(sizes);

  /** Takes a range of groups down to the rung. Those that stay move up in `indices`, to `staying` and on. */
  function descend(
    rung: number,
    groups: Groups,
    counts: Float64Array,
    from: number,
    to: number,
    staying: number,
  ): number {
    const [census, members] = [rungs[rung], indices];
    for (let g = from, start = g > 0 ? groups.ends[g - 1] | 0 : 0; g < to; start = groups.ends[g++] | 0) {
      const neighbours = Math.max(counts[g], leastCounted * fewest);
      // The members were in one group on every wider rung too.
      const first = members[start];
      const end = groups.ends[g] | 0;
      let reached = 0;
      while (reached < open[first] && neighbours >= wanted[reached]) reached++;
      for (let m = reached; m < open[first] && rung > 0; m++) {
        const fraction = Math.log(before[first] / wanted[m]) / Math.log(before[first] / neighbours) || 0;
        const level = ((rung - 1 + Math.max(0, Math.min(1, fraction))) * stepsPerRung + 0.5) | 0;
        for (let k = start, column = columns[m]; k < end; k++) column[members[k]] = level;
      }
      const size = groups.weights[g];
      census.lone -= size * Math.min(1, neighbours / fewest);
      if (reached === 0) continue;
      census.accompanied += size;
      census.freedom += size / (1 + neighbours);
      for (let k = start; k < end; k++) {
        const j = (members[staying++] = members[k]);
        open[j] = reached;
        before[j] = neighbours;
      }
    }
    return staying;
  }

  const rungs: RungCensus[] = [];
  for (let rung = 0; indices.length > 0 && rung <= lastRung; rung++) {
    const groups = await groupsOf(job, tree, { weights: sizes, indices }, mergeSpan / 2 ** rung);
    const counts = await countNeighbours(job, groups, widest / 2 ** rung, ladder.dimension);
    rungs.push({ accompanied: 0, freedom: 0, lone: count });
    let staying = 0;
    await inChunks(counts.length, chunkSizes.medium, job, (from, to) => {
      staying = descend(rung, groups, counts, from, to, staying);
    });
    indices = indices.subarray(0, staying);
  }

  // The ladder can end before the sites run out of neighbours.
  for (const j of indices)
    for (let m = 0; m < open[j]; m++) columns[m][j] = (rungs.length - 1) * stepsPerRung;
  return { count, levels: new Map(wanted.map((neighbours, m) => [neighbours, columns[m]])), rungs };
}

/**
 * Goes down the ladder, and finds for each site the σ at which it has each of the wanted numbers of neighbours, by
 * interpolating in the logarithms. A site leaves the sweep once it has fewer than the fewest, and is then too lonely
 * to matter to those that stay.
 */
export async function sweepNeighbours(job: Job, request: NeighbourRequest): Promise<NeighbourSweep> {
  return (await job.sweepNeighbours(request)) ?? sweepOnHost(job, request);
}
