import type { Job } from '../../engine/job.js';
import { gather, range } from '../../support/arrays.js';
import { optionError, rounded } from '../../support/errors.js';
import { chunkSizes, inChunks } from '../../support/pace.js';
import type { Overlay } from './overlay.js';
import { distinctIndices, mergeRows, pickSites, sitesOf, type WeightedSites } from './sites.js';

/**
 * The window and the points as two weighted point sets, with an axis for each covariate. A site is a distinct position
 * there within a class: pieces of the window that share one are merged, and so are their points.
 */
export interface CovariateSpace {
  /** Every site, weighted by the area that it covers. */
  readonly window: WeightedSites;
  /** The sites that have points, weighted by those. */
  readonly events: WeightedSites;
  /** The site of each piece, or −1 where a covariate is missing. */
  readonly pieceSites: Int32Array;
  /** The index in `events` of each of the pattern's points, or −1 where a covariate is missing. */
  readonly pointEvents: Int32Array;
  /** The site of each of the events. */
  readonly eventSites: Uint32Array;
  /** Each covariate's least and greatest value in the window. Its axis starts at the least. */
  readonly ranges: readonly (readonly [number, number])[];
  /** The unit of each axis. With classes alone there are none. */
  readonly widths: readonly number[];
}

/** Float64 values cannot resolve a kernel much narrower than this share of their range. */
export const extremeRatio = 1e12;

function checkWidth(k: number, width: number, [low, high]: readonly number[]): void {
  if (high - low <= extremeRatio * width && width < Infinity) return;
  throw optionError(
    `covariates[${k}] runs from ${rounded(low)} to ${rounded(high)}, over 1e12 times its bandwidth of ` +
      `${rounded(width)}. If a value stands for no data, replace it by NaN; or give a wider bandwidth.`,
  );
}

/** Axis k is measured in `widths[k]`, so that the kernel is round. */
export async function covariateSpace(
  job: Job,
  overlay: Overlay,
  widths: readonly number[],
): Promise<CovariateSpace> {
  const { columns, complete, masses, pointPieces, refinement } = overlay;
  const ranges: [number, number][] = [];
  const axes: Float64Array[] = [];
  for (const [k, column] of columns.entries()) {
    await job.pause();
    const axis = gather(column, complete);
    ranges.push(range(axis));
    checkWidth(k, widths[k], ranges[k]);
    for (let i = 0; i < axis.length; i++) axis[i] = (axis[i] - ranges[k][0]) / widths[k];
    axes.push(axis);
  }
  const { points: sites, classes, rowSites } = await mergeRows(job, axes, overlay.classes);
  const [siteAreas, siteMasses] = [new Float64Array(sites.count), new Float64Array(sites.count)];
  const pieceSites = new Int32Array(masses.length).fill(-1);
  await inChunks(rowSites.length, chunkSizes.light, job, (from, to) => {
    for (let i = from; i < to; i++) {
      pieceSites[complete[i]] = rowSites[i];
      siteAreas[rowSites[i]] += refinement.areas[complete[i]];
      siteMasses[rowSites[i]] += masses[complete[i]];
    }
  });

  const pointSites = pointPieces.map((piece) => pieceSites[piece]);
  await job.pause();
  const { distinct: eventSites, ranks: pointEvents } = distinctIndices(pointSites, sites.count);
  const window = { ...sitesOf(sites, classes), weights: siteAreas };
  return {
    window,
    events: { ...pickSites(window, eventSites), weights: gather(siteMasses, eventSites) },
    pieceSites,
    pointEvents,
    eventSites,
    ranges,
    widths,
  };
}
