import { invalidFile, type OpenFile } from '../read/file.js';

/** Each pattern is tried on the file's first bytes, as the characters of those codes. */
/* eslint-disable no-control-regex */
const readable = {
  gzip: /^\x1f\x8b/,
  zip: /^PK(\x03\x04|\x05\x06)/,
  shapefile: /^\0\0\x27\x0a/,
  sqlite: /^SQLite format 3\0/,
  parquet: /^PAR1[\x15\x16]/,
  tiff: /^(II[*+]\0|MM\0[*+])/,
};

export const convertAdvice = 'Convert it to GeoPackage or GeoJSON, for instance with ogr2ogr';
const [unpack, saveSheet, saveCsv] = ['Unpack it first', 'Save the sheet as XLSX or CSV', 'Save it as CSV'];
const toGeoTiff = 'For a covariate, convert it to GeoTIFF with gdal_translate';

const unreadable: readonly (readonly [pattern: RegExp, name: string, advice: string])[] = [
  [/^\xd0\xcf\x11\xe0/, 'an Excel workbook (.xls) or an encrypted one', saveSheet],
  [/^BZh\d1AY&SY/, 'compressed with bzip2', unpack],
  [/^\xfd7zXZ\0/, 'compressed with xz', unpack],
  [/^\x28\xb5\x2f\xfd/, 'compressed with Zstandard', unpack],
  [/^\x04\x22\x4d\x18/, 'compressed with LZ4', unpack],
  [/^7z\xbc\xaf/, 'a 7-Zip archive', unpack],
  [/^Rar!\x1a/, 'a RAR archive', unpack],
  [/^.{257}ustar[\0 ]/s, 'a tar archive', unpack],
  [/^fgb\x03/, 'in FlatGeobuf format', convertAdvice],
  [/^(ARROW1\0|FEA1\0|\xff{4}..\0\0)/s, 'in Arrow (Feather) format', 'Save it as Parquet'],
  [/^PARE/, 'encrypted Parquet', 'Save it without encryption'],
  [/^Obj\x01/, 'in Avro format', saveCsv],
  [/^ORC[\0-\x1f]{2}/, 'in ORC format', saveCsv],
  [/^.{8}DUCK.\0/s, 'a DuckDB database', 'Export the table as Parquet or CSV'],
  [/^.{4}Standard (Jet|ACE) DB/s, 'an Access database', saveCsv],
  [/^(RD[XA][23]\n|X\n\0\0\0[\x02\x03])/, 'R data (.rds or .RData)', 'Save it with write.csv'],
  [/^\x80[\x02-\x05]/, 'a Python pickle', 'Save it as Parquet or CSV'],
  [/^\x93NUMPY/, 'a NumPy array', 'Save it with numpy.savetxt'],
  [/^MATLAB \d\.\d MAT/, 'MATLAB data', saveCsv],
  [/^<stata_dta>/, 'Stata data', saveCsv],
  [/^\$FL[23]@/, 'SPSS data', saveCsv],
  [/^\0{12}\xc2\xea\x81\x60/, 'SAS data', saveCsv],
  [/^(CDF[\x01\x02\x05]|\x89HDF)/, 'in NetCDF or HDF5 format', toGeoTiff],
  [/^GRIB.{3}[\x01\x02]/s, 'in GRIB format', toGeoTiff],
  [/^EHFA_HEADER/, 'an ERDAS Imagine raster', toGeoTiff],
  [/^LASF.{3}\0/s, 'a LAS point cloud', saveCsv],
  [/^.{6}OSMHeader/s, 'OpenStreetMap PBF', convertAdvice],
  [/^PMTiles[\0-\x09]/, 'a PMTiles archive', convertAdvice],
  [/^.{8}\.FIT/s, 'a FIT activity', 'Export it as GPX'],
  [/^(AC10\d\d\0|\s*0\r?\nSECTION\r?\n)/, 'an AutoCAD drawing (DWG or DXF)', convertAdvice],
  [/^(!table\r?\n|Version \d+\r?\nCharset )/i, 'a MapInfo file', convertAdvice],
  [
    /^[\x03\x30\x83\x8b\xf5].[\0-\x0c][\0-\x1f].{8}\0\0/s,
    "a dBASE table, such as a shapefile's .dbf",
    'Give the .shp file',
  ],
  [
    /^(PROJCS|GEOGCS|PROJCRS|GEOGCRS)\["/,
    "a coordinate system, such as a shapefile's .prj",
    'Give the .shp file',
  ],
  [/^# @VGMT/, 'in GMT format', convertAdvice],
  [
    /^(SET \w+ = |(CREATE|DROP) TABLE |BEGIN( TRANSACTION)?;|PRAGMA \w+=|(--\s+)+\w+SQL .*dump)/,
    'an SQL script',
    'Export the table as CSV',
  ],
  [/^structure\(list\(/, "the text of R's dput", 'Save it with write.csv'],
  [/^%PDF-/, 'a PDF document', 'Get its table as CSV'],
  [/^\{\\rtf/, 'an RTF document', 'Save it as plain text'],
  [/^(\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF.{4}WEBP|\0\0\0\x0cjP)/s, 'a picture', 'It has no coordinates'],
];
/* eslint-enable no-control-regex */

const startOf = ({ head }: OpenFile): string => String.fromCharCode(...head.subarray(0, 300));

/** The binary format of the file, if it is one that is read. Other known formats are refused by name. */
export function binaryFormat(file: OpenFile): keyof typeof readable | undefined {
  const start = startOf(file);
  const found = Object.entries(readable).find(([, pattern]) => pattern.test(start));
  if (found) return found[0] as keyof typeof readable;
  const [, name, advice] = unreadable.find(([pattern]) => pattern.test(start)) ?? [];
  if (name) throw invalidFile(`The file is ${name}. ${advice}.`);
  return undefined;
}
