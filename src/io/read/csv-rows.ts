// Papa Parse, d3-dsv and csv-parse all let a stray quote swallow the rows up to the next one, and leave 3 rows of 6.
import { type FieldRules, splitRegular, splitRow, type SplitRow } from './csv-fields.js';
import { withTimesJoined } from './csv-times.js';
import { invalidFile } from './file.js';
import { checkTextLength } from './text.js';

export interface Dialect extends FieldRules {
  /** The number of columns, or a bound on it. */
  readonly width: number;
  /** Whether a line may hold a whole outline, and so be of any length. */
  readonly hasLongLines?: boolean;
  /** Whether a date and a time make one field, though spaces part the fields. */
  readonly joinsTimes?: boolean;
  /** Whether the fields of one line would make a row of the table. It tells a stray quote from a real one. */
  isRow(cells: readonly string[]): boolean;
}

export interface ParsedRows {
  readonly rows: string[][];
  /** The line on which each row starts, and then the line after the last. */
  readonly lines: number[];
  /** The start of a row whose quoted field has not ended yet. */
  readonly rest: string;
  /** The lines on which a field starts with a quote that was kept as text. */
  readonly strayQuotes: number[];
}

/** In characters. A longer row means a quote that is not closed, or a file that is no CSV. */
const [smallestBatch, longestRow] = [1 << 15, 1 << 22];
/** A quote that is still open after this many lines that are rows will not be closed. */
const rowsAsProof = 20;

/** Whether quotes that enclose these lines are strays, so that taking them at their word would swallow rows. */
function holdsRows(lines: readonly string[], dialect: Dialect): boolean {
  const areRows = lines.map(
    (line) =>
      dialect.isRow(splitRow(`${line}\n`, 0, dialect).cells) || dialect.isRow(line.split(dialect.delimiter)),
  );
  const count = areRows.filter(Boolean).length;
  return areRows.at(-1) ? count >= 2 : count >= Math.max(3, lines.length / 2);
}

/** Two ditto marks side by side, or two strays in a file with tabs, look like quotes round a delimiter. */
function splitLine(line: string, dialect: Dialect): SplitRow {
  const { delimiter, width } = dialect;
  const row = splitRow(`${line}\n`, 0, dialect);
  if (row.cells.length >= width || !(delimiter === '\t' || row.cells.includes(delimiter))) return row;
  const cells = line.split(delimiter);
  return cells.length === width && dialect.isRow(cells) ? { ...row, cells, stray: 'broken' } : row;
}

/** Splits whole lines, each ended by '\n', into fields. Unless the text `isLast`, a row may go on after it. */
export function parseRows(
  wholeLines: string,
  dialect: Dialect,
  firstLine: number,
  isLast = true,
): ParsedRows {
  const { delimiter, quotesText, width } = dialect;
  const joined = dialect.joinsTimes ? withTimesJoined(wholeLines) : wholeLines;
  const text = delimiter === ' ' ? joined.replace(/[ \t]+/g, ' ').replace(/^ | $/gm, '') : joined;
  const [rows, lines, strayQuotes]: [string[][], number[], number[]] = [[], [firstLine], []];
  const isPlain = !quotesText && !text.includes('"');
  let [start, number] = [0, firstLine];
  while (start < text.length) {
    let end = text.indexOf('\n', start);
    const regular = splitRegular(text, start, end, dialect, width);
    const alone = regular || isPlain ? undefined : splitLine(text.slice(start, end), dialect);
    let cells = regular ?? alone?.cells ?? text.slice(start, end).split(delimiter);
    if (alone?.stray) {
      const whole = splitRow(text, start, dialect, cells.length + width);
      const mayGoOn = whole.stray === 'open' && !isLast;
      if (mayGoOn) {
        const ahead = text.slice(start, -1).split('\n', rowsAsProof);
        if (ahead.length < rowsAsProof || !holdsRows(ahead, dialect)) break;
      }
      const spanned = whole.stray ? [] : text.slice(start, whole.end).split('\n');
      if (spanned.length < 2 || holdsRows(spanned, dialect)) strayQuotes.push(number);
      else [cells, end, number] = [whole.cells, whole.end, number + spanned.length - 1];
    }
    rows.push(cells);
    lines.push(++number);
    start = end + 1;
  }
  return { rows, lines, rest: text.slice(start), strayQuotes };
}

/** The rows from the line `fromLine` on, a block at a time. */
export async function* streamRows(
  blocks: AsyncIterable<string>,
  dialect: Dialect,
  fromLine: number,
): AsyncGenerator<ParsedRows> {
  let [pending, line] = ['', 1];
  const take = (text: string, isLast: boolean): ParsedRows => {
    let start = 0;
    for (; line < fromLine && text.includes('\n', start); line++) start = text.indexOf('\n', start) + 1;
    const end = text.lastIndexOf('\n') + 1;
    const parsed = parseRows(text.slice(start, end), dialect, line, isLast);
    [pending, line] = [parsed.rest + text.slice(end), parsed.lines.at(-1)!];
    if ((dialect.hasLongLines ? parsed.rest : pending).length <= longestRow) return parsed;
    throw invalidFile(
      parsed.rest
        ? `A quoted field on line ${line} is not closed. Write a quote within a field as two quotes.`
        : `Line ${line} is millions of characters long. Is this CSV?`,
    );
  };
  // A small file makes one batch, so that all its rows are evidence of the decimal mark.
  for await (const block of blocks) {
    pending += block;
    if (dialect.hasLongLines && !block.includes('\n'))
      checkTextLength('A geometry in the file', pending.length, 'Simplify it.');
    else if (pending.length > smallestBatch) yield take(pending, false);
  }
  if (pending) yield take(pending.endsWith('\n') ? pending : `${pending}\n`, true);
}
