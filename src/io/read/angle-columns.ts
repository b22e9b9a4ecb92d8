import { describe } from '../../support/errors.js';
import { angleName, type AnglePart, bareAnglePart, wordsOf } from './column-names.js';
import { invalidFile } from './file.js';
import { type ColumnReader, NumberColumn, type NumberRules } from './number-column.js';
import { type Cell, parseNumber } from './numbers.js';
import { type Batch, cleanText, placeNoun, type Table } from './table.js';

/** The columns beside one of degrees that hold the rest of the angle. */
export type AngleParts = Partial<Record<AnglePart, number>>;

const letterOf = (cell: Cell): string =>
  /^([NSEW])(?:ORTH|OUTH|AST|EST)?$/.exec(cleanText(cell).toUpperCase())?.[1] ?? '';

/** Finds them by name, as lat_min, or as "minutes" right after the degrees, and checks that `rows` bear it out. */
export function findAngleParts(names: readonly string[], column: number, rows: Batch['rows']): AngleParts {
  const stem = angleName(names[column])?.stem;
  const parts: AngleParts & { maximum?: number } = {};
  names.forEach((name, at) => {
    const other = at === column ? undefined : angleName(name);
    if (other?.part && other.stem === stem) parts[other.part] ??= at;
  });
  for (let at = column + 1; at < names.length; at++) {
    const part = bareAnglePart(names[at]);
    if (part) parts[part] ??= at;
    else if (!Object.values(parts).includes(at)) break;
  }
  const { minutes, seconds, hemisphere, maximum } = parts;
  const valuesOf = (at: number): number[] =>
    rows.map((row) => parseNumber(cleanText(row[at]).replace(',', '.'), '.')).filter(Number.isFinite);
  // Beside a maximum, "min" is the minimum, and beside decimal degrees it adds nothing.
  const hasMinutes =
    minutes !== undefined &&
    maximum === undefined &&
    valuesOf(column).every((value) => Number.isInteger(value) || Math.abs(value) > 360) &&
    valuesOf(minutes).some((value) => Math.abs(value) < 60);
  const hasLetters = hemisphere !== undefined && rows.some((row) => letterOf(row[hemisphere]));
  return { ...(hasMinutes && { minutes, seconds }), ...(hasLetters && { hemisphere }) };
}

/** Reads a longitude or latitude from its column of degrees and any others. */
export function angleReader(
  table: Table,
  column: number,
  parts: AngleParts,
  rules: NumberRules,
): ColumnReader {
  const degrees = new NumberColumn(table, column, rules);
  const { minutes, seconds, hemisphere } = parts;
  const fractions = [minutes, seconds].flatMap((at) =>
    at === undefined ? [] : new NumberColumn(table, at, { decimal: rules.decimal, angles: [at] }),
  );
  if (fractions.length === 0 && hemisphere === undefined) return degrees;
  return {
    column,
    prepare: (batch) => [degrees, ...fractions].forEach((reader) => reader.prepare(batch)),
    read(row, place) {
      const values = [degrees, ...fractions].map((reader) => reader.read(row, place));
      if (values.some((value, k) => k > 0 && Math.abs(value) >= 60)) return NaN;
      const size = values.reduce((sum, value, k) => sum + Math.abs(value) / 60 ** k, 0);
      const isNegative = values.some((value) => value < 0) || Object.is(values[0], -0);
      if (hemisphere === undefined) return isNegative ? -size : size;
      const side = [...rules.hemispheres!].indexOf(letterOf(row[hemisphere]));
      return isNegative || side === 1 ? -size : side === 0 || size === 0 ? size : NaN;
    },
  };
}

/** Whether a column counts west or south, as "Longitude (°W)" does. Each heading is a name with any units. */
export function countsBackwards(headings: readonly string[], axis: number): boolean {
  const [backwards, forwards] = axis === 0 ? [/^w(est)?$/, /^e(ast)?$/] : [/^s(outh)?$/, /^n(orth)?$/];
  const [own, other] = [wordsOf(headings[axis]), wordsOf(headings[1 - axis])];
  // In lon_s and lat_s the letter means something else, and "west is negative" is the usual way.
  const isQualified = own.some((word) => forwards.test(word) || /^(neg|minus|bound)/.test(word));
  const isSigned = /[-−] ?(ve\b|[=)]|for\b)|[(=] ?[-−]/.test(headings[axis]);
  return !isQualified && !isSigned && own.some((word) => backwards.test(word) && !other.includes(word));
}

/** Gives their sign to degrees west or south. Those that all have it already stay as they are. */
export function signDegrees(
  table: Table,
  column: number,
  values: Float64Array,
  places: ArrayLike<number>,
): void {
  const [positive, negative] = [1, -1].map((sign) => values.findIndex((value) => sign * value > 0));
  if (positive < 0) return;
  if (negative < 0) return values.forEach((value, i) => (values[i] = 0 - value));
  const [one, another] = [positive, negative].map((i) => `${values[i]} (${placeNoun(table)} ${places[i]})`);
  throw invalidFile(
    `The column ${describe(table.names[column])} counts west or south, but holds both ${one} and ${another}. ` +
      'Make west and south negative, and take the direction out of the header.',
  );
}
