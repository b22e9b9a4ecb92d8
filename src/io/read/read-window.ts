import { partsOf } from '../../geometry/geojson.js';
import { counted, describe, type Warning } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { checkReadOptions, type FileInput, invalidFile, withFile } from './file.js';
import { declaredSystem, geometriesOf, listAt, loneFeature, propertiesOf } from './geojson.js';
import { isJson, isObject, streamJson } from './json.js';
import { type Cell, parseNumber } from './numbers.js';
import { openTable } from './read-points.js';
import { checkTextOptions, csvOptionNames, type CsvOptions } from './table-points.js';
import { cleanText, type CoordinateSystem } from './table.js';
import { decodeText, type Text } from './text.js';
import { topologyFeatures } from './topojson.js';
import type { Ring } from './vertex-rings.js';
import { polygonsOfTable } from './vertex-table.js';

export interface ReadWindowOptions extends CsvOptions {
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
  format: 'csv' | 'geojson' | 'topojson';
  /** Present where the file says, by a "crs" member or by columns named like longitude and latitude. */
  coordinates?: 'planar' | 'lonlat';
  epsg?: number;
  warnings: Warning[];
}

async function windowOfCsv(text: Text, options: ReadWindowOptions): Promise<WindowFile> {
  const { polygons, inDegrees, warnings } = await polygonsOfTable(await openTable(text, options), options);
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

async function windowOfJson(text: Text, { object, feature }: ReadWindowOptions): Promise<WindowFile> {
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

  let [isTopology, system]: [boolean, CoordinateSystem] = [false, {}];
  for await (const piece of streamJson(text)) {
    if ('features' in piece) piece.features.forEach(add);
    else {
      const { document } = piece;
      [isTopology, system] = [document.type === 'Topology', declaredSystem(document)];
      (isTopology ? topologyFeatures(document, object, isWanted) : loneFeature(document)).forEach(add);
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
    format: isTopology ? 'topojson' : 'geojson',
    ...system,
    warnings: others > 0 ? [{ code: 'skipped-rows', message: `Left ${lines} out of the window.` }] : [],
  };
}

/** Reads a window from GeoJSON, TopoJSON or a CSV file of vertices. */
export async function readWindow(input: FileInput, options: ReadWindowOptions = {}): Promise<WindowFile> {
  const names = ['object', 'feature', 'x', 'y', 'ring'] as const;
  checkReadOptions('readWindow', options, [...names, ...csvOptionNames]);
  checkTextOptions(options, names);
  return withFile(input, options, async (file) => {
    const text = decodeText(file);
    const result = await (isJson(text) ? windowOfJson : windowOfCsv)(text, options);
    const { format } = result;
    const lacksObjects = options.object !== undefined && format !== 'topojson';
    if (!lacksObjects && !(options.feature !== undefined && format === 'csv')) return result;
    throw invalidFile(
      `The file has no ${lacksObjects ? 'objects' : 'features'} to choose from: it is ${format}.`,
    );
  });
}
