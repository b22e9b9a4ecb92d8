// A run of moments: one fit, and a map of each.
import { timeUnits } from '../../estimators/moment.js';
import {
  fitIntensity,
  type FitIntensityOptions,
  type PointPattern,
  type TimeUnit,
  type Warning,
} from '../../index.js';
import { timeOf } from '../../pattern/input/times.js';
import { measurer } from '../../render/contour-levels.js';
import type { FigureOptions } from '../../render/index.js';
import { checkLimit } from '../../support/limits.js';
import type { Context, Outcome, OutputMap } from '../command.js';
import { groups, spell, type Values } from '../flags.js';
import type { Report } from '../report.js';
import { UsageError } from '../values.js';
import { withErrors } from './shared.js';

const mostMoments = 1000;
/** Times this far from 0 are dates in milliseconds: all but those within four months of New Year 1970. */
const leastDate = 1e10;
/** The share of the progress bar that the fit takes. */
const fitShare = 0.5;

export const asksForMoments = (values: Values): boolean => groups.moments.some((name) => name in values);

/** Absent where the times are plain numbers. */
function unitOf(
  { timeRange }: PointPattern,
  { timeUnit, timeAt = [], timeRange: span = [] }: Values,
): TimeUnit | undefined {
  const given = [...timeAt, ...span];
  const areDates = timeRange?.some((time) => Math.abs(time) >= leastDate);
  const stray = given.find((time) => typeof time === 'number' && Math.abs(time) < leastDate);
  if (areDates && stray !== undefined)
    throw new UsageError(
      `The times are dates, so ${stray} is no moment. Give a date such as 2024-05 or 2024-05-31.`,
    );
  return timeUnit ?? (areDates || given.some((time) => typeof time === 'string') ? 'day' : undefined);
}

/** The middles of equal stretches of the range, rounded so that their names are short. */
function evenMoments(count: number, [first, last]: readonly number[], areDates: boolean): number[] {
  const step = (last - first) / count;
  const { day, hour, minute, second } = timeUnits;
  const round = areDates
    ? ([day, hour, minute, second].find((length) => 4 * length <= step) ?? 1)
    : 10 ** Math.floor(Math.log10(step / 4));
  return Array.from({ length: count }, (_, k) =>
    Number((round * Math.round((first + (k + 0.5) * step) / round)).toPrecision(15)),
  );
}

function nameOf(time: number, isDate: boolean): string {
  const date = isDate && new Date(time).toJSON();
  return date ? date.replace(/(T00:00:00\.000|:00\.000|\.000)?Z$/, '').replace('T', ' ') : `time ${time}`;
}

function momentsOf(pattern: PointPattern, values: Values): NonNullable<Report['moments']> {
  const { timeAt, moments: count, time, withTrend } = values;
  const asked = spell(groups.moments.find((name) => name in values)!);
  if (time === undefined)
    throw new UsageError(`${asked} needs --time, the column of each point's date or time.`);
  if (withTrend) throw new UsageError(`Give ${asked} or --with-trend, not both.`);
  if ((timeAt === undefined) === (count === undefined))
    throw new UsageError('Give the moments to map by --time-at or by --moments, and not by both.');
  if (count !== undefined && !(Number.isInteger(count) && count >= 1 && count <= mostMoments))
    throw new UsageError(`--moments must be a whole number from 1 to ${mostMoments}, but is ${count}.`);
  const areDates = unitOf(pattern, values) !== undefined;
  const span = values.timeRange?.map(timeOf) ?? pattern.timeRange ?? [0, 0];
  // The fit refuses a range without length, and says why.
  const times = timeAt?.map(timeOf) ?? (span[0] < span[1] ? evenMoments(count!, span, areDates) : [span[0]]);
  return [...new Set(times)].map((at) => ({ name: nameOf(at, areDates), at }));
}

/** The names of the maps, if the flags ask for moments. Their standard errors follow them all. */
export function momentNames(pattern: PointPattern, values: Values): string[] | undefined {
  if (!asksForMoments(values)) return undefined;
  const names = momentsOf(pattern, values).map(({ name }) => name);
  return values.standardError ? [...names, ...names.map((name) => `${name} standard-error`)] : names;
}

export async function runMoments(
  context: Context,
  options: FitIntensityOptions,
  look?: FigureOptions,
): Promise<Outcome> {
  const { pattern, values, grid, places, run } = context;
  const [moments, unit] = [momentsOf(pattern, values), unitOf(pattern, values)];
  const time = {
    bandwidth: values.timeBandwidth,
    range: values.timeRange as [number, number] | undefined,
    unit,
  };
  const model = await fitIntensity(pattern, {
    ...options,
    ...run,
    time,
    onProgress: (share, stage) => run.onProgress?.(fitShare * share, stage),
  });
  const results = [];
  for (const [k, moment] of moments.entries()) {
    const own = {
      time: { at: moment.at },
      onProgress: (share: number) =>
        run.onProgress?.(fitShare + ((1 - fitShare) * (k + share)) / moments.length, 'moments'),
    };
    const result = await (places
      ? model.at(places.at, { ...own, leaveOneOut: places.leaveOneOut })
      : model.raster({ ...own, grid }));
    checkLimit('cells', moments.length * result.values.length, 'Ask for fewer moments, or a coarser grid.');
    if ('extent' in result && pattern.dimension < 3) moment.integral = measurer(result)(-Infinity).mass;
    results.push(result);
  }
  const pairs = results.map((result) => withErrors(result, context, ` per ${unit ?? 'unit time'}`));
  const maps = ['values', 'errors'].flatMap((series, k): OutputMap[] =>
    pairs.flatMap((pair) =>
      pair[k] ? { data: pair[k].data, figure: { ...pair[k].figure, ...look }, series } : [],
    ),
  );
  const warnings = new Map<string, Warning>(
    results.flatMap((each) => each.warnings).map((each) => [each.message, each]),
  );
  const { bandwidth, range } = results[0].time!;
  return {
    result: { ...results[0], warnings: [...warnings.values()] },
    figures: { time: { bandwidth, range, unit }, moments },
    maps,
  };
}
