import { describe, LambdahatError } from '../../support/errors.js';
import { systemOfCode } from '../crs/declared-system.js';
import { axisChoices } from '../read/column-names.js';
import { sampleOf } from '../read/csv-layout.js';
import { csvTable, resolveDelimiter } from '../read/csv-table.js';
import { invalidFile } from '../read/file.js';
import type { Cell } from '../read/numbers.js';
import { type Batch, cleanText, isBlank, type Table, withSample } from '../read/table.js';
import type { Text } from '../read/text.js';
import type { Feature, Format, Request, Source } from './source.js';
import { type Geometry, parseWkb } from './wkb.js';
import { parseWkt, wktStart } from './wkt.js';

/** PostGIS writes well-known binary in hexadecimal, and Earth Engine and BigQuery write GeoJSON. */
const hexStart = /^(\\x|0x)?(01[\da-f]{4}00[\da-f]0|00[\da-f]000[\da-f]{4})([\da-f]{2}){16,}$/i;
const geoJsonStart = /^\s*\{.{0,40}"type"\s*:\s*"(Multi)?(Point|Polygon)"|^\s*\{\s*"coordinates"\s*:/;
const sampleLines = 300;

function isGeometry(cell: Cell): boolean {
  return (
    typeof cell === 'string' &&
    (wktStart.test(cell) || hexStart.test(cell.slice(0, 60)) || geoJsonStart.test(cell))
  );
}

function parseGeometry(text: string): Geometry {
  if (geoJsonStart.test(text)) return JSON.parse(text) as Geometry;
  if (!wktStart.test(text))
    return parseWkb(Uint8Array.from(text.match(/[\da-f]{2}(?!x)/gi)!, (pair) => parseInt(pair, 16)));
  const geometries = [...parseWkt(text)];
  return geometries.length === 1 ? geometries[0] : { type: 'GeometryCollection', geometries };
}

/** The column of geometries in the sample, and of the wanted kind if there are several. */
function geometryColumn(rows: Batch['rows'], { geometry }: Request): number | undefined {
  const found = rows
    .slice(0, sampleLines)
    .flatMap((row) =>
      row.flatMap((cell, column) => (isGeometry(cell) ? [{ cell: String(cell), column }] : [])),
    );
  return (found.find(({ cell }) => new RegExp(geometry, 'i').test(cell.slice(0, 80))) ?? found[0])?.column;
}

/** Columns of coordinates come first for points. In a window they would be only the polygons' centres. */
function prefersCoordinates(names: readonly string[], { geometry, axes }: Request): boolean {
  return axes.x !== undefined || (geometry === 'Point' && axisChoices(names, axes).length === 1);
}

/** The table, or its features where a column holds geometries as text. */
export async function sourceOfTable(format: Format, given: Table, request: Request): Promise<Source> {
  if (prefersCoordinates(given.names, request)) return { format, table: given };
  const [table, sample] = await withSample(given);
  const column = geometryColumn(sample, request);
  if (column === undefined) return { format, table };

  const names = table.names.filter((_, at) => at !== column);
  let srid: number | undefined;
  function featureOf(row: readonly Cell[], line: number): Feature {
    const place = `The geometry on line ${line}, column ${describe(table.names[column!])},`;
    const cell = row[column!];
    // A point that cannot be read is left out and counted. Nothing would show a gap in a window.
    if (request.geometry === 'Polygon' && !isGeometry(cell) && cleanText(cell)) {
      throw invalidFile(`${place} is ${describe(cell)}, which is neither WKT, WKB nor GeoJSON.`);
    }
    let geometry: Geometry | null;
    try {
      geometry = isGeometry(cell) ? parseGeometry(cell as string) : null;
    } catch (error) {
      throw error instanceof LambdahatError
        ? error
        : invalidFile(`${place} cannot be read: ${(error as Error).message || 'it breaks off'}.`, error);
    }
    if (geometry?.srid && (srid ??= geometry.srid) !== geometry.srid) {
      throw invalidFile(`${place} is in EPSG:${geometry.srid}, but those before it are in EPSG:${srid}.`);
    }
    const properties: Record<string, Cell> = {};
    table.names.forEach((name, at) => at !== column && (properties[name] = row[at]));
    return { type: 'Feature', geometry, properties, line };
  }
  async function* batches(): AsyncGenerator<Feature[]> {
    for await (const { rows, places } of table.batches)
      yield rows.flatMap((row, at) => (isBlank(row) ? [] : [featureOf(row, places[at])]));
  }
  return {
    format,
    features: { names, batches: batches(), origin: table },
    system: () => (srid ? systemOfCode(srid) : {}),
  };
}

/** The delimiter, and the name above the geometries, by which the header of a table without numbers is found. */
function geometryLayout({ head }: Text, request: Request): { x: string; delimiter: string } | undefined {
  const lines = head.split('\n', sampleLines);
  const { delimiter: given } = request.axes;
  const tried = given === undefined ? ['\t', ';', '|', ','] : [resolveDelimiter(given)];
  const layouts = tried.flatMap((delimiter) => {
    // A long geometry may be cut short by the end of the head, with its quote still open.
    const rows = sampleOf(lines, delimiter).rows.map((row) => row.map((cell) => cell.replace(/^"/, '')));
    const column = geometryColumn(rows, request) ?? NaN;
    const above = rows.slice(
      0,
      Math.max(
        0,
        rows.findIndex((row) => isGeometry(row[column])),
      ),
    );
    const width = Math.max(...above.map((row) => row.filter(cleanText).length));
    const names = above.find((row) => row.filter(cleanText).length === width)?.map(cleanText);
    return names?.[column] ? [{ names, x: names[column], delimiter }] : [];
  });
  const [layout] = layouts.sort((a, b) => b.names.length - a.names.length);
  return layout && !prefersCoordinates(layout.names, request) ? layout : undefined;
}

export async function openCsv(
  format: Format,
  text: Text,
  request: Request,
  adjust = (table: Table): Table => table,
): Promise<Source> {
  const layout = geometryLayout(text, request);
  const { axes } = request;
  const table = adjust(
    csvTable(text, layout ? { ...axes, ...layout, dimension: 1, hasLongLines: true } : axes),
  );
  return layout ? sourceOfTable(format, table, request) : { format, table };
}
