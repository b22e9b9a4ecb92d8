import { isDegrees } from '../../geometry/geographic/degrees.js';
import { columnNames } from '../../pattern/input/point-data.js';
import { Pacer } from '../../support/pacer.js';
import { checkDestination, type Destination } from '../crs/converter.js';
import { type DeclaredSystem, systemOfOption } from '../crs/declared-system.js';
import { matchPlaces } from '../crs/match-places.js';
import { guessedDegreesWarning, mercatorWarnings } from '../crs/system-warnings.js';
import { formatOptionNames, withSource } from '../formats/open-source.js';
import type { FormatOptions, Request, Source } from '../formats/source.js';
import { geometryNames } from './feature-rows.js';
import { checkReadOptions, type FileInput } from './file.js';
import { geoJsonTable } from './geojson-table.js';
import {
  axisOptions,
  encodingWarnings,
  pointOptionNames,
  type PointsFile as TablePoints,
  pointsOfTable,
  type ReadPointsOptions as TableOptions,
} from './table-points.js';
import type { Table } from './table.js';

export interface ReadPointsOptions extends TableOptions, FormatOptions {
  /** The file's coordinate system, in place of any that it names: an EPSG code, well-known text or a PROJ string. */
  readonly crs?: string | number;
  /** For places that go with a pattern: converts them to its system, where the file has another. */
  readonly into?: Destination;
}

export interface PointsFile extends TablePoints {
  /** The coordinate system, where it is declared: "EPSG:27700", or a definition if it has no known code. */
  crs?: string;
}

export async function tableOf(source: Source, request: Request): Promise<Table> {
  if ('table' in source) return source.table;
  if ('json' in source) return geoJsonTable(source.json);
  const { featureTable } = await import('../formats/records.js');
  return { ...(await featureTable(source.features, request)), declaredSystem: source.system };
}

/** A table with a column of geometries is read like CSV, but has its coordinates in a known place. */
function geometryAxes(table: Table, { axes }: Request): Pick<TableOptions, 'x' | 'y' | 'z'> {
  if (table.format !== 'csv' || table.names[0] !== geometryNames[0]) return {};
  return Object.fromEntries(
    (['x', 'y', 'z'] as const)
      .slice(0, axes.dimension)
      .map((axis, a) => [axis, axes[axis] ?? geometryNames[a]]),
  );
}

async function pointsOfSource(
  source: Source,
  request: Request,
  options: ReadPointsOptions,
  given?: DeclaredSystem,
): Promise<PointsFile> {
  const table = await tableOf(source, request);
  const axes = geometryAxes(table, request);
  // Plain columns declare nothing, so they are read as the pattern's were.
  const expected = table.names[0] === geometryNames[0] ? undefined : options.into?.coordinates;
  const settled = { ...options, ...axes, coordinates: options.coordinates ?? expected };
  const file: PointsFile = await pointsOfTable(table, settled);
  const { points, columns, warnings } = file;
  const fromGeometry = columns.x === geometryNames[0] && request.axes.dimension === 2;
  const own: DeclaredSystem = (fromGeometry && table.declaredSystem?.()) || {};
  const system = given ?? own;

  let coordinates = options.coordinates ?? system.coordinates;
  if (!coordinates && fromGeometry && source.format !== 'geojson') {
    coordinates = points.x.every((x, i) => isDegrees(x, points.y![i])) ? 'lonlat' : 'planar';
    if (coordinates === 'lonlat') warnings.push(guessedDegreesWarning());
  }
  coordinates ??= file.coordinates;
  warnings.push(...(source.warnings ?? []), ...mercatorWarnings(system, () => points.y ?? points.x));
  if (source.guessedEncoding?.()) warnings.push(...encodingWarnings(points));
  const { epsg, crs } = system;
  delete file.epsg;
  return {
    ...file,
    coordinates,
    ...(epsg && { epsg }),
    ...(crs && system.coordinates === coordinates && { crs }),
  };
}

/** Reads points from a table or a file of features, in any of the formats that docs/files.md lists. */
export async function readPoints(input: FileInput, options: ReadPointsOptions = {}): Promise<PointsFile> {
  checkReadOptions('readPoints', options, [...pointOptionNames, ...formatOptionNames, 'crs', 'into']);
  const into = options.into === undefined ? undefined : await checkDestination(options.into);
  const given = await systemOfOption(options.crs);
  const settled = { ...options, coordinates: options.coordinates ?? given?.coordinates };
  const wanted = {
    geometry: 'Point',
    axes: axisOptions({ ...settled, coordinates: settled.coordinates ?? into?.coordinates }),
    columns: columnNames.flatMap((field) => options[field] ?? []),
  } as const;
  const file = await withSource(input, options, wanted, (source, request) =>
    pointsOfSource(source, request, settled, given),
  );
  return into ? matchPlaces(file, into, new Pacer(options.signal)) : file;
}
