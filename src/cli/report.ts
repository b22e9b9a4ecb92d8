import type { ClassSummary, MixturePart, Moment, PointPattern, Raster, Warning } from '../index.js';
import type { ColumnNames } from '../io/index.js';
import { measurer } from '../render/contour-levels.js';
import { counted, describe } from '../support/errors.js';
import type { Outcome } from './command.js';
import { smoothingRange } from './map-summary.js';
import { oneLine, withFlags } from './messages.js';
import { duration, momentLines } from './quantities.js';

/** What --json prints: these, and the other figures of the library's result. */
export interface Report extends Record<string, unknown> {
  points: number;
  columns?: ColumnNames;
  coordinates: string;
  unit?: string;
  bandwidth: number | null;
  pilotBandwidth: number | null;
  mixture?: MixturePart[];
  score?: number;
  classes?: ClassSummary[];
  integral: number | null;
  time?: Omit<Moment, 'at'>;
  /** Each with the integral of its map: the events in a unit of time. */
  moments?: { name: string; at: number; integral?: number }[];
  grid?: Omit<Raster, 'values'>;
  backend: string;
  warnings: Warning[];
}

/** What the library's results hold that is small enough to print. */
const reported = [
  ...['method', 'matrix', 'covariateBandwidths', 'types', 'periods', 'statistic', 'pValue', 'level'],
  ...['simulations', 'seed', 'bandwidths', 'criterion', 'rho', 'radii', 'l', 'envelope', 'counts', 'areas'],
  ...['classes', 'mixture', 'score'],
];

export const inFlags = (warning: Warning): Warning => ({ code: warning.code, message: withFlags(warning) });

export function makeReport(
  pattern: PointPattern,
  { result, maps, isIntensity, figures }: Outcome,
  inputs: { readonly columns?: ColumnNames; readonly warnings: readonly Warning[] },
): Report {
  const found = result as Partial<Report>;
  const first = 'width' in result ? (result as unknown as Raster) : maps?.[0]?.data;
  const raster = first && 'extent' in first ? first : undefined;
  return {
    points: pattern.count,
    columns: inputs.columns,
    coordinates: pattern.coordinates,
    unit: pattern.unit,
    windowSize: pattern.windowSize,
    bandwidth: found.bandwidth ?? null,
    pilotBandwidth: found.pilotBandwidth ?? null,
    // In 3 dimensions the raster is a slice, whose sum is no count.
    integral: raster && isIntensity && pattern.dimension < 3 ? measurer(raster)(-Infinity).mass : null,
    ...Object.fromEntries(reported.map((name) => [name, found[name]])),
    ...figures,
    grid: raster && {
      width: raster.width,
      height: raster.height,
      extent: raster.extent,
      projection: raster.projection,
    },
    backend: found.backend ?? 'cpu',
    warnings: [...inputs.warnings, ...result.warnings.map(inFlags)],
  };
}

export function asJson(report: Report): string {
  return JSON.stringify(report, (_, value: unknown) => (value instanceof Float64Array ? [...value] : value));
}

const short = (value: unknown): string =>
  Array.isArray(value)
    ? `[${value.map(short).join(', ')}]`
    : String(typeof value === 'number' ? Number(value.toPrecision(4)) : value);

/** The bandwidth of a covariate is in the covariate's unit, not in that of lengths. */
function length({ unit, covariateBandwidths }: Report, value: number | null): string | undefined {
  if (value === null || Number.isNaN(value)) return undefined;
  return covariateBandwidths
    ? (covariateBandwidths as number[]).map(short).join(', ')
    : `${short(value)} ${unit ?? ''}`.trim();
}

export function subtitleOf(report: Report): string {
  const { points, bandwidth, pilotBandwidth, mixture, unit, time } = report;
  const smoothing = mixture
    ? `multiscale smoothing ${smoothingRange(mixture, unit)}`
    : bandwidth && `${pilotBandwidth ? 'adaptive bandwidth' : 'bandwidth'} ${length(report, bandwidth)}`;
  return [report.columns && counted(points, 'point'), smoothing, time && `${duration(time)} in time`]
    .filter(Boolean)
    .join(', ');
}

/** More classes than this would push the rest of the summary off the screen. */
const mostClassLines = 30;

function classLines({ classes = [], unit }: Report): Record<string, unknown> {
  const lines = classes
    .slice(0, mostClassLines)
    .map(
      ({ codes, count, area, intensity }) =>
        [
          `Class ${codes.join('/')} `,
          `count ${Number.isInteger(count) ? count : short(count)}, area ${short(area)}${unit ? ` ${unit}²` : ''}, intensity ${short(intensity)}`,
        ] as const,
    );
  const rest = classes.length - lines.length;
  return {
    ...Object.fromEntries(lines),
    'Other classes': rest > 0 ? `${rest}, listed by --json` : undefined,
  };
}

/** The lines of the usual summary, by their labels. */
export function usualLines(report: Report): Record<string, unknown> {
  const { columns = {}, grid, types, periods, seed, simulations } = report;
  const taken = Object.entries(columns).map(([role, name]) => `${role} = ${describe(name)}`);
  return {
    Points: counted(report.points, 'point').split(' ')[0],
    Columns: taken.join(', ') || undefined,
    Coordinates: report.coordinates === 'lonlat' ? 'longitude and latitude' : 'planar',
    Types: (types as string[] | undefined)?.join(', '),
    Periods: (periods as string[] | undefined)?.join(', '),
    Method: report.method,
    'Pilot bandwidth': length(report, report.pilotBandwidth),
    Bandwidth: length(report, report.bandwidth),
    Smoothing: report.mixture && `multiscale, ${smoothingRange(report.mixture, report.unit)}`,
    Score: report.score === undefined ? undefined : `${short(report.score)} nats a point over a flat map`,
    ...classLines(report),
    Matrix: report.matrix,
    ...momentLines(report),
    Statistic: report.statistic,
    'p-value': report.pValue,
    Simulations: simulations?.toString(),
    Seed: seed?.toString(),
    Grid: grid && `${grid.width} × ${grid.height}`,
    Integral: report.integral?.toPrecision(Math.max(4, String(report.points).length + 1)),
    'Back end': report.backend,
  };
}

export function asText(lines: Record<string, unknown>, written: readonly string[]): string {
  const all = Object.entries({ ...lines, Wrote: written.join(', ') || undefined });
  const given = all.filter(([, value]) => value !== undefined);
  return given.map(([label, value]) => oneLine(`${label.padEnd(17)}${short(value)}`)).join('\n');
}
