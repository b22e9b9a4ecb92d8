import { mention, worded } from '../../support/wording.js';
import { invalidFile } from './file.js';
import { type Cell, type DecimalMark, isNumeric, markOf, parseDegrees, parseNumber } from './numbers.js';
import { type Batch, describeCell, type Table } from './table.js';

/** Turns each row of a table into a number. */
export interface ColumnReader {
  readonly column: number;
  /** Call before reading a batch. */
  prepare(batch: Batch): void;
  /** NaN where the row has no value. */
  read(row: readonly Cell[], place: number): number;
}

export interface NumberRules {
  readonly decimal?: DecimalMark;
  /** For degrees, the letters that may name their hemisphere. */
  readonly hemispheres?: 'EW' | 'NS';
  /** The table's columns of degrees, or of their minutes. They have no thousands, so any mark there is decimal. */
  readonly angles?: readonly number[];
}

const markNames = { '.': 'point', ',': 'comma' };
const rowsAsEvidence = 300;

/** The decimal marks that the columns of numbers show. Free text such as "1,2" shows nothing. */
function marksShown(rows: Batch['rows'], width: number, angles: readonly number[]): Set<string | undefined> {
  const marks = new Set<string | undefined>();
  for (let column = 0; column < width; column++) {
    const cells = rows
      .map((row) => row[column])
      .filter((cell) => typeof cell === 'string' && /\d/.test(cell));
    if (cells.filter(isNumeric).length <= cells.length / 2) continue;
    for (const cell of cells) {
      const mark = markOf(cell);
      marks.add(mark === 'either' && angles.includes(column) ? /[.,]/.exec(String(cell))![0] : mark);
    }
  }
  return marks;
}

/** Reads the cells of one column as numbers, with the decimal mark that they show. */
export class NumberColumn implements ColumnReader {
  private mark?: DecimalMark;

  constructor(
    private readonly table: Table,
    readonly column: number,
    private readonly rules: NumberRules,
  ) {
    this.mark = rules.decimal;
  }

  /** The mark stays open for as long as the column holds only whole numbers. */
  prepare({ rows, places }: Batch): void {
    if (this.mark) return;
    const { table, column } = this;
    let doubtful = -1;
    for (let at = 0; at < rows.length && !this.mark; at++) {
      const mark = markOf(rows[at][column]);
      if (mark !== 'either') this.mark = mark;
      else if (doubtful < 0) doubtful = at;
    }
    if (this.mark || doubtful < 0) return;

    const cell = rows[doubtful][column] as string;
    const written = cell.includes('.') ? '.' : ',';
    if ((this.mark = this.likelyMark(written, rows.slice(0, rowsAsEvidence)))) return;
    const doubt = `In ${describeCell(table, column, cell, places[doubtful])}, the ${markNames[written]} could mark decimals or thousands`;
    const [comma, point] = [mention('decimal', ','), mention('decimal', '.')];
    throw invalidFile(worded`${doubt}. Say which mark the decimals have, with ${comma} or ${point}.`);
  }

  /** For a column in which every cell with a mark is like 1,234 or 1.234. */
  private likelyMark(written: DecimalMark, rows: Batch['rows']): DecimalMark | undefined {
    const { delimiter, names } = this.table;
    const { angles = [] } = this.rules;
    if (angles.includes(this.column)) return written;
    const other = written === '.' ? ',' : '.';
    const shown = marksShown(rows, names.length, angles);
    if (shown.has(written)) return shown.has(other) ? undefined : written;
    if (shown.has(other)) return other;
    if (written === ',') return delimiter === ';' ? ',' : undefined;
    // What writes 12 without decimals would write one and a half as 1.5, not as 1.500.
    const has = (form: RegExp): boolean => rows.some((row) => form.test(String(row[this.column]).trim()));
    const looksGrouped = delimiter !== ',' && has(/^-?[1-9]\d{0,2}$/) && has(/\.\d\d0$/);
    return delimiter === ';' || looksGrouped ? undefined : '.';
  }

  read(row: readonly Cell[], place: number): number {
    const { mark = '.', column } = this;
    const cell = row[column];
    const value = parseNumber(cell, mark);
    if (value === value) return value;
    const { hemispheres } = this.rules;
    if (markOf(cell) === undefined) return hemispheres ? parseDegrees(cell, mark, hemispheres) : NaN;
    const fault = `${describeCell(this.table, column, cell, place)} does not fit a column whose decimal mark is the ${markNames[mark]}`;
    const other = mention('decimal', mark === '.' ? ',' : '.');
    throw invalidFile(worded`${fault}. Use one mark throughout, or set it with ${other}.`);
  }
}
