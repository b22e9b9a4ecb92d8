import { forEachGeometry, type GeoJson, noGeometry } from '../../geometry/geojson.js';
import { describe } from '../../support/errors.js';
import { isGeographicEpsg } from '../georeference.js';
import { invalidFile } from './file.js';
import { isObject, type JsonObject } from './json.js';
import type { CoordinateSystem } from './table.js';

const geometryTypes = ['Point', 'MultiPoint', 'LineString', 'MultiLineString', 'Polygon', 'MultiPolygon'];

export function listAt(value: unknown, name: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw invalidFile(`The ${name} must be an array, but found ${describe(value)}.`);
}

/** The plain geometries in a file's feature, whose `number` counts from 1. */
export function geometriesOf(feature: unknown, number: number): GeoJson[] {
  const geometries: GeoJson[] = [];
  forEachGeometry(feature, (geometry) => {
    if (geometry === noGeometry) return;
    if (geometryTypes.includes(geometry.type as string)) return void geometries.push(geometry);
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
export function declaredSystem(document: JsonObject): CoordinateSystem {
  const { name } = propertiesOf(document.crs);
  if (typeof name !== 'string') return {};
  if (/CRS:?(84|83|27)$/i.test(name)) return { coordinates: 'lonlat' };
  const epsg = Number(/EPSG.*[:/](\d{4,5})$/i.exec(name.slice(-80))?.[1]);
  return epsg ? { coordinates: isGeographicEpsg(epsg) ? 'lonlat' : 'planar', epsg } : {};
}
