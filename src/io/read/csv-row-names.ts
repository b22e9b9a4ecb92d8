import { describe } from '../../support/errors.js';
import { invalidFile } from './file.js';
import { isCoordinate, isNumeric } from './numbers.js';
import { cleanText } from './table.js';

/** The first rows under a header. */
export interface Body {
  readonly rows: readonly string[][];
  /** The first of them as the file has it, and the number of its line. */
  readonly firstLine: string;
  readonly place: number;
  readonly delimiter: string;
}

/** Fewer rows than this can count 1, 2, 3 by chance. */
const longCount = 4;

/**
 * Whether each row starts with a name for which the header has no field, as R's write.table has it. A field too
 * many can also come from a delimiter at the end of each row, or from a decimal comma.
 */
export function hasRowNames(names: readonly string[], axes: readonly number[], body: Body): boolean {
  const { rows, firstLine, delimiter } = body;
  if (rows.length === 0 || rows.some((row) => row.length !== names.length + 1)) return false;
  const firsts = rows.map(([first]) => cleanText(first));
  const fits = (shift: number): boolean =>
    rows.some((row) => axes.every((column) => isCoordinate(row[column + shift])));
  if (new Set(firsts).size < rows.length || !fits(1)) return false;
  if (!fits(0)) return true;

  const isQuoted = /^\s*"/.test(firstLine);
  const areWhole = firsts.every((first) => /^\d+$/.test(first));
  const rise = areWhole && firsts.every((first, at) => at === 0 || +first > +firsts[at - 1]);
  const count = rise && rows.length >= longCount && +firsts[0] <= 1 && +firsts.at(-1)! <= rows.length;
  if (rows.some((row) => cleanText(row.at(-1)))) {
    const mayBeNames = !firsts.some(isNumeric) || (rise && rows.length >= longCount);
    return isQuoted || count || (delimiter !== ',' && mayBeNames);
  }
  // R quotes the row's name, but no other number.
  const hasBareNumber = firstLine.split(delimiter).some(isNumeric);
  if (isQuoted && areWhole && hasBareNumber) return !/id$|^id|name|code|^n[or]\b/i.test(names[0]);
  if (!count || !axes.includes(0)) return false;
  throw invalidFile(
    `Line ${body.place} has a field more than the header, so its ${describe(firsts[0])} could be the row's name ` +
      `or its ${describe(names[0])}. Add ${JSON.stringify(delimiter)} before the header if it is the name, or else after it.`,
  );
}
