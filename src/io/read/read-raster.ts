import type { Raster } from '../../raster/raster.js';
import { coordinateMismatch, describe } from '../../support/errors.js';
import { oneOf, wholeNumber } from '../../support/options.js';
import { degreesOfWebMercator, webMercatorEpsg } from '../georeference.js';
import { checkReadOptions, type FileInput, invalidFile, type ReadOptions, withFile } from './file.js';
import { readEsriAscii } from './read-esri-ascii.js';
import { readGeoTiff } from './read-geotiff.js';
import type { CoordinateSystem } from './table.js';
import { decodeText, isTiff } from './text.js';

export interface ReadRasterOptions extends ReadOptions {
  /** The band to take, from 1, where a GeoTIFF has several. */
  readonly band?: number;
  /** Those of the pattern that the raster is for. By default a GeoTIFF's own, and 'planar' for ESRI ASCII. */
  readonly coordinates?: 'planar' | 'lonlat';
}

export interface RasterFile extends Raster {
  /** The code that a GeoTIFF gives for its coordinate system. */
  epsg?: number;
}

/** Reads a covariate from a GeoTIFF or an ESRI ASCII grid. Cells with no data become NaN. */
export async function readRaster(input: FileInput, options: ReadRasterOptions = {}): Promise<RasterFile> {
  checkReadOptions('readRaster', options, ['band', 'coordinates']);
  const { band, coordinates: asked } = options;
  if (band !== undefined) wholeNumber('band', band, 1);
  if (asked !== undefined) oneOf('coordinates', asked, ['planar', 'lonlat']);
  const { coordinates: own, ...raster } = await withFile<Raster & CoordinateSystem>(
    input,
    options,
    (file) => {
      if (isTiff(file)) return readGeoTiff(file, band);
      if (band !== undefined && band > 1) throw invalidFile('Only a GeoTIFF can have more than one band.');
      return readEsriAscii(decodeText(file));
    },
  );
  const { extent, epsg } = raster;
  const [xmin, ymin, xmax, ymax] = extent;
  if (!(xmax > xmin && ymax > ymin && extent.every(Number.isFinite))) {
    throw invalidFile(`The raster's extent, ${describe(extent)}, has no finite area.`);
  }

  if (asked === 'planar') return raster;
  if (epsg === webMercatorEpsg)
    return { ...raster, extent: degreesOfWebMercator(extent), projection: 'mercator' };
  if ((asked ?? own) !== 'lonlat') return raster;
  // A global grid whose cell centres lie on the poles reaches a little past them.
  const reach = 90 + (ymax - ymin) / raster.height;
  if (own !== 'planar' && ymin >= -reach && ymax <= reach) return { ...raster, projection: 'lonlat' };
  throw coordinateMismatch(
    `The raster is projected${epsg ? ` (EPSG:${epsg})` : ''}, not in longitude and latitude. ` +
      `Convert it, for instance with gdalwarp -t_srs EPSG:4326.`,
  );
}
