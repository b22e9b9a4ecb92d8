import type { Raster } from '../../raster/raster.js';
import { type ContourOptions, contours } from '../../render/contours.js';
import { checkNames, invalidOption } from '../../support/options.js';
import { resolveEpsg, wgs84Epsg } from '../georeference.js';
import { encodeLines, type FileBytes } from './bytes.js';
import type { GeoTiffOptions } from './geotiff.js';

export interface WriteContoursOptions extends ContourOptions, GeoTiffOptions {
  /** Added to the properties of every feature, as in `{ type: 'oak' }`. */
  readonly properties?: Readonly<Record<string, string | number>>;
}

/**
 * Contours by level or by enclosed mass, as a GeoJSON FeatureCollection of MultiPolygons. With `epsg` it
 * has a "crs" member, without which GIS programs take any GeoJSON for longitude and latitude.
 */
export function writeContours(raster: Raster, options: WriteContoursOptions): FileBytes {
  checkNames(
    options,
    ['levels', 'mass', 'side', 'winding', 'antimeridian', 'epsg', 'properties'],
    'writeContours',
  );
  const { epsg = wgs84Epsg, properties = {}, ...contourOptions } = options;
  if (typeof properties !== 'object' || properties === null || Array.isArray(properties)) {
    throw invalidOption('properties', "an object such as { type: 'oak' }", properties);
  }
  const collection = contours(raster, contourOptions);
  for (const feature of collection.features) feature.properties = { ...properties, ...feature.properties };
  resolveEpsg(raster.projection && 'lonlat', epsg);
  const crs = { type: 'name', properties: { name: `urn:ogc:def:crs:EPSG::${epsg}` } };
  return encodeLines([JSON.stringify(epsg === wgs84Epsg ? collection : { crs, ...collection })]);
}
