import { csvTable } from './csv-table.js';
import { checkReadOptions, type FileInput, withFile } from './file.js';
import { geoJsonTable } from './geojson-table.js';
import { isJson } from './json.js';
import {
  axisOptions,
  encodingWarnings,
  pointOptionNames,
  type PointsFile,
  pointsOfTable,
  type ReadPointsOptions,
} from './table-points.js';
import type { Table } from './table.js';
import { decodeText, type Text } from './text.js';

export async function openTable(text: Text, options: ReadPointsOptions): Promise<Table> {
  const axes = axisOptions(options);
  return isJson(text) ? geoJsonTable(text) : csvTable(text, axes);
}

/** Reads points from CSV, TSV or GeoJSON, block by block. */
export async function readPoints(input: FileInput, options: ReadPointsOptions = {}): Promise<PointsFile> {
  checkReadOptions('readPoints', options, pointOptionNames);
  return withFile(input, options, async (file) => {
    const text = decodeText(file);
    const result = await pointsOfTable(await openTable(text, options), options);
    if (text.guessedEncoding()) result.warnings.push(...encodingWarnings(result.points));
    return result;
  });
}
