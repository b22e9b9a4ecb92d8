/**
 * Readers and writers of files.
 * @module lambdahat/io
 */
export { matchWindow } from './crs/match-window.js';
export type { Format, FormatOptions } from './formats/source.js';
export type { SkippedRows } from './read/collect.js';
export type { FileInput, ReadOptions } from './read/file.js';
export { type Field, readFields } from './read/read-fields.js';
export { type PointsFile, readPoints, type ReadPointsOptions } from './read/read-points.js';
export { type RasterFile, readRaster, type ReadRasterOptions } from './read/read-raster.js';
export { readWindow, type ReadWindowOptions, type WindowFile } from './read/read-window.js';
export type { ColumnNames, CsvOptions } from './read/table-points.js';
export type { Bands } from './write/bands.js';
export type { FileBytes } from './write/bytes.js';
export { writeContours, type WriteContoursOptions } from './write/contours.js';
export { writeCsv, writeTable } from './write/csv.js';
export { writeEsriAscii } from './write/esri-ascii.js';
export { type GeoTiffOptions, writeGeoTiff } from './write/geotiff.js';
export { encodePng, writePng } from './write/png.js';
