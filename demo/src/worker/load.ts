import { type PointPattern, pointPattern } from 'lambdahat';
import { readPoints, readWindow } from 'lambdahat/io';
import { logGaussianCox } from 'lambdahat/simulate';
import type { Dataset, FileSource, Source } from '../protocol.js';
import { dotsPath, linesPath } from './paths.js';

export interface Loaded {
  readonly pattern: PointPattern;
  readonly dataset: Dataset;
  /** The coordinate system that a file named, for the exports. */
  readonly epsg?: number;
}

type Read = Pick<Loaded, 'pattern' | 'epsg'> & Pick<Dataset, 'columns' | 'warnings'>;

async function readFiles(
  { points, window, columns, coordinates }: FileSource,
  signal?: AbortSignal,
): Promise<Read> {
  const file = await readPoints(points, { ...columns, coordinates, dimension: 2, signal });
  const area = window && (await readWindow(window, { signal }));
  const pattern = pointPattern(file.points, { window: area?.window, coordinates: file.coordinates });
  return {
    pattern,
    epsg: file.epsg,
    columns: file.columns,
    warnings: [...file.warnings, ...(area?.warnings ?? [])],
  };
}

/** Clusters within clusters. The trend and the seed are set to give just over a million points. */
function simulateMillion(): Read {
  const pattern = logGaussianCox([0, 0, 1200, 1000], { trend: 0.328, variance: 1.5, scale: 70, seed: 1 });
  return { pattern, columns: {}, warnings: [] };
}

export async function load(source: Source, signal?: AbortSignal): Promise<Loaded> {
  const { pattern, epsg, columns, warnings } =
    source === 'million' ? simulateMillion() : await readFiles(source, signal);
  const { count, coordinates, extent, windowSize } = pattern;
  const dataset = {
    count,
    coordinates,
    extent,
    windowSize,
    columns,
    outline: linesPath(pattern, pattern.outline().coordinates.flat()),
    dots: dotsPath(pattern),
    warnings: [...warnings, ...pattern.warnings],
  };
  return { pattern, dataset, epsg };
}
