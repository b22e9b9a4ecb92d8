import { extname } from 'node:path';
import type { PointPattern } from '../index.js';
import { resolveEpsg } from '../io/georeference.js';
import { describe } from '../support/errors.js';
import { listNames } from '../support/suggestions.js';
import type { Arguments } from './arguments.js';
import type { Command } from './command.js';
import type { Values } from './flags.js';
import { checkColours } from './picture.js';
import { UsageError } from './values.js';

const formats = {
  '.png': 'png',
  '.svg': 'svg',
  '.tif': 'geotiff',
  '.tiff': 'geotiff',
  '.asc': 'ascii',
  '.csv': 'csv',
  '.geojson': 'contours',
  '.json': 'contours',
} as const;

export interface Output {
  /** "-" is standard output. */
  readonly path: string;
  readonly format: (typeof formats)[keyof typeof formats] | 'curve';
}

/** More in one picture would be too small to read. */
const mostPanels = 24;

const isPicture = (format: Output['format']): boolean => format === 'png' || format === 'svg';

function formatOf(path: string, allowed: readonly string[]): Output['format'] {
  const extension = path === '-' ? '.csv' : extname(path).toLowerCase();
  if (allowed.includes(extension)) return formats[extension as keyof typeof formats];
  const wanted =
    allowed.length > 1 ? `one of ${allowed.join(', ')}` : `${allowed[0]}, since this result is a table`;
  throw new UsageError(`Cannot tell how to write ${describe(path)}. Its name must end in ${wanted}.`);
}

/** The files to write, from the arguments alone. */
export function planOutputs(command: Command, { points = '-', values }: Arguments): Output[] {
  const { at, json, curve, mass, levels } = values;
  const printsCsv = !json && (command.csv === 'main' || at !== undefined);
  const allowed = command.maps && at === undefined ? Object.keys(formats) : ['.csv'];
  const paths = values.out ?? (printsCsv ? ['-'] : command.usualOut ? [command.usualOut(points)] : []);
  const outputs: Output[] = paths.map((path) => ({ path, format: formatOf(path, allowed) }));
  if (curve !== undefined && formatOf(curve, ['.csv'])) outputs.push({ path: curve, format: 'curve' });

  if (outputs.filter(({ path }) => path === '-').length + (json ? 1 : 0) > 1) {
    throw new UsageError('Standard output can take one table or --json, not more. Name a file.');
  }
  if (mass && levels) throw new UsageError('Give contours by --mass or by --levels, not both.');
  if (outputs.some(({ format }) => format === 'contours') && !(mass ?? levels ?? command.contours)) {
    throw new UsageError('Contours of this map need --levels, such as --levels 1,2.5.');
  }
  if (outputs.some(({ format }) => isPicture(format))) checkColours(values);
  return outputs;
}

/** The maps to write, once the points show which there will be. */
export function chooseMaps(
  { leadsWithFirst }: Command,
  names: readonly string[],
  outputs: readonly Output[],
  { layer, epsg, projection = 'lonlat' }: Values,
  { coordinates }: PointPattern,
): readonly string[] {
  resolveEpsg(coordinates === 'lonlat' ? projection : undefined, epsg);
  if (layer !== undefined) {
    if (names.includes(layer)) return [layer];
    throw new UsageError(`There is no map ${describe(layer)}, only ${listNames(names)}.`);
  }
  for (const { path, format } of leadsWithFirst ? [] : outputs) {
    const room = isPicture(format) ? mostPanels : format === 'ascii' || format === 'contours' ? 1 : Infinity;
    if (names.length <= room) continue;
    throw new UsageError(
      `${path} cannot hold ${names.length} maps. Choose among ${listNames(names)} with --layer.`,
    );
  }
  return names;
}
