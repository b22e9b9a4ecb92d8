import type { GeoTIFF, GeoTIFFImage } from 'geotiff';
import type { Extent } from '../../geometry/extent.js';
import type { Raster } from '../../raster/raster.js';
import { counted, LambdahatError } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { askFor, worded } from '../../support/wording.js';
import { allBytes, invalidFile, type OpenFile } from './file.js';
import type { CoordinateSystem } from './table.js';
import { boundedDecoders } from './tiff-decoders.js';

interface Placement {
  readonly extent: Extent;
  readonly northUp: boolean;
}

/** Values of GeoTIFF's keys, from the OGC standard. */
const [projectedModel, geographicModel, pixelIsPoint, userDefined] = [1, 2, 2, 32767];
/** From TIFF 6.0: the kinds of extra sample that are alpha, and the type of a mask at full size. */
const [alphaKinds, maskSubfile] = [[1, 2], 4];
/** A file has an image and a mask for each overview. */
const mostImages = 64;

async function placementOf(image: GeoTIFFImage): Promise<Placement> {
  const [matrix, tie, scale] = await Promise.all(
    (['ModelTransformation', 'ModelTiepoint', 'ModelPixelScale'] as const).map(
      (tag) => image.fileDirectory.loadValue(tag) as Promise<ArrayLike<number> | undefined>,
    ),
  );
  let [x, y, dx, dy] = [NaN, NaN, NaN, NaN];
  if (tie && scale) {
    [dx, dy] = [scale[0], -scale[1]];
    [x, y] = [tie[3] - tie[0] * dx, tie[4] - tie[1] * dy];
  } else if (matrix && matrix[1] === 0 && matrix[4] === 0) {
    [x, y, dx, dy] = [matrix[3], matrix[7], matrix[0], matrix[5]];
  }
  if (!(dx > 0)) {
    throw invalidFile(
      'The TIFF has no place on a map, or is rotated. Write an upright GeoTIFF with gdalwarp.',
    );
  }
  if (image.getGeoKeys()?.GTRasterTypeGeoKey === pixelIsPoint) [x, y] = [x - dx / 2, y - dy / 2];
  const farY = y + dy * image.getHeight();
  return { extent: [x, Math.min(y, farY), x + dx * image.getWidth(), Math.max(y, farY)], northUp: dy < 0 };
}

function systemOf(image: GeoTIFFImage): CoordinateSystem {
  const { GTModelTypeGeoKey: model, GeographicTypeGeoKey, ProjectedCSTypeGeoKey } = image.getGeoKeys() ?? {};
  if (model !== projectedModel && model !== geographicModel) return {};
  const epsg: unknown = model === geographicModel ? GeographicTypeGeoKey : ProjectedCSTypeGeoKey;
  return {
    coordinates: model === geographicModel ? 'lonlat' : 'planar',
    ...(typeof epsg === 'number' && epsg !== userDefined && { epsg }),
  };
}

/** One band as the file stores it. Blocks that a sparse file leaves out hold the no-data value, or Infinity. */
async function readBand(image: GeoTIFFImage, sample: number): Promise<ArrayLike<number>> {
  const { fileDirectory: tags, littleEndian, isTiled, planarConfiguration } = image;
  if (!littleEndian && (await tags.loadValue('Predictor')) === 2 && image.getBitsPerSample() > 8) {
    // geotiff.js would add up the differences with their bytes the wrong way round.
    throw new Error('big-endian with a predictor');
  }
  const [blockWidth, blockHeight] = [image.getTileWidth(), image.getTileHeight()];
  const blocks = Math.ceil(image.getWidth() / blockWidth) * Math.ceil(image.getHeight() / blockHeight);
  const offsets = await tags.loadValue(isTiled ? 'TileOffsets' : 'StripOffsets');
  if (!offsets || offsets.length < blocks) throw new Error('blocks are missing');
  const cellBytes = planarConfiguration === 2 ? image.getSampleByteSize(sample) : image.getBytesPerPixel();
  const pool = await boundedDecoders(tags.getValue('Compression') ?? 1, blockWidth * blockHeight * cellBytes);
  // It would also fill the blocks that are left out with 0 where the no-data value is NaN.
  if (Number.isNaN(image.getGDALNoData())) image.getGDALNoData = () => Infinity;
  return (await image.readRasters({ samples: [sample], pool }))[0];
}

