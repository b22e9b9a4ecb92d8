import { type PatternColumns, type PointPattern, pointPattern, type Raster } from 'lambdahat';
import { matchWindow, readPoints, readRaster, readWindow } from 'lambdahat/io';
import { logGaussianCox } from 'lambdahat/simulate';
import { day } from '../periods.js';
import type { Dataset, FileSource, Source, Times } from '../protocol.js';

export interface Loaded {
  readonly pattern: PointPattern;
  readonly points: PatternColumns;
  readonly dataset: Dataset;
  readonly covariate?: Raster;
  /** The coordinate system that a file named, for the exports. */
  readonly epsg?: number;
}

type Read = Pick<Loaded, 'pattern' | 'covariate' | 'epsg'> & Pick<Dataset, 'columns' | 'warnings'>;

async function readFiles(source: FileSource, signal?: AbortSignal): Promise<Read> {
  const { points, window, raster, object, tables, columns, coordinates, dates } = source;
  const file = await readPoints(points, {
    ...columns,
    coordinates,
    dates,
    table: tables.points,
    dimension: 2,
    farPoints: !window,
    signal,
  });
  const area =
    window && (await matchWindow(await readWindow(window, { object, table: tables.window, signal }), file));
  const pattern = pointPattern(file.points, { window: area?.window, coordinates: file.coordinates });
  const into = { coordinates: file.coordinates, crs: file.crs, extent: pattern.extent };
  const covariate = raster && (await readRaster(raster, { into, signal }));
  return {
    pattern,
    covariate,
    epsg: file.epsg,
    columns: file.columns,
    warnings: [file, area, covariate].flatMap((each) => each?.warnings ?? []),
  };
}

/** Clusters within clusters. The trend and the seed are set to give just over a million points. */
function simulateMillion(): Read {
  const pattern = logGaussianCox([0, 0, 1200, 1000], { trend: 0.328, variance: 1.5, scale: 70, seed: 1 });
  return { pattern, columns: {}, warnings: [] };
}

function kindOf(times: Float64Array, areDates = false): Times['kind'] {
  if (areDates) return times.every((time) => time % day === 0) ? 'days' : 'instants';
  return times.every(Number.isInteger) ? 'integers' : 'numbers';
}

export async function load(source: Source, signal?: AbortSignal): Promise<Loaded> {
  const { pattern, covariate, epsg, columns, warnings } =
    source === 'million' ? simulateMillion() : await readFiles(source, signal);
  const { count, coordinates, extent, windowSize, timeRange } = pattern;
  const points = pattern.columns();
  const dataset = {
    count,
    coordinates,
    extent,
    windowSize,
    columns,
    hasRaster: covariate !== undefined,
    times: timeRange && {
      first: timeRange[0],
      last: timeRange[1],
      kind: kindOf(points.time!, source !== 'million' && source.hasDates),
    },
    outline: pattern.outline().coordinates.flat(),
    warnings: [...warnings, ...pattern.warnings],
  };
  return { pattern, points, dataset, covariate, epsg };
}
