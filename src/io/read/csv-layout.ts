import { axisChoices, type AxisOptions, isGeographicName, isUnitOrTag } from './column-names.js';
import { type ParsedRows, parseRows } from './csv-rows.js';
import { invalidFile } from './file.js';
import { isCoordinate, isNumeric } from './numbers.js';
import { cleanText, isBlank } from './table.js';

export interface Sample extends ParsedRows {
  readonly delimiter: string;
}

export interface Layout {
  readonly sample: Sample;
  /** The index of the header among the sample's rows, if there is one. */
  readonly header?: number;
  readonly firstRow: number;
  /** The header's coordinate columns, where it names them. */
  readonly axes?: readonly number[];
}

/** More than a table has, as far as a quoted field of several lines is followed. */
const mostColumns = 2000;

export function namesIn(row: readonly string[], delimiter: string): string[] {
  // NumPy and gnuplot write the header as a comment.
  return row.slice(delimiter === ' ' && row[0] === '#' ? 1 : 0).map(cleanText);
}

/** Whether a row that seems to name the coordinates only adds to the header above it, or is data. */
function standsUnder(header: readonly string[], axes: readonly number[], row: readonly string[]): boolean {
  if (axes.every((column) => isUnitOrTag(row[column]))) return true;
  if (row.length !== header.length) return false;
  const inDegrees = (names: readonly string[]): boolean => names.some(isGeographicName);
  return row.some(isNumeric) || (inDegrees(header) && !inDegrees(row));
}

/** The last row that names the coordinates before they first have values. Titles and notes stand above it. */
function layoutByNames(sample: Sample, options: AxisOptions): (Layout & { hasData: boolean }) | undefined {
  const { rows, delimiter } = sample;
  let [header, axes] = [-1, [] as number[]];
  for (const [index, row] of rows.entries()) {
    const hasValues = (shift: number): boolean => axes.every((column) => isCoordinate(row[column + shift]));
    // A row's name may stand before its fields.
    const hasData = header >= 0 && (hasValues(0) || (row.length === rows[header].length + 1 && hasValues(1)));
    if (hasData) return { sample, header, firstRow: header + 1, axes, hasData };
    const [choice] = axisChoices(namesIn(row, delimiter), options);
    const isWhole = row.length > 1 || !/[\t;|,]/.test(row[0]);
    if (!choice || !isWhole || choice.some((column) => isNumeric(row[column]))) continue;
    if (header < 0 || !standsUnder(rows[header], axes, row)) [header, axes] = [index, choice];
  }
  return header < 0 ? undefined : { sample, header, firstRow: header + 1, axes, hasData: false };
}

/** For tables whose names say nothing: the delimiter that lays bare most numbers, and the row above them. */
function layoutByNumbers(samples: readonly Sample[], head: readonly string[]): Layout {
  const counts = samples.map(({ rows }) => rows.map((row) => row.filter(isNumeric).length));
  const scores = counts.map((perRow, at) => {
    const { rows, delimiter } = samples[at];
    const total = perRow.reduce((sum, count) => sum + count, 0);
    return total > 0 || delimiter === ' ' ? total : 1 - 1 / (rows[0]?.length ?? 1);
  });
  // Spaces split free text too, so they count only where no other delimiter finds a number.
  const marked = scores.filter((score, at) => samples[at].delimiter !== ' ' && score >= 1);
  const best = scores.indexOf(Math.max(...(marked.length > 0 ? marked : scores)));
  const [sample, perRow] = [samples[best], counts[best]];
  const { rows, lines } = sample;
  const filled = rows.flatMap((row, index) => (isBlank(row) ? [] : [index]));
  if (filled.length === 0) throw invalidFile('The file is empty.');
  const numbered = filled.filter((index) => perRow[index] > 0);
  if (numbered.length === 0) return { sample, header: filled[0], firstRow: filled[0] + 1 };

  const typical = numbered[numbered.length >> 1];
  const isAsWide = (index: number): boolean => rows[index].length >= rows[typical].length;
  const firstRow = numbered.find(
    (index) => isAsWide(index) && perRow[index] >= Math.min(2, perRow[typical]),
  )!;
  const isOverRowNames = (index: number): boolean =>
    rows[index].length === rows[typical].length - 1 &&
    [index, index + 1].every((at) => head[lines[at] - 1]?.startsWith('"'));
  const above = filled.filter(
    (index) => index < firstRow && (isAsWide(index) || isOverRowNames(index)) && perRow[index] < 2,
  );
  const isUnits = (index: number): boolean => rows[index].filter(isUnitOrTag).length >= 2;
  const header = above.findLast((index) => !isUnits(index)) ?? above.at(-1);
  return { sample, header, firstRow: header === undefined ? numbered[0] : header + 1 };
}

/** The rows of a file's first lines, before anything is known of its columns. */
export function sampleOf(head: readonly string[], delimiter: string): Sample {
  const isRow = (cells: readonly string[]): boolean => cells.filter(isNumeric).length >= 2;
  return { ...parseRows(`${head.join('\n')}\n`, { delimiter, width: mostColumns, isRow }, 1), delimiter };
}

/** Finds the delimiter, among these, and the header, from the first lines of a file. */
export function findLayout(
  head: readonly string[],
  delimiters: readonly string[],
  options: AxisOptions,
): Layout {
  const samples = delimiters.map((delimiter) => sampleOf(head, delimiter));
  const named = samples.flatMap((sample) => layoutByNames(sample, options) ?? []);
  return (
    named.find(({ hasData }) => hasData) ??
    named.find(({ sample }) => sample.delimiter !== ' ') ??
    layoutByNumbers(samples, head)
  );
}
