import { checkReadOptions, type FileInput, withFile } from './file.js';
import { isNumeric } from './numbers.js';
import { openTable } from './read-points.js';
import { csvOptionNames, type CsvOptions } from './table-points.js';
import { cleanText } from './table.js';
import { decodeText } from './text.js';

export interface Field {
  name: string;
  /** Whether most of its filled cells are numbers. */
  numeric: boolean;
  /** The number of different values. */
  distinct: number;
}

/** Describes the columns of a points file from its first rows, so that a user can choose among them. */
export async function readFields(input: FileInput, options: CsvOptions = {}): Promise<Field[]> {
  checkReadOptions('readFields', options, csvOptionNames);
  return withFile(input, options, async (file) => {
    const { names, batches } = await openTable(decodeText(file), options);
    for await (const { rows } of batches) {
      if (rows.length === 0) continue;
      return names.flatMap((name, column) => {
        const cells = rows.map((row) => cleanText(row[column])).filter(Boolean);
        const numeric = cells.filter(isNumeric).length > cells.length / 2;
        return name && cells.length > 0 ? [{ name, numeric, distinct: new Set(cells).size }] : [];
      });
    }
    return [];
  });
}
