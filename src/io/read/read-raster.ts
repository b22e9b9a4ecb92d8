import type { Raster } from '../../raster/raster.js';
import { coordinateMismatch, describe, type Warning } from '../../support/errors.js';
import { checkNames, oneOf, wholeNumber } from '../../support/options.js';
import { Pacer } from '../../support/pacer.js';
import { checkDestination, type Destination, systemToReach } from '../crs/converter.js';
import { type DeclaredSystem, systemOfDefinition } from '../crs/declared-system.js';
import { matchRaster } from '../crs/match-raster.js';
import { unknownSystemWarning } from '../crs/system-warnings.js';
import { checkWrappers } from '../formats/open-source.js';
import { binaryFormat } from '../formats/signatures.js';
import { degreesOfWebMercator, webMercatorEpsg } from '../georeference.js';
import {
  allBytes,
  checkReadOptions,
  type FileInput,
  invalidFile,
  type OpenFile,
  readBytes,
  type ReadOptions,
  withFile,
} from './file.js';
import { readEsriAscii } from './read-esri-ascii.js';
import { readGeoTiff } from './read-geotiff.js';
import type { CoordinateSystem } from './table.js';
import { decodeText } from './text.js';

export interface ReadRasterOptions extends ReadOptions {
  /** The band to take, from 1, where a GeoTIFF has several. */
  readonly band?: number;
  /** Those of the pattern that the raster is for. By default a GeoTIFF's own, and 'planar' for ESRI ASCII. */
  readonly coordinates?: 'planar' | 'lonlat';
  /** In place of `coordinates`: resamples the raster over the pattern's extent, where it is in another system. */
  readonly into?: Destination;
  /** The .prj file that lies beside a raster which names no system itself. */
  readonly sidecars?: { readonly prj?: FileInput };
}

export interface RasterFile extends Raster {
  /** The code that a GeoTIFF gives for its coordinate system. */
  epsg?: number;
  /** Present where the option `into` gave cause for any. */
  warnings?: Warning[];
}

async function rasterIn(
  file: OpenFile,
  options: ReadRasterOptions,
  wrappers = 0,
): Promise<Raster & CoordinateSystem> {
  checkWrappers(wrappers);
  const { band, encoding, signal } = options;
  const inner = (blocks: FileInput): ReturnType<typeof rasterIn> =>
    withFile(blocks, { encoding, signal }, (each) => rasterIn(each, options, wrappers + 1));
  const format = binaryFormat(file);
  if (format === 'tiff') return readGeoTiff(file, band);
  if (format === 'gzip') return inner((await import('../formats/inflate.js')).gunzip(file.blocks));
  if (format === 'zip') {
    const [{ zipMembers }, { rasterMember }] = await Promise.all([
      import('../formats/zip.js'),
      import('../formats/archive.js'),
    ]);
    return inner(rasterMember(zipMembers(await allBytes(file.blocks))).open());
  }
  if (format) {
    const name = {
      shapefile: 'a shapefile',
      sqlite: 'a GeoPackage or other database',
      parquet: 'in Parquet format',
    }[format];
    throw invalidFile(`The file is ${name}. Convert it to GeoTIFF, with gdal_rasterize or gdal_translate.`);
  }
  if (band !== undefined && band > 1) throw invalidFile('Only a GeoTIFF can have more than one band.');
  return readEsriAscii(decodeText(file));
}

async function systemOfRaster(
  { coordinates, epsg }: CoordinateSystem,
  { sidecars, signal }: ReadRasterOptions,
): Promise<DeclaredSystem> {
  if (epsg) return { coordinates, epsg, crs: `EPSG:${epsg}` };
  const text = sidecars?.prj ? new TextDecoder().decode(await readBytes(sidecars.prj, signal)) : '';
  return { coordinates, ...(await systemOfDefinition(text.trim())) };
}

/** The raster with its own cells, as a pattern with the coordinates that are `asked` for takes it. */
function inPlace(raster: RasterFile, own: DeclaredSystem, asked?: 'planar' | 'lonlat'): RasterFile {
  const { extent, height } = raster;
  const [[, ymin, , ymax], { epsg }] = [extent, own];
  if (asked === 'planar') return raster;
  if (epsg === webMercatorEpsg)
    return { ...raster, extent: degreesOfWebMercator(extent), projection: 'mercator' };
  if ((asked ?? own.coordinates) !== 'lonlat') return raster;
  // A global grid whose cell centres lie on the poles reaches a little past them.
  const reach = 90 + (ymax - ymin) / height;
  if (own.coordinates !== 'planar' && ymin >= -reach && ymax <= reach)
    return { ...raster, projection: 'lonlat' };
  throw coordinateMismatch(
    `The raster is projected${epsg ? ` (EPSG:${epsg})` : ''}, not in longitude and latitude. ` +
      `Convert it, for instance with gdalwarp -t_srs EPSG:4326.`,
  );
}

/** Reads a covariate from a GeoTIFF or an ESRI ASCII grid. Cells with no data become NaN. */
export async function readRaster(input: FileInput, options: ReadRasterOptions = {}): Promise<RasterFile> {
  checkReadOptions('readRaster', options, ['band', 'coordinates', 'into', 'sidecars']);
  if (options.sidecars !== undefined) checkNames(options.sidecars, ['prj'], 'sidecars');
  const into = options.into === undefined ? undefined : await checkDestination(options.into);
  const { band, coordinates: asked } = options;
  if (band !== undefined) wholeNumber('band', band, 1);
  if (asked !== undefined) oneOf('coordinates', asked, ['planar', 'lonlat']);
  const { coordinates, ...raster } = await withFile(input, options, (file) => rasterIn(file, options));
  const { extent } = raster;
  const [xmin, ymin, xmax, ymax] = extent;
  if (!(xmax > xmin && ymax > ymin && extent.every(Number.isFinite))) {
    throw invalidFile(`The raster's extent, ${describe(extent)}, has no finite area.`);
  }

  const own = await systemOfRaster({ coordinates, epsg: raster.epsg }, options);
  if (!into) return inPlace(raster, own, asked);

  // Patterns in degrees take Web Mercator's rows as they are.
  const suits = own.epsg === webMercatorEpsg && into.coordinates === 'lonlat';
  const target = suits ? undefined : systemToReach(own, into);
  const pacer = new Pacer(options.signal);
  const converted = target && (await matchRaster(raster, [own, target], options.into!.extent, pacer));
  const file = converted ?? inPlace(raster, own, into.coordinates);
  if (target) return { ...file, epsg: target.epsg };
  const isInDoubt = into.crs && !own.crs && own.coordinates === 'planar';
  return isInDoubt ? { ...file, warnings: [unknownSystemWarning('file')] } : file;
}
