import type { DeclaredSystem } from '../crs/declared-system.js';
import { axisChoices } from '../read/column-names.js';
import { invalidFile, prepend } from '../read/file.js';
import { declaredSystem, geometriesOf, geometryTypes, loneFeature, propertiesOf } from '../read/geojson.js';
import { isObject, type JsonObject } from '../read/json.js';
import type { Text } from '../read/text.js';
import { jsonValues } from './json-values.js';
import { sourceOfRecords } from './records.js';
import { chooseTable, type Feature, inBatches, type Request, type Source } from './source.js';

const deepestField = 4;

const isGeometry = (value: unknown): boolean =>
  isObject(value) &&
  geometryTypes.includes(value.type as string) &&
  Array.isArray(value.coordinates ?? value.geometries);
const isGeoJson = (value: unknown): value is JsonObject =>
  isGeometry(value) ||
  (isObject(value) &&
    ((value.type === 'Feature' && 'geometry' in value) || value.type === 'FeatureCollection'));

/** Nested fields get names such as "location.lat". A geometry stays whole, as text. */
function flattened(value: object, prefix = '', depth = 0, into: Record<string, unknown> = {}): JsonObject {
  for (const [key, field] of Object.entries(value)) {
    const name = prefix + (Array.isArray(value) ? +key + 1 : key);
    if (isGeometry(field)) into[name] = JSON.stringify({ type: field.type, coordinates: field.coordinates });
    else if (typeof field !== 'object' || field === null) into[name] = field;
    else if (depth < deepestField && !(field.length > 3)) flattened(field, `${name}.`, depth + 1, into);
  }
  return into;
}

function recordsOfColumns(columns: [string, object][]): JsonObject[] {
  const keys = new Set(columns.flatMap(([, column]) => Object.keys(column)));
  return [...keys].map((key) =>
    Object.fromEntries(columns.map(([name, column]) => [name, (column as JsonObject)[key]])),
  );
}

function underHeader(names: readonly unknown[], row: unknown): JsonObject {
  return Object.fromEntries(names.map((name, at) => [name, Array.isArray(row) ? row[at] : undefined]));
}

/** The records in a file's one object: in a list under any name, or as pandas and R arrange a data frame. */
function unwrapped(document: JsonObject, request: Request, depth = 0): unknown[] {
  const { columns, data } = document;
  if (Array.isArray(columns) && Array.isArray(data) && Array.isArray(data[0]))
    return data.map((row) => underHeader(columns, row));
  const entries = Object.entries(document);
  const lists = entries.flatMap(([name, list]) =>
    Array.isArray(list) && isObject(list[0]) ? [{ name, list }] : [],
  );
  if (lists.length > 0)
    return chooseTable(
      'list',
      lists,
      lists.filter(({ list }) => list.length > 1),
      request.table,
    ).list;
  if (entries.length > 1 && entries.every(([, value]) => typeof value === 'object' && value !== null)) {
    // pandas keys the rows by their numbers: within each column by default, or else outermost.
    const hasAxes = (value: unknown): boolean =>
      axisChoices(Object.keys(value as object), request.axes).length > 0;
    const isKeyedById = entries.length > 2 && hasAxes(entries[0][1]) && !hasAxes(document);
    const byRow = isKeyedById || entries.every(([key]) => /^\d+$/.test(key));
    return byRow ? Object.values(document) : recordsOfColumns(entries as [string, object][]);
  }
  const inner = entries.map(([, value]) => value).filter(isObject);
  const nested = inner.length === 1 && depth < deepestField ? unwrapped(inner[0], request, depth + 1) : [];
  return nested.length > 1 ? nested : [document];
}

function sourceOfFeatures(values: AsyncIterable<unknown[]>): Source {
  let [count, system]: [number, DeclaredSystem] = [0, {}];
  function featuresOf(value: unknown): Feature[] {
    if (isObject(value) && value.crs) system = declaredSystem(value);
    return (isObject(value) ? loneFeature(value) : [value]).map((item) => {
      const geometry = { type: 'GeometryCollection', geometries: geometriesOf(item, ++count) };
      return {
        type: 'Feature',
        id: isObject(item) ? item.id : undefined,
        geometry,
        properties: propertiesOf(item),
      };
    });
  }
  async function* batches(): AsyncGenerator<Feature[]> {
    for await (const batch of values) yield batch.flatMap(featuresOf);
  }
  return { format: 'geojson', features: { batches: batches() }, system: () => system };
}

/** Reads an array of records or features, JSON Lines, a GeoJSON sequence, or an object that wraps records. */
export async function openJsonRecords(text: Text, request: Request): Promise<Source> {
  // Lines that are each an array of cells also begin with a bracket.
  const inArray = /^\s*\[\s*([[{\]]|null)/.test(text.head);
  const rest = jsonValues(text.blocks, inArray);
  const first: unknown[] = (await rest.next()).value ?? [];
  for (const value of (first.length === 1 && (await rest.next()).value) || []) first.push(value);
  if (first.length === 0) throw invalidFile('The file has no records.');
  const [sample] = first.filter(Boolean);
  if (isGeoJson(sample)) return sourceOfFeatures(prepend(first, rest));

  const isDocument = !inArray && first.length === 1 && isObject(sample);
  const values = isDocument ? unwrapped(sample, request) : first;
  if (isGeoJson(values[0])) return sourceOfFeatures(prepend(values, rest));
  const [top] = values;
  const isRows = Array.isArray(top);
  const header =
    isRows && top.every((cell) => typeof cell === 'string' && Number.isNaN(+cell))
      ? (values.shift() as string[])
      : undefined;
  // Bare pairs and triples are positions.
  const names = header ?? (isRows && top.length <= 3 ? ['x', 'y', 'z'].slice(0, top.length) : undefined);
  const recordOf = (value: unknown): JsonObject =>
    names ? underHeader(names, value) : flattened(Object(value));
  async function* records(): AsyncGenerator<JsonObject[]> {
    for (const batch of inBatches(values)) yield batch.map(recordOf);
    for await (const batch of rest) yield batch.map(recordOf);
  }
  return sourceOfRecords('json', records(), request);
}
