import type { PointPattern, Raster, Warning } from '../index.js';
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

export function encode(format: Output['format'], product: Product): Uint8Array {
  const { maps, context, epsg } = product;
  const { mass, levels } = context.values;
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
    case 'contours': {
      const [[name, raster]] = rasters;
      const levelOptions = (mass ?? levels) ? { mass, levels } : product.contours;
      const label = raster.projection === 'mercator' ? undefined : epsg;
      const properties = contourLabels(name, context.pattern);
      return io.writeContours(raster, { ...levelOptions, epsg: label, properties });
    }
    case 'png':
      return drawPng(product);
    case 'svg':
      return drawSvg(product);
  }
}
