import { formatOptionNames, withSource } from '../formats/open-source.js';
import type { FormatOptions } from '../formats/source.js';
import { checkReadOptions, type FileInput } from './file.js';
import { isNumeric } from './numbers.js';
import { tableOf } from './read-points.js';
import { axisOptions, csvOptionNames, type CsvOptions } from './table-points.js';
import { cleanText } from './table.js';

export interface Field {
  name: string;
  /** Whether most of its filled cells are numbers. */
  numeric: boolean;
  /** The number of different values. */
  distinct: number;
}

/** Describes the columns of a points file from its first rows, so that a user can choose among them. */
export async function readFields(
  input: FileInput,
  options: CsvOptions & FormatOptions = {},
): Promise<Field[]> {
  checkReadOptions('readFields', options, [...csvOptionNames, ...formatOptionNames]);
  return withSource(
    input,
    options,
    { geometry: 'Point', axes: axisOptions(options) },
    async (source, request) => {
      const { names, batches } = await tableOf(source, request);
      for await (const { rows } of batches) {
        if (rows.length === 0) continue;
        return names.flatMap((name, column) => {
          const cells = rows.map((row) => cleanText(row[column])).filter(Boolean);
          const numeric = cells.filter(isNumeric).length > cells.length / 2;
          return name && cells.length > 0 ? [{ name, numeric, distinct: new Set(cells).size }] : [];
        });
      }
      return [];
    },
  );
}
