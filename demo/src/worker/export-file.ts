import { writeContours, writeCsv, writeEsriAscii, writeGeoTiff, writePng } from 'lambdahat/io';
import { contours } from 'lambdahat/render';
import type { ExportRequest } from '../protocol.js';
import { massShares } from './estimate.js';
import type { Loaded } from './load.js';

export function exportFile({ pattern, epsg }: Loaded, request: ExportRequest): Blob {
  const { format, quantity, raster, scale, text, shows } = request;
  const [low, high] = scale.domain;
  const quarters = [0.25, 0.5, 0.75].map((share) => low + share * (high - low));
  const regions = quantity === 'intensity' ? { mass: massShares } : { levels: quarters };
  const writers = {
    png: () =>
      writePng(raster, {
        ...scale,
        ...text,
        outline: pattern.outline(),
        points: shows.dots ? pattern.columns() : undefined,
        contours: shows.lines ? contours(raster, regions) : undefined,
      }),
    tif: () => writeGeoTiff(raster, { epsg }),
    asc: () => writeEsriAscii(raster),
    csv: () => writeCsv(raster),
    geojson: () => writeContours(raster, { ...regions, epsg }),
  } satisfies Record<typeof format, () => Uint8Array>;
  return new Blob([writers[format]()]);
}
