import { isMissingWord, missingMark } from './missing.js';

export interface FieldRules {
  readonly delimiter: string;
  /** Whether the file puts quotes round its text, so that a bare NA is missing and a quoted one is a word. */
  readonly quotesText?: boolean;
}

export interface SplitRow {
  readonly cells: string[];
  /** The index of the line end that closes the row. */
  readonly end: number;
  /** Where a field starts with a quote that was kept as text: whether more of the file could still close it. */
  readonly stray?: 'open' | 'broken';
}

interface Field {
  readonly value: string;
  /** The index of the delimiter or line end after it. */
  readonly end: number;
}

/** R's write.table and MySQL write a quote within a field as \". */
const backslashed = /"((?:[^"\\\n]|\\.){0,10000})"/y;

function skipPadding(text: string, from: number, delimiter: string): number {
  let at = from;
  while (delimiter !== ' ' && text[at] === ' ') at++;
  return at;
}

function quotedField(text: string, opening: number, delimiter: string): Field | 'open' | 'broken' {
  const endingAfter = (closing: number, value: string): Field | undefined => {
    const end = skipPadding(text, closing + 1, delimiter);
    return text[end] === delimiter || text[end] === '\n' ? { value, end } : undefined;
  };
  let closing = text.indexOf('"', opening + 1);
  if (text[closing - 1] === '\\') {
    backslashed.lastIndex = opening;
    const match = backslashed.exec(text);
    const field = match && endingAfter(backslashed.lastIndex - 1, match[1].replaceAll('\\"', '"'));
    if (field) return field;
  }
  const first = closing;
  while (closing >= 0 && text[closing + 1] === '"') closing = text.indexOf('"', closing + 2);
  if (closing < 0) return 'open';
  const value = text.slice(opening + 1, closing);
  return endingAfter(closing, closing === first ? value : value.replaceAll('""', '"')) ?? 'broken';
}

/** The row at `start` of a text that ends in '\n'. A quote that does not close its field is kept as text. */
export function splitRow(text: string, start: number, rules: FieldRules, mostCells = Infinity): SplitRow {
  const { delimiter, quotesText } = rules;
  const cells: string[] = [];
  let stray: SplitRow['stray'];
  let lineEnd = text.indexOf('\n', start);
  for (let at = start; cells.length < mostCells; at++) {
    const opening = skipPadding(text, at, delimiter);
    const field = text[opening] === '"' ? quotedField(text, opening, delimiter) : undefined;
    if (typeof field === 'object') {
      cells.push(field.value);
      at = field.end;
      if (at > lineEnd) lineEnd = text.indexOf('\n', at);
    } else {
      stray ??= field;
      const next = text.indexOf(delimiter, at);
      const bare = text.slice(at, (at = next < 0 ? lineEnd : Math.min(next, lineEnd)));
      cells.push(quotesText && isMissingWord(bare) ? missingMark : bare);
    }
    if (at === lineEnd) return { cells, end: at, stray };
  }
  return { cells, end: lineEnd, stray: 'broken' };
}

const [quoteCode, spaceCode, backslashCode] = [34, 32, 92];

/**
 * The quick way for most lines: `width` fields from `start` to `end`, each bare or simply quoted. It gives what
 * `splitRow` gives, or else nothing.
 */
export function splitRegular(
  text: string,
  start: number,
  end: number,
  { delimiter, quotesText }: FieldRules,
  width: number,
): string[] | undefined {
  const cells = new Array<string>(width);
  const delimiterCode = delimiter.charCodeAt(0);
  let at = start;
  for (let column = 0; column < width; column++, at++) {
    if (at > end) return undefined;
    const from = at;
    const first = text.charCodeAt(from);
    if (first === quoteCode) {
      do at++;
      while (at < end && text.charCodeAt(at) !== quoteCode);
      if (at === end || text.charCodeAt(at - 1) === backslashCode) return undefined;
      cells[column] = text.slice(from + 1, at++);
      if (at < end && text.charCodeAt(at) !== delimiterCode) return undefined;
    } else {
      if (first === spaceCode) return undefined;
      while (at < end && text.charCodeAt(at) !== delimiterCode) at++;
      const bare = text.slice(from, at);
      cells[column] = quotesText && isMissingWord(bare) ? missingMark : bare;
    }
  }
  return at > end ? cells : undefined;
}
