import type { Extent } from '../../geometry/extent.js';
import {
  closerMeridian,
  isDegrees,
  longitudeNear,
  parallelScale,
} from '../../geometry/geographic/degrees.js';
import type { WindowInput } from '../../geometry/window/read-window.js';
import { wgs84System } from '../../io/crs/declared-system.js';
import { readPoints } from '../../io/read/read-points.js';
import { readWindow, type WindowFile } from '../../io/read/read-window.js';
import type { ReadPointsOptions } from '../../io/read/table-points.js';
import type { PointColumns } from '../../pattern/input/point-data.js';
import type { RawColumns } from '../../pattern/input/read-columns.js';
import { pointPattern, type PointPattern } from '../../pattern/point-pattern.js';
import { range } from '../../support/arrays.js';
import { coordinateMismatch, describe, type Warning } from '../../support/errors.js';

export interface LoadRequest {
  /** In place of the columns that were sent before, with the `names` of those to read from it. */
  readonly file?: Blob;
  readonly names?: ReadPointsOptions;
  readonly amountName?: string;
  /** Whether the option `time` was given, so that a time that cannot be read is an error. */
  readonly needsTime?: boolean;
  /** A window, or a Blob that holds one. */
  readonly window?: unknown;
  readonly unit?: 'km' | 'm';
}

/** What a layer knows of its pattern, which stays in the worker. */
export interface PatternSummary extends Pick<
  PointPattern,
  'count' | 'extent' | 'unit' | 'amount' | 'types' | 'periods' | 'timeRange' | 'warnings'
> {
  /** [west, south, east, north] for `fitBounds`: the window's if one was given, and else the points'. */
  readonly bounds: [number, number, number, number];
}

/** Without a window, the margin round the points as a share of their longer side: room for the kernels to fade out. */
const marginShare = 0.25;
/** The margin in degrees round points that all coincide: about a kilometre. */
const loneMargin = 0.01;

/** Typed numbers stay typed, which spares `pointPattern` a look at each. */
function joined(parts: readonly RawColumns[]): Record<string, unknown[] | Float64Array> {
  const count = parts.reduce((total, { x }) => total + x!.length, 0);
  const isTyped = (name: string): boolean =>
    parts.every((part) => {
      const entries = part[name as keyof RawColumns];
      return entries instanceof Float64Array || entries instanceof Float32Array;
    });
  const columns: Record<string, unknown[] | Float64Array> = {};
  let start = 0;
  for (const part of parts) {
    for (const [name, entries] of Object.entries(part)) {
      const column = (columns[name] ??= isTyped(name) ? new Float64Array(count) : new Array(count));
      if (column instanceof Float64Array) column.set(entries as Float64Array, start);
      else for (let i = 0; i < entries.length; i++) column[start + i] = entries[i];
    }
    start += part.x!.length;
  }
  return columns;
}

/** The box of the usable positions. `pointPattern` reports the others. */
function boundsOf({ x = [], y = [] }: RawColumns): Extent | undefined {
  const [longitudes, latitudes] = [new Float64Array(x.length), new Float64Array(x.length)];
  const asNumber = (entry: unknown): number => (typeof entry === 'number' ? entry : parseFloat(`${entry}`));
  let count = 0;
  for (let i = 0; i < x.length; i++) {
    longitudes[count] = asNumber(x[i]);
    latitudes[count] = asNumber(y[i]);
    if (isDegrees(longitudes[count], latitudes[count])) count++;
  }
  if (count === 0) return undefined;
  const given = longitudes.subarray(0, count);
  const centre = closerMeridian(given);
  const [west, east] = range(centre === undefined ? given : given.map((each) => longitudeNear(centre, each)));
  const [south, north] = range(latitudes.subarray(0, count));
  return [west, south, east, north];
}

/** The bounding box itself would cut the outermost clusters in half, and edge correction would double them. */
function withMargin([west, south, east, north]: Extent): Extent {
  const across = parallelScale((south + north) / 2);
  const margin = marginShare * Math.max((east - west) * across, north - south) || loneMargin;
  const [left, right] = [west - margin / across, east + margin / across];
  const [bottom, top] = [Math.max(south - margin, -90), Math.min(north + margin, 90)];
  if (right - left >= 360) return [-180, bottom, 180, top];
  const turn = right > 360 ? 360 : 0;
  return [left - turn, bottom, right - turn, top];
}

/** The worker has no room for the tables that `matchWindow` converts by, so it can only say that the systems differ. */
function inSystemOfPoints(file: WindowFile, pointsCrs = wgs84System.crs): WindowFile {
  const { crs, coordinates, warnings } = file;
  if (!crs || crs === pointsCrs) return file;
  const fault = `The window is in ${describe(crs)} and the points are in ${describe(pointsCrs)}`;
  const advice = 'Convert it with matchWindow from lambdahat/io, or with ogr2ogr -t_srs EPSG:4326.';
  if (coordinates === 'planar') throw coordinateMismatch(`${fault}, but a layer converts nothing. ${advice}`);
  const message = `${fault}. Its degrees were taken as they are, and may be off by the shift between the datums. ${advice}`;
  return { ...file, warnings: [...warnings, { code: 'unknown-crs', message }] };
}

export async function loadPattern(
  parts: readonly RawColumns[],
  { file, names, amountName, needsTime, window: given, unit }: LoadRequest,
): Promise<{ pattern: PointPattern; summary: PatternSummary }> {
  const pointsFile =
    file && (await readPoints(file, { ...names, coordinates: 'lonlat', farPoints: given === undefined }));
  const windowFile =
    given instanceof Blob ? inSystemOfPoints(await readWindow(given), pointsFile?.crs) : undefined;
  const points =
    pointsFile?.points ?? ({ ...joined(parts), ...(parts[0].amount && { amountName }) } as RawColumns);
  const tight = given === undefined ? boundsOf(points) : undefined;
  const window = (windowFile?.window ??
    given ??
    (tight ? withMargin(tight) : [-180, -90, 180, 90])) as WindowInput;
  const pattern = pointPattern(points as PointColumns, {
    window,
    unit,
    coordinates: 'lonlat',
    lenient: true,
    ...((needsTime || names?.time) && { time: 'time' }),
  });

  const { count, extent, amount, types, periods, timeRange } = pattern;
  const warnings: Warning[] = [pointsFile, windowFile, pattern].flatMap((each) => each?.warnings ?? []);
  const bounds: PatternSummary['bounds'] = [...(tight ?? extent)];
  return {
    pattern,
    summary: { count, extent, bounds, unit: pattern.unit, amount, types, periods, timeRange, warnings },
  };
}
