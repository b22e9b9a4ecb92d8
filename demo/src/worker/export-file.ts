import { writeContours, writeCsv, writeEsriAscii, writeGeoTiff, writePng } from 'lambdahat/io';
import { contours } from 'lambdahat/render';
import { type ExportRequest, massShares } from '../protocol.js';
import { rowsWithin } from './dots.js';
import type { Fitted } from './estimate.js';
import type { Loaded } from './load.js';

function pointsShown(loaded: Loaded, { time }: ExportRequest): Loaded['points'] {
  if (!time) return loaded.points;
  const [{ x, y }, rows] = [loaded.points, rowsWithin(loaded, loaded.pattern.extent, time)];
  return { x: Float64Array.from(rows, (i) => x[i]), y: Float64Array.from(rows, (i) => y![i]) };
}

function writeRegions(regions: object, epsg?: number): Uint8Array<ArrayBuffer> {
  const isPlanar = epsg !== undefined && epsg !== 4326;
  const crs = isPlanar ? { type: 'name', properties: { name: `urn:ogc:def:crs:EPSG::${epsg}` } } : undefined;
  return new TextEncoder().encode(JSON.stringify({ crs, ...regions }));
}

/** Exports cover the whole window, whatever is in view. */
export async function exportFile(loaded: Loaded, fitted: Fitted, request: ExportRequest): Promise<Blob> {
  const [{ pattern, epsg }, { quantity, surfaces }] = [loaded, fitted.summary];
  const { format, type, time, scale, text, shows } = request;
  const raster = time ? await fitted.raster(request, {}) : surfaces.find(({ name }) => name === type)!.raster;
  const [low, high] = scale.domain;
  const quarters = [0.25, 0.5, 0.75].map((share) => low + share * (high - low));
  const regions = quantity === 'intensity' ? { mass: massShares } : { levels: quarters };
  const own = fitted.regions?.(type);
  const writers = {
    png: () =>
      writePng(raster, {
        ...scale,
        ...text,
        outline: pattern.outline(),
        points: shows.dots ? pointsShown(loaded, request) : undefined,
        contours:
          shows.lines && raster.values.some((value) => value > 0)
            ? (own ?? contours(raster, regions))
            : undefined,
      }),
    tif: () => writeGeoTiff(raster, { epsg }),
    asc: () => writeEsriAscii(raster),
    csv: () => writeCsv(raster),
    geojson: () => (own ? writeRegions(own, epsg) : writeContours(raster, { ...regions, epsg })),
  } satisfies Record<typeof format, () => Uint8Array>;
  return new Blob([writers[format]()]);
}
