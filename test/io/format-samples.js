import { readFileSync } from 'node:fs';

export const fixture = (name) => readFileSync(new URL(`../fixtures/formats/${name}`, import.meta.url));

/** What make.py puts in each of `siteFiles`, without the third site, which has no position. */
export const sites = {
  positions: [[4.125, 45.125], [4.5, 45.25], [4.375, 45.4]], // prettier-ignore
  kind: ['frêne', 'oak & "ash"', 'frêne'],
  mass: [1.234, 2, 1500],
  day: ['2023-11-05', '2024-03-04', '2024-02-29'],
};

const named = (extension, kinds) => kinds.split(' ').map((kind) => `sites-${kind}.${extension}`);
const featureFiles = (name) => [
  'both.gpkg.gz',
  ...['.shp.zip', '.kml', '.kmz', '.geojsons', '-wkt.csv'].map((end) => name + end),
];

export const siteFiles = [
  ...featureFiles('sites'),
  ...['sites.csv.gz', 'sites-zip64.zip', 'sites.gpx', 'sites.jsonl'],
  ...named('xlsx', 'gdal openpyxl xlsxwriter'),
  ...named('json', 'records columns index split table'),
  ...named('parquet', 'snappy gzip zstd brotli lz4 geo native arrow'),
];
export const regionFiles = featureFiles('region');
export const maskedRasters = ['mask', 'mask-cog', 'alpha', 'lerc', 'lerc_deflate', 'lerc_zstd'].map(
  (name) => `${name}.tif`,
);
