import type { Job } from '../../engine/job.js';
import { type Kernel, kernelDeviation } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import { LambdahatError, rounded } from '../../support/errors.js';
import type { Selection, SelectionProblem } from '../selector.js';
import { nextPlaces, type Sample } from './peak-search.js';
import { rung } from './smallest-root.js';

export type BandwidthRange = readonly [low: number, high: number];

export interface BandwidthSearch extends Pick<SelectionProblem, 'curve'> {
  /** Names the criterion in messages: 'cross-validated likelihood'. */
  readonly name: string;
  readonly range: BandwidthRange;
  /** Whether the criterion is analytic, as with Gaussian kernels, so that interpolation can be trusted. */
  readonly smooth: boolean;
  /** The more points share in the criterion, the dearer it is, and the lower its ripples. */
  readonly pointCount: number;
  /** Seeks the least value, not the greatest. */
  readonly minimise?: boolean;
  /** One value for each bandwidth. An infinity marks a bandwidth that cannot serve. */
  criterionAt(job: Job, bandwidths: readonly number[]): Promise<readonly number[]>;
}

const mostSamples = 400;

/** From well below the gaps between close neighbours, up to a kernel that is nearly flat over the window. */
export function defaultRange({ points, window, dimension }: PatternState, kernel: Kernel): BandwidthRange {
  const diameter = Math.hypot(...window.max.map((high, a) => high - window.min[a]));
  // Consecutive points are neighbours, so a sample of their gaps shows the finest scale of the pattern.
  const gaps: number[] = [];
  for (let i = 1; i < points.count; i += Math.ceil(points.count / 1000)) {
    const gap = Math.hypot(...points.axes.map((axis) => axis[i] - axis[i - 1]));
    if (gap > 0) gaps.push(gap);
  }
  const closeGap = gaps.sort((a, b) => a - b)[Math.floor(gaps.length / 4)] ?? diameter;
  const low = Math.max(diameter * 1e-9, Math.min(closeGap / 4, diameter / 100));
  const deviation = kernelDeviation(kernel, dimension);
  return [low / deviation, diameter / deviation];
}

/** Warns where `bandwidth` is at an end of the range that was searched. */
export function warnOfRangeEnd(job: Job, name: string, bandwidth: number, [low, high]: BandwidthRange): void {
  if (bandwidth > low * 1.001 && bandwidth < high / 1.001) return;
  const [end, cause] =
    bandwidth * bandwidth < low * high
      ? ['narrow', 'Duplicates, rounded positions or very tight clusters can cause this']
      : ['wide', 'The pattern may vary little, or only on a larger scale'];
  const message =
    `The ${name} is best at the ${end} end of the bandwidths searched, ${rounded(low)} to ${rounded(high)}. ` +
    `${cause}: look at the criterion's curve, or try another method.`;
  job.warn({ code: 'range-end', message });
}

/** Downwards from the wide end, in steps that let Gaussian sums share their work. */
function ladder({ range: [low, high], smooth, pointCount }: BandwidthSearch): number[] {
  const step = pointCount > 2000 ? 2 * rung : smooth ? rung : rung / 2;
  const count = Math.max(1, Math.round(Math.log(high / low) / step));
  return [...Array.from({ length: count }, (_, i) => Math.log(high) - i * step), Math.log(low)].reverse();
}

/** The best bandwidth within a range, to 0.1%: a scan, a closer look at every rival peak, then refinement. */
export async function optimiseBandwidth(job: Job, search: BandwidthSearch): Promise<Selection> {
  const { name, range, smooth, pointCount, curve } = search;
  const sign = search.minimise ? -1 : 1;
  const given = typeof curve === 'object' ? curve : undefined;
  const searchJob = job;
  const { batchSize } = job;
  const resolution = smooth ? 0.1 : Math.min(0.1, pointCount / 1e5);
  const samples: Sample[] = [];

  let move: number | number[] = ladder(search);
  const expected = move.length / batchSize + 4;
  for (let round = 0; typeof move !== 'number';) {
    for (let first = 0; first < move.length; first += batchSize) {
      const places = move.slice(first, first + batchSize);
      const values = await search.criterionAt(searchJob, places.map(Math.exp));
      places.forEach((at, i) =>
        samples.push({ at, value: Number.isFinite(values[i]) ? sign * values[i] : -Infinity }),
      );
    }
    if (samples.every(({ value }) => value === -Infinity)) {
      throw new LambdahatError(
        'degenerate-pattern',
        `The ${name} is not finite at any bandwidth from ${rounded(range[0])} to ${rounded(range[1])}. ` +
          `Try the Gaussian kernel, or give a bandwidth.`,
      );
    }
    samples.sort((a, b) => a.at - b.at);
    move = nextPlaces(samples, {
      smooth,
      batchSize,
      resolution: samples.length < mostSamples ? resolution : Infinity,
    });
  }

  const bandwidth = Math.exp(move);
  warnOfRangeEnd(job, name, bandwidth, range);
  if (given) return { bandwidth, bandwidths: given, criterion: await search.criterionAt(job, given) };
  return {
    bandwidth,
    bandwidths: samples.map(({ at }) => Math.exp(at)),
    criterion: samples.map(({ value }) => sign * value),
  };
}
