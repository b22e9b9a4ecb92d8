import type { Job } from '../../engine/job.js';
import { rungSpacing } from '../../engine/screening.js';
import { diagonalOf } from '../../geometry/extent.js';
import { type Kernel, kernelDeviation } from '../../kernels/kernel.js';
import type { PatternState } from '../../pattern/state.js';
import { degeneratePattern, rounded } from '../../support/errors.js';
import type { Selection, SelectionProblem } from '../selector.js';
import { logLadder } from './ladder.js';
import { stepToPeak } from './peak-search.js';
import { ascending, type Sample, type SearchSettings } from './samples.js';

export type BandwidthRange = readonly [low: number, high: number];

export interface BandwidthSearch extends Pick<SelectionProblem, 'curve'>, Pick<SearchSettings, 'smooth'> {
  /** Names the criterion in messages: 'cross-validated likelihood'. */
  readonly name: string;
  readonly range: BandwidthRange;
  /** The more points share in the criterion, the dearer it is, and the lower its ripples. */
  readonly pointCount: number;
  /** One value for each bandwidth, the greater the better. An infinity marks a bandwidth that cannot serve. */
  criterionAt(bandwidths: readonly number[]): Promise<readonly number[]>;
}

/** Beyond this many samples no more rival peaks are looked for. */
const mostSamples = 400;
/** Beyond this many points the ripples are low enough for a scan in whole octaves. */
const manyPoints = 2000;
/** About how many batches follow the scan. It shapes only the progress bar. */
const refiningBatches = 4;

/** From well below the gaps between close neighbours, up to a kernel that is nearly flat over the window. */
export function defaultRange({ points, window, dimension }: PatternState, kernel: Kernel): BandwidthRange {
  const diameter = diagonalOf(window);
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

/** Takes batches off a queue that the caller refills, each as a round of the job's progress while those last. */
function* drain(job: Job, queue: number[]): Generator<number[]> {
  const expected = queue.length + refiningBatches * job.batchSize;
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- only the rounds matter, not their numbers
  for (const _ of job.rounds(expected, job.batchSize)) yield queue.splice(0, job.batchSize);
  while (queue.length > 0) yield queue.splice(0, job.batchSize);
}

/** Samples the criterion into `samples`: a scan, a closer look at every rival peak, then refinement. Gives log h. */
async function findPeak(job: Job, search: BandwidthSearch, samples: Sample[]): Promise<number> {
  const {
    name,
    range: [low, high],
    smooth,
    pointCount,
  } = search;
  const { batchSize } = job;
  const spacing = pointCount > manyPoints ? 2 * rungSpacing : smooth ? rungSpacing : rungSpacing / 2;
  const rungs = Math.max(1, Math.round(Math.log(high / low) / spacing));
  const resolution = smooth ? 0.1 : Math.min(0.1, pointCount / 1e5);
  const trials = [...logLadder(Math.log(high), -spacing, rungs), Math.log(low)].reverse();
  for (const batch of drain(job, trials)) {
    const values = await search.criterionAt(batch.map(Math.exp));
    samples.push(
      ...batch.map((at, i) => ({ at, value: Number.isFinite(values[i]) ? values[i] : -Infinity })),
    );
    if (trials.length > 0) continue;
    if (samples.every(({ value }) => value === -Infinity)) break;
    samples.sort(ascending);
    const step = stepToPeak(samples, {
      smooth,
      batchSize,
      resolution: samples.length < mostSamples ? resolution : Infinity,
    });
    if (typeof step === 'number') return step;
    trials.push(...step);
  }
  throw degeneratePattern(
    `The ${name} is not finite at any bandwidth from ${rounded(low)} to ${rounded(high)}. ` +
      `Try the Gaussian kernel, or give a bandwidth.`,
  );
}

/** The best bandwidth within a range, to 0.1%. */
export async function optimiseBandwidth(job: Job, search: BandwidthSearch): Promise<Selection> {
  const { name, range, curve } = search;
  const samples: Sample[] = [];
  const bandwidth = Math.exp(await findPeak(job, search, samples));
  warnOfRangeEnd(job, name, bandwidth, range);
  if (typeof curve === 'object')
    return { bandwidth, bandwidths: curve, criterion: await search.criterionAt(curve) };
  return {
    bandwidth,
    bandwidths: samples.map(({ at }) => Math.exp(at)),
    criterion: samples.map(({ value }) => value),
  };
}
