import { describe } from '../../support/errors.js';
import { mention, worded } from '../../support/wording.js';
import { invalidFile } from './file.js';
import { type Cell, type DecimalMark, markOf, parseDegrees, parseNumber } from './numbers.js';
import { type Batch, placeNoun, type Table } from './table.js';

const markNames = { '.': 'point', ',': 'comma' };
const rowsAsEvidence = 300;

/** Reads the cells of one column as numbers, with the decimal mark that they show. */
export class NumberColumn {
  constructor(
    private readonly table: Table,
    readonly column: number,
    private readonly inDegrees: boolean,
    private mark?: DecimalMark,
  ) {}

  /** Call before reading a batch. The mark stays open for as long as the column holds only whole numbers. */
  settleMark({ rows, places }: Batch): void {
    if (this.mark) return;
    let doubtful = -1;
    for (let at = 0; at < rows.length && !this.mark; at++) {
      const mark = markOf(rows[at][this.column]);
      if (mark !== 'either') this.mark = mark;
      else if (doubtful < 0) doubtful = at;
    }
    if (this.mark || doubtful < 0) return;

    // Every cell with a mark is like 1,234 or 1.234.
    const cell = rows[doubtful][this.column] as string;
    const written = cell.includes('.') ? '.' : ',';
    const others = new Set(rows.slice(0, rowsAsEvidence).flatMap((row) => row.map(markOf)));
    const isLikely = others.has(written) || written === '.' || this.table.delimiter === ';';
    if (this.inDegrees || (isLikely && !others.has(written === '.' ? ',' : '.'))) this.mark = written;
    else {
      const doubt = `In ${this.describeCell(cell, places[doubtful])}, the ${markNames[written]} could mark decimals or thousands`;
      const [comma, point] = [mention('decimal', ','), mention('decimal', '.')];
      throw invalidFile(worded`${doubt}. Say which mark the decimals have, with ${comma} or ${point}.`);
    }
  }

  /** NaN where the cell holds no number. */
  read(cell: Cell, place: number): number {
    const { mark = '.' } = this;
    const value = parseNumber(cell, mark);
    if (value === value) return value;
    if (markOf(cell) === undefined) return this.inDegrees ? parseDegrees(cell, mark) : NaN;
    const fault = `${this.describeCell(cell, place)} does not fit a column whose decimal mark is the ${markNames[mark]}`;
    const other = mention('decimal', mark === '.' ? ',' : '.');
    throw invalidFile(worded`${fault}. Use one mark throughout, or set it with ${other}.`);
  }

  describeCell(cell: Cell, place: number): string {
    const { table, column } = this;
    return `${describe(cell)} (${placeNoun(table)} ${place}, column ${describe(table.names[column])})`;
  }
}
