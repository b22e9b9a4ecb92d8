import { describe } from '../../support/errors.js';
import { type DeclaredSystem, systemOfCode, systemOfDefinition } from '../crs/declared-system.js';
import { invalidFile } from '../read/file.js';
import { sourceOfRecords } from './records.js';
import { convertAdvice } from './signatures.js';
import {
  chooseTable,
  eachUnlessDamaged,
  type Feature,
  inBatches,
  type Request,
  sameName,
  type Source,
  unlessDamaged,
} from './source.js';
import { openSqlite, type SqlRow, type SqlValue } from './sqlite.js';
import { type Geometry, parseWkb } from './wkb.js';

const noun = 'GeoPackage';
/** The length of the box in front of a geometry, by bits 1 to 3 of its flags (OGC 12-128, clause 2.1.3). */
const envelopeBytes = [0, 32, 48, 48, 64];
const emptyFlag = 0x10;

function geometryOf(blob: SqlValue): Geometry | null {
  if (blob === null) return null;
  const envelope =
    blob instanceof Uint8Array && blob[0] === 0x47 ? envelopeBytes[(blob[3] >> 1) & 7] : undefined;
  if (envelope === undefined) throw new Error('a geometry has no header');
  return (blob as Uint8Array)[3] & emptyFlag ? null : parseWkb((blob as Uint8Array).subarray(8 + envelope));
}

async function systemOf(row?: SqlRow): Promise<DeclaredSystem> {
  // GDAL gives layers without a system the id 0, "undefined geographic", whatever their numbers are.
  if (!row || !(Number(row.srs_id) > 0) || /^undefined/i.test(String(row.srs_name))) return {};
  if (/^EPSG$/i.test(String(row.organization)))
    return systemOfCode(Number(row.organization_coordsys_id), String(row.definition));
  return systemOfDefinition(String(row.definition === 'undefined' ? row.definition_12_063 : row.definition));
}

export async function openGeoPackage(bytes: Uint8Array, request: Request): Promise<Source> {
  const tableNamed = unlessDamaged(noun, () => openSqlite(bytes));
  const [contents, geometryColumns, systems] = ['contents', 'geometry_columns', 'spatial_ref_sys'].map(
    (name) => unlessDamaged(noun, () => [...(tableNamed(`gpkg_${name}`)?.rows() ?? [])]),
  );
  if (systems.length === 0) {
    throw invalidFile(
      `The file is an SQLite database, such as SpatiaLite or MBTiles, but no GeoPackage. ${convertAdvice}.`,
    );
  }
  const layers = contents
    .filter(({ data_type: type }) => /features|attributes|aspatial/.test(String(type)))
    .map(({ table_name }) => {
      const name = String(table_name);
      return { name, column: geometryColumns.find((each) => sameName(String(each.table_name), name)) };
    });
  if (layers.length === 0)
    throw invalidFile(
      'The GeoPackage has no features. Convert a raster in it to GeoTIFF with gdal_translate.',
    );
  const ofType = (pattern: RegExp): typeof layers =>
    layers.filter(({ column }) => pattern.test(String(column?.geometry_type_name)));
  const exact = ofType(request.geometry === 'Point' ? /POINT/i : /POLYGON|SURFACE/i);
  const { name, column } = chooseTable(
    'layer',
    layers,
    exact.length > 0 ? exact : ofType(/GEOM/i),
    request.table,
  );
  const table = unlessDamaged(noun, () => tableNamed(name));
  if (!table)
    throw invalidFile(`The layer ${describe(name)} is a view, or is missing. Save it as a layer of its own.`);
  if (!column)
    return sourceOfRecords(
      'geopackage',
      inBatches(eachUnlessDamaged(noun, table.rows())),
      request,
      table.columns,
    );

  const key = table.columns.find((each) => sameName(each, String(column.column_name))) ?? '';
  const system = await systemOf(systems.find(({ srs_id }) => srs_id === column.srs_id));
  function* features(): Generator<Feature> {
    for (const properties of table!.rows())
      yield { type: 'Feature', geometry: geometryOf(properties[key]), properties };
  }
  const batches = inBatches(eachUnlessDamaged(noun, features()));
  return {
    format: 'geopackage',
    features: { names: table.columns.filter((each) => each !== key), batches },
    system: () => system,
  };
}
