import { partsOf } from '../../geometry/geojson.js';
import { counted, describe, type Warning } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { type DeclaredSystem, systemOfOption } from '../crs/declared-system.js';
import { mercatorWarnings } from '../crs/system-warnings.js';
import { formatOptionNames, withSource } from '../formats/open-source.js';
import { type Format, type FormatOptions, paced, type Source } from '../formats/source.js';
import { checkReadOptions, type FileInput, invalidFile } from './file.js';
import { declaredSystem, geometriesOf, listAt, loneFeature, propertiesOf } from './geojson.js';
import { isObject, streamJson } from './json.js';
import { type Cell, parseNumber } from './numbers.js';
import { axisOptions, checkTextOptions, csvOptionNames, type CsvOptions } from './table-points.js';
import { cleanText, type Table } from './table.js';
import { topologyFeatures } from './topojson.js';
import type { Ring } from './vertex-rings.js';
import { polygonsOfTable } from './vertex-table.js';

export interface ReadWindowOptions extends CsvOptions, FormatOptions {
  /** The file's coordinate system, in place of any that it names: an EPSG code, well-known text or a PROJ string. */
  readonly crs?: string | number;
  /** The object to take from a TopoJSON file that has several. */
  readonly object?: string;
  /** Takes only the features with this id, or with this value in any property. */
  readonly feature?: string;
  /** The coordinate columns of a CSV file. */
  readonly x?: string;
  readonly y?: string;
  /** The column of a CSV file that tells its rings apart. By default "ring", "part" or "polygon". */
  readonly ring?: string;
}

export interface WindowFile {
  /** The `window` option of `pointPattern`. */
  window: { type: 'MultiPolygon'; coordinates: [number, number][][][] };
  format: Format;
  /** Present where the file says, by naming its system or by columns named like longitude and latitude. */
  coordinates?: 'planar' | 'lonlat';
  epsg?: number;
  /** "EPSG:27700", or a definition if the system has no known code. */
  crs?: string;
  warnings: Warning[];
}

async function windowOfTable(table: Table, options: ReadWindowOptions): Promise<WindowFile> {
  const { polygons, inDegrees, warnings } = await polygonsOfTable(table, options);
  return {
    window: { type: 'MultiPolygon', coordinates: polygons },
    format: 'csv',
    ...(inDegrees && { coordinates: 'lonlat' }),
    warnings,
  };
}

function isNamed(feature: unknown, wanted: string): boolean {
  const names = [isObject(feature) && feature.id, ...Object.values(propertiesOf(feature))];
  const key = cleanText(wanted).toLowerCase();
  return names.some(
    (name) => /string|number/.test(typeof name) && cleanText(name as Cell).toLowerCase() === key,
  );
}

function readRing(ring: unknown, place: string): Ring {
  return listAt(ring, `rings of ${place}`).map((position) => {
    const [x, y] = [0, 1].map((a) => {
      const cell: unknown = Array.isArray(position) && position[a];
      return typeof cell === 'number' || typeof cell === 'string' ? parseNumber(cell, '.') : NaN;
    });
    if (!Number.isNaN(x + y)) return [x, y];
    throw invalidFile(`A vertex of ${place} must be two numbers, but is ${describe(position)}.`);
  });
}

async function windowOfFeatures(
  source: Exclude<Source, { table: Table }>,
  { object, feature, signal }: ReadWindowOptions,
): Promise<WindowFile> {
  const isWanted = (item: unknown): boolean => feature === undefined || isNamed(item, feature);
  const polygons: Ring[][] = [];
  let [count, vertices, others] = [0, 0, 0];
  function add(item: unknown): void {
    const number = ++count;
    if (!isWanted(item)) return;
    const place = `feature ${number}`;
    for (const geometry of geometriesOf(item, number)) {
      if (!/Polygon/.test(geometry.type as string)) others++;
      for (const part of listAt(partsOf(geometry, 'Polygon') ?? [], `coordinates of ${place}`)) {
        const rings = listAt(part, `coordinates of ${place}`).map((ring) => readRing(ring, place));
        vertices += rings.reduce((total, ring) => total + ring.length, 0);
        checkLimit('vertices', vertices, 'Simplify the outline.');
        if (rings.length > 0) polygons.push(rings);
      }
    }
  }

  let [format, system]: [Format, DeclaredSystem] = [source.format, {}];
  if ('features' in source) {
    for await (const batch of paced(source.features.batches, signal)) batch.forEach(add);
    system = source.system?.() ?? {};
  } else {
    for await (const piece of streamJson(source.json)) {
      if ('features' in piece) piece.features.forEach(add);
      else {
        const { document } = piece;
        [format, system] = [document.type === 'Topology' ? 'topojson' : 'geojson', declaredSystem(document)];
        (format === 'topojson'
          ? topologyFeatures(document, object, isWanted)
          : loneFeature(document)
        ).forEach(add);
      }
    }
  }
  const lines = counted(others, 'point or line geometry', 'point or line geometries');
  if (polygons.length === 0) {
    const named = feature === undefined ? '' : ` with the id or property ${describe(feature)}`;
    throw invalidFile(
      `The file has no Polygon or MultiPolygon${named}${others > 0 ? `, only ${lines}` : ''}.`,
    );
  }
  return {
    window: { type: 'MultiPolygon', coordinates: polygons },
    format,
    ...system,
    warnings: others > 0 ? [{ code: 'skipped-rows', message: `Left ${lines} out of the window.` }] : [],
  };
}

/** Reads a window from the polygons of a file, or from a table of vertices. */
export async function readWindow(input: FileInput, options: ReadWindowOptions = {}): Promise<WindowFile> {
  const names = ['object', 'feature', 'x', 'y', 'ring'] as const;
  checkReadOptions('readWindow', options, [...names, ...csvOptionNames, ...formatOptionNames, 'crs']);
  checkTextOptions(options, names);
  const given = await systemOfOption(options.crs);
  return withSource(
    input,
    options,
    { geometry: 'Polygon', axes: axisOptions(options), columns: [] },
    async (source) => {
      const isTable = 'table' in source;
      const read = isTable
        ? { ...(await windowOfTable(source.table, options)), format: source.format }
        : await windowOfFeatures(source, options);
      const lacksObjects = options.object !== undefined && read.format !== 'topojson';
      if (lacksObjects || (options.feature !== undefined && isTable)) {
        throw invalidFile(
          `The file has no ${lacksObjects ? 'objects' : 'features'} to choose from: it is ${read.format}.`,
        );
      }
      const file = given ? { ...read, epsg: undefined, ...given } : read;
      const northings = (): Float64Array => Float64Array.from(file.window.coordinates.flat(2), ([, y]) => y);
      return {
        ...file,
        warnings: [...file.warnings, ...(source.warnings ?? []), ...mercatorWarnings(file, northings)],
      };
    },
  );
}
