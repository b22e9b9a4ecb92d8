import { counted, type Warning } from '../../support/errors.js';
import type { RawColumns } from './read-columns.js';

export interface Mended {
  readonly columns: RawColumns;
  /** The index in the caller's data of each row that is left. Absent where all are. */
  readonly rows?: Uint32Array;
  readonly warnings: Warning[];
}

const numeral = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i;
/** What programs write in a text file for a missing number. */
const blank = /^\s*(na|n\/a|nan|null)?\s*$/i;

function isMissing(entry: unknown): boolean {
  return typeof entry === 'string' ? blank.test(entry) : Number.isNaN(entry ?? NaN);
}

/** Undefined where every row has a position. */
function rowsWithPosition({ x = [], y, z }: RawColumns): Uint32Array | undefined {
  let missing: Uint8Array | undefined;
  for (const axis of [x, y ?? [], z ?? []]) {
    for (let i = 0; i < axis.length; i++)
      if (isMissing(axis[i])) (missing ??= new Uint8Array(x.length))[i] = 1;
  }
  return missing && new Uint32Array(x.length).map((_, i) => i).filter((i) => !missing[i]);
}

/** Leaves out the rows without a position, and reads text as numbers where numbers belong. */
export function mendColumns(given: RawColumns): Mended {
  const rows = rowsWithPosition(given);
  const columns: RawColumns = {};
  let converted = 0;
  for (const [name, column] of Object.entries(given) as [keyof RawColumns, ArrayLike<unknown>][]) {
    const mayHoldNumerals = Array.isArray(column) && name !== 'type' && name !== 'period';
    columns[name] = column;
    if (!rows && !mayHoldNumerals) continue;
    const mended = (columns[name] = new Array<unknown>((rows ?? column).length));
    for (let i = 0; i < mended.length; i++) {
      const entry = column[rows ? rows[i] : i];
      const isNumeral = mayHoldNumerals && typeof entry === 'string' && numeral.test(entry);
      mended[i] = isNumeral ? Number(entry) : entry;
      if (isNumeral) converted++;
    }
  }

  const warnings: Warning[] = [];
  if (rows) {
    const skip = rows.findIndex((row, i) => row !== i);
    const message = `Left out ${counted(given.x!.length - rows.length, 'row')} without a position. The first is row ${skip < 0 ? rows.length : skip}.`;
    warnings.push({ code: 'missing-position', message });
  }
  if (converted > 0) {
    warnings.push({ code: 'numeric-text', message: `Read ${counted(converted, 'number')} from text.` });
  }
  return { columns, rows, warnings };
}
