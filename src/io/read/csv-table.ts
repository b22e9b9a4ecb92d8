import { counted, type Warning } from '../../support/errors.js';
import { invalidOption } from '../../support/options.js';
import { askFor, worded } from '../../support/wording.js';
import type { AxisOptions } from './column-names.js';
import { findLayout, type Layout, namesIn } from './csv-layout.js';
import { hasRowNames } from './csv-row-names.js';
import { type Dialect, streamRows } from './csv-rows.js';
import { hasBareTimes, withTimesJoined } from './csv-times.js';
import { invalidFile } from './file.js';
import { isMissingWord, missingMark } from './missing.js';
import { isCoordinate, isNumeric } from './numbers.js';
import { type Batch, cleanText, isBlank, listPlaces, type Table } from './table.js';
import type { Text } from './text.js';

/** The comma and the space come last, because they also occur within numbers. */
const delimiters = ['\t', ';', '|', ',', ' '];
const sampleLines = 300;

export function resolveDelimiter(option: unknown): string {
  if (typeof option === 'string' && /^[^\p{L}\d"\r\n\ufeff\ud800-\udfff]$/u.test(option)) return option;
  throw invalidOption('delimiter', 'one character, such as ";" or a tab', option);
}

function columnsOf(layout: Layout, head: readonly string[]): { names: string[]; axes: readonly number[] } {
  const { sample, header, firstRow, axes = [] } = layout;
  const { rows, lines, delimiter } = sample;
  if (header === undefined) {
    const length = rows[firstRow].findLastIndex(cleanText) + 1;
    return { names: Array.from({ length }, (_, at) => String(at + 1)), axes };
  }
  const names = namesIn(rows[header], delimiter);
  // The sample's last line may be cut short.
  const whole = rows.slice(firstRow, -1).filter((row) => !isBlank(row));
  const place = lines[rows.findIndex((row, index) => index >= firstRow && !isBlank(row))];
  const body = { rows: whole.length > 0 ? whole : rows.slice(firstRow), firstLine: head[place - 1] ?? '' };
  if (!hasRowNames(names, axes, { ...body, place, delimiter })) return { names, axes };
  return { names: ['', ...names], axes: axes.map((column) => column + 1) };
}

function tooManyFields(place: number, fields: number, { delimiter, width }: Dialect): Error {
  const fault = `Line ${place} has ${fields} fields, but the table has ${width} columns`;
  const quote = `Put quotes round any text or number that holds ${JSON.stringify(delimiter)}`;
  return invalidFile(worded`${fault}. ${quote}, or set ${askFor('delimiter')}.`);
}

function doubtWarnings(strayQuotes: readonly number[], shortRows: readonly number[]): Warning[] {
  const quotes = `A quote opens a field without closing it, and was read as text: ${listPlaces('line', strayQuotes)}.`;
  const short =
    `Read ${counted(shortRows.length, 'row')} with fewer fields than the header, taking the last columns for ` +
    `empty: ${listPlaces('line', shortRows)}. If another field is missing, the columns have slid.`;
  return [
    ...(strayQuotes.length > 0 ? [{ code: 'stray-quotes', message: quotes }] : []),
    ...(shortRows.length > 0 ? [{ code: 'short-rows', message: short }] : []),
  ];
}

export function csvTable(
  text: Text,
  options: AxisOptions & Partial<Pick<Dialect, 'delimiter' | 'hasLongLines'>>,
): Table {
  const firstLines = text.head.split('\n', sampleLines);
  const joinsTimes = hasBareTimes(firstLines);
  const head = joinsTimes ? firstLines.map(withTimesJoined) : firstLines;
  const tried = options.delimiter === undefined ? delimiters : [resolveDelimiter(options.delimiter)];
  const layout = findLayout(head, tried, options);
  const { sample, header, firstRow } = layout;
  const { delimiter, lines } = sample;
  const { names, axes } = columnsOf(layout, head);
  const [width, named] = [names.length, names.findLastIndex(Boolean) + 1];
  const isLong = (cells: readonly string[]): boolean => cells.length > width && !isBlank(cells.slice(width));
  const mayBeCoordinate = (cell: string): boolean =>
    isCoordinate(cell) || isMissingWord(cell) || ['', '"', missingMark].includes(cell.trim());
  const dialect: Dialect = {
    delimiter,
    width,
    joinsTimes,
    hasLongLines: options.hasLongLines,
    quotesText: header !== undefined && /^\s*".*"\s*$/.test(head[lines[header] - 1]),
    isRow: (cells) =>
      cells.length >= named && !isLong(cells) && axes.every((column) => mayBeCoordinate(cells[column] ?? '')),
  };

  const [strayQuotes, shortRows]: number[][] = [[], []];
  async function* batches(): AsyncGenerator<Batch> {
    for await (const parsed of streamRows(text.blocks, dialect, lines[firstRow])) {
      const { rows, lines: places } = parsed;
      // Exports with tabs have no quoting as a rule, so a quote is a character like any other.
      if (delimiter !== '\t') for (const line of parsed.strayQuotes) strayQuotes.push(line);
      for (let at = 0; at < rows.length; at++) {
        const row = rows[at];
        if (row.length < named) {
          if (row.filter(isNumeric).length >= options.dimension) shortRows.push(places[at]);
        } else if (isLong(row)) {
          // In such a row the columns have slid, and the wrong numbers could pass for coordinates.
          const isNote = row[0].startsWith('#') || !row.some(isNumeric);
          if (!isNote) throw tooManyFields(places[at], row.length, dialect);
          rows[at] = [row.join(delimiter)];
        }
      }
      yield { rows, places };
    }
  }
  return {
    format: 'csv',
    names,
    hasHeader: header !== undefined,
    delimiter,
    marksMissing: dialect.quotesText,
    batches: batches(),
    warnings: () => doubtWarnings(strayQuotes, shortRows),
  };
}
