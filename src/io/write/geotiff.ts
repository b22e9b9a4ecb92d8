import { checkNames } from '../../support/options.js';
import { evenExtent, isGeographicEpsg, resolveEpsg } from '../georeference.js';
import { type Bands, namedBands } from './bands.js';
import { checkOutputSize, type FileBytes } from './bytes.js';

export interface GeoTiffOptions {
  /** The EPSG code of a planar raster's coordinates, or of a 'lonlat' raster's datum if it is not WGS 84. */
  readonly epsg?: number;
}

type Tag = readonly [code: number, values: Uint8Array | Uint16Array | Uint32Array | Float64Array];

/** TIFF's ASCII, SHORT, LONG and DOUBLE, by their sizes. */
const tagTypes: Record<number, number> = { 1: 2, 2: 3, 4: 4, 8: 12 };
const headerBytes = 8;

const shorts = (...values: number[]): Uint16Array => Uint16Array.from(values);
const ascii = (text: string): Uint8Array => new TextEncoder().encode(`${text}\0`);

/** The key directory. Planar data of no known system has none, which readers take for just that. */
function geoKeys(code?: number): Tag[] {
  if (code === undefined) return [];
  const isGeographic = isGeographicEpsg(code);
  const [modelType, rasterType, pixelIsArea] = [1024, 1025, 1];
  const keys = [
    [modelType, 0, 1, isGeographic ? 2 : 1],
    [rasterType, 0, 1, pixelIsArea],
    [isGeographic ? 2048 : 3072, 0, 1, code],
  ];
  return [[34735, shorts(1, 1, 0, keys.length, ...keys.flat())]];
}

function bandDescriptions(names: readonly string[]): Uint8Array {
  // GDAL unescapes these items twice.
  const escape = (text: string): string => text.replace(/[&<>]/g, (mark) => `&amp;#${mark.charCodeAt(0)};`);
  const items = names.map(
    (name, band) =>
      `<Item name="DESCRIPTION" sample="${band}" role="description">${escape(name.replace(/\p{Cc}/gu, ' '))}</Item>`,
  );
  return ascii(`<GDALMetadata>${items.join('')}</GDALMetadata>`);
}

/** A TIFF with room for `imageBytes` after its header, and then one directory. */
function tiffWith(imageBytes: number, tags: readonly Tag[]): FileBytes {
  const directory = headerBytes + imageBytes;
  const padded = ({ byteLength }: Tag[1]): number => (byteLength > 4 ? byteLength + (byteLength % 2) : 0);
  let free = directory + 2 + 12 * tags.length + 4;
  const bytes = new Uint8Array(tags.reduce((size, [, values]) => size + padded(values), free));
  const view = new DataView(bytes.buffer);
  // Little-endian, like the typed arrays that are copied in.
  bytes.set([0x49, 0x49, 42, 0]);
  view.setUint32(4, directory, true);
  view.setUint16(directory, tags.length, true);
  for (const [index, [code, values]] of tags.entries()) {
    const entry = directory + 2 + 12 * index;
    view.setUint16(entry, code, true);
    view.setUint16(entry + 2, tagTypes[values.BYTES_PER_ELEMENT], true);
    view.setUint32(entry + 4, values.length, true);
    if (padded(values) > 0) view.setUint32(entry + 8, free, true);
    bytes.set(new Uint8Array(values.buffer), padded(values) > 0 ? free : entry + 8);
    free += padded(values);
  }
  return bytes;
}

/**
 * A GeoTIFF of 64-bit floats, north up, with NaN for no data. It is written here because geotiff.js moves
 * the origin of a raster that has no coordinate system.
 */
export function writeGeoTiff(bands: Bands, options: GeoTiffOptions = {}): FileBytes {
  const named = namedBands(bands, 'writeGeoTiff');
  checkNames(options, ['epsg'], 'writeGeoTiff');
  const first = named[0][1];
  const { width, height } = first;
  const [xmin, ymin, xmax, ymax] = evenExtent(first);
  const [rowBytes, rows] = [8 * width, height * named.length];
  checkOutputSize((rowBytes + 8) * rows);
  const perBand = (value: number, from = 0): Uint16Array => new Uint16Array(named.length - from).fill(value);

  const bytes = tiffWith(rowBytes * rows, [
    [256, Uint32Array.of(width)], // ImageWidth
    [257, Uint32Array.of(height)], // ImageLength
    [258, perBand(64)], // BitsPerSample
    [259, shorts(1)], // Compression: none
    [262, shorts(1)], // PhotometricInterpretation: black is zero
    [273, Uint32Array.from({ length: rows }, (_, row) => headerBytes + row * rowBytes)], // StripOffsets
    [277, shorts(named.length)], // SamplesPerPixel
    [278, shorts(1)], // RowsPerStrip
    [279, new Uint32Array(rows).fill(rowBytes)], // StripByteCounts
    [284, shorts(named.length > 1 ? 2 : 1)], // PlanarConfiguration: band after band
    ...(named.length > 1 ? [[338, perBand(0, 1)] as const] : []), // ExtraSamples: unspecified
    [339, perBand(3)], // SampleFormat: floating point
    [33550, Float64Array.of((xmax - xmin) / width, (ymax - ymin) / height, 0)], // ModelPixelScale
    [33922, Float64Array.of(0, 0, 0, xmin, ymax, 0)], // ModelTiepoint
    ...geoKeys(resolveEpsg(first.projection, options.epsg)),
    [42112, bandDescriptions(named.map(([name]) => name))], // GDAL_METADATA
    [42113, ascii('nan')], // GDAL_NODATA
  ]);
  const image = new Float64Array(bytes.buffer, headerBytes, width * rows);
  for (const [band, [, { values }]] of named.entries()) {
    for (let row = 0; row < height; row++) {
      image.set(values.slice(row * width, (row + 1) * width), ((band + 1) * height - 1 - row) * width);
    }
  }
  return bytes;
}