/** The sample that says how opaque each cell is, or -1. The extra samples come last. */
async function alphaSample(image: GeoTIFFImage): Promise<number> {
  const extras = Array.from((await image.fileDirectory.loadValue('ExtraSamples')) ?? []);
  const at = extras.findIndex((kind) => alphaKinds.includes(kind));
  return at < 0 ? -1 : image.getSamplesPerPixel() - extras.length + at;
}

/** GDAL keeps a mask as a further image of the same size, with 0 where there are no data. */
async function readMask(
  tiff: GeoTIFF,
  image: GeoTIFFImage,
  sample: number,
): Promise<ArrayLike<number> | undefined> {
  for (let index = 1; index < mostImages; index++) {
    // Counting the images first would never end where they form a loop.
    const other = await tiff.getImage(index).catch(() => undefined);
    if (!other) break;
    const isMask = (await other.fileDirectory.loadValue('NewSubfileType')) === maskSubfile;
    if (!isMask || other.getWidth() !== image.getWidth() || other.getHeight() !== image.getHeight()) continue;
    checkLimit('cells', other.getTileWidth() * other.getTileHeight(), 'Write the raster with smaller tiles.');
    return readBand(other, other.getSamplesPerPixel() > 1 ? sample : 0);
  }
  return undefined;
}

async function readImage(tiff: GeoTIFF, image: GeoTIFFImage, band?: number): Promise<Raster> {
  const [width, height, bands] = [image.getWidth(), image.getHeight(), image.getSamplesPerPixel()];
  const tile = image.getTileWidth() * image.getTileHeight();
  if (!(width * height > 0 && tile > 0)) throw invalidFile('The GeoTIFF is damaged: it has no cells.');
  checkLimit('cells', Math.max(width * height, tile), 'Crop the raster to the window, or coarsen it.');
  const alpha = await alphaSample(image);
  if (band === undefined ? bands > (alpha === 1 ? 2 : 1) : band > bands) {
    throw invalidFile(
      worded`The GeoTIFF has ${counted(bands, 'band')}. Choose one, from 1, with ${askFor('band')}.`,
    );
  }
  const { extent, northUp } = await placementOf(image);
  const sample = (band ?? 1) - 1;
  const stored = await readBand(image, sample);
  const mask =
    (await readMask(tiff, image, sample)) ??
    (alpha > 0 && alpha !== sample ? await readBand(image, alpha) : undefined);
  const metadata = (await image.getGDALMetadata(sample)) ?? {};
  const [scale, offset] = [Number(metadata.SCALE ?? 1), Number(metadata.OFFSET ?? 0)];
  const declared = image.getGDALNoData() ?? NaN;
  const noData = stored instanceof Float32Array ? Math.fround(declared) : declared;

  const values = new Float64Array(width * height);
  for (let row = 0; row < height; row++) {
    const from = (northUp ? height - 1 - row : row) * width;
    for (let column = 0; column < width; column++) {
      const value = stored[from + column];
      values[row * width + column] =
        value === noData || mask?.[from + column] === 0 || !Number.isFinite(value)
          ? NaN
          : value * scale + offset;
    }
  }
  return { values, width, height, extent };
}

export async function readGeoTiff(file: OpenFile, band?: number): Promise<Raster & CoordinateSystem> {
  const bytes = await allBytes(file.blocks);
  // Loaded on demand: with its decoders it is many times the size of the other readers.
  const { fromArrayBuffer } = await import('geotiff');
  try {
    const tiff = await fromArrayBuffer(bytes.buffer);
    const image = await tiff.getImage();
    return { ...(await readImage(tiff, image, band)), ...systemOf(image) };
  } catch (error) {
    if (error instanceof LambdahatError) throw error;
    const reason = error instanceof Error ? error.message : String(error);
    throw invalidFile(
      `The GeoTIFF is damaged, or stored in a way that is not supported (${reason}). gdal_translate can write it afresh.`,
      error,
    );
  }
}
