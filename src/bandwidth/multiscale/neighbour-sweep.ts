import type { Job } from '../../engine/job.js';
import type { Points } from '../../geometry/points.js';
import { gaussian, kernelPeak } from '../../kernels/kernel.js';
import { stepsPerRung } from '../../model/mixture.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import { type Groups, mergeNeighbours } from '../merge-neighbours.js';

/** The sites and the ladder that a mixture is fitted on. */
export interface Ladder {
  readonly sites: Points;
  /** Rung r has σ = widest / 2^r, for r up to `lastRung`, which need not be whole. */
  readonly widest: number;
  readonly lastRung: number;
  /** In the fit, sites within this many σ of each other act as one. */
  readonly mergeSpan: number;
  /** Where they are merged. */
  readonly room: Float64Array[];
}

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
 * to matter to those that stay. Only sites of positive weight count.
 */
export async function sweepNeighbours(
  job: Job,
  { sites, widest, lastRung, mergeSpan, room }: Ladder,
  weights: Float64Array,
  wanted: readonly number[],
): Promise<Sweep> {
  const [fewest] = wanted;
  const logWanted = wanted.map(Math.log);
  const columns = wanted.map(() => new Uint16Array(sites.count));
  const present = new Float64Array(sites.count);
  let count = 0;
  for (let j = 0; j < sites.count; j++) count += present[j] = weights[j] > 0 ? 1 : 0;
  /** For each site, its log count on the rung before, and how many of `wanted` that still reached. */
  const before = new Float32Array(sites.count).fill(Infinity);
  const open = new Uint8Array(sites.count).fill(wanted.length);

  function descend(rung: number, from: number, to: number, logCount: number, reached: number): void {
    for (let j = from; j < to; j++) {
      if (present[j] === 0) continue;
      for (let k = reached; k < open[j] && rung > 0; k++) {
        const fraction = Math.max(0, (before[j] - logWanted[k]) / (before[j] - logCount) || 0);
        columns[k][j] = (rung - 1 + Math.min(1, fraction)) * stepsPerRung + 0.5;
      }
      if (reached < open[j]) open[j] = reached;
      before[j] = logCount;
      if (reached === 0) present[j] = 0;
    }
  }

  const rungs: RungCensus[] = [];
  for (let rung = 0, staying = count; staying > 0 && rung <= lastRung; rung++) {
    const bandwidth = widest / 2 ** rung;
    const groups = await mergeNeighbours(
      job,
      { points: sites, weights: present },
      mergeSpan * bandwidth,
      room,
    );
    const counts = await countNeighbours(job, groups, bandwidth);
    const { ends, weights: sizes } = groups;
    const census = { accompanied: 0, freedom: 0, lone: count - staying };
    await inChunks(counts.length, chunkSizes.medium, job, (from, to) => {
      for (let g = from; g < to; g++) {
        const neighbours = Math.max(counts[g], leastCounted * fewest);
        let reached = 0;
        while (reached < wanted.length && neighbours >= wanted[reached]) reached++;
        descend(rung, g > 0 ? ends[g - 1] : 0, ends[g], Math.log(neighbours), reached);
        if (reached === 0) census.lone += sizes[g] * (1 - neighbours / fewest);
        else {
          census.accompanied += sizes[g];
          census.freedom += sizes[g] / (1 + neighbours);
        }
      }
    });
    rungs.push(census);
    staying = census.accompanied;
  }

  // The ladder can end before the sites run out of neighbours.
  for (let j = 0; rungs.at(-1)?.accompanied && j < sites.count; j++) {
    for (let k = 0; present[j] > 0 && k < open[j]; k++) columns[k][j] = (rungs.length - 1) * stepsPerRung;
  }
  return { count, levels: new Map(wanted.map((neighbours, k) => [neighbours, columns[k]])), rungs };
}
