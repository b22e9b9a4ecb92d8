import { invalidOption } from '../../support/options.js';
import { askFor, worded } from '../../support/wording.js';
import { axisChoices, type AxisOptions } from './column-names.js';
import { type ParsedRows, parseRows, streamRows } from './csv-rows.js';
import { invalidFile } from './file.js';
import { isNumeric } from './numbers.js';
import { type Batch, cleanText, isBlank, type Table } from './table.js';
import type { Text } from './text.js';

interface Sample extends ParsedRows {
  readonly delimiter: string;
}

interface Layout {
  readonly sample: Sample;
  /** The index of the header among the sample's rows, if there is one. */
  readonly header?: number;
  readonly firstRow: number;
}

/** The comma and the space come last, because they also occur within numbers. */
const delimiters = ['\t', ';', '|', ',', ' '];
const sampleLines = 300;

/** The last row that names the coordinates before they first have values. Titles and notes stand above it. */
function layoutByNames(sample: Sample, options: AxisOptions): (Layout & { hasData: boolean }) | undefined {
  let [header, axes] = [-1, [] as number[]];
  for (const [index, row] of sample.rows.entries()) {
    const hasData = header >= 0 && axes.every((column) => isNumeric(row[column]));
    if (hasData) return { sample, header, firstRow: header + 1, hasData };
    const [choice] = axisChoices(namesIn(row, sample.delimiter), options);
    const isWhole = row.length > 1 || !/[\t;|,]/.test(row[0]);
    if (choice && isWhole && !choice.some((column) => isNumeric(row[column])))
      [header, axes] = [index, choice];
  }
  return header < 0 ? undefined : { sample, header, firstRow: header + 1, hasData: false };
}

/** For tables whose names say nothing: the delimiter that lays bare most numbers, and the row above them. */
function layoutByNumbers(samples: readonly Sample[]): Layout {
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
  const filled = sample.rows.flatMap((row, index) => (isBlank(row) ? [] : [index]));
  if (filled.length === 0) throw invalidFile('The file is empty, or starts with a quote that is not closed.');
  const numbered = filled.filter((index) => perRow[index] > 0);
  if (numbered.length === 0) return { sample, header: filled[0], firstRow: filled[0] + 1 };

  const typical = numbered[numbered.length >> 1];
  const isAsWide = (index: number): boolean => sample.rows[index].length >= sample.rows[typical].length;
  const firstRow = numbered.find(
    (index) => isAsWide(index) && perRow[index] >= Math.min(2, perRow[typical]),
  )!;
  const header = filled.findLast((index) => index < firstRow && isAsWide(index) && perRow[index] < 2);
  return { sample, header, firstRow: header === undefined ? numbered[0] : header + 1 };
}

function namesIn(row: readonly string[], delimiter: string): string[] {
  // NumPy and gnuplot write the header as a comment.
  return row.slice(delimiter === ' ' && row[0] === '#' ? 1 : 0).map(cleanText);
}

function resolveDelimiter(option: unknown): string {
  if (typeof option === 'string' && /^[^\p{L}\d"\r\n\ufeff\ud800-\udfff]$/u.test(option)) return option;
  throw invalidOption('delimiter', 'one character, such as ";" or a tab', option);
}

export function csvTable(text: Text, options: AxisOptions & { readonly delimiter?: string }): Table {
  const head = `${text.head.split('\n', sampleLines).join('\n')}\n`;
  const samples = (options.delimiter === undefined ? delimiters : [resolveDelimiter(options.delimiter)]).map(
    (delimiter) => ({ ...parseRows(head, delimiter, 1), delimiter }),
  );
  const named = samples.flatMap((sample) => layoutByNames(sample, options) ?? []);
  const { sample, header, firstRow }: Layout =
    named.find(({ hasData }) => hasData) ??
    named.find(({ sample }) => sample.delimiter !== ' ') ??
    layoutByNumbers(samples);
  const { rows, lines, delimiter } = sample;
  const names =
    header === undefined
      ? rows[firstRow].slice(0, rows[firstRow].findLastIndex(cleanText) + 1).map((_, at) => String(at + 1))
      : namesIn(rows[header], delimiter);

  async function* batches(): AsyncGenerator<Batch> {
    for await (const { rows, lines: places } of streamRows(text.blocks, delimiter, lines[firstRow])) {
      // In such a row the columns have slid, and the wrong numbers could pass for coordinates.
      const long = rows.findIndex((row) => row.length > names.length && !isBlank(row.slice(names.length)));
      if (long >= 0) {
        const fault = `Line ${places[long]} has ${rows[long].length} fields, but the table has ${names.length} columns`;
        const quote = `Put quotes round any text or number that holds ${JSON.stringify(delimiter)}`;
        throw invalidFile(worded`${fault}. ${quote}, or set ${askFor('delimiter')}.`);
      }
      yield { rows, places };
    }
  }
  return { format: 'csv', names, hasHeader: header !== undefined, delimiter, batches: batches() };
}
