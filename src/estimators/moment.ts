import { defaultTimeBandwidth } from '../bandwidth/time-bandwidth.js';
import type { Job } from '../engine/job.js';
import type { EdgeCorrection } from '../model/kernel-estimate.js';
import type { Time } from '../pattern/input/point-data.js';
import { timeOf } from '../pattern/input/times.js';
import { missingMark } from '../pattern/marks.js';
import { type PatternState, unsortedOf } from '../pattern/state.js';
import { range as rangeOf, sum } from '../support/arrays.js';
import { counted, degeneratePattern, optionError, wordedWarning } from '../support/errors.js';
import { checkNames, invalidOption, isList, oneOf, positiveNumber } from '../support/options.js';
import { chunkSizes, inChunks } from '../support/pace.js';
import { normalDensity, normalMass } from '../support/special.js';
import { askFor, mention, worded } from '../support/wording.js';

const day = 86_400_000;
/** In milliseconds. A year is 365.25 days, and a month a twelfth of that. */
export const timeUnits = {
  second: 1000,
  minute: 60_000,
  hour: 3_600_000,
  day,
  week: 7 * day,
  month: (365.25 * day) / 12,
  year: 365.25 * day,
};

export type TimeUnit = keyof typeof timeUnits;

export interface TimeOptions {
  /** The moment. Only `fitIntensity` can do without it. */
  readonly at?: Time;
  /** The standard deviation of the kernel in time. The default is Silverman's rule on the points' times. */
  readonly bandwidth?: number;
  /** When events were recorded, both ends included. The default is from the first point to the last. */
  readonly range?: readonly [from: Time, to: Time];
  /** For dates: the unit of `bandwidth`, and the one that events are counted per. Otherwise it is the millisecond. */
  readonly unit?: TimeUnit;
}

/** TimeOptions with every choice made. Dates are in milliseconds since 1970. */
export interface Moment {
  at: number;
  bandwidth: number;
  range: [number, number];
  unit?: TimeUnit;
}

const aTime = 'a number, a Date or a date such as "2024-05-31T14:30Z"';

function resolveRange(times: Float64Array, given: unknown): [number, number] {
  if (given === undefined) {
    const [first, last] = rangeOf(times);
    if (first < last) return [first, last];
    const fault = times.length > 0 ? 'All the points have the same time' : 'There are no points';
    throw degeneratePattern(worded`${fault}. Say when events were recorded, with ${askFor('time.range')}.`);
  }
  const [from, to] = isList(given) && given.length === 2 ? Array.from(given, timeOf) : [];
  if (from < to && Number.isFinite(to - from)) return [from, to];
  throw invalidOption('time.range', `[from, to] in that order, each ${aTime}`, given);
}

/** Checks the options, and fills in what they leave open but the moment. */
export async function resolveTime(
  job: Job,
  state: PatternState,
  options: TimeOptions,
): Promise<Omit<Moment, 'at'>> {
  checkNames(options, ['at', 'bandwidth', 'range', 'unit'], 'time');
  const { times } = unsortedOf(state);
  if (!times) throw missingMark('A map of a moment', 'time');
  const names = Object.keys(timeUnits) as TimeUnit[];
  const unit = options.unit === undefined ? undefined : oneOf('time.unit', options.unit, names);
  const range = resolveRange(times, options.range);
  const bandwidth =
    options.bandwidth === undefined
      ? (await defaultTimeBandwidth(job, unsortedOf(state), range)) / (unit ? timeUnits[unit] : 1)
      : positiveNumber('time.bandwidth', options.bandwidth);
  return { bandwidth, range, ...(unit && { unit }) };
}

export async function resolveMoment(job: Job, state: PatternState, options: TimeOptions): Promise<Moment> {
  const { range, ...rest } = await resolveTime(job, state, options);
  const at = timeOf(options.at);
  if (!Number.isFinite(at)) throw invalidOption('time.at', aTime, options.at);
  if (at < range[0] || at > range[1]) {
    const message = worded`${mention('time.at')} is outside the time in which events were recorded, so the values are extrapolations.`;
    job.warn(wordedWarning('outside-time-range', message));
  }
  return { at, ...rest, range };
}

/**
 * The pattern with each weight times φ((t − tⱼ) / τ) / τ, over that kernel's mass within the range: about tⱼ under
 * local correction, and about t under global. The estimate from it is of events per area and unit of time.
 */
export async function atMoment(
  job: Job,
  part: PatternState,
  { at, bandwidth, range: [first, last], unit }: Moment,
  edge: EdgeCorrection,
): Promise<PatternState> {
  const [times, given] = [part.times!, part.weights];
  const deviation = bandwidth * (unit ? timeUnits[unit] : 1);
  const massAbout = (time: number): number =>
    normalMass((first - time) / deviation, (last - time) / deviation);
  const divisor = bandwidth * (edge === 'global' ? massAbout(at) : 1);
  const weights = new Float64Array(times.length);
  let outside = 0;
  await inChunks(times.length, chunkSizes.light / 4, job, (from, to) => {
    for (let j = from; j < to; j++) {
      const time = times[j];
      if (time < first || time > last) outside++;
      else {
        const kernel = normalDensity((at - time) / deviation) / divisor;
        weights[j] =
          ((given ? given[j] : 1) * kernel) / (edge === 'local' && kernel > 0 ? massAbout(time) : 1);
      }
    }
  });
  if (outside > 0) {
    const message = worded`Left out ${counted(outside, 'point')} whose time is outside ${mention('time.range')}.`;
    job.warn(wordedWarning('outside-time-range', message));
  }
  const totalWeight = sum(weights);
  if (Number.isFinite(totalWeight)) return { ...part, weights, totalWeight };
  throw optionError(
    worded`The kernel in time has no mass within the range, to divide by. Check ${mention('time.at')} and ${mention('time.bandwidth')}.`,
  );
}
