import type { Job } from '../../engine/job.js';
import { type Groups, mergeNeighbours } from '../../engine/merge-neighbours.js';
import { gaussian, kernelPeak } from '../../kernels/kernel.js';
import { stepsPerRung } from '../../model/mixture.js';
import { positiveIndices, sum } from '../../support/arrays.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import type { Ladder } from './ladder.js';

/** Sums over the sites that say how rough an estimate on one rung would be. */
export interface RungCensus {
  /** The sites that have the fewest neighbours asked for, or more. */
  accompanied: number;
  /** Σ 1 / (1 + neighbours) over those: their share of the smoother's trace. */
  freedom: number;
  /** Σ (1 − neighbours / fewest) over the others. */
  lone: number;
}

export interface Sweep {
  /** The number of sites that took part. */
  readonly count: number;
  /** For each number of neighbours asked for, the level at which each site has that many. */
  readonly levels: Map<number, Uint16Array>;
  /** Down to the first rung on which no site has the fewest neighbours, or to the ladder's end. */
  readonly rungs: readonly RungCensus[];
}

/** Taking off a site's own term leaves the sums' error, so counts below this share of the fewest are all alike. */
const leastCounted = 1 / 16;

/** Each group's smoothed number of other sites, Σ exp(−r² / 2σ²). */
async function countNeighbours(job: Job, groups: Groups, bandwidth: number): Promise<Float64Array> {
  const dimension = groups.points.axes.length;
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

/**
 * Goes down the ladder, and finds for each site the σ at which it has each of `wanted` (ascending) neighbours, by
 * interpolating in the logarithms. A site leaves the sweep once it has fewer than the fewest, and is then too lonely
 * to matter to those that stay. `sizes` says how many sites each of the ladder's points stands for.
 */
export async function sweepNeighbours(
  job: Job,
  { points, widest, lastRung, mergeSpan, room }: Ladder,
  sizes: Float64Array,
  wanted: readonly number[],
): Promise<Sweep> {
  const [fewest, count] = [wanted[0], sum(sizes)];
  const columns = wanted.map(() => new Uint16Array(points.count));
  /** For each point, its count on the rung before, and how many of `wanted` that still reached. */
  const before = new Float32Array(points.count);
  const open = new Uint8Array(points.count).fill(wanted.length);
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
    const census = rungs[rung];
    for (let g = from, k = g > 0 ? groups.ends[g - 1] | 0 : 0; g < to; g++) {
      const neighbours = Math.max(counts[g], leastCounted * fewest);
      let reached = 0;
      while (reached < wanted.length && neighbours >= wanted[reached]) reached++;
      for (const end = groups.ends[g] | 0; k < end; k++) {
        const j = indices[k];
        for (let m = reached; m < open[j] && rung > 0; m++) {
          const fraction = Math.max(
            0,
            Math.log(before[j] / wanted[m]) / Math.log(before[j] / neighbours) || 0,
          );
          columns[m][j] = (rung - 1 + Math.min(1, fraction)) * stepsPerRung + 0.5;
        }
        if (reached < open[j]) open[j] = reached;
        before[j] = neighbours;
        if (reached > 0) indices[staying++] = j;
      }
      const size = groups.weights[g];
      census.lone -= size * Math.min(1, neighbours / fewest);
      if (reached === 0) continue;
      census.accompanied += size;
      census.freedom += size / (1 + neighbours);
    }
    return staying;
  }

  const rungs: RungCensus[] = [];
  for (let rung = 0; indices.length > 0 && rung <= lastRung; rung++) {
    const bandwidth = widest / 2 ** rung;
    const groups = await mergeNeighbours(
      job,
      { points, weights: sizes, indices },
      mergeSpan * bandwidth,
      room,
    );
    const counts = await countNeighbours(job, groups, bandwidth);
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
