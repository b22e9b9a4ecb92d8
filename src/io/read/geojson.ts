import { forEachGeometry, type GeoJson, noGeometry } from '../../geometry/geojson.js';
import { describe } from '../../support/errors.js';
import { type DeclaredSystem, systemOfEsriName, systemOfName } from '../crs/declared-system.js';
import { invalidFile } from './file.js';
import { isObject, type JsonObject } from './json.js';

/** In the order of their codes in OGC Simple Features, from 1. The later codes are curves and surfaces. */
export const geometryTypes = [
  'Point',
  'LineString',
  'Polygon',
  'MultiPoint',
  'MultiLineString',
  'MultiPolygon',
  'GeometryCollection',
];

export function listAt(value: unknown, name: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw invalidFile(`The ${name} must be an array, but found ${describe(value)}.`);
}

/** The plain geometries in a file's feature, whose `number` counts from 1. */
export function geometriesOf(feature: unknown, number: number): GeoJson[] {
  const geometries: GeoJson[] = [];
  forEachGeometry(feature, (geometry) => {
    if (geometry === noGeometry) return;
    // A collection is visited only where its members are no list.
    const isPlain = geometry.type !== 'GeometryCollection' && geometryTypes.includes(geometry.type as string);
    if (isPlain) return void geometries.push(geometry);
    const fault = `has the "type" ${describe(geometry.type)}, where GeoJSON has a Feature or a geometry`;
    throw invalidFile(`Feature ${number} ${isObject(geometry) ? fault : 'is not a GeoJSON object'}.`);
  });
  return geometries;
}

/** A document that is a single feature or geometry, as a list of one. A collection's have gone before. */
export function loneFeature(document: JsonObject): unknown[] {
  if (document.type !== 'FeatureCollection' && !('features' in document)) return [document];
  return listAt(document.features, '"features" of a FeatureCollection');
}

export function propertiesOf(feature: unknown): JsonObject {
  return isObject(feature) && isObject(feature.properties) ? feature.properties : {};
}

/** Reads the "crs" member that RFC 7946 dropped, but that GDAL and QGIS still write for projected data. */
export function declaredSystem(document: JsonObject): DeclaredSystem {
  const { name, code } = propertiesOf(document.crs);
  const text = typeof name === 'string' ? name : typeof code === 'number' ? String(code) : '';
  return systemOfName(text) ?? systemOfEsriName(text);
}
