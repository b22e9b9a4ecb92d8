import Papa from 'papaparse';
import { invalidFile } from './file.js';

export interface ParsedRows {
  readonly rows: string[][];
  /** The line on which each row starts, and then the line after the last. */
  readonly lines: number[];
  /** The start of a row whose quoted field has not ended yet. */
  readonly rest: string;
  /** The first line with a quote that does not end its field. */
  readonly strayQuote?: number;
}

/** In characters. A longer row means a quote that is not closed, or a file that is no CSV. */
const [smallestBatch, longestRow] = [1 << 15, 1 << 22];

/** Papa Parse knows a quote only at the very start of a field, and only single spaces as delimiters. */
function withoutPadding(text: string, delimiter: string): string {
  if (delimiter === ' ') return text.replace(/[ \t]+/g, ' ').replace(/^ | $/gm, '');
  if (!text.includes(' "')) return text;
  return text.replace(new RegExp(`(^|\\u{${delimiter.charCodeAt(0).toString(16)}}) +"`, 'gmu'), '$1"');
}

/** Splits whole lines, each ended by '\n', into fields. */
export function parseRows(wholeLines: string, delimiter: string, firstLine: number): ParsedRows {
  const text = withoutPadding(wholeLines, delimiter);
  const parser = new Papa.Parser({ delimiter, newline: '\n' });
  const { data: rows, errors, meta } = parser.parse(text, 0, true) as Papa.ParseResult<string[]>;
  const mayHoldBreaks = text.includes('"');
  const lines = [firstLine];
  let line = firstLine;
  for (const row of rows) {
    if (mayHoldBreaks) for (const cell of row) if (cell.includes('\n')) line += cell.split('\n').length - 1;
    lines.push(++line);
  }
  return { rows, lines, rest: text.slice(meta.cursor), strayQuote: errors[0] && lines[errors[0].row ?? 0] };
}

/** The rows from the line `fromLine` on, a block at a time. */
export async function* streamRows(
  blocks: AsyncIterable<string>,
  delimiter: string,
  fromLine: number,
): AsyncGenerator<ParsedRows> {
  let [pending, line] = ['', 1];
  const unclosed = (at: number): Error =>
    invalidFile(`A quoted field on line ${at} is not closed. Write a quote within a field as two quotes.`);
  const take = (text: string): ParsedRows => {
    let start = 0;
    for (; line < fromLine && text.includes('\n', start); line++) start = text.indexOf('\n', start) + 1;
    const end = text.lastIndexOf('\n') + 1;
    const parsed = parseRows(text.slice(start, end), delimiter, line);
    if (parsed.strayQuote) throw unclosed(parsed.strayQuote);
    [pending, line] = [parsed.rest + text.slice(end), parsed.lines.at(-1)!];
    if (pending.length <= longestRow) return parsed;
    throw parsed.rest
      ? unclosed(line)
      : invalidFile(`Line ${line} is millions of characters long. Is this CSV?`);
  };
  // A small file makes one batch, so that all its rows are evidence of the decimal mark.
  for await (const block of blocks) if ((pending += block).length > smallestBatch) yield take(pending);
  if (pending) yield take(`${pending}\n`);
  if (pending) throw unclosed(line);
}
