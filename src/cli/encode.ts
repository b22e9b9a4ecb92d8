import type { PointPattern, Raster, Warning } from '../index.js';
import { encodeLines } from '../io/write/bytes.js';
import { valueHeaders } from '../io/write/csv.js';
import { cellCentres } from '../raster/cells.js';
import type { Columns, Command, Context, Outcome, OutputMap } from './command.js';
import type { Output } from './outputs.js';
import { drawPng, drawSvg } from './picture.js';
import * as io from '../io/index.js';

/** A finished run, with the maps that are to be written. */
export interface Product extends Omit<Outcome, 'maps'> {
  readonly maps: readonly (readonly [name: string, map: OutputMap])[];
  readonly context: Context;
  readonly contours: Command['contours'];
  readonly leadsWithFirst: Command['leadsWithFirst'];
  readonly epsg?: number;
  /** The points file. */
  readonly source?: string;
  readonly title?: string;
  readonly subtitle: string;
  /** The report's warnings, to which writing a file may add. */
  readonly warnings: Warning[];
}

/** Coordinates under the names by which they would be found again. */
export function positionColumns({ x, y, z }: Partial<Columns>, coordinates: string): Columns {
  if (coordinates === 'lonlat') return { longitude: x!, latitude: y! };
  return { x: x!, ...(y && { y }), ...(z && { z }) };
}

function csvOf({ csv, maps, context: { places, pattern } }: Product): Uint8Array {
  if (csv) return io.writeTable(csv);
  const data = maps.map(([name, map]) => [name, map.data] as const);
  if (!places && pattern.dimension > 1)
    return io.writeCsv(Object.fromEntries(data) as Record<string, Raster>);
  const at = places ? (places.at ?? pattern.columns()) : { x: cellCentres(data[0][1] as Raster).x };
  const positions = positionColumns(at as Partial<Columns>, pattern.coordinates);
  const headers = valueHeaders(
    Object.keys(positions),
    data.map(([name]) => name),
  );
  const columns = data.map(([, values], k) => [headers[k], 'extent' in values ? values.values : values]);
  return io.writeTable({ ...positions, ...Object.fromEntries(columns) });
}

/** What a map is of, where that is a type, or a type in a period. */
function contourLabels(name: string, { types = [], periods = [] }: PointPattern): Record<string, string> {
  if (types.includes(name)) return { type: name };
  for (const type of types) {
    const period = periods.find((each) => name === `${type} in ${each}`);
    if (period !== undefined) return { type, period };
  }
  return {};
}

function contoursOf({ maps: [[name, map]], context, contours, epsg }: Product): Uint8Array {
  const { mass, levels } = context.values;
  const raster = map.data as Raster;
  const label = raster.projection === 'mercator' ? undefined : epsg;
  if (mass ?? levels ?? !map.regions) {
    const properties = contourLabels(name, context.pattern);
    return io.writeContours(raster, {
      ...((mass ?? levels) ? { mass, levels } : contours),
      epsg: label,
      properties,
    });
  }
  const files = map.regions!.map(([of, options]) =>
    JSON.parse(new TextDecoder().decode(io.writeContours(of, { ...options, epsg: label }))),
  );
  return encodeLines([JSON.stringify({ ...files[0], features: files.flatMap(({ features }) => features) })]);
}

export function encode(format: Output['format'], product: Product): Uint8Array {
  const { maps, epsg } = product;
  const rasters = maps.map(([name, { data }]) => [name, data as Raster] as const);
  switch (format) {
    case 'csv':
      return csvOf(product);
    case 'curve':
      return io.writeTable(product.curve!);
    case 'geotiff':
      return io.writeGeoTiff(Object.fromEntries(rasters), { epsg });
    case 'ascii':
      return io.writeEsriAscii(rasters[0][1]);
    case 'contours':
      return contoursOf(product);
    case 'png':
      return drawPng(product);
    case 'svg':
      return drawSvg(product);
  }
}
